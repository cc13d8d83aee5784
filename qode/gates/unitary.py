"""A dense unitary as a block."""

import numpy as np
from qiskit import QuantumCircuit

from qode.gates.block import Block, Builder
from qode.gates.foreign import circuit_block


class Unitary(Block):
    """The gate with the little-endian matrix `unitary`, global phase included."""

    def __init__(self, unitary: np.ndarray) -> None:
        super().__init__("dense_unitary", len(unitary).bit_length() - 1)
        self.unitary = np.asarray(unitary, dtype=complex)

    def build(self, c: Builder) -> None:
        circuit = QuantumCircuit(self.width)
        circuit.unitary(self.unitary, circuit.qubits)
        c.inline(circuit_block(self.name, circuit), *range(self.width))
