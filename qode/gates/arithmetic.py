"""Controlled addition of constants, at 7 CX a bit."""

from collections.abc import Sequence

from qiskit.circuit.library import CCXGate

from qode.gates.block import Block, Builder
from qode.gates.logic import AND


class Increment(Block):
    """Add 1 to the little-endian register on the first `bits` qubits if the last qubit is 1."""

    def __init__(self, bits: int) -> None:
        super().__init__("increment", bits + 1, max(bits - 2, 0))
        self.bits = bits

    def build(self, c: Builder) -> None:
        with c.work(self.num_work) as work:
            carries = (self.bits, *work)  # carries[i] is the carry into bit i
            for bit in range(1, self.bits - 1):
                c.add(AND, carries[bit], carries[bit - 1], bit - 1)
            if self.bits > 1:
                c.add(CCXGate(), carries[-1], self.bits - 2, self.bits - 1)
            for bit in reversed(range(1, self.bits - 1)):
                c.cx(carries[bit], bit)
                c.add(AND, carries[bit], carries[bit - 1], bit - 1)
            c.cx(carries[0], 0)


def add_constant(c: Builder, value: int, register: Sequence[int], control: int) -> None:
    """Add `value` to `register`, modulo its size, if `control` is 1."""
    for bit in range(len(register)):
        if value & 1:
            digit = 2 - value % 4  # +1 or -1: the signed digits with the fewest nonzeros
            gate = Increment(len(register) - bit)
            c.add(gate if digit > 0 else gate.adjoint, *register[bit:], control)
            value -= digit
        value >>= 1
