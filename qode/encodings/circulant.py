"""Circulant matrices, which the Fourier transform makes diagonal."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy import linalg, sparse

from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.pauli import PauliEncoding
from qode.encodings.products import ProductEncoding, gram_encoding
from qode.encodings.regions import points_encoding
from qode.gates.block import Builder
from qode.gates.encoding import Encoding, where
from qode.gates.fourier import fourier_transform as fourier
from qode.gates.scaling import ROUNDING
from qode.operators.base import MAX_ENTRIES
from qode.operators.spectral import Spectral
from qode.operators.stencil import Stencil
from qode.support.arrays import qubits_for

MAX_TABLE_QUBITS = 8  # beyond, a table of a spectral derivative costs more than its formula


class InWaves(Encoding):
    """The circulant matrix whose eigenvalues `diagonal` encodes, by bit-reversed wavenumber."""

    kind = "spectral"

    def __init__(self, diagonal: Encoding) -> None:
        self.diagonal, self.alpha, self.keeps_edge = diagonal, diagonal.alpha, diagonal.keeps_edge
        self.num_system_qubits, self.num_ancillas = (
            diagonal.num_system_qubits,
            diagonal.num_ancillas,
        )
        self.has_matrix = self.size**2 <= MAX_ENTRIES

    @property
    def center(self) -> complex:
        return self.diagonal.center

    def _shifted(self, s: complex) -> Encoding:
        return InWaves(self.diagonal.shifted(s))

    def matrix(self) -> sparse.csr_array:
        eigenvalues = _bit_reversed(self.diagonal.matrix().diagonal())
        return sparse.csr_array(linalg.circulant(np.fft.ifft(eigenvalues)))

    def cost(self, *, controlled: bool) -> float:
        return self.diagonal.cost(controlled=controlled) + 2 * fourier(self.num_system_qubits).cx

    def build(self, c: Builder, control: int | None) -> None:
        system = range(self.num_system_qubits)
        c.add(fourier(len(system)), *system)
        self.diagonal.add_if(c, range(self.width), where(control))
        c.add(fourier(len(system)).adjoint, *system)


class CirculantEncoding(InWaves):
    """`column[(i - j) mod N]` at (i, j), with a table of its eigenvalues.

    The cost is linear in N, not in the qubits. In return alpha is the norm, so a shift of a
    periodic advection term adds much less than its modulus to it.
    """

    kind = "circulant"
    tight = True
    diagonal: DiagonalEncoding

    def __init__(self, column: np.ndarray) -> None:
        self.column = column
        eigenvalues = _bit_reversed(np.fft.fft(column))
        noise = ROUNDING * np.abs(eigenvalues).max()
        for part in (eigenvalues.real, eigenvalues.imag):
            part[np.abs(part) < noise] = 0
        super().__init__(DiagonalEncoding(eigenvalues))
        self.has_matrix = True

    def _shifted(self, s: complex) -> Encoding:
        return CirculantEncoding(np.append(self.column[0] + s, self.column[1:]))

    def matrix(self) -> sparse.csr_array:
        bands = {-int(d): self.column[d] for d in np.flatnonzero(self.column)}
        return Stencil({0: 0} | bands, self.num_system_qubits).to_sparse()


def circulant_encoding(matrix: sparse.csr_array) -> Encoding | None:
    """The encoding of a circulant matrix whose size is a power of two; None for any other."""
    size, entries = matrix.shape[0], matrix.tocoo()
    column = matrix[:, [0]].toarray().ravel()
    if size < 2 ** qubits_for(size) or matrix.nnz != size * np.count_nonzero(column):
        return None
    if (entries.data != column[(entries.row - entries.col) % size]).any():
        return None
    return CirculantEncoding(column)


def spectral_encodings(A: Spectral) -> Iterator[Encoding]:
    """Those of a spectral derivative on 2^n points, with alpha about its norm.

    The wavenumber is a sum of n Pauli Z's, so its powers take O(n) gates beside the transforms.
    An even power is B^dagger B, whose interval ends exactly at 0.
    """
    n = qubits_for(A.size)
    if A.size < 2**n or A.is_zero:
        return
    if n <= MAX_TABLE_QUBITS:
        yield CirculantEncoding(A.matrix[:, [0]].toarray().ravel())
    # Qubit 0 holds the sign of k, and bit b of k is (1 - Z) / 2 on qubit n - 1 - b.
    terms = [("Z", [q], 2.0**-q / (-2 if q else 2)) for q in range(n)]
    k = PauliEncoding(SparsePauliOp.from_sparse_list([*terms, ("", [], -(2.0**-n))], n))
    if A.order % 2:
        parts = [points_encoding({1: -1.0}, A.size).shifted(1.0), *[k] * A.order]
    else:
        root = k if A.order == 2 else ProductEncoding([k] * (A.order // 2))
        parts = [gram_encoding(root, ProductEncoding([], size=A.size))]
    yield InWaves(ProductEncoding(parts, A.coefficient * (A.size / 2) ** A.order))


def _bit_reversed(values: np.ndarray) -> np.ndarray:
    return values.reshape([2] * qubits_for(len(values))).T.ravel()
