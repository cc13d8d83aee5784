"""Units for the unknowns of a quadratic equation: those that suit its Jacobian at x0."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.reductions.balancing import rescaled_matrix
from qode.reductions.units import promising_units

MAX_SIZE = 256


def promising_quadratic_units(
    problem: QuadraticODE, options: Options, reduction: Reduction
) -> list[np.ndarray | None]:
    """The diagonals D that are worth planning with; None stands for the user's own units."""
    N, formed = problem.size, isinstance(problem.linear, MatrixOperator) and problem.has_reference
    if not (options.rescale and formed and N <= MAX_SIZE):
        return [None]
    x0, identity = states.to_vector(problem.x0, N)[:, None], sparse.eye_array(N)
    beside = sparse.kron(x0, identity) + sparse.kron(identity, x0)
    jacobian = problem.linear.matrix + problem.quadratic.entries @ beside
    try:
        found = promising_units(LinearODE(jacobian, x0, problem.T, problem.F0), options, reduction)
    except QodeError:  # its solution, unlike that of the problem, may vanish or overflow
        return [None]
    return [*(units for units in found if units is not None), None]


def in_units(problem: QuadraticODE, units: np.ndarray) -> QuadraticODE:
    """The equation for y = x / units."""
    N, F2 = problem.size, problem.quadratic.entries
    slow, fast = np.divmod(F2.col, N)
    scaled = F2.data * (units[slow] / units[F2.row] * units[fast])
    x0, F0 = (states.to_vector(vector, N) / units for vector in (problem.x0, problem.F0))
    F1 = rescaled_matrix(problem.linear.matrix, units)
    F2 = sparse.csr_array((scaled, F2.coords), F2.shape)
    return QuadraticODE(F1, F2, x0, problem.T, F0, order=problem.order)
