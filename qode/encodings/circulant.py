"""Circulant matrices, which the Fourier transform makes diagonal; alpha is the norm."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from qiskit.circuit.library import CPhaseGate
from scipy import sparse

from qode.encodings.diagonal import DiagonalEncoding
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding
from qode.gates.scaling import ROUNDING
from qode.operators.stencil import Stencil
from qode.support.arrays import qubits_for


class CirculantEncoding(Encoding):
    """`column[(i - j) mod N]` at (i, j), as a diagonal between two Fourier transforms.

    The cost is linear in N, not in the qubits. In return the phases of the bands interfere, so
    a shift of a periodic advection term adds much less than its modulus to alpha.
    """

    kind = "circulant"
    tight = True

    def __init__(self, column: np.ndarray) -> None:
        self.column = column
        n = self.num_system_qubits = qubits_for(len(column))
        eigenvalues = np.fft.fft(column).reshape([2] * n).T.ravel()  # in bit-reversed order
        noise = ROUNDING * np.abs(eigenvalues).max()
        for part in (eigenvalues.real, eigenvalues.imag):
            part[np.abs(part) < noise] = 0
        self.diagonal = DiagonalEncoding(eigenvalues)
        self.alpha, self.num_ancillas = self.diagonal.alpha, self.diagonal.num_ancillas

    @property
    def center(self) -> complex:
        return self.diagonal.center

    def _shifted(self, s: complex) -> Encoding:
        return CirculantEncoding(np.append(self.column[0] + s, self.column[1:]))

    def matrix(self) -> sparse.csr_array:
        bands = {-int(d): self.column[d] for d in np.flatnonzero(self.column)}
        return Stencil({0: 0} | bands, self.num_system_qubits).to_sparse()

    def build(self, c: Builder, control: int | None) -> None:
        system = range(self.num_system_qubits)
        c.add(fourier(len(system)), *system)
        self.diagonal.build(c, control)
        c.add(fourier(len(system)).adjoint, *system)


def circulant_encoding(matrix: sparse.csr_array) -> Encoding | None:
    """The encoding of a circulant matrix whose size is a power of two; None for any other."""
    size, entries = matrix.shape[0], matrix.tocoo()
    column = matrix[:, [0]].toarray().ravel()
    if size < 2 ** qubits_for(size) or matrix.nnz != size * np.count_nonzero(column):
        return None
    if (entries.data != column[(entries.row - entries.col) % size]).any():
        return None
    return CirculantEncoding(column)


@cache
def fourier(num_qubits: int) -> Block:
    """NumPy's `fft`, normalized, with the bits of its output in reverse order."""
    c = Builder(num_qubits)
    for high in reversed(range(num_qubits)):
        c.h(high)
        for low in range(high):
            c.add(CPhaseGate(-math.pi / 2 ** (high - low)), low, high)
    return c.block("fourier")
