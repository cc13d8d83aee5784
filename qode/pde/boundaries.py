"""Boundary conditions as ghost cells: values beyond an end that make its equations hold there."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from qode.errors import InputError
from qode.formulas import syntax
from qode.formulas.nodes import Node, make, number
from qode.pde.cells import SAME, Cells, is_zero
from qode.pde.chains import Chain
from qode.pde.differences import central
from qode.pde.text import Vocabulary
from qode.support import checks

PERIODIC = "periodic"
ENDS = ("low", "high")

# A field, an axis, and 0 for its low end or 1 for its high one.
End = tuple[str, str, int]


@dataclass(frozen=True)
class Ghost:
    """A ghost cell's value: the sum of weights[j] times the cell j from the end, plus `value`.

    The weights and the value are placed functions of the other axes and of t.
    """

    weights: dict[int, Node]
    value: Node


def conditions(boundary: Any, fields: Collection[str], axes: Collection[str]) -> dict[End, str]:
    """The text that the user's `boundary` gives each end; an end that has none is left out."""
    is_by_field = isinstance(boundary, Mapping) and not set(boundary).isdisjoint(fields)
    by_field = _by_name(boundary, fields, axes) if is_by_field else dict.fromkeys(fields, boundary)
    found = {}
    for field, given in by_field.items():
        by_axis = (
            _by_name(given, axes) if isinstance(given, Mapping) else dict.fromkeys(axes, given)
        )
        for axis, ends in by_axis.items():
            ends = list(ends) if isinstance(ends, list | tuple) else [ends, ends]
            if len(ends) != 2:
                raise InputError(
                    f"the boundary of {field} along {axis} must list two conditions, for the low "
                    f"and the high end, got {len(ends)}: {checks.brief(ends)}"
                )
            for side, text in enumerate(ends):
                if text is not None and not _is_condition(text):
                    raise InputError(
                        f'a boundary is "periodic" or an equation such as "{field} = 0", '
                        f"got {checks.brief(text)}"
                    )
                if text is not None:
                    found[field, axis, side] = PERIODIC if text.strip() == PERIODIC else text
    return found


def rings(given: Mapping[End, str]) -> frozenset[str]:
    """The periodic axes."""
    found = frozenset(axis for (_, axis, _), text in given.items() if text == PERIODIC)
    for (_, axis, _), text in given.items():
        if axis in found and text != PERIODIC:
            message = f"axis {axis} is periodic, so it takes no other boundary condition"
            raise syntax.error_in(text, 0, message)
    return found


def ghosts(text: str, end: End, order: int, words: Vocabulary, cells: Cells) -> list[Ghost]:
    """The ghost cells of an end, the nearest first: one for each equation, which `;` divide.

    `order` is that of the field's highest derivative along the axis.
    """
    spans = [part.span() for part in re.finditer(r"[^;]+", text) if part[0].strip()]
    if len(spans) > (most := max(1, math.ceil(order / 2))):
        raise syntax.error_in(
            text,
            spans[most][0],
            f"{end[0]} takes {most} boundary condition{'s' * (most > 1)} at each end of {end[1]}, "
            f"since its derivatives there go up to order {order}",
        )
    equations = [words.equation(text, span) for span in spans]
    for chains, (column, _) in zip(equations, spans, strict=True):
        _check(chains, end, text, column)
    count = len(equations)
    own = max(len(chain.links) for chains in equations for chain in chains)
    points = range(-count, max(count, own + 1 - count))  # cells from the end; ghosts are below 0
    if points.stop > cells.count(end[1]):
        raise syntax.error_in(text, 0, f"this condition needs {points.stop} cells along {end[1]}")
    rows = [_on_face(chains, end, points, cells) for chains in equations]
    singular = syntax.error_in(
        text, 0, f"this does not fix {end[0]} at the {ENDS[end[2]]} end of {end[1]} on this grid"
    )
    if count == 1:
        if not np.abs(cells.samples(rows[0][-1])).min() > SAME * _largest(rows[0], cells):
            raise singular
        solved = [{j: make("/", make("*", -1, c), rows[0][-1]) for j, c in rows[0].items()}]
    elif (solved := _solved(rows)) is None:  # type: ignore[assignment]
        raise singular
    return [Ghost({j: _tidy(row[j]) for j in range(points.stop)}, row[None]) for row in solved]


def _is_condition(text: Any) -> bool:
    return isinstance(text, str) and ("=" in text or text.strip() == PERIODIC)


def _by_name(given: Mapping[Any, Any], names: Collection[str], others: Collection[str] = ()) -> Any:
    for key in given:
        if key not in names:
            advice = "; give the fields first, and the axes within them" * (key in others)
            known = ", ".join([*names, *([] if advice else others)])
            raise InputError(
                f"the boundary has a condition for {checks.brief(key)}, which is not among "
                f"{known}{advice}"
            )
    return given


def _check(chains: list[Chain], end: End, text: str, column: int) -> None:
    field, axis, _ = end
    allowed = f"the boundary of {field} along {axis} must be linear in {field} and {field}_{axis}"
    for chain in chains:
        is_own = chain.unknowns == ((field, 0),) and set(chain.axes) <= {axis}
        if chain.unknowns and (chain.modulus or not is_own):
            advice = "; a mapping gives each field and each axis its own" * (
                len(chain.unknowns) < 2
            )
            raise syntax.error_at(chain.origin, allowed + advice)
    if not any(chain.unknowns for chain in chains):
        raise syntax.error_in(text, column, f"{allowed}, and this has neither")


def _on_face(chains: list[Chain], end: End, points: range, cells: Cells) -> dict[int | None, Node]:
    """The weight of each point in an equation on the face, and under None the rest of it.

    The field is the polynomial through the points. For one ghost cell and one cell, its value on
    the face is their mean, and its slope is their difference.
    """
    _, axis, side = end
    inward, h = 1 - 2 * side, cells.width(axis)
    at, row = {axis: -inward}, {axis: side * (cells.count(axis) - 1)}
    found: dict[int | None, Node] = dict.fromkeys([*points, None], number(0))
    for chain in chains:
        weights: list[tuple[int | None, Node, float]]
        if not chain.unknowns:
            weights = [(None, cells.placed(chain.outer, at), 1.0)]
        elif chain.is_plain:
            outer, order = cells.placed(chain.outer, at), len(chain.links)
            weights = [
                (j, outer, _weight(j, points, order) * (inward / h) ** order) for j in points
            ]
        elif len(points) == 2:
            parts = central(chain, cells, at)
            weights = [(k * inward, c, w) for c, bands in parts for k, w in bands[axis].items()]
        else:
            raise syntax.error_at(chain.origin, "here the coefficient must stand outside dx")
        for j, c, weight in weights:
            found[j] = make("+", found[j], make("*", weight, cells.pinned(c, row)))
    return found


def _weight(j: int, points: range, order: int) -> float:
    """The derivative on the face, which is at -1/2, of Lagrange's polynomial for the point j."""
    others = [k for k in points if k != j]
    numerator = polynomial.polyfromroots([k + 0.5 for k in others])
    return numerator[order] * math.factorial(order) / math.prod(j - k for k in others)


def _solved(rows: list[dict[int | None, Node]]) -> list[dict[int | None, Node]] | None:
    """Several equations solved for their ghost cells; None unless they have constant factors."""
    nodes = [[row[-1 - g] for g in range(len(rows))] for row in rows]
    if any(node.op != "number" for line in nodes for node in line):
        return None
    matrix = np.array([[node.value for node in line] for line in nodes])
    scales = np.abs(matrix).max(axis=1, keepdims=True)
    if not scales.all() or np.linalg.cond(matrix / scales) > 1 / SAME:
        return None
    solved = []
    for line in np.linalg.inv(matrix / scales) / scales.T:
        total = dict.fromkeys(rows[0], number(0))
        for factor, row in zip(line, rows, strict=True):
            total = {j: make("-", total[j], make("*", factor, row[j])) for j in row}
        solved.append(total)
    return solved


def _largest(row: dict[int | None, Node], cells: Cells) -> float:
    weights = [c for j, c in row.items() if j is not None and not is_zero(c)]
    return max((float(np.abs(cells.samples(c)).min()) for c in weights), default=0.0)


def _tidy(weight: Node) -> Node:
    """A weight without its rounding, if it is a whole number, so that mirrors are recognized."""
    if weight.op == "number" and abs(weight.value - round(weight.value.real)) < 2.0**-46:
        return number(round(weight.value.real))
    return weight
