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

# An operator, and a bound on its distance from the matrix in norm.
Recognized = tuple[Operator, float]


def as_stencils(matrix: sparse.csr_array) -> Recognized | None:
    """The matrix as stencils, diagonals or smaller matrices, if it is a sum of such."""
    diagonal = matrix.diagonal()
    links = sparse.csr_array(matrix - sparse.diags_array(diagonal))
    links.eliminate_zeros()
    if not links.nnz:
        return Diagonal(diagonal), 0.0
    if len(diagonal) < MIN_SIZE:
        return None
    tolerance = TOLERANCE * float(np.abs(matrix.data).max())
    if found := _on_ring(links, diagonal, tolerance) or _between_mirrors(
        links, diagonal, tolerance
    ):
        return found
    if split := kronecker_split(matrix):
        return split
    # A potential that is no sum over the axes hides a Kronecker sum of rings.
    split = kronecker_split(links) if (diagonal != diagonal[0]).any() else None
    return split and (expressions.Sum([split[0], Diagonal(diagonal)]), split[1])


def _on_ring(links: sparse.csr_array, diagonal: np.ndarray, tolerance: float) -> Recognized | None:
    size, row = len(diagonal), links[[0]].toarray().ravel()
    entries, count = links.tocoo(), np.count_nonzero(row)
    expected = row[(entries.col - entries.row) % size]
    # With as many entries as the stencil, and all on its bands, the matrix lacks none of them.
    if links.nnz != size * count or not expected.all():
        return None
    distance = count * float(np.abs(entries.data - expected).max())
    if distance > tolerance:
        return None
    bands = {int(d): row[d] for d in np.flatnonzero(row)}
    return _with_diagonal(Stencil(bands, size.bit_length() - 1), diagonal, distance, tolerance)


def _between_mirrors(
    links: sparse.csr_array, diagonal: np.ndarray, tolerance: float
) -> Recognized | None:
    size = len(diagonal)
    middle = links[[size // 2]].tocoo()
    bands = {int(c) - size // 2: v for c, v in zip(middle.col, middle.data, strict=True)}
    if not bands or max(bands) > MAX_REACH or any(bands.get(-d) != bands[d] for d in bands):
        return None
    fitting = []
    for boundary in MIRRORS:
        stencil = Stencil(bands, size.bit_length() - 1, boundary)
        own = stencil.to_sparse()
        images = own.diagonal()  # what the cells near a face get from their own images
        distance = float(abs(own - sparse.diags_array(images) - links).sum())
        if distance <= tolerance:
            rest = diagonal - images
            distance += float(np.abs((diagonal - rest) - images).max())  # what that rounded away
            fitting.append((np.abs(np.diff(rest))[[0, -1]].max(), stencil, rest, distance))
    if not fitting:
        return None
    jump, stencil, rest, distance = min(fitting, key=lambda found: found[0])
    # A jump at an end is another kind of boundary, which as a potential would need tiny steps.
    if jump > 4 * np.abs(np.diff(rest[1:-1])).max() + tolerance:
        return None
    return _with_diagonal(stencil, rest, distance, tolerance)


def _with_diagonal(
    stencil: Stencil, diagonal: np.ndarray, distance: float, tolerance: float
) -> Recognized:
    """Their sum, which simplifying would round. A nearly constant diagonal becomes constant."""
    middle = diagonal[len(diagonal) // 2]
    if (unevenness := float(np.abs(diagonal - middle).max())) <= tolerance:
        diagonal, distance = np.full(len(diagonal), middle), distance + unevenness
    return expressions.Sum([GridOperator(stencil), Diagonal(diagonal)]), distance
