"""A = -(L + iH) in the form of A, and the bounds on the spectra."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, random_pauli_list
from scipy import sparse

from qode import BlockEncoding, Stencil
from qode.operators import as_operator

RNG = np.random.default_rng(5)
BANDS = {-2: 0.3j, -1: 1.2, 0: -2 + 0.5j, 1: 0.7 - 0.2j, 3: 0.1}
ISING = SparsePauliOp.from_sparse_list(
    [("ZZ", [q, q + 1], 1) for q in range(8)] + [("X", [q], 0.8) for q in range(9)], 9
)
FORMS = {
    "dense": RNG.normal(size=(5, 5)) + 1j * RNG.normal(size=(5, 5)),
    "sparse": sparse.diags_array([1.0, -2.0, 0.5j], offsets=[-1, 0, 1], shape=(300, 300)),
    "paulis": SparsePauliOp(random_pauli_list(3, 9, seed=1), RNG.normal(size=9)),
    "ising": (1 + 2j) * ISING + SparsePauliOp("I" * 9, 3),
    "periodic": Stencil(BANDS, 9),
    "dirichlet": Stencil(BANDS, 9, "dirichlet"),
    "neumann": Stencil({-2: 0.1, -1: 1.1 + 1j, 0: -2, 1: 0.9 + 1j, 2: 0.15}, 9, "neumann"),
    "insulated drift": Stencil({-1: 1.2, 0: -2, 1: 0.8}, 9, "neumann"),
    "plane": Stencil(BANDS, 5, "dirichlet").kronsum(Stencil(BANDS, 4, "neumann")),
}


@pytest.mark.parametrize("name", FORMS)
def test_parts_keep_the_form_and_have_tight_spectra(name):
    A = as_operator(FORMS[name])
    L, H = A.parts
    assert abs(A.matrix + L.matrix + 1j * H.matrix).max() < 1e-14
    assert np.linalg.norm(A.matrix.toarray(), 2) <= A.norm_bound * (1 + 1e-12)
    for part in L, H:
        assert type(part) is type(A)
        matrix = part.matrix.toarray()
        assert np.allclose(matrix, matrix.conj().T)
        values, (low, high) = np.linalg.eigvalsh(matrix), part.spectrum
        assert low - 1e-12 <= values[0] and values[-1] <= high + 1e-12
        assert high - low <= 1.15 * np.ptp(values)


def test_a_fine_grid_keeps_its_slowest_decay():
    heat = Stencil({-1: 1, 0: -2, 1: 1}, 30, "dirichlet") * 4**30
    assert as_operator(heat).growth_rate == pytest.approx(-(np.pi**2))
    fourth_order = Stencil({-2: -1, -1: 16, 0: -30, 1: 16, 2: -1}, 30)
    assert as_operator(fourth_order).spectrum == pytest.approx((-64, 0), abs=1e-13)


@pytest.mark.parametrize(
    "A",
    [
        [[-2, 1], [-1, -2]],
        SparsePauliOp(["II", "XY"], [-2, 1j]),
        Stencil({-1: 1, 0: -2, 1: -1}, 40),
    ],
)
def test_multiples_of_the_identity_are_recognized(A):
    L, H = as_operator(A).parts
    assert (L.scalar, H.scalar) == (2, None)
    assert not L.is_zero and L.parts[1].is_zero


def test_a_circuit_has_no_parts():
    assert as_operator(BlockEncoding(QuantumCircuit(2), 1, 1)).parts is None
