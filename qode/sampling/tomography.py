"""The state from shots in several bases."""

from collections.abc import Sequence

import numpy as np
from qiskit.quantum_info import Pauli

from qode.sampling.bases import tomography_paulis
from qode.sampling.estimates import PauliMeans, Selection


def reconstruct(
    selections: Sequence[Selection], size: int, *, real: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The pure state nearest to rho = sum_P <P> P / 2^n, and the standard error of each entry.

    That is the leading eigenvector of rho. Counts cannot show its overall sign or phase, so its
    largest entry is made positive. The errors come from first-order perturbation theory.
    """
    qubits = len(selections[0].basis)
    paulis = tomography_paulis(qubits, real=real)
    means = PauliMeans(paulis, selections)
    matrices = np.array([Pauli(label).to_matrix()[:size, :size] for label in paulis]) / 2**qubits
    if real:
        matrices = matrices.real
    weights, vectors = np.linalg.eigh(np.tensordot(means.values, matrices, 1))
    state, others = vectors[:, -1], vectors[:, :-1]
    largest = np.abs(state).argmax()
    state = state / np.sign(state[largest])

    gaps = np.maximum(weights[-1] - weights[:-1], 1e-9)
    jacobian = (others / gaps) @ others.conj().T @ (matrices @ state).T
    jacobian = jacobian - 1j * np.outer(state, jacobian[largest].imag / state[largest])
    return state, np.minimum(means.errors(jacobian), 1.0)
