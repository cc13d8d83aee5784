"""The gates of exp(-i (H + k L)) by a product formula, for the k that a register holds.

With k = sum_b -slope_b Z_b, a string of L is one rotation for each bit, whose sign that bit flips.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qode.encodings.pauli import ROTATION, X, Z, couple
from qode.gates.block import Block, Builder
from qode.gates.stream import repeat
from qode.methods.evolutions.grid import Grid
from qode.methods.trotter.formulas import Factor, ProductFormula
from qode.methods.trotter.network import START, Network, Rotation, route

BLOCK_ROTATIONS = 300  # steps are joined into repeated blocks of about this many rotations


class Counts(NamedTuple):
    """The gates of an evolution, by formula."""

    cx: float
    rotations: float


@dataclass(frozen=True, eq=False)
class Evolution:
    """`steps` steps of `formula`, on the splitting's qubits and then the register of `grid`.

    The splitting's constant is left out.
    """

    network: Network
    grid: Grid
    formula: ProductFormula
    steps: int

    @cached_property
    def gate(self) -> Block:
        """Steps are merged where they meet, and those in the middle repeat one block."""
        splitting, bits = self.network.splitting, self.grid.num_qubits
        n, groups = splitting.num_qubits, len(splitting.groups)
        c = Builder(n + bits)
        if not groups:
            return c.block("evolution")
        linked = self._counts(linked=True) < self._counts(linked=False)
        closed = linked and not self.network.mirror
        with c.work(splitting.has_edge) as edge, c.work(closed) as closing:
            index = [*range(n, n + bits), *closing]
            if closed:
                c.cx(index[-2], index[-1])
            for bit in reversed(range(1, bits if linked else 0)):
                c.cx(index[bit - 1], index[bit])
            linking, qubits = list(c.ops), (*range(n), *edge, *index)

            def block(name: str, factors: Sequence[Factor]) -> Block:
                return _Walk(self, linked, len(index)).block(name, factors)

            each = self._block_steps
            times, rest = divmod(self.steps - 1, each)
            if groups == 1:  # the formula is exact
                c.inline(block("steps", [Factor(0, self.steps, True)]), *qubits)
            elif times < 2:
                c.inline(block("steps", self.formula.factors(groups, self.steps)), *qubits)
            else:
                factors = self.formula.factors(groups, each + rest + 1)
                period = (len(factors) - 1) // (each + rest + 1) * each
                c.inline(block("first", factors[:1]), *qubits)
                repeat(c, [block("steps", factors[1 : period + 1])], times, *qubits)
                c.inline(block("last", factors[period + 1 :]), *qubits)
            c.undo(linking)
        return c.block("evolution")

    @cached_property
    def counts(self) -> Counts:
        return min(self._counts(linked=False), self._counts(linked=True))

    @property
    def distinct_gates(self) -> int:
        """About the gates that are written out, with the repeated block counted once."""
        return math.ceil(sum(self.counts) * min(1, 3 * self._block_steps / self.steps))

    @property
    def _block_steps(self) -> int:
        return max(1, round(BLOCK_ROTATIONS * self.steps / max(1, self.counts.rotations)))

    def _counts(self, *, linked: bool) -> Counts:
        network, bits = self.network, self.grid.num_qubits
        cycles = float(self.formula.cycles * self.steps) if len(network.groups) > 1 else 0.0
        of_h, of_l = (network.once + cycles * network.per_cycle).tolist()
        if network.mirror:
            walk, fixed = (bits - 1, 3 * bits - 1) if linked else (2 * bits - 2, 2)
        else:
            walk, fixed = (bits + 1, 2 * bits) if linked else (2 * bits, 0)
        paths = 2 * network.sweep_cx * max(cycles, 1) + 2 * network.entry_cx
        return Counts(paths + (walk * of_l + fixed if bits else 0), of_h + bits * of_l)


class _Walk:
    """Writes factors, keeping track of the basis and of the bit that flips the rotations.

    Position 0 is no bit, and position b + 1 is bit b. A `linked` register holds the differences
    of neighbouring bits, so that each next position costs one CX. One more wire, a copy of the
    top bit, may close the ring.
    """

    def __init__(self, evolution: Evolution, linked: bool, wires: int) -> None:
        splitting = evolution.network.splitting
        first = splitting.num_qubits + splitting.has_edge
        self.network, self.linked, self.h = evolution.network, linked, 1 / evolution.steps
        self.slopes: list[float] = evolution.grid.slopes.tolist()
        self.wires = range(first, first + wires)
        self.c = Builder(first + wires)
        self.basis, self.position = START, 0

    def block(self, name: str, factors: Sequence[Factor]) -> Block:
        for group, weight, upward in factors:
            for rotation in self.network.groups[group][:: 1 if upward else -1]:
                self._rotate(rotation, weight * self.h)
        self._flip(0)
        self._enter(START)
        return self.c.block(name)

    def _rotate(self, rotation: Rotation, time: float) -> None:
        self._enter(rotation)
        gate, value = ROTATION[rotation.letter], 2 * time * rotation.value
        if value.imag:
            self.c.add(gate(value.imag), rotation.qubit)
        if value.real:
            for bit in range(len(self.slopes))[:: -1 if self.position > 1 else 1]:
                self._flip(bit + 1)
                self.c.add(gate(-self.slopes[bit] * value.real), rotation.qubit)
            if not self.network.mirror:
                self._flip(0)

    def _enter(self, rotation: Rotation) -> None:
        back, forth = route(self.basis, rotation)
        for gate, qubits in reversed(back):
            self.c.add(gate.inverse(), *qubits)
        for gate, qubits in forth:
            self.c.add(gate, *qubits)
        self.basis = rotation

    def _flip(self, position: int) -> None:
        """Go to `position`, by a letter that anticommutes with that of the present rotation."""
        low, high = sorted((self.position, position))
        if not self.linked:
            controls = [self.wires[p - 1] for p in (low, high) if p and low < high]
        elif (low, high) == (0, len(self.slopes)) and len(self.wires) > high:
            controls = [self.wires[-1]]
        else:
            controls = list(self.wires[low:high])
        letter = self.network.mirror or (Z if self.basis.letter == X else X)
        for control in controls:
            couple(self.c, control, Z, self.basis.qubit, letter)
        self.position = position
