"""The solution at chosen times, for methods whose circuit holds only x(T)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qode.errors import InputError, QodeError
from qode.planning import planner
from qode.planning.plan import Plan
from qode.result import Result
from qode.support.arrays import as_times, norm


class _Row(NamedTuple):
    x: np.ndarray
    error: float
    queries: int


def as_t_eval(value: Any, T: float) -> np.ndarray:
    """Check `t_eval` as SciPy does."""
    try:
        times = np.array(as_times(value))
    except InputError as error:
        raise InputError(str(error).replace("times", "t_eval", 1)) from None
    if not times.size or times.max() > T * (1 + 1e-12):
        got = f"{times.max():g}" if times.size else "none"
        raise InputError(f"t_eval must hold times between 0 and T = {T:g}, got {got}")
    if (np.diff(times) < 0).any():
        raise InputError("t_eval must be sorted, with the earliest time first")
    return times


def with_trajectory(result: Result, times: np.ndarray, run: Callable[[Plan], Result]) -> Result:
    """`result` with x at `times`, from one more `run` for each time before T."""
    plan = result.plan
    assert isinstance(plan, Plan)
    found = {t: _row(result) if t >= plan.T else _earlier(result, plan, t, run) for t in set(times)}
    rows, bounds, _ = zip(*(found[t] for t in times), strict=True)
    spent = plan.queries + sum(row.queries for t, row in found.items() if t < plan.T)
    return replace(
        result,
        total_queries=spent,
        times=times,
        trajectory=np.array(rows),
        trajectory_error_bound=max(bounds),
    )


def _earlier(result: Result, plan: Plan, t: float, run: Callable[[Plan], Result]) -> _Row:
    """x(t) and its error. Amplitudes are read as they are, so the run needs no amplification."""
    problem = plan.problem.until(float(t))
    options = replace(plan.options, method=plan.method, amplify=False, final_norm=None)
    try:
        earlier = planner.cheapest(problem, options)
    except QodeError:
        # No state represents a vector that vanishes, and 0 is within its norm of it.
        size = norm(problem.reference()) if problem.has_reference else np.inf
        if not size <= plan.epsilon * result.norm:
            raise
        return _Row(np.zeros(plan.size), size, 0)
    return _row(run(earlier))


def _row(result: Result) -> _Row:
    """x is within e |x(t)| of x(t) for e = 2 error_bound, and so |x(t)| <= |x| / (1 - e)."""
    error = 2 * result.plan.error_bound
    assert result.x is not None
    bound = error * result.norm / (1 - error) if error < 1 else float(np.finfo(float).max)
    return _Row(result.x, bound, result.plan.queries)
