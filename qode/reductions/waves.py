"""M u'' + c M u' + K u = f as a sum of entire functions of one Hermitian matrix."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from qode.inversion.amplification import Interval
from qode.inversion.targets import ScaledTarget, waves
from qode.methods.chebyshev.task import Addend, PolynomialTask
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import ROUNDOFF
from qode.operators import as_operator
from qode.problems import states
from qode.problems.second_order import SecondOrderODE
from qode.reductions.frames import HermitianFrame


def friction_of(problem: SecondOrderODE) -> float | None:
    """The c >= 0 for which a constant C is c M, to the rounding of its entries; if there is one."""
    if problem.C is None:
        return 0.0
    (C, _), *others = problem.C_terms
    inverse = 1.0 if problem.M is None else problem.inverse_mass
    if others:
        return None
    if np.ndim(inverse) == 0:
        c = None if C.scalar is None else C.scalar * inverse
    elif C.has_matrix and not C.is_circuit:
        is_diagonal = isinstance(problem.M, np.ndarray) and problem.M.ndim == 1
        M = sparse.diags_array(problem.M) if is_diagonal else as_operator(problem.M).matrix
        c = C.matrix.diagonal()[0] / (M.diagonal()[0] or 1)
        if (abs(C.matrix - c * M) - 4 * ROUNDOFF * abs(C.matrix)).max() > 0:
            return None
    else:
        return None
    return None if c is None or c.imag or c.real < 0 else float(c.real)


def wave_task(
    problem: SecondOrderODE,
    options: Options,
    reduction: Reduction,
    frame: HermitianFrame,
    friction: float,
) -> PolynomialTask:
    """The task for an equation without M, whose K has this frame.

    Without friction, u(T) = cos(w) u0 + T sin(w) / w v0 + T^2 (1 - cos w) / w^2 f for w^2 = T^2 K.
    """
    K, T = frame.symmetry.A, problem.T

    def function(power: int, centre: float, radius: float) -> list[ScaledTarget]:
        factor, target = waves(centre * T**2, radius * T**2, friction * T / 2)[power]
        return [ScaledTarget(factor * T**power, target)]

    vectors = list(enumerate([("O_x", problem.u0), ("O_x", problem.v0), ("O_b", problem.f)]))
    scaling = reduction.scaling if frame.units is None else frame.units
    task = PolynomialTask(
        problem,
        options,
        replace(reduction, notes=reduction.notes | frame.notes, scaling=scaling),
        frame.symmetry,
        [
            Addend(name, frame.entered(state), partial(function, power), frame.output)
            for power, (name, state) in vectors
        ],
        kind="a damped second-order equation" if friction else "a second-order equation",
        unit=sum(states.norm(state) * T**power for power, (_, state) in vectors),
        slope=T**2 / 2,
        spectrum=Interval(*K.spectrum),
        rises=False,
    )
    task.find_norms(T * (K.norm_bound**0.5 + friction))
    return task
