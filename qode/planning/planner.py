"""Choosing among the tasks that pose a problem, the methods, and their designs."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import Any

from qode.errors import InputError, PromiseWarning, QodeError
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.options import Options
from qode.methods.task import Task
from qode.planning import objective, refusals
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.reductions import tasks_for

COUNTED_SIZE = 64  # up to this N, finalists are ranked by their gates and not by a formula


def make_plan(problem: Problem, **options: Any) -> Plan:
    """The plan with the least expected cost for a successful sample; see `qode.plan`."""
    settings = Options(**options)
    found = _finalists(problem, settings)
    best = {method: min(designs, key=_rank) for method, designs in found.items()}
    design = min(best.values(), key=objective.rank if len(best) > 1 else _rank)
    plan = Plan(design, settings, best)
    if plan.error_bound > plan.epsilon:
        warnings.warn(refusals.broken_promise(design), PromiseWarning, stacklevel=3)
    return plan


def alternatives(problem: Problem, **options: Any) -> list[Plan]:
    """Every finalist, with and without amplification unless `amplify` is given, best first."""
    settings = Options(**options)
    designs = [
        design
        for amplify in ([settings.amplify] if "amplify" in options else [True, False])
        for found in _finalists(problem, replace(settings, amplify=amplify)).values()
        for design in found
    ]
    designs.sort(key=_rank)
    allowed = max(settings.epsilon, designs[0].error_bound)
    return [Plan(design, settings) for design in designs if design.error_bound <= allowed]


def _rank(design: Design) -> tuple[float, ...]:
    by_formula = design.task.options.objective == "cx" and design.task.problem.size > COUNTED_SIZE
    return objective.rank(design, counted=not by_formula)


def _finalists(problem: Problem, options: Options) -> dict[str, list[Design]]:
    """The candidates of each method that can solve the problem."""
    methods = registry.selected(options.method)
    if getattr(problem, "T", None) == 0:
        methods = [registry.get(registry.AT_TIME_ZERO)]
        options = Options(epsilon=options.epsilon, objective=options.objective)
    tasks = tasks_for(problem, options)
    found, errors = {}, []
    for method in methods:
        try:
            found[method.name] = _designs(method, tasks, options)
        except QodeError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def _designs(method: Method, tasks: list[Task], options: Options) -> list[Design]:
    """The designs that only the user's own parameters can push beyond epsilon."""
    method.check(options)
    if options.objective == "queries" and not method.makes_queries:
        raise InputError(
            f'method="{method.name}" makes no queries, so objective="queries" does not apply to '
            "it; choose another method or objective"
        )
    fitting = [task for task in tasks if not method.misfit(task)]
    if not fitting:
        raise refusals.misfit(method, tasks)
    designs, errors = [], []
    for task in fitting:
        try:
            designs += method.designs(task)
        except QodeError as error:
            errors.append(error)
    if kept := [design for design in designs if not design.miss or refusals.is_forced(design)]:
        return kept
    raise errors[0] if errors else refusals.beyond_reach(method, fitting[0], designs)
