"""A normal matrix W D W^dagger, with W taken out of the queries.

Between two queries the W of one meets the W^dagger of the next. So a solver queries D alone,
applies W^dagger after the oracles for x0 and b, and applies W once at the end.
"""

from __future__ import annotations

from functools import singledispatch

import numpy as np
from scipy import linalg

from qode.encodings.circulant import CirculantEncoding, fourier
from qode.encodings.dense import DenseEncoding
from qode.encodings.diagonal import DiagonalEncoding
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding
from qode.gates.unitary import Unitary

MAX_SIZE = 1024
ROUNDING = 4e-15  # times sqrt(N): how far from normal a matrix may look, relative to alpha


class InEigenbasis(DiagonalEncoding):
    """The encoding of D, which remembers W as `basis`."""

    basis: Block

    def __init__(self, entries: np.ndarray, basis: Block, kind: str) -> None:
        super().__init__(entries)
        self.basis, self.kind = basis, kind

    def _shifted(self, s: complex) -> Encoding:
        return InEigenbasis(self.entries + s, self.basis, self.kind)


def solver_forms(A: Encoding) -> list[Encoding]:
    """The forms in which a solver may query this encoding."""
    if (form := in_eigenbasis(A)) is None:
        return [A]
    return [A, form] if A.size == 2 else [form]  # on one qubit W takes no CX


@singledispatch
def in_eigenbasis(A: Encoding) -> InEigenbasis | None:
    """The encoding of D, for the encodings that are built round one."""
    return None


@in_eigenbasis.register
def _of_circulant(A: CirculantEncoding) -> InEigenbasis:
    return InEigenbasis(A.diagonal.entries, _named(fourier(A.num_system_qubits).adjoint), A.kind)


@in_eigenbasis.register
def _of_dense(A: DenseEncoding) -> InEigenbasis | None:
    if not (1 < A.size <= MAX_SIZE and A.alpha):
        return None
    M, noise = A.entries / A.alpha, ROUNDING * A.size**0.5
    if np.abs(M @ M.conj().T - M.conj().T @ M).max() > noise:
        return None
    parts = M + M.conj().T, (M - M.conj().T) / 1j
    varying = [H for H in parts if np.abs(H - H[0, 0] * np.eye(A.size)).max() > noise]
    if len(varying) == 1:  # a shifted Hermitian or anti-Hermitian matrix, whose W may be real
        vectors = linalg.eigh(np.real_if_close(varying[0], tol=2), driver="evd")[1]
    else:
        vectors = linalg.schur(M, output="complex")[1]
    rotated = vectors.conj().T @ M @ vectors
    values = rotated.diagonal().copy()
    if np.abs(values.imag).max() < ROUNDING / 4:
        values = values.real
    if linalg.norm(rotated - np.diag(values), 2) > max(A.roundoff, ROUNDING / 4):
        return None
    padding = np.eye(2**A.num_system_qubits - A.size)
    basis = _named(Unitary(linalg.block_diag(vectors, padding)))
    return InEigenbasis(A.alpha * values, basis, A.kind)


def _named(gate: Block) -> Block:
    c = Builder(gate.width)
    c.add(gate, *range(gate.width))
    return c.block("basis")
