"""The times of `t_eval`, and the plans for those before T."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qode.errors import InputError, QodeError
from qode.methods.options import Options
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.simulation.limits import require_work
from qode.support.arrays import as_times, norm

PLANNING_WORK = 1e7  # amplitude updates that take as long as about the quickest plan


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


def earlier_times(times: np.ndarray, T: float) -> list[float]:
    """The distinct times that need a circuit of their own."""
    return np.unique(times[times < T]).tolist()


def require_few_times(
    earlier: Sequence[float], T: float, work: float, max_work: float | None
) -> None:
    """Refuse to plan and run for each of these times if that is too much. `work` is that for T."""
    if earlier:
        total = len(earlier) * PLANNING_WORK + work * (1 + sum(earlier) / T)
        what = f"planning and running a circuit for each of {len(earlier) + 1:,} times"
        require_work(total, max_work, what, "ask for fewer times in t_eval")


def earlier_plan(
    plan: Plan, t: float, planner: Callable[[Problem, Options], Plan], **changes: Any
) -> Plan | None:
    """A plan of the same method for x(t); None if |x(t)| is below epsilon |x(T)| and has none."""
    problem = plan.problem
    try:
        options = replace(plan.options, method=plan.method, final_norm=None, **changes)
        return planner(problem.until(t), options)
    except QodeError:
        # No state represents a vector that vanishes, and 0 is within its norm of it.
        known = plan.design.task.knowledge
        negligible = plan.epsilon * known.answer.low * known.unit * known.readout.scale
        if not (problem.has_reference and norm(problem.reference([t])[0]) <= negligible):
            raise
        return None
