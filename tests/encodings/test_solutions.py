"""Each form of A, x0 and b, solved on Aer and compared with the same problem in plain arrays."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from scipy import linalg, sparse

import qode
from qode.encodings.choice import KINDS
from tests.encodings.comparison import normal, stencil_matrix

BANDS = {-1: 0.5j, 0: -1, 1: 0.3}
M, X0, B = normal(0, 4, 4) / 3, normal(1, 4), normal(2, 4)
UNIT = X0 / np.linalg.norm(X0)
T, EPSILON = 0.3, 1e-3


def agree(problem, plain, method="taylor", epsilon=EPSILON):
    exact = plain.reference()
    norm = np.linalg.norm(exact)
    result = qode.solve(problem, epsilon, method=method)
    assert np.linalg.norm(result.state - exact / norm) <= epsilon
    assert np.linalg.norm(result.x - exact) <= 2 * epsilon * norm
    assert np.linalg.norm(problem.reference() - exact) <= 1e-12 * norm


def own_encoding():
    circuit = random_circuit(2, 3, seed=5)
    unitary = Operator(circuit).data
    assert not np.allclose(unitary, unitary.conj().T)
    return qode.BlockEncoding(circuit, 1.5, 1), 1.5 * unitary[:2, :2]


def own_oracle():
    positions, entries = QuantumCircuit(2), QuantumCircuit(4)
    positions.cx(0, 1)
    entries.cx([1, 0], [2, 3])
    values = [-0.5, 0.4j, 0.1, 0]
    return qode.SparseOracle(positions, entries, values, 2, 1), np.reshape(values, (2, 2))


def stencil(boundary):
    return qode.Stencil(BANDS, 3, boundary), stencil_matrix(BANDS, 8, boundary)


def grid():
    axis, line = qode.Stencil(BANDS, 2, "dirichlet"), stencil_matrix(BANDS, 4, "dirichlet")
    return axis.kronsum(2 * axis), np.kron(line, np.eye(4)) + np.kron(np.eye(4), 2 * line)


def paulis():
    total = SparsePauliOp(["XY", "ZI", "II"], [0.5j, 0.3, -1])
    return total, total.to_matrix()


FORMS = {
    "scalar": lambda: (-2 + 1j, [[-2 + 1j]]),
    "zero": lambda: (sparse.csr_array((3, 3)), np.zeros((3, 3))),
    "list": lambda: (M[:3, :3].tolist(), M[:3, :3]),
    "sparse matrix": lambda: (sparse.csc_matrix(np.triu(M)), np.triu(M)),
    "paulis": paulis,
    "periodic": lambda: stencil("periodic"),
    "dirichlet": lambda: stencil("dirichlet"),
    "grid": grid,
    "own encoding": own_encoding,
    "own oracle": own_oracle,
    "oracle from a matrix": lambda: (qode.SparseOracle.from_matrix(M[:3, :3]), M[:3, :3]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_A(form):
    A, matrix = FORMS[form]()
    x0, b = normal(3, 2, len(matrix))
    agree(qode.LinearODE(A, x0, T, b), qode.LinearODE(matrix, x0, T, b))


@pytest.mark.parametrize("kind", KINDS)
def test_each_encoding(kind):
    matrix = {
        "diagonal": np.diag(M[0, :3]),
        "pauli": paulis()[1],
        "toeplitz": stencil_matrix(BANDS, 3, "dirichlet"),
        "circulant": linalg.circulant(M[0]),
    }.get(kind, np.triu(M[:3, :3]))
    x0 = X0[: len(matrix)]
    agree(qode.LinearODE(qode.encode(matrix, kind), x0, T), qode.LinearODE(matrix, x0, T))


@pytest.mark.parametrize("form", [own_encoding, own_oracle])
def test_own_circuits_within_the_linear_system(form):
    A, matrix = form()
    agree(qode.LinearODE(A, X0[:2], T), qode.LinearODE(matrix, X0[:2], T), "kernel", 1e-2)


def gates():
    circuit = random_circuit(2, 3, seed=2)
    circuit.global_phase = 1.0
    return circuit, Statevector(circuit).data


def scaled():
    circuit, vector = gates()
    return qode.StateOracle(circuit, 2.5), 2.5 * vector


def loaded(method):
    circuit = QuantumCircuit(2)
    getattr(circuit, method)(UNIT)
    circuit.x(0)
    return circuit, UNIT[[1, 0, 3, 2]]


def trotterized():
    circuit = QuantumCircuit(2)
    circuit.append(PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), 1.0), [0, 1])
    first, second = (linalg.expm(-1j * SparsePauliOp(label).to_matrix()) for label in ("XI", "ZZ"))
    return circuit, (second @ first)[:, 0]


STATES = {
    "gates": gates,
    "oracle": scaled,
    "empty circuit": lambda: (QuantumCircuit(2), [1, 0, 0, 0]),
    "prepare_state": lambda: loaded("prepare_state"),
    "initialize": lambda: loaded("initialize"),
    "trotterized": trotterized,
}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("form", STATES)
def test_each_form_of_x0_and_b(form):
    state, vector = STATES[form]()
    agree(qode.LinearODE(M, state, T), qode.LinearODE(M, vector, T))
    agree(qode.LinearODE(M, state, T, B), qode.LinearODE(M, vector, T, B))
    agree(qode.LinearODE(M, X0, T, state), qode.LinearODE(M, X0, T, vector))
