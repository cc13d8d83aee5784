import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp
from scipy import linalg, sparse

import qode
from qode.encodings.choice import KINDS, candidates
from tests.encodings.comparison import normal, stencil_matrix

HEAT = {-1: 1, 0: -2, 1: 1}
CYCLE = np.random.default_rng(0).permutation(64)
SHUFFLE = np.eye(64)[np.roll(CYCLE, 1)[np.argsort(CYCLE)]]  # with nothing on its diagonal
STRUCTURED = [
    ("dense", normal(0, 8, 8)),
    ("diagonal", np.diag(normal(0, 20))),
    ("pauli", SparsePauliOp(["XYZIX", "ZZIYI", "IIXXI"], [1, 2j, -1]).to_matrix()),
    ("toeplitz", stencil_matrix(HEAT, 32, "dirichlet")),
    ("toeplitz", stencil_matrix(HEAT, 32, "periodic")),
    ("toeplitz", stencil_matrix(HEAT, 100, "dirichlet")),
    ("circulant", linalg.circulant(normal(0, 16))),
    ("banded", np.triu(np.tril(normal(0, 40, 40), 1), -1)),
    ("sparse", SHUFFLE * normal(0, 64)),
    ("walk", np.diag(-np.arange(63.0), 1) + np.diag(-np.arange(63.0), -1)),
]


@pytest.mark.parametrize(("kind", "matrix"), STRUCTURED, ids=[kind for kind, _ in STRUCTURED])
def test_structure_is_found_in_an_array(kind, matrix):
    for form in matrix, sparse.coo_matrix(matrix):
        encoding = qode.encode(form)
        assert encoding.kind == kind
        assert np.allclose(encoding.matrix()[: len(matrix), : len(matrix)].toarray(), matrix)


@pytest.mark.parametrize("seed", range(30))
def test_every_candidate_for_small_integers_is_right(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 6)
    matrix = rng.choice([0, 0, 0, 1, -1, 2, 1j], size=(size, size))
    found = candidates(qode.LinearODE(matrix, np.ones(size), 1).operator)
    assert found
    assert max(qode.verify(encoding, matrix) for encoding in found) < 1e-12


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_scale_changes_only_alpha(kind, scale):
    matrix = np.diag(normal(0, 4)) if kind == "diagonal" else linalg.circulant(normal(0, 4))
    plain, scaled = qode.encode(matrix, kind), qode.encode(scale * matrix, kind)
    assert scaled.alpha / scale == pytest.approx(plain.alpha)
    assert qode.verify(scaled, scale * matrix) < 1e-12


def test_an_encoding_is_its_own_choice():
    encoding = qode.encode(np.eye(4), "banded")
    assert qode.encode(encoding) is encoding


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("diagonal", "no entry off its diagonal"),
        ("toeplitz", "one value along each diagonal"),
        ("pauli", "a size that is a power of two"),
        ("fable", "kind must be one of"),
    ],
)
def test_a_kind_that_does_not_fit_is_refused(kind, message):
    with pytest.raises(qode.InputError, match=message):
        qode.encode(normal(0, 3, 3), kind)


@pytest.mark.parametrize(
    ("A", "kind", "message"),
    [
        (sparse.eye_array(5000), "dense", "too large for a dense encoding"),
        (qode.Stencil(HEAT, 30), "banded", "too large to form classically"),
        (
            sparse.coo_array((np.ones(9000), (np.zeros(9000), range(9000))), (9000,) * 2),
            None,
            "N =",
        ),
    ],
)
def test_limits(A, kind, message):
    with pytest.raises(qode.LimitError, match=message):
        qode.encode(A, kind)
