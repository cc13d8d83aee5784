"""A result from amplitudes, whether simulated or emulated."""

from __future__ import annotations

import warnings

import numpy as np

from qode.errors import InputError, PromiseWarning
from qode.execution.result import Result
from qode.planning.plan import Plan
from qode.problem import operators, states
from qode.problem.arrays import norm
from qode.problem.ode import LinearODE


def decode(plan: Plan, observed: np.ndarray, final: np.ndarray | None, *, backend: str) -> Result:
    """Read x(T) from the amplitudes after the first run and those that succeed at the end.

    The first run gives the norm and the history, and the end gives the state. Without `final`
    the rounds are applied in the plane that they rotate, and the result is marked as emulated.
    """
    design, known = plan._design, plan._knowledge
    reading = design.solver.read(observed)
    amplitude = norm(reading.good)
    if not amplitude > 0:
        raise InputError("the solution decays beyond reach: no amplitude is left at time T")
    gain = design.amplification.gain(amplitude)
    succeeded = gain * reading.good if final is None else final
    state, trajectory = succeeded / gain, reading.trajectory
    if _is_real(plan.problem):
        state, trajectory = state.real, None if trajectory is None else trajectory.real.copy()
    state = state / norm(state)
    size = float(reading.scale * amplitude)
    slack, (low, high) = 2 * plan.error_bound + 1e-6, known.final
    if not known.computed and not low * (1 - slack) <= size / known.unit <= high * (1 + slack):
        culprit = "final_norm" if size / known.unit < low else "growth_rate"
        warnings.warn(
            f"|x(T)| reads {size:.4g}, which the plan's {culprit} rules out, so the error bound "
            f"does not hold; plan again with a true bound as {culprit}",
            PromiseWarning,
            stacklevel=4,
        )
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


def _is_real(problem: LinearODE) -> bool:
    if not operators.has_matrix(problem.A):
        return False
    vectors = [states.to_vector(state, problem.size) for state in (problem.x0, problem.b)]
    return not any(map(np.iscomplexobj, [operators.to_sparse(problem.A).data, *vectors]))
