"""Controlled addition of constants, at 7 CX a bit."""

from collections.abc import Sequence
from functools import cache

from qiskit.circuit.library import TdgGate, TGate

from qode.gates.block import Block, Builder
from qode.gates.logic import AND


def _peres() -> Block:
    """A Toffoli from qubits 0 and 2 to qubit 1, then a CX from qubit 2 to qubit 0, in 5 CX."""
    c = Builder(3)
    c.h(1)
    for control, phase in ((0, TGate), (2, TdgGate), (0, TGate), (2, TdgGate)):
        c.add(phase(), 1)
        c.cx(control, 1)
    c.h(1)
    c.add(TGate(), 0)
    c.add(TGate(), 2)
    c.cx(2, 0)
    c.add(TdgGate(), 0)
    return c.block("peres")


PERES = _peres()


class Increment(Block):
    """Add 1 to the little-endian register on the first `bits` qubits if the next qubit is 1.

    With `flag`, the top bit is a flag that is 0 wherever an increment matters. Where it is 1 and
    the control is too, the sign may then be wrong, which saves a CX.
    """

    def __init__(self, bits: int, *, flag: bool = False) -> None:
        super().__init__("increment", bits + 1, max(bits - 2, 0))
        self.bits, self.flag = bits, flag

    def build(self, c: Builder) -> None:
        with c.work(self.num_work) as work:
            carries = (self.bits, *work)  # carries[i] is the carry into bit i
            for bit in range(1, self.bits - 1):
                c.add(AND, carries[bit], carries[bit - 1], bit - 1)
            if self.bits > 1 and self.flag:
                c.add(AND, self.bits - 1, carries[-1], self.bits - 2)
                c.cx(carries[-1], self.bits - 2)
            elif self.bits > 1:
                c.add(PERES, self.bits - 2, self.bits - 1, carries[-1])
            else:
                c.cx(carries[0], 0)
            for bit in reversed(range(self.bits - 2)):
                c.add(AND, carries[bit + 1], carries[bit], bit)
                c.cx(carries[bit], bit)


increment = cache(Increment)  # one block of each size serves every use


def add_constant(c: Builder, value: int, register: Sequence[int], control: int) -> None:
    """Add `value` to `register`, modulo its size, if `control` is 1."""
    for bit in range(len(register)):
        if value & 1:
            digit = 2 - value % 4  # +1 or -1: the signed digits with the fewest nonzeros
            gate = increment(len(register) - bit)
            c.add(gate if digit > 0 else gate.adjoint, *register[bit:], control)
            value -= digit
        value >>= 1


def adder_work(value: int, bits: int) -> int:
    """The work qubits that `add_constant` borrows on a register of `bits` qubits."""
    idle = (value & -value).bit_length() - 1 if value else bits
    return increment(max(bits - idle, 1)).num_work
