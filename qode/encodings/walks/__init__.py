"""Encodings with no overshoot: their interval ends where the spectrum, or its plain bound, does.

A sum of bands has an alpha that adds up the largest entry of each band, wherever those lie. If
the coefficients vary, its interval reaches beyond the spectrum by a share of |A|, and a solver
loses the exponential of that share times T. A walk weighs each cell by its own entries instead.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from qode.encodings.walks.chains import MAX_MISMATCH, TridiagonalEncoding
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.routes import BandRoutes, MatchingRoutes, Routes
from qode.encodings.walks.szegedy import SzegedyEncoding, weighted_sums
from qode.gates.encoding import Encoding

__all__ = ["walk_encodings"]

MAX_TABLE_ENTRIES = 2**26


def walk_encodings(matrix: sparse.csr_array, weights: Sequence[np.ndarray] = ()) -> list[Encoding]:
    """The walks that suit a matrix; none if it is diagonal, or so full that a dense one is cheaper.

    Args:
        matrix: Any square matrix.
        weights: Positive vectors p for which the matrix may be diagonally dominant once its
            entries are multiplied by p_j / p_i, such as the units that made it symmetric.
    """
    matrix = sparse.csr_array(matrix)
    entries = matrix.tocoo()
    off = (entries.row != entries.col) & (entries.data != 0)
    if not off.any():
        return []
    rest = sparse.coo_array(
        (entries.data[off], (entries.row[off], entries.col[off])), shape=matrix.shape
    )
    if chains := list(_chains(matrix, rest)):
        return chains
    main, size = matrix.diagonal(), matrix.shape[0]
    ways: list[Routes] = [BandRoutes(rest), MatchingRoutes(rest)]
    routes = min(ways, key=lambda way: _price(way, size))
    if routes.count * size > MAX_TABLE_ENTRIES or _price(routes, size) > max(4 * size**2, 1000):
        return []
    best = min([np.ones(size), *weights], key=lambda p: _overshoot(main, rest, p))
    return [SzegedyEncoding(main, routes, best)]


def _price(routes: Routes, size: int) -> float:
    """About the CX gates of a walk along these routes."""
    return 2 * routes.count * size + routes.cx(routes.count.bit_length())


def _overshoot(main: np.ndarray, rest: sparse.coo_array, weights: np.ndarray) -> float:
    """How far Gershgorin's discs reach beyond 0, on the side away from most of the diagonal."""
    radii = sum(weighted_sums(rest, weights)) / 2
    return float((radii + main.real * (-1 if main.real.sum() > 0 else 1)).max())


def _chains(matrix: sparse.csr_array, rest: sparse.coo_array) -> Iterator[Encoding]:
    """The encodings of a Hermitian or anti-Hermitian matrix whose cells form a line or a ring."""
    size, distances = matrix.shape[0], np.abs(rest.row - rest.col)
    if not np.isin(distances, (1, size - 1)).all():
        return
    tolerance = MAX_MISMATCH * float(np.abs(matrix.data).max())
    for phase in (1.0, 1j):
        turned = matrix / phase
        H = turned / 2 + turned.conj().T / 2
        mismatch = float(abs(turned - H).sum(axis=0).max())
        if mismatch <= min(tolerance, np.abs(rest.data).max() / 2):
            break
    else:
        return
    is_real, is_ring = not H.data.imag.any(), distances.max() > 1
    main, links = H.diagonal().real, H.diagonal(1).real if is_real else H.diagonal(1)
    if not is_ring:
        yield TridiagonalEncoding(matrix, phase, mismatch, main, links)
    if is_real and size > 2:
        conductances = np.append(links, H[size - 1, 0].real)
        sums = main + conductances + np.roll(conductances, 1)
        inner = sums if is_ring else sums[1:-1]
        level = float(inner.min() / 2 + inner.max() / 2)
        level *= abs(level) > tolerance
        leaks = (
            (level - sums[[0, -1]]) * (np.abs(level - sums[[0, -1]]) > tolerance) * (not is_ring)
        )
        sums[[0, -1]] += leaks
        if (blur := float(np.abs(sums - level).max())) <= tolerance:
            ends = float(leaks[0]), float(leaks[1])
            yield ConductanceEncoding(matrix, phase, mismatch + blur, level, conductances, ends)
