"""Unitaries that a qubit applies forwards or backwards."""

from __future__ import annotations

from collections.abc import Sequence

from qode.gates.arithmetic import add_constant, increment
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import Condition, single_control


class Reversible:
    """A unitary U, here the identity, with its coefficients in A: forward U + backward U^dagger."""

    num_ancillas = 0
    queries = 0
    cx = 0.0

    def __init__(self, forward: float, backward: float) -> None:
        self.in_L, self.in_H = -(forward + backward) / 2, (forward - backward) / 2

    def add(self, c: Builder, direction: int, ancillas: Sequence[int], active: Condition) -> None:
        """Apply U where `direction` is 0 and its inverse where it is 1, if `active` holds."""


class Shift(Reversible):
    """U adds `distance` to a register. If that is `bounded`, an overflow leaves the block."""

    def __init__(
        self, forward: float, backward: float, distance: int, register: range, *, bounded: bool
    ) -> None:
        super().__init__(forward, backward)
        idle = (distance & -distance).bit_length() - 1  # low bits that the step leaves alone
        self.distance, self.register = distance >> idle, register[idle:]
        self.num_ancillas = int(bounded)
        self.cx = (2 + 7 * self.distance.bit_count()) * (len(self.register) + bounded - 1)

    def add(self, c: Builder, direction: int, ancillas: Sequence[int], active: Condition) -> None:
        bits = [*self.register, *ancillas[: self.num_ancillas]]
        start = len(c.ops)
        for bit in bits[:-1]:  # subtraction is addition between two complements
            c.cx(direction, bit)
        complement = c.ops[start:]
        if active:
            with single_control(c, active) as control:
                add_constant(c, self.distance, bits, control)
        elif self.distance == 1:
            if len(bits) > 1:
                c.add(increment(len(bits) - 1), *bits[1:], bits[0])
            c.x(bits[0])
        else:
            with c.work(1) as (one,):
                c.x(one)
                add_constant(c, self.distance, bits, one)
                c.x(one)
        c.undo(complement)


class Query(Reversible):
    """U is any encoding of A, and is called once each way."""

    queries = 2

    def __init__(self, encoding: Encoding) -> None:
        super().__init__(encoding.alpha, 0.0)
        self.encoding, self.num_ancillas = encoding, encoding.num_ancillas
        self.cx = 2 * encoding.cost(controlled=True)

    def add(self, c: Builder, direction: int, ancillas: Sequence[int], active: Condition) -> None:
        gate = self.encoding.controlled_gate
        qubits = *range(self.encoding.num_system_qubits), *ancillas[: self.num_ancillas]
        for value, way in enumerate((gate, gate.adjoint)):
            with single_control(c, {direction: value, **active}) as control:
                c.add(way, *qubits, control)
