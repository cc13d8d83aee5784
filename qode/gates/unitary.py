"""Dense unitaries as blocks, alone or chosen by a control."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, RZGate, UGate
from scipy import linalg

from qode.gates.block import Block, Builder
from qode.gates.multiplexor import diagonal
from qode.gates.synthesis import (
    ROUNDING,
    cheapening_phases,
    demultiplex,
    generic_cx,
    is_diagonal,
    synthesize,
)

MAX_COUNTED_QUBITS = 6  # a wider unitary is costed as one with no structure, without synthesis

# Conjugation by this gate of one CX turns a real rotation of two qubits into one-qubit gates.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / math.sqrt(2)


class Unitary(Block):
    """The gate with the little-endian matrix `unitary`, global phase included."""

    def __init__(self, unitary: np.ndarray) -> None:
        super().__init__("dense_unitary", len(unitary).bit_length() - 1)
        self.unitary = np.asarray(unitary, dtype=complex)

    def build(self, c: Builder) -> None:
        synthesize(c, self.unitary)

    def tally(self) -> Iterable[tuple[Gate, int]]:
        if self.width <= MAX_COUNTED_QUBITS:
            return super().tally()
        cx, one_qubit = generic_cx(self.width), 4 ** (self.width - 1)
        return (CXGate(), cx), (RZGate(1.0), cx), (UGate(1.0, 1.0, 1.0), one_qubit)


def transform(c: Builder, unitary: np.ndarray, qubits: Sequence[int]) -> None:
    """Apply `unitary` to `qubits`, unless it is the identity."""
    if np.abs(unitary - np.eye(len(unitary))).max() > ROUNDING:
        c.add(Unitary(unitary), *qubits)


def switch(
    c: Builder, off: np.ndarray, on: np.ndarray, qubits: Sequence[int], control: int
) -> None:
    """Apply the unitary `off` to `qubits` where `control` is 0, and `on` where it is 1."""
    if _is_real_rotation(off) and _is_real_rotation(on) and not is_diagonal(on.T @ off):
        transform(c, _MAGIC @ off, qubits)
        product = _MAGIC @ on @ off.T @ _MAGIC.conj().T
        high, _, low = linalg.svd(product.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
        for qubit, factor in zip(qubits, (low[0], high[:, 0]), strict=True):
            switch(c, np.eye(2), math.sqrt(2) * factor.reshape(2, 2), [qubit], control)
        transform(c, _MAGIC.conj().T, qubits)
        return
    left, phases, right = demultiplex(off, on)
    right, left = cheapen(right, left)
    transform(c, right, qubits)
    diagonal(c, np.outer(phases, [1, -1]).ravel(), [control, *qubits])
    transform(c, left, qubits)


def cheapen(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two unitaries that act as these do around any diagonal gate, the first with fewer CX."""
    if len(first) != 4:
        return first, second
    phases = cheapening_phases(first)
    return phases[:, None] * first, second * phases.conj()


def _is_real_rotation(unitary: np.ndarray) -> bool:
    return len(unitary) == 4 and np.isrealobj(unitary) and linalg.det(unitary) > 0
