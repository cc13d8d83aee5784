"""A formula as polynomials on pieces of its grid, with an error that is proved at every cell.

Along each axis, a piece is a block of 2^level cells whose indices share their high bits. Pieces
are halved until `analytic` proves the polynomial, so they are small only near a jump, a kink or a
narrow feature: a few for each bit of the index.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from qode.errors import LimitError
from qode.formulas import intervals, nodes
from qode.formulas.analytic import ellipse_bounds
from qode.formulas.formula import Formula
from qode.support.arrays import qubits_for

DEGREE = 20
FINEST = 1e-13  # the least relative error that doubles let a polynomial reach
LEBESGUE = 3.0  # bounds the norm of interpolation in these points: 1 + 2 ln(DEGREE + 1) / pi
LOOSE = 10  # the ratio of an enclosure to the values that shows terms to cancel
MAX_PIECES = 4096  # of one axis
MAX_COEFFICIENTS = 2**22

_POINTS = np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, DEGREE))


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


@cache
def halving(level: int) -> np.ndarray:
    """For each half of a piece of this level, the matrix from the piece's series to the half's."""
    cells = 2.0**level
    halves = [((cells / 2 - 1) * _POINTS + side * cells / 2) / (cells - 1) for side in (-1, 1)]
    matrices = np.triu([_TO_SERIES @ chebyshev.chebvander(half, DEGREE) for half in halves])
    matrices[:, :, 0] = np.eye(DEGREE + 1)[0]  # so that a constant stays exactly itself
    return matrices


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
        fitted = zip(*_fitted(f, boxes[new], tolerance), strict=True)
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


def _fitted(f: Formula, boxes: np.ndarray, tolerance: float) -> tuple[np.ndarray, ...]:
    """For each box: its series, its error along each axis, its largest sample, and its noise.

    The noise is what the rounding of the samples adds to the error. No halving removes it.
    """
    count, rank = boxes.shape[:2]
    low = boxes[:, :, 0].astype(float)
    high = low + 2.0 ** boxes[:, :, 1] - 1
    box, points = {}, {}
    for j, (name, axis) in enumerate(f.domain.items()):
        first, last = box[name] = tuple(intervals.centre(axis, end[:, j]) for end in (low, high))
        inside = first[:, None] + (last - first)[:, None] * (1 + _POINTS) / 2
        inside = np.minimum(inside, last[:, None])
        points[name] = np.expand_dims(inside, [1 + k for k in range(rank) if k != j])
    values = f.node.at(points) + np.zeros((count, *[DEGREE + 1] * rank))
    flat = np.nan_to_num(values, posinf=0.0, neginf=0.0).reshape(count, -1)
    series, sizes = flat.reshape(values.shape), np.abs(flat).max(axis=1)
    for _ in range(rank):
        series = np.tensordot(series, _TO_SERIES, (1, 1))

    sides = nodes.parts(f.node)
    with np.errstate(invalid="ignore", over="ignore"):
        ranges = [intervals.enclose(side, f.domain, low, high) for side in sides]
        width = np.hypot(*(most - least for least, most in ranges))

    rho = (100 * LEBESGUE ** (rank - 1) / tolerance) ** (1 / DEGREE)
    errors = _interpolation_errors(f.node, box, rho)
    # Where terms cancel, an enclosure is far wider than the values, and a larger ellipse pays.
    loose = np.isfinite(errors).all(axis=1) & (width / LOOSE > sizes)
    if loose.any():
        own = {name: (first[loose], last[loose]) for name, (first, last) in box.items()}
        errors[loose] = np.minimum(errors[loose], _interpolation_errors(f.node, own, 5 * rho))
    errors[high == low] = 0

    # A bound on rounding varies slowly, so with several axes a few samples of each stand for all.
    few = {name: x[(slice(None), *[slice(None, None, 5)] * rank)] for name, x in points.items()}
    moved = sum(intervals.rounding(side, few if rank > 1 else points) for side in sides)
    moved = np.broadcast_to(moved, (count, *np.shape(moved)[1:])).reshape(count, -1)
    noise = LEBESGUE**rank * moved.max(axis=1)
    errors[~np.isfinite(noise)] = np.inf

    # A constant needs no smoothness: it is within the width of the box's interval.
    level = width <= errors.sum(axis=1)
    origin = (slice(None), *[0] * rank)
    series[level] = 0
    series[origin][level] = flat[level, 0]
    errors[level] = np.where(high > low, width[:, None], 0.0)[level]

    beyond = (low >= f.shape).any(axis=1)
    errors[high >= f.shape] = np.inf  # a piece must not cross the last cell
    series[beyond], errors[beyond], sizes[beyond] = 0, 0, 0
    return (
        series,
        errors,
        sizes,
        np.where(level | ~np.isfinite(errors).all(axis=1) | beyond, 0, noise),
    )


def _interpolation_errors(
    node: nodes.Node, box: dict[str, intervals.Interval], rho: float
) -> np.ndarray:
    """For each box and axis. Interpolating in each further axis multiplies an error by LEBESGUE."""
    factors = 4 * rho**-DEGREE / (rho - 1) * LEBESGUE ** np.arange(len(box))
    return ellipse_bounds(node, box, rho) * factors
