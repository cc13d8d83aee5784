"""Operators on a grid whose sizes are no powers of two, by dividing the index into its digits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from qode.gates.arithmetic import add_constant
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding, where
from qode.gates.logic import flip_if
from qode.gates.wrappers import Wrapper
from qode.operators.axes import places
from qode.operators.base import MAX_ENTRIES
from qode.support.arrays import qubits_for


class InDigits(Wrapper):
    """The matrix that `base` holds at the `places` of a grid with these `axes`, the fastest first.

    The gate divides the index by the size of each axis in turn, applies `base`, and multiplies
    back. Each division takes one ancilla, and about 10 CX for each pair of bits of the axis and
    of the quotient.
    """

    def __init__(self, base: Encoding, axes: Sequence[int], size: int) -> None:
        super().__init__(base)
        self.axes, self._size, self.num_system_qubits = tuple(axes), size, qubits_for(size)
        self._digits = _digits(self.axes, self.num_system_qubits)
        self.num_ancillas += self._digits.width - self.num_system_qubits
        self.has_matrix &= 2**self._digits.width <= MAX_ENTRIES

    @property
    def size(self) -> int:
        return self._size

    def _shifted(self, s: complex) -> Encoding:
        return InDigits(self.base.shifted(s), self.axes, self.size)

    def matrix(self) -> sparse.csr_array:
        idle = sparse.eye_array(2 ** (self._digits.width - self.base.num_system_qubits))
        used = places(np.arange(2**self.num_system_qubits), self.axes)
        return sparse.kron(idle, self.base.matrix(), format="csr")[used][:, used]

    def cost(self, *, controlled: bool) -> float:
        return self.base.cost(controlled=controlled) + 2 * self._digits.cx

    def build(self, c: Builder, control: int | None) -> None:
        index = range(self._digits.width)
        c.add(self._digits, *index)
        own = *index[: self.base.num_system_qubits], *range(index.stop, self.width)
        self.base.add_if(c, own, where(control))
        c.add(self._digits.adjoint, *index)


@cache
def _digits(axes: tuple[int, ...], num_qubits: int) -> Block:
    """Takes an index to its place, with one more qubit in 0 for each division."""
    c = Builder(num_qubits + sum(size.bit_count() > 1 for size in axes[:-1]))
    low, high = 0, num_qubits
    for size in axes[:-1]:
        if size.bit_count() > 1:
            _divide(c, range(low, high := high + 1), size)
        low += qubits_for(size)
    return c.block("digits")


def _divide(c: Builder, register: Sequence[int], divisor: int) -> None:
    """Long division of a register whose top bit is 0: the remainder below, the quotient above.

    A window of k + 1 bits moves down, for a divisor of k bits. Subtracting the divisor leaves a
    sign in its top bit, whose complement is a bit of the quotient. A negative rest is not restored:
    the next window, in which it counts twice, adds the divisor instead of subtracting it.
    """
    k, idle = qubits_for(divisor), (divisor & -divisor).bit_length() - 1
    with c.work(1) as (one,):
        c.x(one)
        fitted = one  # whether the divisor went into the last window
        for low in reversed(range(len(register) - k)):
            window = register[low + idle : low + k + 1]
            start = len(c.ops)
            for bit in window:  # subtraction is addition between two complements
                flip_if(c, bit, {} if fitted == one else {fitted: 1})
            complement = c.ops[start:]
            add_constant(c, divisor >> idle, window, one)
            c.undo(complement)
            if not low:
                add_constant(c, divisor, register[:k], window[-1])
            c.x(fitted := window[-1])
        c.x(one)
