"""Differences on a grid that ends: what becomes of the cells that they reach beyond it.

A ghost cell is a combination of the cells inside plus a value. The combination has a constant
part, which a stencil and a few corner entries hold. The rest, and the values, go to patches.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qode.errors import InputError, LimitError
from qode.formulas.nodes import Node, make, number
from qode.operators import Operator
from qode.operators.algebra import operator
from qode.operators.diagonals import Entries, Identity
from qode.operators.stencil import MIRRORS, Stencil
from qode.pde.boundaries import ENDS, End, Ghost
from qode.pde.cells import SAME, Cells, is_zero
from qode.pde.differences import Bands, Difference, shifts

MAX_UNEVEN_CELLS = 2**22  # on an axis whose cells are no power of two, which holds its matrix


class Reach(NamedTuple):
    """Along one axis, each of the `rows` reads the cell `shift` further on."""

    rows: range
    shift: int = 0


class Patch(NamedTuple):
    """A placed function on a box of rows, times a field if `reads`, or else as a source."""

    coefficient: Node
    box: dict[str, Reach]
    reads: bool


@dataclass(frozen=True)
class Extension:
    """A field, continued beyond the grid by its ghost cells."""

    field: str
    cells: Cells
    ends: Mapping[End, list[Ghost]]

    def line(self, axis: str, bands: Bands) -> Operator:
        """The bands as a matrix along one axis, with the constant part of each ghost cell."""
        count = self.cells.count(axis)
        if set(bands) <= {0}:
            return bands.get(0, 0.0) * Identity(count)
        reach, is_ring = max(map(abs, bands)), axis in self.cells.periodic
        if count & (count - 1) or count <= reach:
            corners = self._corners(axis, bands, None)
            return operator(_banded(axis, bands, count) + Entries(corners, count).matrix)
        if is_ring:
            return operator(Stencil(bands, count.bit_length() - 1))
        signs = tuple(-1 if self._constant(axis, side, 0) == {0: -1} else 1 for side in (0, 1))
        boundary = next(name for name, mirror in MIRRORS.items() if mirror == signs)
        stencil = Stencil(bands, count.bit_length() - 1, boundary)
        return operator(stencil) + Entries(self._corners(axis, bands, signs), count)

    def patches(
        self, difference: Difference, rows: Mapping[str, range] | None = None, *, whole: bool
    ) -> Iterator[Patch]:
        """The difference on these rows; unless `whole`, only what `line` leaves out of it."""
        box = {axis: range(self.cells.count(axis)) for axis in self.cells.domain} | dict(rows or {})
        for offsets, weight in shifts(difference.bands):
            start = {axis: Reach(box[axis], offsets[axis]) for axis in box}
            c = make("*", weight, difference.coefficient)
            for patch in self._resolved(c, start, list(box), whole):
                pins = {axis: rows[0] for axis, (rows, _) in patch.box.items() if len(rows) == 1}
                if not is_zero(pinned := self.cells.pinned(patch.coefficient, pins)):
                    yield patch._replace(coefficient=pinned)

    def values(self, axes: Iterable[str]) -> list[Node]:
        """The functions in the ghost cells of these axes."""
        ends = [self.ends.get((self.field, axis, side), []) for axis in axes for side in (0, 1)]
        return [c for ghosts in ends for g in ghosts for c in (g.value, *g.weights.values())]

    def _resolved(
        self, c: Node, box: dict[str, Reach], axes: list[str], wanted: bool
    ) -> Iterator[Patch]:
        """Replaces the ghost cells of each of `axes` in turn, so those of corners follow too."""
        if not axes:
            yield from [Patch(c, box, True)] * wanted
            return
        axis, *later = axes
        (rows, shift), count = box[axis], self.cells.count(axis)
        if inside := range(max(rows.start, -shift), min(rows.stop, count - shift)):
            yield from self._resolved(c, box | {axis: Reach(inside, shift)}, later, wanted)
        others = {name: 2 * reach.shift for name, reach in box.items() if name != axis}
        for row, side, depth in _outside(rows, shift, count):
            here = range(row, row + 1)
            constant = self._constant(axis, side, depth)
            reads = [(j, number(weight), wanted) for j, weight in constant.items()]
            if ghost := self._ghost(axis, side, depth):
                for j, weight in ghost.weights.items():
                    reads.append((j, make("-", weight, constant.get(j, 0)), True))
                if not is_zero(ghost.value):
                    value = make("*", c, self.cells.placed(ghost.value, others))
                    yield Patch(value, box | {axis: Reach(here)}, False)
            elif axis not in self.cells.periodic:
                self._require_unused(c, axis, row, side, depth)
            for j, weight, is_wanted in reads:
                if not is_zero(weight):
                    column = count - 1 - j if side else j
                    factor = make("*", c, self.cells.placed(weight, others))
                    moved = box | {axis: Reach(here, column - row)}
                    yield from self._resolved(factor, moved, later, is_wanted)

    def _ghost(self, axis: str, side: int, depth: int) -> Ghost | None:
        ghosts = self.ends.get((self.field, axis, side), [])
        return ghosts[depth] if depth < len(ghosts) else None

    def _constant(self, axis: str, side: int, depth: int) -> dict[int, complex]:
        """A ghost cell's weights if they are numbers, and otherwise those of a mirror."""
        count = self.cells.count(axis)
        if axis in self.cells.periodic:
            return {(-1 - depth) % count: 1.0}
        ghost = self._ghost(axis, side, depth)
        if ghost and all(weight.op == "number" for weight in ghost.weights.values()):
            return {j: weight.value for j, weight in ghost.weights.items() if weight.value}
        return {min(depth, count - 1): 1.0}

    def _corners(
        self, axis: str, bands: Bands, signs: tuple[int, ...] | None
    ) -> dict[tuple[int, int], complex]:
        """The entries that ghost cells add, beyond those of mirrors with these signs."""
        count, entries = self.cells.count(axis), dict[tuple[int, int], complex]()
        for shift, weight in bands.items():
            for row, side, depth in _outside(range(count), shift, count):
                shares = self._constant(axis, side, depth)
                if signs:
                    shares[depth] = shares.get(depth, 0) - signs[side]
                for j, share in shares.items():
                    place = row, count - 1 - j if side else j
                    entries[place] = entries.get(place, 0) + weight * share
        return entries

    def _require_unused(self, c: Node, axis: str, row: int, side: int, depth: int) -> None:
        """An end needs no condition where nothing reads beyond it, as at the centre of a disc."""
        there = np.abs(self.cells.samples(self.cells.pinned(c, {axis: row}))).max()
        if there <= 2.0**-10 * SAME * np.abs(self.cells.samples(c)).max():
            return
        u, place = self.field, f"{self.field} at the {ENDS[side]} end of {axis}"
        if depth:
            raise MissingCondition(
                f"this term needs {depth + 1} boundary conditions for {place}, such as "
                f'"{u} = 0; {u}_{axis * 2} = 0"'
            )
        raise MissingCondition(
            f'this term needs a boundary condition for {place}, such as "{u} = 0", '
            f'"{u}_{axis} = 0" or "periodic"'
        )


class MissingCondition(InputError):
    """A difference reads a ghost cell that no boundary condition gives."""


def _outside(rows: range, shift: int, count: int) -> Iterator[tuple[int, int, int]]:
    """Each row that reads beyond an end, with that end and the ghost cells in between."""
    for row in range(rows.start, min(rows.stop, -shift)):
        yield row, 0, -1 - row - shift
    for row in range(max(rows.start, count - shift), rows.stop):
        yield row, 1, row + shift - count


def shifted(axis: str, count: int, reach: Reach) -> Operator:
    """The matrix of a reach that has one row, or else every row that stays inside."""
    rows, shift = reach
    if len(rows) == 1:
        return Entries({(rows[0], rows[0] + shift): 1.0}, count)
    if not shift:
        return Identity(count)
    if count & (count - 1):
        return operator(_banded(axis, {shift: 1.0}, count))
    return operator(Stencil({shift: 1.0}, count.bit_length() - 1, "dirichlet"))


def _banded(axis: str, bands: Bands, count: int) -> sparse.csr_array:
    """The bands without their entries beyond the ends."""
    if count > MAX_UNEVEN_CELLS:
        raise LimitError(
            f"beyond {MAX_UNEVEN_CELLS:,} the cells of an axis must be a power of two, and {axis} "
            f"has {count:,}; take {2 ** count.bit_length():,}"
        )
    inside = [w * sparse.eye_array(count, k=k) for k, w in bands.items() if abs(k) < count]
    return sum(inside, sparse.csr_array((count, count)))
