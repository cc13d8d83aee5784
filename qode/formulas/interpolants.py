"""A formula's Chebyshev interpolant on each of many boxes of cells, with a bound on its error."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from qode.formulas import intervals, nodes
from qode.formulas.analytic import ellipse_bounds
from qode.formulas.formula import Formula

DEGREE = 20
LEBESGUE = 3.0  # bounds the norm of interpolation in these points: 1 + 2 ln(DEGREE + 1) / pi
LOOSE = 10  # the ratio of an enclosure to the values that shows terms to cancel

_POINTS = np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, DEGREE))


@cache
def halving(level: int) -> np.ndarray:
    """For each half of a piece of this level, the matrix from the piece's series to the half's."""
    cells = 2.0**level
    halves = [((cells / 2 - 1) * _POINTS + side * cells / 2) / (cells - 1) for side in (-1, 1)]
    matrices = np.triu([_TO_SERIES @ chebyshev.chebvander(half, DEGREE) for half in halves])
    matrices[:, :, 0] = np.eye(DEGREE + 1)[0]  # so that a constant stays exactly itself
    return matrices


def interpolants(f: Formula, boxes: np.ndarray, tolerance: float) -> tuple[np.ndarray, ...]:
    """For each box: its series, its error along each axis, its largest sample, and its noise.

    A box has a row (first index, level) for each axis, along which it has 2^level cells.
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
    rows = np.nan_to_num(values, posinf=0.0, neginf=0.0).reshape(count, -1)
    series, sizes = rows.reshape(values.shape), np.abs(rows).max(axis=1)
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
    is_flat = width <= errors.sum(axis=1)
    origin = (slice(None), *[0] * rank)
    series[is_flat] = 0
    series[origin][is_flat] = rows[is_flat, 0]
    errors[is_flat] = np.where(high > low, width[:, None], 0.0)[is_flat]

    beyond = (low >= f.shape).any(axis=1)
    errors[high >= f.shape] = np.inf  # a piece must not cross the last cell
    series[beyond], errors[beyond], sizes[beyond] = 0, 0, 0
    return (
        series,
        errors,
        sizes,
        np.where(is_flat | ~np.isfinite(errors).all(axis=1) | beyond, 0, noise),
    )


def _interpolation_errors(
    node: nodes.Node, box: dict[str, intervals.Interval], rho: float
) -> np.ndarray:
    """For each box and axis. Interpolating in each further axis multiplies an error by LEBESGUE."""
    factors = 4 * rho**-DEGREE / (rho - 1) * LEBESGUE ** np.arange(len(box))
    return ellipse_bounds(node, box, rho) * factors
