"""One encoding of H + k_j L for all nodes at once, with j in a register."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import CZGate
from scipy import sparse

from qode.encodings.hermitian import HermitianEncoding
from qode.gates.block import Builder, registers
from qode.methods.evolutions.grid import Grid
from qode.operators import Operator
from qode.support.arrays import qubits_for


class Family(HermitianEncoding):
    """H + k_j (L - centre) - offset for A = -(L + iH). Its system is the unknowns, then j.

    Attributes:
        queries: The uses of A's encoding in one use of this.
    """

    queries = 1
    is_slow_to_build = False

    def __init__(self, A: Operator, centre: float, grid: Grid) -> None:
        self.A, self.centre, self.grid = A, centre, grid
        self.unknown_qubits = qubits_for(A.size)
        self.num_system_qubits = self.unknown_qubits + grid.num_qubits

    @property
    def registers(self) -> list[tuple[int, ...]]:
        """The qubits of the unknowns, of j, and the ancillas."""
        return registers(self.unknown_qubits, self.grid.num_qubits, self.num_ancillas)

    def parts(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """L - centre and H - offset."""
        half, identity = self.A.matrix / 2, sparse.eye_array(self.A.size)
        L, H = -(half + half.conj().T), 1j * (half - half.conj().T)
        return sparse.csr_array(L - self.centre * identity), sparse.csr_array(
            H - self.offset * identity
        )

    def matrix(self) -> sparse.csr_array:
        """With zeros for the padding of the unknowns, which no gate couples to them."""
        L, H = self.parts()
        for part in (L, H):
            part.resize(2**self.unknown_qubits, 2**self.unknown_qubits)
        nodes = self.grid.nodes[np.argsort(self.grid.codes)]
        return sparse.block_diag([H + k * L for k in nodes], format="csr")

    def block(self) -> sparse.csr_array:
        return self.matrix() / (self.alpha or 1)


class Form(NamedTuple):
    """A way to encode the family on any grid, and the `centre` that it subtracts from L."""

    centre: float
    on: Callable[[Grid], Family]


def turn(c: Builder, slopes: Sequence[float], target: int, gray: Sequence[int]) -> None:
    """RY by the sum of `slopes`, each negated where its bit is 0, and then Z by the lowest bit.

    `gray` holds the bits in Gray code, so each is the parity of the qubits from its own up, and
    one more CZ gives the next rotation its sign.
    """
    for slope, qubit in reversed(list(zip(slopes, gray, strict=True))):
        c.add(CZGate(), qubit, target)
        c.ry(-slope, target)
