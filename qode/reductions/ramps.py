"""A lift for the boundary values of a PDE on one long axis, with A w + b in closed form.

The lift w meets the equation of each ghost cell. So A w + b is what the differences give for w on
an endless grid, plus the PDE's own sources. The differences are written with the slope of w on the
faces, and no two numbers of size 1 / h^2 are ever subtracted.

For each end, w has a line that meets its condition, or a parabola if both ends give a flux.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from qode.errors import LimitError
from qode.formulas.nodes import Node, make, number
from qode.pde.boundaries import Ghost
from qode.pde.cells import Cells, is_zero
from qode.pde.chains import ONE, Unknown
from qode.pde.differences import Difference, central, upwind
from qode.pde.lowering import SemiDiscrete
from qode.pde.slots import Slots
from qode.pde.tensors import on_boxes
from qode.pde.timing import in_time_and_space, signals_of
from qode.problems.signals import Signal
from qode.problems.varying import Term, terms_of


class Ramp(NamedTuple):
    """A function of x, with its difference quotient across the face at x."""

    value: Node
    slope: Node

    def times(self, factor: Node | complex) -> Ramp:
        return Ramp(make("*", factor, self.value), make("*", factor, self.slope))


def closed_form(
    system: SemiDiscrete, units: Mapping[Unknown, float]
) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """The terms of w, and those of A w + b."""
    ramps = {name: list(_ramps(system, name)) for name, _ in system.fields}
    slots = Slots(system.fields, [], system.cells, defaultdict(lambda: 1.0, units))
    lift = {(name, 0): [ramp.value for ramp in ramps[name]] for name in ramps}
    source = {(name, 0): _rate(system, name, ramps) for name in ramps}
    return _terms(lift, slots), _terms(source, slots)


def _ramps(system: SemiDiscrete, name: str) -> Iterator[Ramp]:
    """The terms of a field's lift: for each end, its value times a function that meets it alone."""
    cells = system.cells
    ((axis, (start, stop, _)),) = cells.domain.items()
    ends = [system.extensions[name].ends.get((name, axis, side), []) for side in (0, 1)]
    ghosts = [(side, ghost) for side, own in enumerate(ends) for ghost in own]
    if all(is_zero(ghost.value) for _, ghost in ghosts):
        return
    if max(map(len, ends)) > 1 or any(w.axes for _, g in ghosts for w in g.weights.values()):
        raise LimitError("each end must have one condition, with constant weights")
    x = make("-", Node("axis", value=axis), start)
    level, line = Ramp(ONE, number(0)), Ramp(x, ONE)
    parabola = Ramp(make("*", x, x), make("*", 2, x))
    for shapes in ([level], [line], [level, line], [line, parabola]):
        if len(shapes) != len(ghosts):
            continue
        matrix = np.array([[_miss(g, side, s, cells) for s in shapes] for side, g in ghosts])
        # In units of each shape's size, and of each condition's largest miss.
        sizes = [1.0 if s is level else (stop - start) ** (1 + (s is parabola)) for s in shapes]
        scales = np.abs(matrix / sizes).max(axis=1)
        if scales.all() and abs(np.linalg.det(square := matrix / sizes / scales[:, None])) > 1e-6:
            for shape, size, row in zip(shapes, sizes, np.linalg.inv(square) / scales, strict=True):
                for share, (_, ghost) in zip(row / size, ghosts, strict=True):
                    yield shape.times(make("*", share, ghost.value))
            return
    raise LimitError("no line or parabola meets both ends")


def _miss(ghost: Ghost, side: int, ramp: Ramp, cells: Cells) -> complex:
    """The ramp in the ghost cell, less the ghost's weights times the ramp in the cells inside."""
    ((axis, (*_, count)),) = cells.domain.items()
    inward = -1 if side else 1
    band = {-inward: 1.0} | {inward * j: -weight.value for j, weight in ghost.weights.items()}
    total = _applied(Difference(ONE, {axis: band}), ramp, cells)
    return cells.pinned(total, {axis: side * (count - 1)}).value


def _applied(difference: Difference, ramp: Ramp, cells: Cells) -> Node:
    """The difference of a ramp, whose value j cells on is its value here plus h times j slopes."""
    ((axis, band),) = difference.bands.items()
    total = make("*", _exact_sum(band.values()), ramp.value)
    for face in range(2 * min(*band, 0) + 1, 2 * max(*band, 0), 2):  # counted in half cells
        beyond = _exact_sum(weight for j, weight in band.items() if 2 * j / face > 1)
        step = beyond * math.copysign(cells.width(axis), face)
        total = make("+", total, make("*", step, cells.placed(ramp.slope, {axis: face})))
    return make("*", difference.coefficient, total)


def _rate(system: SemiDiscrete, name: str, ramps: Mapping[str, list[Ramp]]) -> Iterator[Node]:
    """The terms of A w + b in the rows of one field."""
    cells = system.cells
    for chain in system.rates[name, 1]:
        if not chain.unknowns:
            yield cells.placed(chain.outer)
            continue
        ((field, _),) = chain.unknowns
        is_upwind = system.scheme == "upwind" and field == name and len(chain.links) == 1
        for ramp in ramps[field]:
            for difference in (upwind if is_upwind else central)(chain, cells):
                yield _applied(difference, ramp, cells)


def _terms(rows: Mapping[Unknown, Iterable[Node]], slots: Slots) -> tuple[Term, ...]:
    """The sum of each field's functions of x and t, as vectors times signals."""
    cells = slots.cells
    sums: dict[Signal | None, dict[Unknown, Node]] = defaultdict(dict)
    for row, functions in rows.items():
        for f, g in (product for each in functions for product in in_time_and_space(each)):
            for factor, signal in signals_of(f, cells.T):
                sums[signal][row] = make("+", sums[signal].get(row, 0), make("*", factor, g))
    vectors = {
        f: {u: on_boxes([(g, {})], cells) for u, g in own.items()} for f, own in sums.items()
    }
    return tuple(terms_of(slots.source(vectors)))


def _exact_sum(numbers: Iterable[complex]) -> complex:
    values = np.array([*numbers], complex)
    return complex(math.fsum(values.real), math.fsum(values.imag))
