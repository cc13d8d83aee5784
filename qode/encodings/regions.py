"""Diagonals that are constant on a few regions, such as masks, by comparators in place of a table.

A region is a union of boxes. A box asks of some groups of qubits that each hold a number within
certain ranges, so a rectangle of a grid is one box, and costs about 24 CX for each qubit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding, where
from qode.gates.logic import AND, Condition, equals, flip_if, phase_if, rotate_if, single_control
from qode.gates.preparation import split_phases
from qode.gates.scaling import needs_ancilla
from qode.operators.base import MAX_ENTRIES
from qode.support.arrays import qubits_for

MAX_REGIONS = 16
MAX_PATTERNS = 8  # of different rows, for a mask to be split into rows and columns
MAX_SEARCHED_SIZE = 2**22


class Ranges(NamedTuple):
    """The numbers on `bits` qubits that have reached an odd count of the rising `edges`."""

    bits: int
    edges: tuple[int, ...]

    @property
    def fixed_bits(self) -> int | None:
        """How many top bits decide it, if it is the one range in which they have a given value."""
        start, stop, *others = *self.edges, 2**self.bits
        length = stop - start
        if len(others) > 1 or length.bit_count() > 1 or start % length:
            return None
        return self.bits - length.bit_length() + 1

    @property
    def cx(self) -> int:
        """About what it adds to a condition."""
        if self.fixed_bits is not None:
            return 6 * self.fixed_bits
        return 6 + sum(12 * (self.bits - (e & -e).bit_length()) + 2 for e in self.edges if e)

    def mask(self) -> np.ndarray:
        return np.searchsorted(self.edges, np.arange(2**self.bits), side="right") % 2 == 1

    @contextmanager
    def condition(self, c: Builder, qubits: Sequence[int]) -> Iterator[Condition]:
        """A condition that holds exactly within the ranges."""
        if (fixed := self.fixed_bits) is not None:
            yield equals(qubits[self.bits - fixed :], self.edges[0] >> self.bits - fixed)
            return
        with c.work(1) as (inside,):
            start = len(c.ops)
            for edge in self.edges:
                _flip_from(c, inside, qubits, edge)
            marking = c.ops[start:]
            yield {inside: 1}
            c.undo(marking)


Box: TypeAlias = tuple[Ranges, ...]  # from the lowest qubits up


class RegionEncoding(Encoding):
    """The diagonal with `values[0]` everywhere, but `values[k]` in the boxes `regions[k - 1]`."""

    kind = "diagonal"
    tight = True
    has_exact_control = True

    def __init__(self, values: np.ndarray, regions: Sequence[Sequence[Box]], size: int) -> None:
        self.values, self.regions, self._size = values, regions, size
        self.num_system_qubits, self.has_matrix = qubits_for(size), size <= MAX_ENTRIES
        self.alpha, self.num_ancillas = float(np.abs(values).max()), int(needs_ancilla(values))
        self.keeps_edge = np.isrealobj(values) and values[0] in (values.min(), values.max())

    @property
    def size(self) -> int:
        return self._size

    @property
    def center(self) -> complex:
        real, imag = (x.min() / 2 + x.max() / 2 for x in (self.values.real, self.values.imag))
        return complex(real, imag) if imag else float(real)

    def _shifted(self, s: complex) -> Encoding:
        return RegionEncoding(self.values + s, self.regions, self.size)

    def matrix(self) -> sparse.csr_array:
        diagonal = np.full(2**self.num_system_qubits, self.values[0])
        for value, boxes in zip(self.values[1:], self.regions, strict=True):
            for box in boxes:
                diagonal[reduce(np.kron, [side.mask() for side in reversed(box)])] = value
        return sparse.diags_array(diagonal, format="csr")

    def build(self, c: Builder, control: int | None) -> None:
        if not self.alpha:
            return
        cosines, phases = split_phases(self.values / self.alpha)
        if not self.num_ancillas:
            cosines, phases = np.ones(len(phases)), np.angle(self.values)
        angles, phases = 2 * np.arccos(np.clip(cosines, -1, 1)), np.nan_to_num(phases)
        self._turn(c, angles[0], phases[0], where(control))
        for k, boxes in enumerate(self.regions, 1):
            for box in boxes:
                with ExitStack() as stack:
                    condition, low = where(control), 0
                    for side in box:
                        qubits = range(low, low := low + side.bits)
                        condition |= stack.enter_context(side.condition(c, qubits))
                    self._turn(c, angles[k] - angles[0], phases[k] - phases[0], condition)

    def _turn(self, c: Builder, angle: float, phase: float, condition: Condition) -> None:
        if angle and phase and len(condition) > 2:
            with single_control(c, condition) as inside:
                self._turn(c, angle, phase, {inside: 1})
            return
        rotate_if(c, "y", float(angle), self.num_system_qubits, condition)
        phase_if(c, math.pi if abs(phase) == math.pi else float(phase), condition)


def points_encoding(points: Mapping[int, complex], size: int) -> Encoding:
    """The diagonal that is 0 but at a few `points`."""
    n = qubits_for(size)
    regions = [[(Ranges(n, (i, i + 1)[: 1 + (i + 1 < 2**n)]),)] for i in points]
    values = [0.0, *points.values()]
    if len(points) == 2**n:  # no place is left for the 0
        values, regions = values[1:], regions[1:]
    return RegionEncoding(np.array(values), regions, size)


def runs_encoding(diagonal: np.ndarray) -> Encoding | None:
    """A diagonal of 2^n entries by its runs of equal ones, if they are few. It takes no search."""
    starts = np.append(0, np.flatnonzero(diagonal[1:] != diagonal[:-1]) + 1)
    if len(starts) > MAX_REGIONS:
        return None
    n, runs = qubits_for(len(diagonal)), diagonal[starts]
    longest = runs[np.argmax(np.diff(starts, append=len(diagonal)))]
    values = np.array(list(dict.fromkeys([longest, *runs])))
    boxes = [(Ranges(n, tuple(starts[k : k + 2].tolist())),) for k in range(len(runs))]
    regions = [[boxes[k] for k in np.flatnonzero(runs == value)] for value in values[1:]]
    return RegionEncoding(values, regions, len(diagonal))


def region_encoding(diagonal: np.ndarray) -> Encoding | None:
    """The encoding of a diagonal by regions; None if a table would take fewer gates."""
    size, n = len(diagonal), qubits_for(len(diagonal))
    if size > MAX_SEARCHED_SIZE or len(np.unique(diagonal[:: size // 256 | 1])) > MAX_REGIONS:
        return None
    values, labels = np.unique(np.pad(diagonal, (0, 2**n - size), "edge"), return_inverse=True)
    if len(values) > MAX_REGIONS:
        return None
    search = cache(lambda mask: _boxes(np.frombuffer(mask, dtype=bool), search))
    regions = [search((labels == k).tobytes()) for k in range(len(values))]
    order = sorted(range(len(values)), key=lambda k: -_cx(regions[k]))  # the dearest is the rest
    others = [regions[k] for k in order[1:]]
    return RegionEncoding(values[order], others, size) if sum(map(_cx, others)) < size else None


def _boxes(mask: np.ndarray, search: Callable[[bytes], list[Box]]) -> list[Box]:
    """Disjoint boxes that make up `mask`: its ranges, or those of its rows and columns."""
    bits, edges = len(mask).bit_length() - 1, np.flatnonzero(np.diff(mask, prepend=False))
    options: list[list[Box]] = [[(Ranges(bits, tuple(edges.tolist())),)]]
    for low in range(1, bits if len(edges) > 2 else 0):
        rows = mask.reshape(-1, 2**low)
        left = rows.any(axis=1)
        patterns: list[tuple[np.ndarray, np.ndarray]] = []  # each row, and where it stands
        while left.any() and len(patterns) < MAX_PATTERNS:
            row = rows[left.argmax()]
            patterns.append((row, (rows == row).all(axis=1)))
            left = left & ~patterns[-1][1]
        if not left.any():
            pairs = ((search(row.tobytes()), search(at.tobytes())) for row, at in patterns)
            options.append([(*a, *b) for lows, highs in pairs for a in lows for b in highs])
    return min(options, key=_cx)


def _cx(boxes: Sequence[Box]) -> int:
    return sum(6 + sum(side.cx for side in box) for box in boxes)


def _flip_from(c: Builder, target: int, qubits: Sequence[int], edge: int) -> None:
    """X on `target` where the register holds `edge` or more, at 6 CX a bit.

    The low bits reach those of `edge` if the highest of them is 1 and the lower ones do, where
    `edge` has a 1. Where it has a 0 either will do, and that is an AND of the complements.
    """
    if not edge:
        c.x(target)
        return
    first = (edge & -edge).bit_length() - 1
    with c.work(len(qubits) - first - 1) as work:
        start, reached, value = len(c.ops), qubits[first], 1
        for bit, spare in enumerate(work, first + 1):
            wanted = edge >> bit & 1
            c.x(*[reached] * (value != wanted), *[qubits[bit]] * (not wanted))
            c.add(AND, spare, reached, qubits[bit])
            reached, value = spare, wanted
        chain = c.ops[start:]
        flip_if(c, target, {reached: value})
        c.undo(chain)
