"""The permutation under which half the entries of a stencil's band act on one qubit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qode.gates.arithmetic import add_constant
from qode.gates.block import Block, Builder, Op
from qode.gates.logic import below, mark_if


@dataclass(frozen=True)
class Frame:
    """Adds `shift` to the `size` qubits above the qubit `low`, where that one is 1.

    Two points that a band links then differ in `low` alone. With `marks`, a further qubit, the
    edge, is set for the |shift| pairs that wrap round the end of the axis.
    """

    low: int
    size: int
    shift: int
    marks: bool

    def images(self, points: np.ndarray, edge: int) -> np.ndarray:
        """Where the basis states go, if the edge is the qubit `edge`."""
        last = 2**self.size - 1
        upper = points >> (self.low + 1) & last
        moved = (upper + self.shift * (points >> self.low & 1)) & last
        wrapped = (moved if self.shift > 0 else last - moved) < abs(self.shift) * self.marks
        return points ^ (upper ^ moved) << (self.low + 1) | wrapped.astype(int) << edge

    def placed(self, edge: int) -> Op:
        """The gate on its qubits."""
        return Op(self.gate, (*range(self.low, self.low + self.size + 1), *[edge] * self.marks))

    @cached_property
    def gate(self) -> Block:
        """The permutation, up to signs that depend only on the qubits above `low`."""
        c = Builder(1 + self.size + self.marks)
        upper = range(1, self.size + 1)
        add_constant(c, self.shift, upper, 0)
        for condition in below(upper, abs(self.shift)) if self.marks else []:
            mark_if(c, self.size + 1, {q: bit ^ (self.shift < 0) for q, bit in condition.items()})
        return c.block("band")
