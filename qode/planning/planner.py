"""Choosing among the tasks that pose a problem, the methods, and their designs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qode.methods.design import Design
from qode.methods.options import Options
from qode.planning import objective
from qode.planning.finalists import Finalists
from qode.planning.plan import Plan
from qode.problems.base import Problem


def cheapest(problem: Problem, options: Options) -> Plan:
    """The plan with the least expected cost for a successful sample."""
    return next(by_cost(problem, options))


def by_cost(problem: Problem, options: Options) -> Iterator[Plan]:
    """The best plan of each method that can solve the problem, the cheapest first.

    A method is searched only once no design in hand is cheaper than it could possibly be.
    """
    finalists, left = Finalists(problem, options), dict[Design, list[Design]]()
    waiting = list(finalists.floors)
    while waiting or left:
        waiting.sort(key=finalists.floors.__getitem__)
        least = min(map(objective.rough_rank, left), default=(math.inf, math.inf))[:2]
        if waiting and (0, finalists.floors[waiting[0]] / objective.FORMULA_ERROR) <= least:
            if designs := finalists.of(waiting.pop(0)):
                left[min(designs, key=objective.rough_rank)] = designs
            continue
        close = {objective.best(left[rough]): rough for rough in objective.contenders(list(left))}
        design = min(close, key=objective.rank) if len(close) > 1 else next(iter(close))
        del left[close[design]]
        yield Plan(design, options, finalists)
    finalists.require_any()


def alternatives(problem: Problem, **options: Any) -> list[Plan]:
    """Every finalist, with and without amplification unless `amplify` is given, best first."""
    settings = Options(**options)
    designs = [
        design
        for amplify in ([settings.amplify] if "amplify" in options else [True, False])
        for found in Finalists(problem, replace(settings, amplify=amplify)).all().values()
        for design in found
    ]
    designs.sort(key=objective.rough_rank)
    allowed = max(settings.epsilon, designs[0].error_bound)
    return [Plan(design, settings) for design in designs if design.error_bound <= allowed]
