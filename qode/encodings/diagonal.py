"""Diagonal matrices, with alpha equal to the largest modulus."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.scaling import needs_ancilla, scale
from qode.support.arrays import qubits_for


class DiagonalEncoding(Encoding):
    """diag(entries), as multiplexed rotations of one ancilla; none if the moduli are equal."""

    kind = "diagonal"
    tight = True

    def __init__(self, entries: np.ndarray) -> None:
        self.entries = entries
        self.num_system_qubits = qubits_for(len(entries))
        self.num_ancillas = int(needs_ancilla(entries))
        self.alpha = float(np.abs(entries).max())

    @property
    def size(self) -> int:
        return len(self.entries)

    @property
    def padded(self) -> np.ndarray:
        """The entries, with the padding copied from the lower half so as to need no gates."""
        half = 2 ** (self.num_system_qubits - 1)
        return np.append(self.entries, self.entries[self.size - half : half])

    @property
    def center(self) -> complex:
        real, imag = (x.min() / 2 + x.max() / 2 for x in (self.entries.real, self.entries.imag))
        return complex(real, imag) if imag else float(real)

    def _shifted(self, s: complex) -> Encoding:
        return DiagonalEncoding(self.entries + s)

    def matrix(self) -> sparse.csr_array:
        return sparse.diags_array(self.padded, format="csr")

    def build(self, c: Builder, control: int | None) -> None:
        scale(c, self.padded, range(self.num_system_qubits), self.num_system_qubits, control)
