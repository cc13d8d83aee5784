"""A times a vector that is too long to form, where both are made of small factors.

The vector is a tensor train. A factor that acts on a few qubits meets the cores of those qubits as
a plain matrix, so the work grows with the cells along one axis and not with N.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from qode.errors import LimitError
from qode.formulas.trains import Train
from qode.operators import Operator, as_operator
from qode.operators.diagonals import Identity
from qode.operators.expressions import Gram, Kron, Product, Scaled, Sum
from qode.operators.grid import GridOperator
from qode.support.arrays import qubits_for

MAX_FACTOR_SIZE = 2**16
ROUNDING = 2.0**-48  # of one factor's product, relative to the norms of both


def applied(A: Operator, train: Train, low: int = 0) -> Train:
    """A times the vector, on the qubits from `low` up. Its `error` covers the rounding."""
    if isinstance(A, Identity):
        return train
    if isinstance(A, Scaled):
        return applied(A.base, train, low).times(A.factor)
    if A.size <= MAX_FACTOR_SIZE and A.has_matrix and not isinstance(A, Kron):
        return _through(A, train, low)
    if isinstance(A, Sum):
        return Train.total(applied(term, train, low) for term in A.terms)
    if isinstance(A, GridOperator) and A.value.terms[0][0].num_qubits < A.value.num_qubits:
        parts = A.value.terms
        return Train.total(applied(as_operator(part), train, low + at) for part, at in parts)
    if isinstance(A, Kron) and all(f.size.bit_count() == 1 for f in A.factors[1:]):
        for factor in reversed(A.factors):
            train, low = applied(factor, train, low), low + qubits_for(factor.size)
        return train
    if isinstance(A, Gram | Product):
        is_gram = isinstance(A, Gram)
        for each in [*A.children, A.children[0].adjoint()] if is_gram else A.children[::-1]:
            train = applied(each, train, low)
        return train
    raise LimitError(f"A has a factor of size {A.size:,}, which is too large to apply classically")


def _through(A: Operator, train: Train, low: int) -> Train:
    """Join the cores of A's qubits, multiply them by its matrix, and split them again."""
    count, cores = qubits_for(A.size), list(train.orthogonal)
    first = len(cores) - low - count
    for i in range(first):  # with orthonormal cores on both sides, rounding is relative to the norm
        q, r = np.linalg.qr(cores[i].reshape(-1, cores[i].shape[2]))
        cores[i], cores[i + 1] = q.reshape(len(cores[i]), 2, -1), np.tensordot(r, cores[i + 1], 1)
    joined = cores[first]
    for core in cores[first + 1 : first + count]:
        joined = np.tensordot(joined, core, 1).reshape(len(joined), -1, core.shape[2])
    matrix = sparse.csr_array(A.matrix, copy=True)
    matrix.resize(2**count, 2**count)
    rest, lost = np.array([matrix @ each for each in joined]), 0.0
    rounding = ROUNDING * train.norm * _modulus_norm(matrix)
    for i in range(first, first + count - 1):
        left, values, right = linalg.svd(rest.reshape(2 * len(rest), -1), full_matrices=False)
        kept = max(1, int(np.sum(values > rounding / count)))
        cores[i], rest = left[:, :kept].reshape(-1, 2, kept), values[:kept, None] * right[:kept]
        lost += float(np.linalg.norm(values[kept:]))
    cores[first + count - 1] = rest.reshape(len(rest), 2, -1)
    return Train(cores, A.norm_bound * train.error + rounding + lost)


def _modulus_norm(matrix: sparse.csr_array) -> float:
    moduli = abs(matrix)
    return float(np.sqrt(moduli.sum(axis=0).max() * moduli.sum(axis=1).max()))
