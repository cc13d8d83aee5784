"""The gates that the walks share: tables of rotations, and steps round a ring of any size."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qode.gates.arithmetic import PERES, add_constant, increment
from qode.gates.block import Block, Builder
from qode.gates.logic import AND, equals, flip_if, rotate_if, single_control
from qode.gates.multiplexor import Multiplexor, multiplex

AND_CX = 6  # to compute the AND of two qubits, and to undo it
UNCOPIED_BITS = 2  # each saves an AND, and doubles a small multiplexor
STEP_CX = 7  # for each bit of a controlled increment


class GatedTable(Block):
    """The multiplexor `plain`, at the cost of only those rows of its angles that are not zero.

    It turns qubit 0 by RY(angles[row, column]). The qubits that follow hold the column, and the
    last ones the row. For each row in use, work qubits take a copy of the column that is zero
    unless this row is chosen, and a multiplexor of one row reads the copy. The top bits of the
    column need no copy, since a small multiplexor can make up for what they turn on their own.

    Args:
        reader: If one row is in use, a cheaper gate that stands in for its multiplexor.
    """

    plain: Multiplexor

    def __init__(self, angles: np.ndarray, reader: Block | None = None) -> None:
        self.plain = Multiplexor("y", angles.ravel())
        row_bits, self._column_bits = (size.bit_length() - 1 for size in angles.shape)
        self._copied = max(self._column_bits - UNCOPIED_BITS, 0)
        super().__init__(
            "gated_table", self.plain.width, self._copied + (row_bits > 1) + (row_bits > 3)
        )
        self.angles, self.reader = angles, reader

    def build(self, c: Builder) -> None:
        low, row = range(1, self._copied + 1), range(self._column_bits + 1, self.width)
        top = range(low.stop, row.start)
        for index in np.flatnonzero(self.angles.any(axis=1)).tolist():
            angles = self.angles[index]
            idle = angles[:: 2**self._copied]  # what the multiplexor reads where the copy is zero
            with c.work(len(low)) as copy, single_control(c, equals(row, index)) as chosen:
                start = len(c.ops)
                for spare, bit in zip(copy, low, strict=True):
                    c.add(AND, spare, chosen, bit)
                copying = c.ops[start:]
                # Half of `idle` is taken off here, and half is added or taken off by `chosen`.
                if self.reader:
                    c.add(self.reader, 0, *copy, *top)
                else:
                    multiplex(
                        c, "y", angles - np.repeat(idle, 2**self._copied) / 2, 0, [*copy, *top]
                    )
                c.cx(chosen, 0)
                multiplex(c, "y", -idle / 2, 0, top)
                c.cx(chosen, 0)
                c.undo(copying)


class TappedIncrement(Block):
    """Where qubit `bits` is 1, adds 1 to the register below it; an overflow turns the last qubit.

    The carries of the adder already say whether it overflows, which spares a test of every bit.
    `plain` does the same with that test.
    """

    def __init__(self, bits: int, angle: float) -> None:
        super().__init__("tapped_increment", bits + 2, bits - 2)
        self.bits, self.angle = bits, angle

    @property
    def plain(self) -> Block:
        c = Builder(self.width)
        rotate_if(c, "y", self.angle, self.bits + 1, dict.fromkeys(range(self.bits + 1), 1))
        add_constant(c, 1, range(self.bits), self.bits)
        return c.block(self.name)

    def build(self, c: Builder) -> None:
        adder = increment(self.bits)
        with c.work(self.num_work) as work:
            wires = (*range(self.bits + 1), *work)
            for gate, qubits in adder.body.ops:
                at = [wires[q] for q in qubits]
                if gate is PERES:  # whose qubits are the top two bits, and the carry into them
                    rotate_if(c, "y", self.angle, self.bits + 1, dict.fromkeys(at, 1))
                c.add(gate, *at)


def look_up(
    c: Builder,
    angles: np.ndarray,
    target: int,
    column: Sequence[int],
    row: Sequence[int],
    control: int | None = None,
) -> None:
    """Turn `target` by RY(angles[row, column]), where `control` is 1 if there is one."""
    if control is not None:
        angles, row = np.concatenate([np.zeros_like(angles), angles]), [*row, control]
    if row and angles.any():
        gated = GatedTable(angles)
        if gated.cx < gated.plain.cx:
            c.add(gated, target, *column, *row)
            return
    multiplex(c, "y", angles.ravel(), target, [*column, *row])


def table_cx(column_bits: int, row_bits: int, rows: int = 1) -> int:
    """About the CX gates of `look_up`, if that many rows are not zero."""
    copying = AND_CX * max(column_bits - UNCOPIED_BITS, 0)
    gated = 2**column_bits + copying + 2**UNCOPIED_BITS + 2 + condition_cx(row_bits)
    return min(2 ** (column_bits + row_bits), rows * gated)


def condition_cx(bits: int) -> int:
    """About the CX gates that gather a condition on some qubits into one, and undo that."""
    return max(0, AND_CX * (bits - 1), 2 * AND_CX * (bits - 2))


def step(c: Builder, distance: int, size: int, register: Sequence[int], control: int) -> None:
    """Where `control` is 1, add `distance` to the values of `register` below `size`, modulo that.

    Unless `size` is the register's own, the distance is 1 or -1.
    """
    if size == 2 ** len(register):
        add_constant(c, distance, register, control)
        return
    start = len(c.ops)
    add_constant(c, 1, register, control)
    # Exchange the values `size` and 0, once a fan of CX has made them differ in one bit.
    pivot, *others = [qubit for qubit, bit in equals(register, size).items() if bit]
    for qubit in others:
        c.cx(pivot, qubit)
    flip_if(c, pivot, equals([qubit for qubit in register if qubit != pivot]) | {control: 1})
    for qubit in others:
        c.cx(pivot, qubit)
    if distance < 0:
        forwards, c.ops[start:] = c.ops[start:], []
        c.undo(forwards)


def step_cx(size: int, bits: int) -> int:
    """About the CX gates of a `step` of 1."""
    return max(1, STEP_CX * bits - 9) + (size < 2**bits) * (
        AND_CX * bits + 2 * size.bit_count() - 8
    )
