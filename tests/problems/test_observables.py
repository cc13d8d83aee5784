import numpy as np
import pytest
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp

from qode.errors import InputError
from qode.problems.observables import as_observables, exact_expectations
from qode.sampling.bases import covering_bases, measures, tomography_paulis

XZ = np.kron([[0, 1], [1, 0]], [[1, 0], [0, -1]])


@pytest.mark.parametrize(
    "given", ["XZ", Pauli("XZ"), SparsePauliOp("XZ"), SparseObservable("XZ"), {"XZ": 1}, XZ]
)
def test_every_form_is_one_observable(given):
    for observables in (given, [given]):
        (observable,) = as_observables(observables, 2)
        np.testing.assert_allclose(observable.to_matrix(), XZ)


def test_a_matrix_and_a_state_of_three_unknowns_are_padded():
    random = np.random.default_rng(0)
    square = random.normal(size=(3, 3)) + 1j * random.normal(size=(3, 3))
    matrix, state = 1e-12 * (square + square.conj().T), square[0] / np.linalg.norm(square[0])
    values = exact_expectations(state, as_observables([matrix, "II"], 2))
    np.testing.assert_allclose(values, [np.vdot(state, matrix @ state).real, 1])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("Z", "2 system qubit"),
        (np.eye(2), "2 system qubit"),
        ("iXZ", "Hermitian"),
        (np.triu(np.ones((4, 4))), "Hermitian"),
        ({"XZ": float("nan")}, "finite"),
        ("AB", "Pauli label"),
        (3, "Pauli label"),
        ({}, "Pauli label"),
        (np.ones(4), "Pauli label"),
        (np.ones((4, 3)), "Pauli label"),
    ],
)
def test_bad_observables_name_the_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        as_observables(given, 2)


@pytest.mark.parametrize(
    ("qubits", "real", "count"), [(1, True, 2), (1, False, 3), (2, True, 5), (2, False, 9)]
)
def test_tomography_takes_the_fewest_bases(qubits, real, count):
    paulis = tomography_paulis(qubits, real=real)
    bases = covering_bases(paulis, qubits)
    assert len(bases) == count
    assert all(any(measures(basis, pauli) for basis in bases) for pauli in paulis)


def test_compatible_strings_share_a_basis():
    assert covering_bases(["IIX", "ZIZ", "YII", "IXX"], 3) == ["ZZZ", "YXX"]
