"""A times a vector that is too long to form.

The vector is a tensor train. A factor that acts on a few qubits meets the cores of those qubits as
a plain matrix, so the work grows with the cells along one axis and not with N. On one long axis, a
stencil is a sum of shifted copies of the train.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from qode.errors import LimitError
from qode.formulas.trains import Train
from qode.operators import Operator, as_operator
from qode.operators.diagonals import Entries, Identity
from qode.operators.expressions import Gram, Kron, Product, Scaled, Sum
from qode.operators.grid import GridOperator
from qode.operators.stencil import Stencil
from qode.support.arrays import qubits_for

MAX_FACTOR_SIZE = 2**16
MAX_REACH = 8  # of a stencil on a longer axis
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
    if qubits_for(A.size) == len(train.cores):
        if isinstance(A, Entries):
            return _by_entries(A, train)
        if isinstance(A, GridOperator):
            return Train.total(_by_bands(stencil, train) for stencil, _ in A.value.terms)
    raise LimitError(f"A has a factor of size {A.size:,}, which is too large to apply classically")


def energy(K: Operator, train: Train) -> float:
    """A bound on |u^dagger K u|, for the vector u that the train stands for."""
    if isinstance(K, Sum):
        return sum(energy(term, train) for term in K.terms)
    if isinstance(K, Scaled):
        return abs(K.factor) * energy(K.base, train)
    if isinstance(K, Entries):
        sizes = {
            i: abs(train.entry(i)) + train.error + ROUNDING * train.norm
            for place in K.entries
            for i in place
        }
        return sum(abs(value) * sizes[i] * sizes[j] for (i, j), value in K.entries.items())
    length = train.norm + train.error
    try:
        image = applied(K.B if isinstance(K, Gram) else K, train)
    except LimitError:
        return K.norm_bound * length**2
    if isinstance(K, Gram):
        return (K.weight.norm_bound if K.weight else 1.0) * (image.norm + image.error) ** 2
    return length * (image.norm + image.error)


def _by_entries(A: Entries, train: Train) -> Train:
    count, listed = len(train.cores), (A.entries or {(0, 0): 0.0}).items()
    image = Train.total(Train.unit(i, count).times(v * train.entry(j)) for (i, j), v in listed)
    size = sum(map(abs, A.entries.values()))
    return Train(image.cores, image.error + size * (train.error + ROUNDING * train.norm))


def _by_bands(stencil: Stencil, train: Train) -> Train:
    """The bands on a ring, and then the few entries by which the stencil's own ends differ."""
    size, reach = 2**stencil.num_qubits, max(stencil.distances, default=0)
    if reach > MAX_REACH:
        raise LimitError(f"a stencil that reaches {reach:,} cells is too wide to apply classically")
    # The corners are the same on any grid that keeps them apart.
    small = replace(stencil, num_qubits=qubits_for(4 * MAX_REACH))
    corners = (small.to_sparse() - replace(small, boundary="periodic").to_sparse()).todok()
    index = [*range(2 * MAX_REACH), *range(size - 2 * MAX_REACH, size)]
    ends = Entries({(index[i], index[j]): value for (i, j), value in corners.items()}, size)
    bands = (train.rolled(offset).times(value) for offset, value in stencil.bands.items())
    return Train.total([_by_entries(ends, train), *bands])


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
