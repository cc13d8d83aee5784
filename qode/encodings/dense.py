"""Any matrix, from its singular value decomposition, with alpha equal to its norm."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.scaling import damp, damp_with_phases
from qode.gates.synthesis import ROUNDING, generic_cx, is_diagonal
from qode.gates.unitary import cheapen, switch, transform
from qode.support.arrays import qubits_for

MAX_KEPT_SHIFTS = 8


class DenseEncoding(Encoding):
    """M = alpha U S V^dagger, with the diagonal S as rotations of one ancilla.

    Under a control, V^dagger acts in any case, and V undoes it in place of U. That takes three
    dense unitaries, or two for a normal matrix. A multiple of a unitary needs no ancilla.
    """

    kind = "dense"
    tight = True

    def __init__(self, entries: np.ndarray) -> None:
        self.entries = entries
        self._shifts: dict[complex, Encoding] = {}
        self.num_system_qubits = qubits_for(len(entries))
        peak = float(np.abs(entries).max())
        scaled = entries / (peak or 1)
        gram = scaled.conj().T @ scaled
        square = linalg.eigvalsh(gram)[-1]
        self.alpha = peak * math.sqrt(square)
        self.num_ancillas = int(np.abs(gram - square * np.eye(self.size)).max() > ROUNDING * square)

    @property
    def size(self) -> int:
        return len(self.entries)

    @cached_property
    def center(self) -> complex:
        """The mean eigenvalue or the middle of the numerical range, whichever serves better."""
        M = self.entries
        middle = linalg.eigvalsh(M / 2 + M.conj().T / 2)[[0, -1]].mean()
        if np.iscomplexobj(M):
            middle += 1j * linalg.eigvalsh(M / 2j - M.conj().T / 2j)[[0, -1]].mean()
        options = M.diagonal().mean().item(), middle.item()
        return min(options, key=lambda option: self.shifted(-option).alpha)

    def _shifted(self, s: complex) -> Encoding:
        if s not in self._shifts:  # each takes an eigenvalue problem, and methods ask for the same
            if len(self._shifts) == MAX_KEPT_SHIFTS:
                del self._shifts[next(iter(self._shifts))]
            self._shifts[s] = DenseEncoding(self.entries + s * np.eye(self.size))
        return self._shifts[s]

    def matrix(self) -> sparse.csr_array:
        padding = self.entries[0, 0] if self.size == 1 else self.alpha * (not self.num_ancillas)
        return sparse.csr_array(self._padded(self.entries, padding))

    def cost(self, *, controlled: bool) -> float:
        if not self.alpha:
            return 0
        n = self.num_system_qubits
        size, whole = 2**n, generic_cx(n)
        cheapened = whole - (n == 2)
        real = np.isrealobj(self.entries)
        hermitian = self._hermitian_phase is not None
        if not self.num_ancillas:
            return cheapened + size + whole - (n == 1 and hermitian) if controlled else whole
        if hermitian or not controlled:
            return 2 * cheapened + (size << controlled) - 1 + (n == 2 and not (hermitian or real))
        if n == 1:
            return 4 if real else 5
        if n == 2 and real:
            return 15
        return cheapened * (1 if self._is_nearly_normal else 2) + 2 * size + 2 + whole

    def build(self, c: Builder, control: int | None) -> None:
        if not self.alpha:
            return
        system, ancilla = range(self.num_system_qubits), self.num_system_qubits
        if not self.num_ancillas:
            on = self.matrix().toarray() / self.alpha
            off = np.eye(len(on))
        else:
            on, values, first = self._factors()
            first, on = cheapen(first, on)
            off = first.conj().T
            transform(c, first, system)
            real_rotations = len(values) == 4 and np.isrealobj(on)
            hermitian = self._hermitian_phase is not None
            if control is None or len(values) == 2 or real_rotations or hermitian:
                damp(c, values, system, ancilla, control)
            else:
                off = off * np.exp(-1j * damp_with_phases(c, values, system, ancilla, control))
        if control is None:
            transform(c, on, system)
        else:
            switch(c, off, on, system, control)

    def _factors(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """U, the real diagonal of S, and V^dagger, in the form that takes the fewest CX."""
        M = self._padded(self.entries / self.alpha, 0)
        phase = self._hermitian_phase
        if phase is not None:
            hermitian = M / phase
            hermitian = hermitian if hermitian.imag.any() else hermitian.real
            values, vectors = linalg.eigh(hermitian, driver="evd")  # orthogonal to rounding
            return phase * vectors, values, vectors.conj().T
        small_and_real = np.isrealobj(M) and len(M) <= 4
        if not small_and_real and self._is_nearly_normal:
            triangle, vectors = linalg.schur(M, output="complex")
            if is_diagonal(triangle):
                values = triangle.diagonal()
                return vectors * np.exp(1j * np.angle(values)), np.abs(values), vectors.conj().T
        left, values, right = linalg.svd(M)
        if small_and_real:
            # Signs go into S: `switch` is cheapest from a rotation to a reflection of one qubit,
            # and between rotations of two.
            left_sign = np.sign(linalg.det(left)) * (-1 if len(M) == 2 else 1)
            right_sign = np.sign(linalg.det(right))
            left[:, -1] *= left_sign
            right[-1] *= right_sign
            values[-1] *= left_sign * right_sign
        return left, values, right

    @cached_property
    def _hermitian_phase(self) -> complex | None:
        """The unit number by which M differs from a Hermitian matrix, if there is one."""
        M = self.entries / (self.alpha or 1)
        square = np.sum(M * M.T)
        phase = np.emath.sqrt(square / abs(square)).item() if square else 1.0
        return phase if np.abs(M / phase - (M / phase).conj().T).max() < ROUNDING / 4 else None

    @cached_property
    def _is_nearly_normal(self) -> bool:
        M = self.entries / self.alpha
        if abs(np.vdot(M[0], M[0]) - np.vdot(M[:, 0], M[:, 0])) >= 2 * ROUNDING:
            return False  # one entry of the commutator nearly always decides
        return bool(np.abs(M @ M.conj().T - M.conj().T @ M).max() < ROUNDING)

    def _padded(self, matrix: np.ndarray, value: complex) -> np.ndarray:
        return linalg.block_diag(matrix, value * np.eye(2**self.num_system_qubits - self.size))
