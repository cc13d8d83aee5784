"""A result from amplitudes, whether simulated or emulated."""

from __future__ import annotations

import math
import sys
import warnings
from typing import Any

import numpy as np

from qode.errors import InputError, PromiseWarning
from qode.methods.solver import Outcome
from qode.planning.plan import Plan
from qode.result import Result
from qode.support.arrays import norm


def decode(
    plan: Plan,
    observed: np.ndarray,
    final: np.ndarray | None,
    *,
    backend: str,
    times: np.ndarray | None = None,
) -> Result:
    """Read x(T) from the amplitudes after the first run and those that succeed at the end.

    The first run gives the norm and the history, and the end gives the state. Without `final`
    the rounds are applied in the plane that they rotate, and the result is marked as emulated.
    """
    design, reduction = plan.design, plan.design.task.reduction
    outcome = design.solver.read(observed)
    good = reduction.readout.kept(outcome.good)
    amplitude = norm(good)
    if not amplitude > 0:
        raise InputError("the solution decays beyond reach: no amplitude is left at time T")
    gain = design.amplification.gain(amplitude)
    succeeded = gain * good if final is None else final
    state = (succeeded / gain).real if plan.problem.is_real else succeeded / gain
    state = state / norm(state)
    size = float(reduction.readout.scale * outcome.scale * amplitude)
    if not math.isfinite(size):
        raise InputError("the scale of x(T) overflows; choose units in which x0 and b are smaller")
    _check_norm(plan, size)
    x = size * state
    return Result(
        plan=plan,
        backend=backend,
        emulated=final is None,
        state=state,
        x=x,
        norm=size,
        success_probability=min(1.0, norm(succeeded) ** 2),
        total_queries=plan.queries,
        density_matrix=x.reshape(math.isqrt(len(x)), -1)
        if plan.problem.holds_density_matrix
        else None,
        **_history(plan, outcome, times),
    )


def _history(plan: Plan, outcome: Outcome, times: np.ndarray | None) -> dict[str, Any]:
    """The fields of a result that hold x at `times`, or at each step, in the user's units.

    A solution that has settled keeps its last value until T.
    """
    design, task = plan.design, plan.design.task
    end, steps, bound = task.problem.T, outcome.trajectory, design.trajectory_error
    if times is not None and outcome.dense and design.dense_error is not None:
        steps, bound = outcome.dense(np.minimum(times, end)), design.dense_error
    elif steps is None or bound is None:
        return {}
    else:
        times = np.linspace(0, end, len(steps)) if outcome.times is None else outcome.times
        if end < plan.T:
            times, steps = np.append(times, plan.T), np.vstack([steps, steps[-1]])
    readout = task.reduction.readout
    rows = readout.scale * readout.kept(steps)
    bound = min(readout.scale * float(bound) + task.reduction.trajectory_error, sys.float_info.max)
    rows = rows.real if plan.problem.is_real else rows
    return {"times": times, "trajectory": rows, "trajectory_error_bound": bound}


def _check_norm(plan: Plan, size: float) -> None:
    """Warn if the norm that was read is outside the bounds that the plan took as known."""
    known, slack = plan.design.task.knowledge, 2 * plan.error_bound + 1e-6
    low, high = (known.unit * known.readout.scale * bound for bound in known.answer)
    if low * (1 - slack) <= size <= high * (1 + slack):
        return
    if known.computed:
        cause = f"not the {low:.4g} that was planned for; check the simulator's settings"
    else:
        culprit = "final_norm" if size < low else "growth_rate"
        cause = f"which the plan's {culprit} rules out; plan again with a true bound as {culprit}"
    warnings.warn(
        f"the error bound does not hold: |x(T)| reads {size:.4g}, {cause}",
        PromiseWarning,
        stacklevel=5,
    )
