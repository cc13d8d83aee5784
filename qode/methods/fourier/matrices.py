"""Recognizes a matrix that is a stencil, or a Kronecker sum of stencils, plus a diagonal."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.operators import Operator, expressions
from qode.operators.diagonals import Diagonal
from qode.operators.grid import GridOperator
from qode.operators.recognition import kronecker_split
from qode.operators.stencil import MIRRORS, Stencil

TOLERANCE = 2.0**-49  # of the diagonal, and of the rest of a row, relative to the largest entry
MIN_SIZE = 4  # any smaller matrix with equal corners would pass for a ring
MAX_REACH = 8  # of a stencil between mirrors


def as_stencils(matrix: sparse.csr_array) -> tuple[Operator, float] | None:
    """The matrix as stencils, diagonals or smaller matrices, and its distance from that in norm."""
    diagonal = matrix.diagonal()
    links = sparse.csr_array(matrix - sparse.diags_array(diagonal))
    links.eliminate_zeros()
    if not links.nnz:
        return Diagonal(diagonal), 0.0
    if len(diagonal) < MIN_SIZE:
        return None
    tolerance = TOLERANCE * float(np.abs(matrix.data).max())
    if found := _on_ring(links, diagonal, tolerance) or _between_mirrors(matrix, tolerance):
        return found, 2 * tolerance
    if split := kronecker_split(matrix):
        return split
    # A potential that is no sum over the axes hides a Kronecker sum of rings.
    split = kronecker_split(links) if (diagonal != diagonal[0]).any() else None
    return split and (expressions.Sum([split[0], Diagonal(diagonal)]), split[1])


def _on_ring(links: sparse.csr_array, diagonal: np.ndarray, tolerance: float) -> Operator | None:
    size, entries = len(diagonal), links.tocoo()
    row = links[[0]].toarray().ravel()
    if links.nnz != size * np.count_nonzero(row):
        return None
    offsets = (entries.col - entries.row) % size
    if np.abs(entries.data - row[offsets]).max() * np.count_nonzero(row) > tolerance:
        return None
    bands = {int(d): row[d] for d in np.flatnonzero(row)}
    return _with_diagonal(Stencil(bands, size.bit_length() - 1), diagonal, tolerance)


def _between_mirrors(matrix: sparse.csr_array, tolerance: float) -> Operator | None:
    size = matrix.shape[0]
    middle = matrix[[size // 2]].tocoo()
    bands = {int(c) - size // 2: v for c, v in zip(middle.col, middle.data, strict=True)}
    bands.pop(0, None)
    if not bands or max(bands) > MAX_REACH or any(bands.get(-d) != bands[d] for d in bands):
        return None
    fitting = []
    for boundary in MIRRORS:
        stencil = Stencil(bands, size.bit_length() - 1, boundary)
        rest = matrix - stencil.to_sparse()
        diagonal = rest.diagonal()
        if abs(rest - sparse.diags_array(diagonal)).sum() <= tolerance:
            fitting.append((np.abs(np.diff(diagonal))[[0, -1]].max(), stencil, diagonal))
    if not fitting:
        return None
    jump, stencil, diagonal = min(fitting, key=lambda found: found[0])
    # A jump at an end is another kind of boundary, which as a potential would need tiny steps.
    inside = np.abs(np.diff(diagonal[1:-1])).max()
    return _with_diagonal(stencil, diagonal, tolerance) if jump <= 4 * inside + tolerance else None


def _with_diagonal(stencil: Stencil, diagonal: np.ndarray, tolerance: float) -> Operator:
    """The sum as it stands, since simplifying it would round."""
    if np.abs(diagonal - (middle := diagonal[len(diagonal) // 2])).max() <= tolerance:
        diagonal = np.full(len(diagonal), middle)
    return expressions.Sum([GridOperator(stencil), Diagonal(diagonal)])
