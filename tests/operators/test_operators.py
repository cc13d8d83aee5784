import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp, random_pauli_list
from scipy import linalg, sparse

import qode
from qode.operators import as_operator

HEAT = {-1: 1, 0: -2, 1: 1}


def examples(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=6) + 1j * rng.normal(size=6)
    bands = dict(zip(range(-2, 4), values, strict=True))
    periodic, dirichlet = qode.Stencil(bands, 3), qode.Stencil(bands, 2, "dirichlet")
    paulis = SparsePauliOp(random_pauli_list(3, 6, seed=seed), values) + SparsePauliOp("III", -2)
    scattered = sparse.csr_array(rng.choice([0] * 20 + list(values), size=(20, 20)))
    return [periodic, dirichlet, periodic.kronsum(dirichlet), paulis, scattered]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("exact", [True, False])
def test_bounds_hold_with_and_without_dense_linear_algebra(seed, exact, monkeypatch):
    if not exact:
        monkeypatch.setattr("qode.operators.base.DENSE_SIZE", 0)
        monkeypatch.setattr("qode.operators.matrix.DENSE_SIZE", 0)
    for A in map(as_operator, examples(seed)):
        matrix = A.matrix.toarray()
        truth = linalg.norm(matrix, 2), linalg.eigvalsh(matrix + matrix.conj().T)[-1] / 2
        excess = np.subtract((A.norm_bound, A.growth_rate), truth)
        assert excess.min() > -1e-12
        assert excess.max() < 1e-12 or not exact


@pytest.mark.parametrize(
    ("A", "norm", "rate"),
    [
        (qode.Stencil(HEAT, 30), 4, 0),
        (qode.Stencil({-1: 1, 1: -1}, 30, "dirichlet"), 2, 0),
        (qode.Stencil({-2: -1, -1: 16, 0: -30, 1: 16, 2: -1}, 30), 64, 0),
        (qode.Stencil(HEAT, 20).kronsum(qode.Stencil(HEAT, 20)), 8, 0),
        (SparsePauliOp(["X" * 70, "Z" * 70, "I" * 70], [2j, 0.5, -1]), 3.5, -0.5),
        (qode.BlockEncoding(QuantumCircuit(31), 3, 30), 3, None),
    ],
)
def test_large_operators_are_bounded_without_their_matrices(A, norm, rate):
    A = as_operator(A)
    assert not A.has_matrix
    assert A.norm_bound == norm
    assert A.growth_rate == pytest.approx(rate, abs=1e-7)
    assert str(A).startswith(f"{A.size:,} x ")
    with pytest.raises(qode.LimitError, match="too large to form classically"):
        _ = A.matrix


def test_a_pauli_keeps_its_phase():
    matrix = as_operator(Pauli("-iY")).matrix
    assert matrix.toarray().tolist() == [[0, -1], [1, 0]]


def test_tiny_pauli_terms_are_kept_and_equal_ones_merged():
    paulis = as_operator(SparsePauliOp(["X", "Z", "X"], [1e-30, 1e-30, 1e-30]))
    assert dict(paulis.value.to_list()) == {"X": 2e-30, "Z": 1e-30}
    assert paulis.matrix.toarray().tolist() == [[1e-30, 2e-30], [2e-30, -1e-30]]


def test_duplicate_and_stored_zero_entries_are_cleaned():
    given = sparse.coo_array(([1, 2, 0], ([0, 0, 1], [1, 1, 0])), shape=(2, 2))
    matrix = as_operator(given).value
    assert (matrix.nnz, matrix[0, 1], given.nnz) == (1, 3, 3)
