"""The grid of cells, and functions moved from a cell's centre to its faces and neighbours.

A function is a `Node` of the axes and of t, and always refers to the centre of one cell, called
the row. Offsets from there count half cells, so that faces are odd and centres are even.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qode.formulas.formula import Formula
from qode.formulas.intervals import Axis, centre
from qode.formulas.nodes import Node, make, number
from qode.operators.spectral import Spectral

MAX_SAMPLES = 2**16  # of a function, over all axes
SAMPLED_TIMES = 17
SAME = 1e-12  # values that differ by less than this share of the largest count as equal


@dataclass(frozen=True)
class Cells:
    """The axes of a PDE, those of them that are rings, and the final time."""

    domain: dict[str, Axis]
    T: float
    periodic: frozenset[str] = frozenset()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(cells for *_, cells in self.domain.values())

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def count(self, axis: str) -> int:
        """The number of cells along an axis."""
        return self.domain[axis][2]

    def width(self, axis: str) -> float:
        """The width h of a cell along an axis."""
        start, stop, cells = self.domain[axis]
        return (stop - start) / cells

    def formula(self, node: Node, *axes: str) -> Formula:
        """A function that does not depend on t, on these axes or else on all."""
        return Formula(node, {name: self.domain[name] for name in axes or self.domain})

    def placed(self, node: Node, offsets: Mapping[str, int] | None = None) -> Node:
        """The function at these offsets from the row, with its own derivatives written out.

        On a ring, a function that does not join up at the ends is wrapped round.
        """
        offsets = offsets or {}
        plain = self._moved(node, offsets, wrap=False)
        if not (self.periodic & node.axes):
            return plain
        wrapped = self._moved(node, offsets, wrap=True)
        if wrapped.key == plain.key:
            return plain
        values = self.samples(wrapped)
        with np.errstate(invalid="ignore"):  # a function that is not finite is refused later
            joins = np.abs(self.samples(plain) - values).max() <= SAME * np.abs(values).max()
        return plain if joins else wrapped

    def pinned(self, node: Node, rows: Mapping[str, int]) -> Node:
        """A placed function, in the given row of each of these axes."""
        points = {name: number(centre(self.domain[name], row)) for name, row in rows.items()}
        index = tuple(
            slice(rows[name], rows[name] + 1) if name in rows else slice(None)
            for name in self.domain
        )

        def step(part: Node, args: list[Node]) -> Node:
            if part.op == "array":
                return self.array(part.value[index])
            if part.op == "axis":
                return points.get(part.value, part)
            return make(part.op, *args, origin=part.origin) if args else part

        return node.fold(step) if rows else node

    def array(self, values: np.ndarray) -> Node:
        """The function with these values in the cells; they may broadcast."""
        if (values == values.flat[0]).all():
            return number(values.flat[0])
        return Node("array", value=np.broadcast_to(values, self.shape))

    def samples(self, node: Node) -> np.ndarray:
        """A placed function's values, with t as a first axis: in every cell if they are few."""
        used = [name for name in self.domain if name in node.axes]
        most = max(3, int(MAX_SAMPLES ** (1 / (len(used) or 1))))
        rows = []
        for name, (*_, cells) in self.domain.items():
            if name not in used:
                rows.append(np.zeros(1))
            elif node.has_array or cells <= most:
                rows.append(np.arange(cells, dtype=float))
            else:
                rows.append(np.round(np.linspace(0, cells - 1, most)))
        t, *indices = np.ix_(np.linspace(0, self.T, SAMPLED_TIMES), *rows)
        axes = zip(self.domain.items(), indices, strict=True)
        return node.at({"t": t} | {name: centre(axis, index) for (name, axis), index in axes})

    def sign(self, node: Node) -> int | None:
        """1 if no sample of a real, placed function is negative, -1 if none is positive."""
        values = self.samples(node)
        return 1 if values.min() >= 0 else -1 if values.max() <= 0 else None

    def _moved(self, root: Node, offsets: Mapping[str, int], *, wrap: bool) -> Node:
        known: dict[tuple[bytes, tuple[int, ...]], Node] = {}

        def moved(node: Node, at: dict[str, int]) -> Node:
            def step(part: Node, args: list[Node]) -> Node:
                if part.op == "array":
                    return self._moved_array(part.value, at) if any(at.values()) else part
                if part.op == "axis" and at.get(part.value):
                    return self._coordinate(part, at[part.value], wrap=wrap)
                if part.op == "d":
                    axis = part.value
                    high, low = (moved(part.args[0], at | {axis: at[axis] + s}) for s in (1, -1))
                    return make("/", make("-", high, low), self.width(axis))
                if part.op == "<" and any(at.get(name) for name in part.axes):
                    return self._comparison(part, *args)
                return make(part.op, *args, origin=part.origin) if args else part

            key = node.key, tuple(at.values())
            if key not in known:
                known[key] = node.fold(step)
            return known[key]

        return moved(root, {name: offsets.get(name, 0) for name in self.domain})

    def _coordinate(self, axis: Node, offset: int, *, wrap: bool) -> Node:
        """The coordinate at an offset. The face where a ring closes lies at its stop."""
        name = axis.value
        (start, stop, cells), h = self.domain[name], self.width(name)
        x = make("+", axis, offset * h / 2)
        if wrap and name in self.periodic and offset != 1:
            is_past = make("<", stop + h / 4, x) if offset > 0 else make("<", x, start + h / 4)
            return make("-", x, make("*", math.copysign(stop - start, offset), is_past))
        # Rounding must not take an outer face out of the domain, where sqrt(1 - x) has no value.
        if offset == 1 and centre(self.domain[name], cells - 1) + h / 2 > stop:
            return make("min", x, stop)
        if offset == -1 and centre(self.domain[name], 0) - h / 2 < start:
            return make("max", x, start)
        return x

    def _comparison(self, original: Node, left: Node, right: Node) -> Node:
        """left < right, where a jump that lies on a face falls the same way from both its cells.

        The two cells round the face's coordinate differently, so the test leaves room for that.
        """
        room = 0.0
        for side in original.args:
            side = side.args[0] if side.op == "abs" else side
            side = side.args[0] if side.op in ("+", "-") and not side.args[1].axes else side
            if side.op == "axis" and side.value in self.domain:
                start, stop, _ = self.domain[side.value]
                room = min(2.0**-48 * max(abs(start), abs(stop)), self.width(side.value) / 8)
        if left.op == "number":
            return make("<", make("+", left, room), right, origin=original.origin)
        return make("<", left, make("-", right, room), origin=original.origin)

    def _moved_array(self, values: np.ndarray, offsets: Mapping[str, int]) -> Node:
        """A face has the mean of its neighbours, and beyond an end the last cell's value holds."""
        for index, name in enumerate(self.domain):
            rows, offset = np.arange(self.count(name)), offsets[name]
            mode = "wrap" if name in self.periodic else "clip"
            low, high = (
                np.take(values, rows + (offset + s) // 2, index, mode=mode)  # type: ignore[call-overload]
                for s in (0, 1)
            )
            values = (low + high) / 2
        return self.array(values)


def depends(node: Node, axis: str) -> bool:
    """Whether a function may vary along an axis of space."""
    return node.has_array or axis in node.axes


def is_zero(node: Node) -> bool:
    """Whether a function is the number 0."""
    return node.op == "number" and not node.value


def factors_of(node: Node) -> list[Node]:
    """Functions whose product it is, as far as `*` and `/` show."""
    found: list[Node] = []
    pending = [(node, False)]
    while pending and len(found) < 64:
        part, below = pending.pop()
        if part.op in ("*", "/"):
            pending += [(part.args[1], below != (part.op == "/")), (part.args[0], below)]
        else:
            found.append(make("/", 1, part, origin=node.origin) if below else part)
    return [node] if pending else found


def product_of(factors: list[Node]) -> Node:
    """The product of functions."""
    total = number(1)
    for factor in factors:
        total = make("*", total, factor)
    return total


def differentiated(values: np.ndarray, index: int, length: float, order: int = 1) -> np.ndarray:
    """The spectral derivative of an array along its axis `index`, a ring of this length."""
    waves = Spectral(order, values.shape[index], length).eigenvalues()
    found = np.fft.ifft(np.fft.fft(np.moveaxis(values, index, -1)) * waves)
    return np.moveaxis(found if np.iscomplexobj(values) else found.real, -1, index)
