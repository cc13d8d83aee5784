"""The axes of the grid on which an expression acts, and the same expression with each axis padded.

A Kronecker product acts on the digits of an index, which are groups of qubits only if their
sizes are powers of two. `spread` gives each digit qubits of its own; see `encodings.digits`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from qode.operators import Operator, algebra
from qode.operators.diagonals import Diagonal, Entries, Identity
from qode.operators.expressions import Gram, Kron, Padded
from qode.operators.matrix import MatrixOperator
from qode.support.arrays import qubits_for


def axes_of(A: Operator) -> list[int] | None:
    """The sizes of the axes, the fastest first; None if its Kronecker products fit no one grid."""
    strides = sorted({1, A.size, *_strides(A)})
    if any(high % low for low, high in pairwise(strides)):
        return None
    return [high // low for low, high in pairwise(strides)]


def is_aligned(axes: Sequence[int]) -> bool:
    """Whether every axis has qubits of its own already."""
    return all(size.bit_count() == 1 for size in axes[:-1])


def places(index: int | np.ndarray, axes: Sequence[int]) -> int | np.ndarray:
    """Where an index goes, when the digit of each axis has qubits of its own."""
    place, low = 0 * index, 0
    for size in axes[:-1]:
        place, index, low = place + (index % size << low), index // size, low + qubits_for(size)
    return place + (index << low)


def spread(A: Operator, axes: Sequence[int]) -> Operator | None:
    """A on the `places` of its indices, which it couples to no others; None if it cannot be had."""
    size = 2 ** sum(map(qubits_for, axes))
    if A.scalar is not None:
        return A.scalar * Identity(size)
    if is_aligned(axes):
        return algebra.padded(A)
    if not A.children or isinstance(A, Padded):
        return _spread_leaf(A, axes, size)
    shares = _shares(A, axes) if isinstance(A, Kron) else [axes] * len(A.children)
    children = [found for each in zip(A.children, shares, strict=True) if (found := spread(*each))]
    if len(children) < len(A.children):
        return None
    return Gram(*children) if isinstance(A, Gram) else A.rebuilt(children)


def _strides(A: Operator) -> Iterator[int]:
    """The steps of the index at which one factor of a Kronecker product gives way to the next."""
    below = 1
    for child in () if isinstance(A, Padded) else reversed(A.children):
        yield from (below * stride for stride in (1, *_strides(child)))
        below *= child.size if isinstance(A, Kron) else 1


def _shares(A: Kron, axes: Sequence[int]) -> list[Sequence[int]]:
    """The axes of each factor."""
    shares: list[Sequence[int]] = []
    for factor in reversed(A.factors):
        count = next(k for k in range(len(axes) + 1) if math.prod(axes[:k]) == factor.size)
        shares, axes = [axes[:count], *shares], axes[count:]
    return shares


def _spread_leaf(A: Operator, axes: Sequence[int], size: int) -> Operator | None:
    if isinstance(A, Entries):
        moved = {(places(i, axes), places(j, axes)): value for (i, j), value in A.entries.items()}
        return Entries(moved, size)  # type: ignore[arg-type]
    if A.is_circuit or not A.has_matrix:
        return None
    if A.is_diagonal:  # the padding repeats the last cell, which keeps its bounds and its regions
        values = A.matrix.diagonal().reshape(axes[::-1])
        widths = [(0, 2 ** qubits_for(cells) - cells) for cells in values.shape]
        return Diagonal(np.pad(values, widths, "edge").ravel())
    entries = A.matrix.tocoo()
    rows, columns = (places(index.astype(np.int64), axes) for index in entries.coords)
    return MatrixOperator(sparse.csr_array((entries.data, (rows, columns)), (size, size)))
