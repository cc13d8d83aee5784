"""Functions on boxes of cells as diagonals and as states, axis by axis where they factor."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping

from qode.formulas.formula import Formula
from qode.formulas.intervals import centre
from qode.formulas.nodes import Node, make, number
from qode.operators import Operator
from qode.operators.algebra import diagonal, kron, summed
from qode.operators.diagonals import Identity
from qode.pde.cells import Cells, factors_of, is_zero, product_of
from qode.problems import states
from qode.problems.states import State

MAX_TERMS = 4  # of a sum of products, beyond which one diagonal of the whole grid is cheaper
MAX_ROUNDED_SIZE = 256  # beyond it, the weights of a difference must add up to exactly 0

Box = Mapping[str, range]


def weighted(c: Node, lines: Mapping[str, Operator], cells: Cells) -> Operator:
    """diag(c) times the Kronecker product of `lines`, which lack the axes of identities."""
    factors = [lines.get(axis) or Identity(cells.count(axis)) for axis in cells.domain]
    single = {axis: 0 for axis in cells.domain if cells.count(axis) == 1}
    scale, c = split_number(cells.pinned(c, single))
    if cells.size > MAX_ROUNDED_SIZE:
        scale = complex(*(_shortened(part) for part in (scale.real, scale.imag)))
    if c.op == "number":
        return scale * kron(*factors)
    formula = cells.formula(c)
    terms = formula.terms()
    if terms is None or len(terms) > MAX_TERMS:
        return scale * (diagonal(formula) @ kron(*factors))
    return scale * summed(
        kron(*(diagonal(f) @ factor for f, factor in zip(term, factors, strict=True)))
        for term in terms
    )


def split_number(c: Node) -> tuple[complex, Node]:
    """The numbers among the factors of a function, and the rest."""
    factors = factors_of(c)
    scale = product_of([factor for factor in factors if factor.op == "number"])
    return scale.value, product_of([factor for factor in factors if factor.op != "number"])


def on_boxes(pieces: Iterable[tuple[Node, Box]], cells: Cells) -> State | None:
    """The sum of functions that are each 0 outside a box; None for an empty sum."""
    merged: dict[tuple[range, ...], Node] = {}
    for c, box in pieces:
        key = tuple(box.get(axis, range(cells.count(axis))) for axis in cells.domain)
        pins = {a: rows[0] for a, rows in zip(cells.domain, key, strict=True) if len(rows) == 1}
        merged[key] = make("+", merged.get(key, 0), cells.pinned(c, pins))
    merged = {key: c for key, c in merged.items() if not is_zero(c)}
    points = {key: c.value for key, c in merged.items() if max(map(len, key)) == 1}
    found = [_on_box(c, key, cells) for key, c in merged.items() if key not in points]
    if points:
        indices = {_raveled([rows[0] for rows in key], cells): c for key, c in points.items()}
        found.append(states.entries(indices, cells.size))
    return found[0] if len(found) == 1 else states.summed(found)


def masked(c: Node, box: Box, cells: Cells) -> Node:
    """The function, made 0 outside the box."""
    for axis, rows in box.items():
        x, ends = Node("axis", value=axis), cells.domain[axis]
        if rows.start > 0:
            c = make("where", make("<", centre(ends, rows.start - 0.5), x), c, 0)
        if rows.stop < cells.count(axis):
            c = make("where", make("<", x, centre(ends, rows.stop - 0.5)), c, 0)
    return c


def in_slots(parts: Mapping[int, State | None], slots: int) -> State | None:
    """The vector that has these parts among `slots` of equal length, and zeros in the others."""
    present = {slot: part for slot, part in parts.items() if part is not None}
    if slots == 1:
        return present.get(0)
    return states.summed(
        states.kron(states.entries({slot: 1.0}, slots), part) for slot, part in present.items()
    )


def _on_box(c: Node, key: tuple[range, ...], cells: Cells) -> State:
    """Axes with one row are basis states, and each run of other axes is one formula."""
    box = dict(zip(cells.domain, key, strict=True))
    grouped = itertools.groupby(box, lambda axis: len(box[axis]) == 1)
    runs = [(is_row, list(axes)) for is_row, axes in grouped]
    used = [axes for _, axes in runs if c.axes & set(axes)] or [next(a for r, a in runs if not r)]
    if c.has_array or len(used) > 1:
        return _state(cells.formula(masked(c, box, cells)))
    factors = []
    for is_row, axes in runs:
        if is_row:
            factors += [states.entries({box[axis][0]: 1.0}, cells.count(axis)) for axis in axes]
        else:
            own = masked(c if axes == used[0] else number(1), {a: box[a] for a in axes}, cells)
            factors.append(_state(cells.formula(own, *axes)))
    return factors[0] if len(factors) == 1 else states.kron(*factors)


def _shortened(value: float) -> float:
    """The nearest number of 46 bits, whose products with a stencil's whole weights are exact."""
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(mantissa * 2**46), exponent - 46)


def _state(formula: Formula) -> State:
    return states.as_state("a formula", formula, formula.size)


def _raveled(rows: list[int], cells: Cells) -> int:
    index = 0
    for row, count in zip(rows, cells.shape, strict=True):
        index = index * count + row
    return index
