"""A result from amplitudes, whether simulated or emulated."""

from __future__ import annotations

import warnings

import numpy as np

from qode.arrays import norm
from qode.errors import InputError, PromiseWarning
from qode.planning.plan import Plan
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.result import Result


def decode(plan: Plan, observed: np.ndarray, final: np.ndarray | None, *, backend: str) -> Result:
    """Read x(T) from the amplitudes after the first run and those that succeed at the end.

    The first run gives the norm and the history, and the end gives the state. Without `final`
    the rounds are applied in the plane that they rotate, and the result is marked as emulated.
    """
    design = plan._design
    reading = design.solver.read(observed)
    amplitude = norm(reading.good)
    if not amplitude > 0:
        raise InputError("the solution decays beyond reach: no amplitude is left at time T")
    gain = design.amplification.gain(amplitude)
    succeeded = gain * reading.good if final is None else final
    state, trajectory = succeeded / gain, reading.trajectory
    if is_real(plan.problem):
        state, trajectory = state.real, None if trajectory is None else trajectory.real.copy()
    state = state / norm(state)
    size = float(reading.scale * amplitude)
    _check_norm(plan, size)
    return Result(
        plan=plan,
        backend=backend,
        emulated=final is None,
        state=state,
        x=size * state,
        norm=size,
        success_probability=min(1.0, norm(succeeded) ** 2),
        times=None if trajectory is None else np.linspace(0, plan.T, plan.m + 1),
        trajectory=trajectory,
        trajectory_error_bound=design.trajectory_error and float(design.trajectory_error),
    )


def _check_norm(plan: Plan, size: float) -> None:
    """Warn if the norm that was read is outside the bounds that the plan took as known."""
    known, slack = plan._knowledge, 2 * plan.error_bound + 1e-6
    low, high = known.unit * known.final.low, known.unit * known.final.high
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


def is_real(problem: LinearODE) -> bool:
    """Whether A, x0 and b are known to be real, and so x(T) too."""
    if not problem.operator.has_matrix:
        return False
    vectors = [states.to_vector(state, problem.size) for state in (problem.x0, problem.b)]
    return not any(map(np.iscomplexobj, [problem.operator.matrix.data, *vectors]))
