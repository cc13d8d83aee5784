"""Taking the mass out of M x' = A x + b, and out of M u'' + C u' + K u = f.

M divides the equation. In the second-order one a positive diagonal M becomes units instead:
z = sqrt(M) u keeps a Hermitian K Hermitian, and the circuit's readout undoes them. The first-order
one regains its symmetry in `frames`.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from qode.methods.readout import Reduction
from qode.operators import Operator
from qode.operators.algebra import diagonal, operator
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.varying import Term, terms_of
from qode.reductions.units import reduction_in_units

INVERTED = "M is not diagonal, and is inverted classically"

Equation = TypeVar("Equation", LinearODE, SecondOrderODE)


def without_mass(problem: Equation, reduction: Reduction) -> tuple[Equation, Reduction]:
    """An equation with M = None, and the reduction that reads the same answer from it."""
    if problem.M is None:
        return problem, reduction
    inverse, size = problem.inverse_mass, problem.size
    changed: dict[str, Any] = {"M": None, "expected": None}
    if isinstance(problem, LinearODE):
        matrices, force = {"A": problem.A_terms}, "b"
    else:
        matrices, force = {"K": problem.K_terms, "C": problem.C_terms}, "f"
    if isinstance(inverse, int | float | complex):
        on_operator, on_force = (lambda A: inverse * A), (lambda f: states.times(inverse, f))
    elif isinstance(problem, SecondOrderODE) and is_positive_diagonal(problem.M):
        units = problem.M**-0.5
        reduction = reduction_in_units(reduction, units)
        changed |= {n: states.to_vector(getattr(problem, n), size) / units for n in ("u0", "v0")}
        on_operator, on_force = (
            (lambda A: between(units, A)),
            (lambda f: units * states.to_vector(f, size)),
        )
    else:
        if inverse.nnz > size or not inverse.diagonal().all():
            reduction = replace(reduction, notes=reduction.notes | {"mass": INVERTED})
        on_operator, on_force = (
            (lambda A: _after(inverse, A)),
            (lambda f: inverse @ states.to_vector(f, size)),
        )
    for name, terms in matrices.items():
        changed[name] = joined([Term(on_operator(A), signal) for A, signal in terms])
    changed[force] = joined([Term(on_force(f), g) for f, g in terms_of(getattr(problem, force))])
    return replace(problem, **changed), reduction


def is_positive_diagonal(M: Any) -> bool:
    """Whether a problem's checked M is a diagonal of positive numbers."""
    return isinstance(M, np.ndarray) and M.ndim == 1 and np.isrealobj(M) and M.min() > 0


def between(units: np.ndarray, A: Operator) -> Any:
    """D A D, which is exactly Hermitian if A is."""
    if A.is_circuit or not A.has_matrix:
        return diagonal(units) @ A @ diagonal(units)
    entries = A.matrix.tocoo()
    values = entries.data * (units[entries.row] * units[entries.col])
    return sparse.csr_array((values, entries.coords), shape=entries.shape)


def _after(inverse: sparse.csr_array, A: Operator) -> Any:
    if A.is_circuit or not A.has_matrix:
        return operator(inverse) @ A
    return inverse @ A.matrix
