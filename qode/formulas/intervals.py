"""Interval arithmetic on many boxes at once, and bounds on a real formula at any N.

The ends of an interval go through the same floating-point operations as the values do. These
are monotone, so the interval holds each value as it is computed, and a comparison falls the
same way in both. An interval with an end NaN says that the formula may be undefined.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from qode.formulas.nodes import NUMPY, Node

Axis = tuple[float, float, int]  # start, stop and cells
Interval = tuple[Any, Any]

MAX_BOXES = 4096  # that a search holds at once
TIGHTNESS = 1e-6  # a bound is refined until it is this near a value, relative to the range


def centre(axis: Axis, index: Any) -> Any:
    """The coordinate of a cell's centre; the index need not be whole."""
    start, stop, cells = axis
    return start + (index + 0.5) * ((stop - start) / cells)


def enclosures(node: Node, box: Mapping[str, Interval]) -> dict[bytes, Interval]:
    """An interval for each real node of the graph, by its key."""
    found: dict[bytes, Interval] = {}
    with np.errstate(all="ignore"):
        for part in node.order:
            if not part.is_real:
                continue
            if part.args:
                found[part.key] = _apply(part, [found[arg.key] for arg in part.args])
            else:
                found[part.key] = box[part.value] if part.op == "axis" else (part.value,) * 2
    return found


def rounding(node: Node, points: Mapping[str, np.ndarray]) -> np.ndarray:
    """A bound on how far the computed values of a real node lie from the exact ones.

    Each operation widens its interval by one unit in the last place. That matters where large
    terms cancel, as in (1 - cos(x)) / x**2. A comparison is taken as it falls.
    """

    def step(part: Node, args: list[Interval]) -> Interval:
        if not args or part.op == "<":
            return (part.at(points)[()],) * 2
        low, high = _apply(part, args)
        return low * (1 - 2.0**-52 * np.sign(low)), high * (1 + 2.0**-52 * np.sign(high))

    with np.errstate(all="ignore"):
        low, high = node.fold(step)
        return np.nan_to_num(high - low, nan=np.inf, posinf=np.inf)


def enclose(node: Node, domain: Mapping[str, Axis], low: np.ndarray, high: np.ndarray) -> Interval:
    """The node's interval on each box; a row of `low` and `high` has the indices of its ends."""
    box = {
        name: (centre(axis, low[:, i]), centre(axis, high[:, i]))
        for i, (name, axis) in enumerate(domain.items())
    }
    least, most = enclosures(node, box)[node.key]
    return np.broadcast_to(least, len(low)), np.broadcast_to(most, len(low))


def values_at(node: Node, domain: Mapping[str, Axis], indices: np.ndarray) -> np.ndarray:
    """The node's value at each row of indices."""
    points = {name: centre(axis, indices[:, i]) for i, (name, axis) in enumerate(domain.items())}
    return np.broadcast_to(node.at(points), len(indices))


def whole(domain: Mapping[str, Axis]) -> tuple[np.ndarray, np.ndarray]:
    """The one box that holds every cell."""
    return np.zeros((1, len(domain))), np.array([[cells - 1.0 for *_, cells in domain.values()]])


def halved(
    low: np.ndarray, high: np.ndarray, scale: np.ndarray, *, cells: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Each box cut across its longest side, as a share of `scale`; between cells if `cells`."""
    rows, side = np.arange(len(low)), np.argmax((high - low) / np.maximum(scale, 1), axis=1)
    middle = (low[rows, side] + high[rows, side]) / 2
    first, second = high.copy(), low.copy()
    first[rows, side] = np.floor(middle) if cells else middle
    second[rows, side] = first[rows, side] + cells
    return np.concatenate([low, second]), np.concatenate([first, high])


def upper_bound(node: Node, domain: Mapping[str, Axis], sign: int = 1) -> float:
    """A bound on `sign` times the node at every cell, by branch and bound."""
    low, high = whole(domain)
    scale, best, worst, bound = high[0], -np.inf, np.inf, -np.inf
    while len(low):
        tops = sign * enclose(node, domain, low, high)[sign > 0]
        tops = np.where(np.isnan(tops), np.inf, tops)
        seen = sign * values_at(node, domain, np.concatenate([low, high]))
        best, worst = max(best, seen.max()), min(worst, seen.min())
        # A bound that has the sign of the values is worth more work than one that is merely near.
        near = best + TIGHTNESS * (best - worst)
        unsettled = (tops > (min(near, 0) if best <= 0 else near)) & (low < high).any(axis=1)
        if unsettled.sum() > MAX_BOXES:
            unsettled[:] = False
        bound = max(bound, tops[~unsettled].max(initial=best))
        low, high = halved(low[unsettled], high[unsettled], scale)
    return float(bound)


def singular_point(node: Node, domain: Mapping[str, Axis]) -> np.ndarray | None:
    """The indices of a place from the first centre to the last where the node is not finite.

    A place between centres counts if the node is undefined near it or grows toward it, so that
    1 / x is found and sin(x) / x is not.
    """
    low, high = whole(domain)
    scale = high[0]
    while len(low):
        least, most = enclose(node, domain, low, high)
        doubtful = ~(np.isfinite(least) & np.isfinite(most))
        low, high = low[doubtful], high[doubtful]
        centres = np.round(np.concatenate([low, high, (low + high) / 2]))
        if (bad := ~np.isfinite(values_at(node, domain, centres))).any():
            return centres[bad][0]
        if len(low) > MAX_BOXES:
            keep = np.linspace(0, len(low) - 1, MAX_BOXES // 16).astype(int)
            low, high = low[keep], high[keep]
        if np.all(high - low <= 1e-13 * scale):
            break
        low, high = halved(low, high, scale, cells=False)
    for direction in (*np.diag(scale), *np.diag(-scale)):
        near, middle, far = (
            np.abs(values_at(node, domain, np.clip(low + step * direction, 0, scale)))
            for step in (1e-11, 1e-8, 1e-5)
        )
        if (bad := ~np.isfinite(far) | ((near > 1.2 * middle) & (middle > 1.2 * far))).any():
            return low[bad][0]
    return None


def _apply(node: Node, args: list[Interval]) -> Interval:
    op, f = node.op, NUMPY[node.op]
    (a, b), (c, d) = args[0], args[-1]
    if op == "*" and node.args[0].key == node.args[1].key:
        a, b = _absolute(a, b)
        return a * a, b * b
    match op:
        case "+" | "min" | "max":
            return f(a, c), f(b, d)
        case "-":
            return a - d, b - c
        case "*":
            return _hull(a * c, a * d, b * c, b * d)
        case "/":
            return _unless((c <= 0) & (d >= 0), _hull(f(a, c), f(a, d), f(b, c), f(b, d)))
        case "**":
            whole_power = node.args[1].op == "number" and c == round(c)
            if whole_power and c % 2 == 0:
                a, b = _absolute(a, b)
            undefined = ((c < 0) & (a <= 0) & (b >= 0)) | ((a < 0) & (not whole_power))
            return _unless(undefined, _hull(f(a, c), f(a, d), f(b, c), f(b, d)))
        case "<":
            return f(b, c), f(a, d)
        case "where":
            (e, g), true, false = args[1], (a > 0) | (b < 0), (a == 0) & (b == 0)
            least = np.where(true, e, np.where(false, c, np.minimum(e, c)))
            most = np.where(true, g, np.where(false, d, np.maximum(g, d)))
            return _unless(np.isnan(a) | np.isnan(b), (least, most))
        case "abs":
            return _absolute(a, b)
        case "cosh":
            return _hull(*map(f, _absolute(a, b)))
        case "sin" | "cos":
            least, most = _hull(f(a), f(b))
            crest = np.pi / 2 * (op == "sin")
            least = np.where(_meets(a, b, crest + np.pi, 2 * np.pi), -1.0, least)
            most = np.where(_meets(a, b, crest, 2 * np.pi), 1.0, most)
            return _unless(~np.isfinite(a + b), (least, most))
        case "tan":
            return _unless(_meets(a, b, np.pi / 2, np.pi), _hull(f(a), f(b)))
    return _hull(f(a), f(b))  # the other functions are monotone


def _hull(*values: Any) -> Interval:
    stacked = np.array(np.broadcast_arrays(*values))
    return stacked.min(axis=0), stacked.max(axis=0)


def _unless(undefined: Any, interval: Interval) -> Interval:
    return np.where(undefined, np.nan, interval[0]), np.where(undefined, np.nan, interval[1])


def _absolute(low: Any, high: Any) -> Interval:
    return np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)


def _meets(low: Any, high: Any, offset: float, period: float) -> Any:
    """Whether offset plus some multiple of the period lies strictly within the interval."""
    return np.floor((low - offset) / period) < np.floor((high - offset) / period)
