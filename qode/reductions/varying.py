"""Better units for a linear equation that depends on time."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.varying import Term, Varying, terms_of
from qode.reductions.balancing import rescaled_matrix
from qode.reductions.units import promising_units

SAMPLES = 257  # of each signal, for its typical value


def varying_units(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[np.ndarray | None]:
    """The units that suit the constant equation with each signal at its typical value."""
    if not (options.rescale and all(isinstance(A, MatrixOperator) for A, _ in problem.A_terms)):
        return [None]
    A, b = ([M * _typical(f, problem.T) for M, f in terms] for terms in problem.entries())
    try:
        typical = LinearODE(sum(A[1:], A[0]), problem.x0, problem.T, sum(b) if b else None)
        return promising_units(typical, options, reduction)
    except QodeError:  # its solution, unlike that of the problem, may vanish or overflow
        return [None]


def _typical(signal: Signal | None, T: float) -> complex:
    """The root mean square, with the phase of the mean."""
    if signal is None:
        return 1.0
    values = signal.curve(T).at(np.linspace(0, T, SAMPLES))
    return np.linalg.norm(values) / np.sqrt(SAMPLES) * (np.sign(values.mean()) or 1)


def varying_in_units(problem: LinearODE, units: np.ndarray) -> LinearODE:
    """The equation for y = x / units."""
    A = []
    for operator, f in problem.A_terms:
        matrix = rescaled_matrix(operator.matrix, units)
        A.append(Term(matrix if sparse.issparse(operator.value) else matrix.toarray(), f))
    b = [Term(states.to_vector(v, problem.size) / units, f) for v, f in terms_of(problem.b)]
    x0 = states.to_vector(problem.x0, problem.size) / units
    return LinearODE(Varying(A), x0, problem.T, Varying(b) if b else None)
