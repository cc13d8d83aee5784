"""The plan that a user gets: the one asked for, another in its place, or a refusal with advice.

`plan`, `solve` and the devices differ only in their `attempt`, which plans and then asks the
backend. Every piece of advice has been tried with that same attempt.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from qode.errors import LimitError, MethodWarning, PromiseWarning, QodeError
from qode.methods import registry
from qode.methods.options import Options
from qode.planning import refusals
from qode.planning.plan import Plan
from qode.planning.planner import cheapest
from qode.problems.base import Problem
from qode.support.progress import ticking

PATIENCE = 8.0  # seconds of processor time; no advice is tried that would end later
LOOSER_EPSILONS = (1e-9, 1e-6, 1e-3, 1e-1)

# The cheapest plan that the backend takes, or a `QodeError`.
Attempt = Callable[[Problem, Options], Plan]


def make_plan(problem: Problem, **options: Any) -> Plan:
    """The plan with the least expected cost for a successful sample; see `qode.plan`."""
    with ticking("Planning", None):
        return choose(problem, Options(**options), cheapest)


def choose(
    problem: Problem,
    options: Options,
    attempt: Attempt,
    *,
    may_replace: bool = False,
    advise: bool = True,
) -> Plan:
    """The plan that `attempt` gives; or with `may_replace`, any method's if that is refused."""
    started = time.process_time()
    try:
        plan = attempt(problem, options)
    except QodeError as error:
        advise = advise and isinstance(error, LimitError)
        free = with_any_method(options)
        other = (
            _tried(attempt, problem, free) if free != options and (may_replace or advise) else None
        )
        if other and may_replace:
            plan = _in_place_of(options.method, error, other)
        elif not advise:
            raise
        elif other:
            own = options.m or options.k or options.p or options.parameters == "paper"
            method = f'method="{other.method}"' + (" with its own parameters" if own else "")
            raise refusals.advised(error, method) from None
        else:
            easier = _easier(problem, free if may_replace else options, attempt, started)
            raise refusals.advised(error, easier) from None
    if plan.error_bound > plan.epsilon:
        warnings.warn(refusals.broken_promise(plan.design), PromiseWarning, stacklevel=4)
    return plan


def with_any_method(options: Options) -> Options:
    """`options` without the choice of a method and of its parameters."""
    return replace(
        options, method=registry.AUTO, parameters="tight", weighted=None, m=None, k=None, p=None
    )


def _in_place_of(refused: str, error: QodeError, plan: Plan) -> Plan:
    reason = str(error).partition(". ")[0]
    warnings.warn(
        f'method="{refused}" cannot run here: {reason}. Using method="{plan.method}", the '
        "cheapest that can",
        MethodWarning,
        stacklevel=5,
    )
    return plan.noted("in place of", f"{refused}, which cannot run here")


def _easier(problem: Problem, options: Options, attempt: Attempt, started: float) -> str | None:
    """A coarser grid or a larger epsilon that works, if one is found in time."""
    needed = (time.process_time() - started) / 2  # about, for one more attempt
    for change, changed, settings in _changes(problem, options):
        now = time.process_time()
        if now - started + needed > PATIENCE:
            break
        if _tried(attempt, changed, settings):
            return change
        needed = time.process_time() - now
    return None


def _changes(problem: Problem, options: Options) -> Iterator[tuple[str, Problem, Options]]:
    if options.final_norm is None:  # which says nothing about another grid
        for cells, coarser in getattr(problem, "coarser_grids", tuple)():
            yield f"a grid of {cells} cells", coarser, options
    for epsilon in (looser for looser in LOOSER_EPSILONS if looser > 2 * options.epsilon):
        yield f"epsilon = {epsilon:g}", problem, replace(options, epsilon=epsilon)


def _tried(attempt: Attempt, problem: Problem, options: Options) -> Plan | None:
    try:
        return attempt(problem, options)
    except QodeError:
        return None
