"""A formula as polynomials on pieces of its grid, with an error that is proved at every cell.

Along each axis, a piece is a block of 2^level cells whose indices share their high bits. Pieces
are halved until `analytic` proves the polynomial, so they are small only near a jump, a kink or a
narrow feature: a few for each bit of the index.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from qode.errors import LimitError
from qode.formulas.formula import Formula
from qode.formulas.interpolants import DEGREE, halving, interpolants
from qode.support.arrays import qubits_for

FINEST = 1e-13  # the least relative error that doubles let a polynomial reach
MAX_PIECES = 4096  # of one axis
MAX_COEFFICIENTS = 2**22


@dataclass(frozen=True, eq=False)
class Pieces:
    """Polynomials on the boxes that the pieces of the axes make together.

    Attributes:
        axes: For each axis, a row (first index, level) for each piece, in order.
        series: Chebyshev coefficients from a piece's first centre to its last. The indices are
            the piece on each axis, and then the degree on each axis.
        errors: The most by which the formula differs from them at a cell, for each box.
    """

    axes: list[np.ndarray]
    series: np.ndarray
    errors: np.ndarray

    @property
    def distance(self) -> float:
        """A bound on the Euclidean norm of the error."""
        cells = math.prod(np.ix_(*(2.0 ** axis[:, 1] for axis in self.axes)))
        return float(np.hypot.reduce((self.errors * np.sqrt(cells)).ravel()))


def pieces(f: Formula, tolerance: float, *, scale: float = 0.0) -> Pieces:
    """Polynomials within about `tolerance` of `f`, relative to its size or else to `scale`.

    Indices beyond the last cell, up to a power of two, hold 0.
    """
    tolerance = max(tolerance, FINEST)
    axes = [np.array([[0, qubits_for(cells)]]) for cells in f.shape]
    fits: dict[bytes, tuple[np.ndarray, ...]] = {}
    while True:
        shape = [len(axis) for axis in axes]
        which = np.indices(shape).reshape(len(axes), -1)
        if max(shape) > MAX_PIECES or which.shape[1] * (DEGREE + 1) ** len(axes) > MAX_COEFFICIENTS:
            raise LimitError(
                f"the formula {f} has too many features to load without a table of its "
                f"{f.size:,} values; use fewer cells, smooth its edges, or write it as a sum of "
                "products of functions of one axis"
            )
        boxes = np.stack([axis[index] for axis, index in zip(axes, which, strict=True)], axis=1)
        keys = [box.tobytes() for box in boxes]
        new = [i for i, key in enumerate(keys) if key not in fits]
        fitted = zip(*interpolants(f, boxes[new], tolerance), strict=True)
        fits.update(zip((keys[i] for i in new), fitted, strict=True))
        series, errors, sizes, noise = map(np.array, zip(*(fits[k] for k in keys), strict=True))
        # Where the function is small, its error is measured against its root mean square.
        proved = errors.sum(axis=1) <= tolerance * sizes
        shares = np.sqrt(np.prod(2.0 ** boxes[:, :, 1], axis=1) / f.size)
        typical = np.hypot.reduce((sizes * shares)[proved], initial=0.0)
        allowed = tolerance * (np.full(len(sizes), scale) if scale else np.maximum(sizes, typical))
        failing = errors > np.maximum(allowed, noise)[:, None] / len(axes)
        if not failing.any():
            # The samples are rounded, and so are the coordinates at which they are taken.
            rounding, terms = 2.0**-49 * sizes + noise, np.abs(series).reshape(len(sizes), -1)
            for j, (start, stop, cells) in enumerate(f.domain.values()):
                widths = (stop - start) / cells * 2.0 ** boxes[:, j, 1]
                rounding += 2.0**-50 * max(-start, stop) / widths * terms[:, 1:].sum(axis=1)
            total = (errors.sum(axis=1) + rounding).reshape(shape)
            return Pieces(axes, series.reshape(*shape, *series.shape[1:]), total)
        axes = [_split(axis, which[j][failing[:, j]]) for j, axis in enumerate(axes)]


def equal_pieces(f: Formula, tolerance: float) -> tuple[np.ndarray, float]:
    """`f` on one axis as polynomials on equal blocks, and the most by which they miss it.

    Each row has the coefficients of the powers of t, which runs from -1 to 1 between the edges of
    its block. A function with a jump or a kink inside a block has none.
    """
    found = pieces(f, tolerance / 2 / (f.peak or 1), scale=f.peak)
    levels, lowest = found.axes[0][:, 1], max(int(found.axes[0][:, 1].min()), 1)
    if found.axes[0][:, 1].min() < 1 or f.size >> lowest > MAX_PIECES:
        raise LimitError(f"the formula {f} is not smooth, and has too many cells for a table")
    blocks = []
    for series, top in zip(found.series, levels, strict=True):
        rows = series[None]
        for level in range(top, lowest, -1):
            rows = np.einsum("hij,rj->rhi", halving(level), rows).reshape(-1, DEGREE + 1)
        blocks.append(rows)
    # Terms of high degree are dropped first, since powers magnify their rounding.
    rows = np.concatenate(blocks)
    tails = np.cumsum(np.abs(rows)[:, ::-1], axis=1)[:, ::-1].max(axis=0)
    count = max(int(np.sum(tails > tolerance / 4)), 1)
    powers = np.array(
        [np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, count - k - 1)) for k in range(count)]
    )
    powers = powers * (1 - 2.0**-lowest) ** -np.arange(count)
    rounding = 2.0**-50 * (np.abs(rows[:, :count]) @ np.abs(powers)).sum(axis=1).max()
    return rows[:, :count] @ powers, float(
        found.errors.max() + tails[count:].max(initial=0) + rounding
    )


def _split(axis: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    rows = []
    for (start, level), is_chosen in zip(axis, np.isin(np.arange(len(axis)), chosen), strict=True):
        halves = [(start, level - 1), (start + (1 << level) // 2, level - 1)]
        rows += halves if is_chosen else [(start, level)]
    return np.array(rows)
