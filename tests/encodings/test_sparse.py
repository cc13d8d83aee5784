import numpy as np
import pytest
from scipy import sparse

import qode
from tests.encodings.comparison import check, check_shifts, normal


def scattered(size, per_row, real=False):
    """A diagonal, and at most `per_row` other entries in each row and column."""
    rng = np.random.default_rng(size)
    pattern = np.eye(size) + sum(np.eye(size)[rng.permutation(size)] for _ in range(per_row))
    return normal(size, size, size, real=real) * (pattern > 0)


@pytest.mark.parametrize("kind", ["banded", "sparse"])
@pytest.mark.parametrize(("size", "real"), [(1, False), (2, True), (3, False), (6, True)])
def test_scattered_entries(kind, size, real):
    matrix = scattered(size, 2, real)
    check_shifts(qode.encode(sparse.csr_array(matrix), kind), matrix)


@pytest.mark.parametrize("kind", ["banded", "sparse"])
@pytest.mark.parametrize(
    "matrix",
    [np.zeros((3, 3)), -np.eye(4), np.eye(4)[[2, 0, 3, 1]], np.outer([0, 1j, 0], [1, 2, 3])],
    ids=["zero", "constant", "permutation", "one row"],
)
def test_special_patterns(kind, matrix):
    check(qode.encode(matrix, kind), matrix)


def test_alpha_of_bands_is_the_sum_of_their_largest_entries():
    matrix = np.triu(np.tril(normal(0, 11, 11), 2), -1)
    encoding = qode.encode(matrix, "banded")
    check(encoding, matrix)
    assert encoding.alpha == pytest.approx(sum(abs(matrix.diagonal(d)).max() for d in range(-1, 3)))


def test_a_sparse_matrix_takes_as_many_terms_as_its_fullest_line():
    matrix = scattered(16, 2)
    encoding = qode.encode(matrix, "sparse")
    check(encoding, matrix)
    assert len(encoding.terms) == 3
    assert encoding.alpha <= 3 * abs(matrix).max()


def test_a_large_matrix_is_planned_without_building_its_permutations():
    size, rng = 40_960, np.random.default_rng(0)
    rows, columns = rng.integers(size, size=(2, 2 * size))
    A = sparse.coo_array((rng.normal(size=2 * size) / 10, (rows, columns)), shape=(size, size))
    A = A - sparse.eye_array(size)
    assert qode.encode(A).kind in ("sparse", "walk")
    encoding = qode.encode(A, "sparse")
    assert abs(encoding.matrix()[:size, :size] - A).max() == 0
    plan = qode.plan(qode.LinearODE(encoding, rng.normal(size=size), 0.5), 1e-2)
    assert plan.error_bound <= 1e-2
    assert not any("body" in vars(term) for term in encoding.terms if term.name == "matching")


def test_a_long_band_that_is_constant_but_for_its_ends_takes_no_table(monkeypatch):
    monkeypatch.setattr("qode.encodings.sparse.MAX_TABLED_BAND", 0)
    matrix = 2 * np.eye(96, k=1) - 1j * np.eye(96)
    encoding = qode.encode(sparse.csr_array(matrix), "banded")
    assert encoding._terms[0].regions
    check(encoding, matrix)
    long = sparse.eye_array(100_000, k=1) - sparse.eye_array(100_000)
    assert qode.encode(long, "banded").gate.cx < 1000
