"""The simplest polynomial that meets a field's boundary values.

A boundary value is a source of size 1 / h^2 in one cell. The field less this polynomial has
boundary values of 0, and a source that does not grow as the cells shrink.
"""

from __future__ import annotations

import numpy as np

from qode.formulas.nodes import Node, make, number
from qode.pde.cells import is_zero
from qode.pde.patches import Extension

# The powers of the position to try, for a constant, a line, and a parabola between two fluxes.
POWERS = ((0,), (0, 1), (1, 2))


def lift_of(field: Extension) -> Node:
    """The polynomial, whose coefficients may depend on t and on the other axes.

    Each axis in turn adds what its two ends still lack, as in transfinite interpolation.
    """
    total = number(0)
    for axis in field.cells.domain:
        total = make("+", total, _along(axis, field, total))
    return total


def _along(axis: str, field: Extension, earlier: Node) -> Node:
    cells = field.cells
    start, stop, count = cells.domain[axis]
    rows, lacking = [], []
    for side in (0, 1):
        for ghost in field.ends.get((field.field, axis, side), [])[:1]:
            if any(weight.op != "number" for weight in ghost.weights.values()):
                continue
            # The ghost's equation is sum(weights * u) = value, over these cells.
            weights = {-1: 1.0} | {j: -weight.value for j, weight in ghost.weights.items()}
            weights = {count - 1 - j if side else j: weight for j, weight in weights.items()}
            rows.append(
                [sum(w * ((i + 0.5) / count) ** n for i, w in weights.items()) for n in range(3)]
            )
            lacking.append(ghost.value)
            for i, weight in weights.items():
                met = make("*", weight, cells.pinned(earlier, {axis: i}))
                lacking[-1] = make("-", lacking[-1], met)
    if all(map(is_zero, lacking)) or any(value.has_array for value in lacking):
        return number(0)
    position = make("/", make("-", Node("axis", value=axis), start), stop - start)
    matrix = np.array(rows)
    scales = np.abs(matrix).max(axis=1, keepdims=True)
    for powers in POWERS:
        square = (matrix / np.where(scales, scales, 1))[:, powers]
        if square.shape == (len(rows),) * 2 and abs(np.linalg.det(square)) > 1e-3:
            total = number(0)
            for n, line in zip(powers, np.linalg.inv(square) / scales.T, strict=True):
                factor = number(0)
                for share, value in zip(line, lacking, strict=True):
                    factor = make("+", factor, make("*", share, value))
                total = make("+", total, make("*", factor, make("**", position, n)))
            return total
    return number(0)
