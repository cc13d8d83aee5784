"""Where a quantity is read: at a point or over an interval of each axis.

A point is interpolated linearly between the two nearest places at which the expression lives:
faces for an odd derivative, and otherwise centres or an outer face. An integral adds up the cells,
each with the share of it that lies inside.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from qode.errors import InputError
from qode.formulas.syntax import unknown
from qode.pde.cells import Cells
from qode.support import checks

SNAP = 1e-9  # of a cell: a place that is this near a face or a centre is on it

Place = float | tuple[float, float]


class AxisShare(NamedTuple):
    """Along one axis, `weight` times the sum over `rows`, each at `offset` half cells from it."""

    rows: range
    weight: float
    offset: int = 0


def places_of(axes: Mapping[str, Any], cells: Cells) -> dict[str, Place]:
    """The user's places, checked; an axis that is not named has its whole length."""
    places: dict[str, Place] = {name: axis[:2] for name, axis in cells.domain.items()}
    for name, given in axes.items():
        if name not in places:
            raise InputError(unknown("axis", name, cells.domain))
        is_range = isinstance(given, list | tuple | np.ndarray) and np.shape(given) == (2,)
        if not (is_range or isinstance(given, numbers.Real)):
            raise InputError(f"{name} must be a number or (low, high), got {checks.brief(given)}")
        start, stop, _ = cells.domain[name]
        ends = [checks.real(name, end) for end in (given if is_range else [given])]
        for end in ends:
            if not abs(end - min(max(end, start), stop)) <= 1e-12 * (stop - start):
                raise InputError(
                    f"{name} = {end:.12g} lies outside the domain, where {name} goes from "
                    f"{start:g} to {stop:g}"
                )
        ends = [min(max(end, start), stop) for end in ends]
        if is_range and not ends[0] < ends[1]:
            raise InputError(f"{name} = (low, high) needs low < high, got {checks.brief(given)}")
        places[name] = (ends[0], ends[1]) if is_range else ends[0]
    return places


def shares_of(place: Place, axis: str, order: int, cells: Cells) -> list[AxisShare]:
    """How a place is read from an expression with this many derivatives along the axis."""
    (start, _, count), h = cells.domain[axis], cells.width(axis)

    def position(x: float) -> float:  # in cells from the start
        exact = (x - start) / h
        nearest = round(2 * exact) / 2
        return min(nearest if abs(exact - nearest) < max(SNAP, 4e-16 * exact) else exact, count)

    if isinstance(place, tuple):
        low, high = map(position, place)
        if low == high or math.floor(low) == math.ceil(high) - 1:
            row = min(math.floor(low), count - 1)
            return [AxisShare(range(row, row + 1), place[1] - place[0])]
        first, last = math.ceil(low), math.floor(high)
        found = [
            AxisShare(range(first - 1, first), h * (first - low)),
            AxisShare(range(first, last), h),
        ]
        found.append(AxisShare(range(last, last + 1), h * (high - last)))
        return [sample for sample in found if sample.weight and sample.rows]
    # The two places to interpolate between, in half cells from the start; centres are odd.
    p = 2 * position(place)
    if order % 2 and order < 3:
        below = min(2 * math.floor(p / 2), 2 * count - 2)
        above = below + 2
    else:
        below = 2 * math.floor((p - 1) / 2) + 1
        below = min(max(below, 1), max(2 * count - 3, 1)) if order else below
        below, above = max(below, 0), min(below + 2, 2 * count)
    share = (p - below) / (above - below)
    rows = [min(half // 2, count - 1) for half in (below, above)]
    ends = zip(rows, (below, above), (1 - share, share), strict=True)
    return [
        AxisShare(range(i, i + 1), weight, half - 2 * i - 1) for i, half, weight in ends if weight
    ]


def label_of(text: str, axes: Mapping[str, Any]) -> str:
    """Such as "u at x = 0.5" or "u for 0 < x < 1"."""
    points = [f"{a} = {p:g}" for a, p in axes.items() if isinstance(p, numbers.Real)]
    spans = [f"{p[0]:g} < {a} < {p[1]:g}" for a, p in axes.items() if np.ndim(p)]
    return (
        text + f" at {', '.join(points)}" * bool(points) + f" for {', '.join(spans)}" * bool(spans)
    )
