"""Bounds on a formula's analytic continuation, by ball arithmetic.

A function that is analytic and at most M on the Bernstein ellipse of radius rho about an interval
is within 4 M rho^-d / (rho - 1) of its interpolant in d + 1 Chebyshev points, everywhere on that
interval (Trefethen, Approximation Theory and Approximation Practice, Theorem 8.2). So one complex
enclosure proves an error between the samples.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from qode.formulas.intervals import Interval, enclosures
from qode.formulas.nodes import Node

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def ellipse_bounds(node: Node, box: Mapping[str, Interval], rho: float) -> np.ndarray:
    """M for each box (rows) and each axis that is continued (columns); infinite if none is proved.

    A comparison, `abs`, `min` or `max` must take one branch on the whole real box. That branch
    is then the function that is continued.
    """
    from flint import acb, arb

    count = len(next(iter(box.values()))[0])
    real = {
        key: np.broadcast_to(np.array(np.broadcast_arrays(*ends)).T, (count, 2)).tolist()
        for key, ends in enclosures(node, box).items()
    }
    bounds = np.full((count, len(box)), np.inf)
    for row, (column, continued) in ((r, c) for r in range(count) for c in enumerate(box)):
        balls: dict[bytes, Any] = {}
        for part in node.order:
            if part.op == "number":
                ball = acb(part.value)
            elif part.op == "axis":
                low, high = (float(end[row]) for end in box[part.value])
                half = (high - low) / 2
                wide, tall = (rho + 1 / rho, rho - 1 / rho) if part.value == continued else (2, 0)
                ball = acb(arb(low + half, half * wide / 2), arb(0, half * tall / 2))
            elif part.is_real and (ends := real[part.key][row])[0] == ends[1]:
                ball = acb(ends[0])
            else:
                ranges = [real[arg.key][row] for arg in part.args if arg.is_real]
                ball = _apply(part, [balls[arg.key] for arg in part.args], ranges)
            balls[part.key] = ball if ball is not None and ball.is_finite() else acb(math.nan)
        if balls[node.key].is_finite():
            bounds[row, column] = float(balls[node.key].abs_upper())
    return bounds


def _apply(node: Node, args: list[Any], ranges: list[list[float]]) -> Any:
    """The operation on balls; None or not finite unless it is analytic on them."""
    z, last = args[0], node.args[-1]
    if node.op in _ARITHMETIC:
        return _ARITHMETIC[node.op](*args)
    match node.op, ranges:
        case "where", [[low, high], *_]:
            return args[1] if low > 0 or high < 0 else args[2] if low == high == 0 else None
        case "abs", [[low, high]]:
            return z if low >= 0 else -z if high <= 0 else None
        case "min" | "max", [[a, b], [c, d]]:
            return args[node.op == "max"] if b <= c else args[node.op == "min"] if d <= a else None
    if node.op == "<" or not all(arg.is_finite() for arg in args):
        return None
    match node.op:
        case "**" if last.op == "number" and last.is_real and last.value.is_integer():
            return z ** int(last.value) if last.value > 0 else (1 / z) ** int(-last.value)
        case "**":
            return (args[1] * z.log(analytic=True)).exp()
        case "sqrt" | "log":
            return getattr(z, node.op)(analytic=True)
        case "asin" | "acos" | "atanh" if not (z.real < 1 and z.real > -1):
            return None
        case "atan" | "asinh" if z.real.contains(0) and not (z.imag < 1 and z.imag > -1):
            return None
        case "acosh" if not z.real > 1:
            return None
    return getattr(z, node.op)()
