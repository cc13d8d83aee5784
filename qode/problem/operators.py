"""The forms that A takes, and the few questions that every form answers."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp
from scipy import linalg, sparse

from qode import tables
from qode.errors import InputError, LimitError
from qode.gates.encoding import Encoding
from qode.problem.arrays import as_matrix, as_vector
from qode.problem.stencil import Stencil, StencilSum

Operator: TypeAlias = (
    np.ndarray | sparse.csr_array | SparsePauliOp | Stencil | StencilSum | Encoding
)

MAX_ENTRIES = 2**25  # of a matrix that is formed from a structured operator
DENSE_SIZE = 256  # up to here, norms and eigenvalues come from dense linear algebra


def as_operator(value: Any) -> Operator:
    """Check A."""
    if isinstance(value, Stencil | StencilSum | Encoding):
        return value
    if isinstance(value, SparsePauliOp | Pauli):
        paulis = SparsePauliOp(value)
        if not paulis.num_qubits:
            raise InputError("A must act on at least one qubit")
        if paulis.parameters:
            raise InputError("A has unbound parameters; call assign_parameters first")
        coefficients = as_vector("the coefficients of A", paulis.coeffs, len(paulis))
        return SparsePauliOp(paulis.paulis, coefficients.astype(complex)).simplify(atol=0, rtol=0)
    if isinstance(value, QuantumCircuit):
        raise InputError(
            "a circuit for A needs its scale and its system qubits; "
            "pass qode.BlockEncoding(circuit, alpha, num_system_qubits)"
        )
    return as_matrix("A", value)


def size(A: Operator) -> int:
    """N."""
    if isinstance(A, Encoding):
        return A.size
    if isinstance(A, SparsePauliOp | Stencil | StencilSum):
        return 2**A.num_qubits
    return A.shape[0]


def describe(A: Operator) -> str:
    """A on one line: its entries if they are few, else its form."""
    shape = f"{size(A):,} x {size(A):,}"
    if isinstance(A, Encoding):
        return f"{shape}, {A.kind} block encoding with alpha = {A.alpha:.4g}"
    if isinstance(A, SparsePauliOp):
        return f"{shape}, sum of {len(A):,} Pauli strings"
    if isinstance(A, Stencil):
        bands = ", ".join(f"{d}: {value:.4g}" for d, value in list(A.bands.items())[:9])
        return f"{shape}, {A.boundary} stencil {{{bands}{', ...' * (len(A.bands) > 9)}}}"
    if isinstance(A, StencilSum):
        return f"{shape}, sum of {len(A.terms)} stencils"
    matrix = sparse.csr_array(A)
    if size(A) <= 4:
        return tables.as_array(matrix.toarray(), 4)
    return f"{shape}, {matrix.nnz:,} nonzero entries"


def has_matrix(A: Operator) -> bool:
    """Whether the matrix is small enough to form."""
    if isinstance(A, Encoding):
        return A.has_matrix
    if isinstance(A, SparsePauliOp):
        return size(A) * len(np.unique(A.paulis.x, axis=0)) <= MAX_ENTRIES
    if isinstance(A, Stencil | StencilSum):
        return size(A) * sum(len(stencil.coefficients) for stencil, _ in A.terms) <= MAX_ENTRIES
    return True


def to_sparse(A: Operator) -> sparse.csr_array:
    """The matrix of A."""
    if not has_matrix(A):
        raise LimitError(
            f"A (N = {size(A):,}) is too large to form classically; plan.resources() and "
            "plan.circuit() work without its matrix"
        )
    if isinstance(A, Encoding):
        matrix = A.matrix()[: A.size, : A.size]
    elif isinstance(A, SparsePauliOp):
        matrix = A.to_matrix(sparse=True)
    elif isinstance(A, Stencil | StencilSum):
        matrix = A.to_sparse()
    else:
        matrix = A
    return as_matrix("A", sparse.csr_array(matrix))


def norm_bound(A: Operator) -> float:
    """An upper bound on the spectral norm; the norm itself for small N."""
    if size(A) <= DENSE_SIZE and has_matrix(A):
        return float(linalg.norm(to_sparse(A).toarray(), 2))
    if isinstance(A, Encoding):
        return A.alpha
    if isinstance(A, SparsePauliOp):
        return float(np.abs(A.coeffs).sum())
    if isinstance(A, Stencil | StencilSum):
        return sum(abs(value) for stencil, _ in A.terms for value in stencil.bands.values())
    magnitudes = abs(A)
    return math.sqrt(magnitudes.sum(axis=0).max()) * math.sqrt(magnitudes.sum(axis=1).max())


def growth_rate(A: Operator) -> float | None:
    """A mu with (A + A^dagger)/2 <= mu, so that |exp(At)| <= exp(mu t); None if unknown."""
    if size(A) <= DENSE_SIZE and has_matrix(A):
        return _top_eigenvalue(to_sparse(A).toarray())
    if isinstance(A, SparsePauliOp):
        identity = ~(A.paulis.x | A.paulis.z).any(axis=1)
        return float(np.where(identity, A.coeffs.real, np.abs(A.coeffs.real)).sum())
    if isinstance(A, Stencil | StencilSum):
        return sum(_symbol_maximum(stencil.bands) for stencil, _ in A.terms)
    if not has_matrix(A):
        return None
    matrix = to_sparse(A)
    if size(A) <= 4 * DENSE_SIZE or (isinstance(A, np.ndarray) and matrix.nnz > 16 * size(A)):
        return _top_eigenvalue(matrix.toarray())
    hermitian = (matrix + matrix.conj().T) / 2
    diagonal = hermitian.diagonal().real
    return float((abs(hermitian).sum(axis=1) - np.abs(diagonal) + diagonal).max())  # Gershgorin


def _top_eigenvalue(matrix: np.ndarray) -> float:
    return float(linalg.eigvalsh((matrix + matrix.conj().T) / 2)[-1])


def _symbol_maximum(bands: dict[int, complex]) -> float:
    """A bound on the real part of sum_d c_d exp(i d theta), which holds for either boundary."""
    pairs = {d: bands.get(d, 0) + np.conj(bands.get(-d, 0)) for d in {abs(d) for d in bands} - {0}}
    triangle = sum(abs(value) for value in pairs.values())
    if len(pairs) > 1 and max(pairs) < 1000:
        theta, spacing = np.linspace(0, 2 * np.pi, 2**16, endpoint=False, retstep=True)
        sampled = np.max(sum((c * np.exp(1j * d * theta)).real for d, c in pairs.items()))
        between = sum(abs(c) * d**2 for d, c in pairs.items()) * spacing**2 / 8
        triangle = min(triangle, sampled + between)
    return float(np.real(bands.get(0, 0)) + triangle)
