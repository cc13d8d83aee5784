"""Compares an encoding with a matrix, by `qode.verify` and again by Qiskit alone."""

import numpy as np
from qiskit import transpile
from qiskit.quantum_info import Statevector

import qode


def normal(seed, *shape, real=False):
    parts = np.random.default_rng(seed).normal(size=(2, *shape))
    return parts[0] if real else parts[0] + 1j * parts[1]


def check(encoding, matrix):
    """The plain, controlled and adjoint gates hold `matrix`, and their CX are counted right."""
    size, alpha = len(matrix), encoding.alpha
    assert encoding.size == size
    assert qode.verify(encoding, matrix) < 1e-12
    assert np.linalg.norm(matrix, 2) <= alpha * (1 + 1e-12)
    if encoding.tight:
        assert np.linalg.norm(matrix, 2) >= alpha * (1 - 1e-12)
    probe = normal(0, size)
    for gate, M in (encoding.gate.adjoint, matrix.conj().T), (encoding.controlled_gate, matrix):
        flat = transpile(
            gate.definition,
            basis_gates=["u", "cx"],
            optimization_level=1,
            qubits_initially_zero=False,
        )
        cx = flat.count_ops().get("cx", 0)
        assert cx <= gate.cx <= 1.05 * cx + 2
        start = gate.width > encoding.width and 2**encoding.width
        state = np.zeros(2**gate.num_qubits, dtype=complex)
        state[:size] = state[start : start + size] = probe
        state = Statevector(state).evolve(flat).data
        assert np.linalg.norm(alpha * state[start : start + size] - M @ probe) <= 1e-10 * alpha
        if start:
            assert np.linalg.norm(state[:size] - probe) < 1e-10


def check_shifts(encoding, matrix):
    """`check`, also with the matrix centered and with a complex shift."""
    for shift in {0, -encoding.center, 0.7 - 0.4j}:
        check(encoding.shifted(shift), matrix + shift * np.eye(len(matrix)))


def stencil_matrix(coefficients, size, boundary):
    """The matrix of a stencil, entry by entry."""
    matrix = np.zeros((size, size), dtype=complex)
    for row in range(size):
        for offset, value in coefficients.items():
            column = row + offset
            while boundary == "neumann" and not 0 <= column < size:
                column = -1 - column if column < 0 else 2 * size - 1 - column
            if boundary == "periodic" or 0 <= column < size:
                matrix[row, column % size] += value
    return matrix
