"""u'' + K u = f for a Hermitian K, whose solution is a sum of entire functions of K."""

from __future__ import annotations

from functools import partial

from qode.inversion.amplification import Interval
from qode.inversion.targets import ScaledTarget, waves
from qode.methods.chebyshev.symmetry import Symmetry
from qode.methods.chebyshev.task import Addend, PolynomialTask
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.problems import states
from qode.problems.second_order import SecondOrderODE


def wave_task(
    problem: SecondOrderODE, options: Options, reduction: Reduction, symmetry: Symmetry
) -> PolynomialTask:
    """u(T) = cos(w) u0 + T sin(w) / w v0 + T^2 (1 - cos w) / w^2 f, for w^2 = T^2 K."""
    K, T = problem.stiffness, problem.T

    def function(power: int, centre: float, radius: float) -> list[ScaledTarget]:
        factor, target = waves(centre * T**2, radius * T**2)[power]
        return [ScaledTarget(factor * T**power, target)]

    vectors = list(enumerate([("O_x", problem.u0), ("O_x", problem.v0), ("O_b", problem.f)]))
    task = PolynomialTask(
        problem,
        options,
        reduction,
        symmetry,
        [Addend(name, state, partial(function, power)) for power, (name, state) in vectors],
        kind="a second-order equation",
        unit=sum(states.norm(state) * T**power for power, (_, state) in vectors),
        slope=T**2 / 2,
        spectrum=Interval(*K.spectrum),
        rises=False,
    )
    task.find_norms(T * K.norm_bound**0.5)
    return task
