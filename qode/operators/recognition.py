"""Finds the axes of a grid in a matrix that is a Kronecker sum, P (x) I + I (x) Q.

Each factor then has an encoding of its own size. A matrix that was assembled in floating point is
such a sum only to rounding, so the distance is returned too, and must be charged.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from qode.operators.algebra import kron, operator, summed
from qode.operators.base import Operator
from qode.operators.diagonals import Identity
from qode.operators.stencil import BOUNDARIES, Stencil
from qode.support.arrays import qubits_for

MAX_DISTANCE = 1e-13  # relative to the largest entry


def kronecker_split(matrix: sparse.csr_array) -> tuple[Operator, float] | None:
    """A sum of one term for each axis, and a bound on its distance from the matrix in norm.

    A matrix with one axis is returned only if rounding hides that it is a stencil.
    """
    matrix = sparse.csr_array(matrix)
    if matrix.nnz == np.count_nonzero(matrix.diagonal()):
        return None
    size, tolerance = matrix.shape[0], MAX_DISTANCE * float(np.abs(matrix.data).max())
    terms, below = [], 1
    for factor in _factors(matrix, tolerance):
        cells = factor.shape[0]
        evened = next((A for A in _stencils(factor) if _distance(A, factor) <= tolerance), factor)
        terms.append(kron(Identity(size // below // cells), evened, Identity(below)))
        below *= cells
    if len(terms) == 1 and evened is factor:
        return None
    total = summed(terms)
    distance = _distance(total, matrix)
    return (total, distance) if distance or len(terms) > 1 else None


def _factors(matrix: sparse.csr_array, tolerance: float) -> Iterator[sparse.csr_array]:
    """The matrix of each axis, the fastest first. That one takes the constant on the diagonal."""
    entries, size = matrix.tocoo(), matrix.shape[0]
    small = [cells for cells in range(2, math.isqrt(size) + 1) if size % cells == 0]
    for cells in sorted({*small, *(size // cells for cells in small)}):
        along_slow = (entries.row - entries.col) % cells == 0
        if (along_slow | (entries.row // cells == entries.col // cells)).all():
            fast, slow = matrix[:cells, :cells], matrix[::cells, ::cells]
            slow = sparse.csr_array(slow - matrix[0, 0] * sparse.eye_array(slow.shape[0]))
            if _distance(sparse.kronsum(fast, slow, format="csr"), matrix) <= tolerance:
                yield fast
                yield from _factors(slow, tolerance)
                return
    yield matrix


def _stencils(factor: sparse.csr_array) -> Iterator[Stencil | sparse.csr_array]:
    """The matrices that repeat the middle row of this one, with each kind of boundary."""
    size = factor.shape[0]
    row = factor[[size // 2]].tocoo()
    bands = dict(zip((row.col - size // 2).tolist(), row.data.tolist(), strict=True))
    if not 0 < row.nnz <= max(3, min(size // 2, 64)):
        return
    if size < 2 ** qubits_for(size):
        values, offsets = list(bands.values()), list(bands)
        yield sparse.diags_array(values, offsets=offsets, shape=factor.shape, format="csr")
    elif size > 2:
        yield from (Stencil(bands, qubits_for(size), boundary) for boundary in BOUNDARIES)


def _distance(A: Operator | Stencil | sparse.csr_array, matrix: sparse.csr_array) -> float:
    """The norm of a matrix is at most the largest sum of moduli in any row or column."""
    moduli = abs(operator(A).matrix - matrix)
    return float(max(moduli.sum(axis=0).max(), moduli.sum(axis=1).max()))
