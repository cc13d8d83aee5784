"""The gates that the walks share: tables of rotations, and steps round a ring of any size."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qode.gates.arithmetic import add_constant
from qode.gates.block import Block, Builder
from qode.gates.logic import AND, equals, flip_if, rotate_if, single_control
from qode.gates.multiplexor import Multiplexor, multiplex

AND_CX = 6  # to compute the AND of two qubits, and to undo it
STEP_CX = 7  # for each bit of a controlled increment


class GatedTable(Block):
    """The multiplexor `plain`, at the cost of only those rows of its angles that are not zero.

    It turns qubit 0 by RY(angles[row, column]). The qubits that follow hold the column, and the
    last ones the row. For each row in use, work qubits take a copy of the column that is zero
    unless this row is chosen, and a multiplexor of one row reads the copy. If a single row is in use,
    a cheaper gate may be given as `reader`: it turns by that row less its first angle.
    """

    def __init__(self, angles: np.ndarray, reader: Block | None = None) -> None:
        self.plain = Multiplexor("y", angles.ravel())
        row_bits, self._column_bits = (size.bit_length() - 1 for size in angles.shape)
        work = self._column_bits + (row_bits > 1) + (row_bits > 3)
        super().__init__("gated_table", self.plain.width, work)
        self.angles, self.reader = angles, reader

    def build(self, c: Builder) -> None:
        column, row = range(1, self._column_bits + 1), range(self._column_bits + 1, self.width)
        for index in np.flatnonzero(self.angles.any(axis=1)).tolist():
            angles = self.angles[index]
            with c.work(len(column)) as copy, single_control(c, equals(row, index)) as chosen:
                start = len(c.ops)
                for spare, bit in zip(copy, column, strict=True):
                    c.add(AND, spare, chosen, bit)
                copying = c.ops[start:]
                if self.reader:
                    c.add(self.reader, 0, *copy)
                else:
                    multiplex(c, "y", angles - angles[0], 0, copy)
                rotate_if(c, "y", float(angles[0]), 0, {chosen: 1})
                c.undo(copying)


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
    gated = 2**column_bits + AND_CX * column_bits + 2 + condition_cx(row_bits)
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
