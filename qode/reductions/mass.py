"""Taking the mass out of M u'' + C u' + K u = f.

A positive diagonal M becomes units: z = sqrt(M) u keeps a Hermitian K Hermitian, and the circuit's
readout undoes them. Any other M divides the equation.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qode.encodings.blocks import Product
from qode.encodings.choice import encode
from qode.methods.readout import Reduction
from qode.operators import Operator
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.second_order import SecondOrderODE
from qode.problems.varying import Term, terms_of
from qode.reductions.units import reduction_in_units


def without_mass(problem: SecondOrderODE, reduction: Reduction) -> tuple[SecondOrderODE, Reduction]:
    """An equation with M = None, and the reduction that reads the same answer from it."""
    if problem.M is None:
        return problem, reduction
    inverse, size = problem.inverse_mass, problem.size
    changed: dict[str, Any] = {"M": None, "expected": None}
    if not sparse.issparse(inverse):
        on_operator, on_force = (lambda A: _times(inverse, A)), (lambda f: states.times(inverse, f))
    elif np.ndim(problem.M) == 1 and np.isrealobj(problem.M) and problem.M.min() > 0:
        units = problem.M**-0.5
        reduction = reduction_in_units(reduction, units)
        changed |= {n: states.to_vector(getattr(problem, n), size) / units for n in ("u0", "v0")}
        on_operator, on_force = (
            (lambda A: _between(units, A)),
            (lambda f: units * states.to_vector(f, size)),
        )
    else:
        on_operator, on_force = (
            (lambda A: _after(inverse, A)),
            (lambda f: inverse @ states.to_vector(f, size)),
        )
    for name, terms in (("K", problem.K_terms), ("C", problem.C_terms)):
        changed[name] = joined([Term(on_operator(A), signal) for A, signal in terms])
    changed["f"] = joined([Term(on_force(f), signal) for f, signal in terms_of(problem.f)])
    return replace(problem, **changed), reduction


def _times(factor: complex, A: Operator) -> Any:
    return Product([A.value], factor) if A.is_circuit else factor * A.value


def _between(units: np.ndarray, A: Operator) -> Any:
    """D A D, which is exactly Hermitian if A is."""
    if A.is_circuit or not A.has_matrix:
        D = encode(sparse.diags_array(units), "diagonal")
        return Product([D, encode(A), D])
    entries = A.matrix.tocoo()
    values = entries.data * (units[entries.row] * units[entries.col])
    return sparse.csr_array((values, entries.coords), shape=entries.shape)


def _after(inverse: sparse.csr_array, A: Operator) -> Any:
    if A.is_circuit or not A.has_matrix:
        return Product([encode(inverse), encode(A)])
    return inverse @ A.matrix
