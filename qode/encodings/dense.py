"""Any matrix, from its singular value decomposition, with alpha equal to its norm."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.multiplexor import multiplex
from qode.gates.unitary import Unitary
from qode.problem.arrays import qubits_for


class DenseEncoding(Encoding):
    """M = U S V^dagger, with S / alpha as rotations of one ancilla."""

    kind = "dense"
    tight = True

    def __init__(self, entries: np.ndarray) -> None:
        self.entries = entries
        self.num_system_qubits = qubits_for(len(entries))
        self.num_ancillas = 1
        self.alpha = float(linalg.norm(entries, 2))

    @property
    def size(self) -> int:
        return len(self.entries)

    @property
    def center(self) -> complex:
        return np.trace(self.entries).item() / self.size

    def _shifted(self, s: complex) -> Encoding:
        return DenseEncoding(self.entries + s * np.eye(self.size))

    def matrix(self) -> sparse.csr_array:
        return sparse.csr_array(np.pad(self.entries, (0, 2**self.num_system_qubits - self.size)))

    def cost(self, *, controlled: bool) -> float:
        return 4**self.num_system_qubits * (1.2 if controlled else 0.8)

    def build(self, c: Builder, control: int | None) -> None:
        system = list(range(self.num_system_qubits))
        left, values, right = linalg.svd(self.matrix().toarray())
        angles = 2 * np.arccos(values / (values[0] or 1))
        c.add(Unitary(right), *system)
        if control is None:
            multiplex(c, "y", angles, len(system), system, fresh=True)
            c.add(Unitary(left), *system)
        else:
            angles = np.append(0 * angles, angles)
            multiplex(c, "y", angles, len(system), [*system, control], fresh=True)
            c.add(Unitary(linalg.block_diag(right.conj().T, left)), *system, control)
