"""Choosing among the tasks that pose a problem, the methods, and their designs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qode.errors import InputError, QodeError
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.options import Options
from qode.methods.task import Task
from qode.planning import objective, refusals
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.reductions import tasks_for


def cheapest(problem: Problem, options: Options) -> Plan:
    """The plan with the least expected cost for a successful sample."""
    return next(by_cost(problem, options))


def by_cost(problem: Problem, options: Options) -> Iterator[Plan]:
    """The best plan of each method that can solve the problem, the cheapest first."""
    try:
        found = _finalists(problem, options)
    except ArithmeticError as error:
        raise InputError(
            f"the problem's numbers are too large or too small for double precision ({error}); "
            "choose units in which its entries and T are nearer to 1"
        ) from error
    left = {min(designs, key=objective.rough_rank): designs for designs in found.values()}
    while left:
        close = {objective.best(left[rough]): rough for rough in objective.contenders(list(left))}
        design = min(close, key=objective.rank) if len(close) > 1 else next(iter(close))
        del left[close[design]]
        yield Plan(design, options, found)


def alternatives(problem: Problem, **options: Any) -> list[Plan]:
    """Every finalist, with and without amplification unless `amplify` is given, best first."""
    settings = Options(**options)
    designs = [
        design
        for amplify in ([settings.amplify] if "amplify" in options else [True, False])
        for found in _finalists(problem, replace(settings, amplify=amplify)).values()
        for design in found
    ]
    designs.sort(key=objective.rough_rank)
    allowed = max(settings.epsilon, designs[0].error_bound)
    return [Plan(design, settings) for design in designs if design.error_bound <= allowed]


def _finalists(problem: Problem, options: Options) -> dict[str, list[Design]]:
    """The candidates of each method that can solve the problem."""
    methods = registry.selected(options.method)
    if getattr(problem, "T", None) == 0:
        methods = [registry.get(registry.AT_TIME_ZERO)]
        options = Options(
            epsilon=options.epsilon, objective=options.objective, rounding=options.rounding
        )
    tasks = tasks_for(problem, options)
    found, errors = {}, []
    for method in methods:
        try:
            found[method.name] = _designs(method, tasks, options)
        except QodeError as error:
            errors.append(error)
    if not found:
        raise next((error for error in errors if not isinstance(error, refusals.Misfit)), errors[0])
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
    nearest = min(designs, key=lambda d: sum(d.errors.values())).task if designs else fitting[0]
    raise errors[0] if errors else refusals.beyond_reach(method, nearest, designs)
