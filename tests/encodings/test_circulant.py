import numpy as np
import pytest
from scipy import linalg

import qode
from qode.encodings.circulant import spectral_encodings
from qode.operators.spectral import Spectral
from tests.encodings.comparison import check, check_shifts, normal, stencil_matrix


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("size", [2, 4, 16])
def test_random_columns(size, real):
    matrix = linalg.circulant(normal(size, size, real=real))
    check_shifts(qode.encode(matrix, "circulant"), matrix)


@pytest.mark.parametrize("bands", [{0: 0}, {1: 2j}, {-1: 1, 0: -2, 1: 1}, {-1: 1, 1: -1}])
def test_periodic_stencils(bands):
    encoding = qode.encode(qode.Stencil(bands, 3), "circulant")
    check(encoding, stencil_matrix(bands, 8, "periodic"))


def test_advection_takes_a_third_of_the_dense_gates():
    A = qode.example("advection16").A
    circulant, dense = qode.encode(A, "circulant"), qode.encode(A, "dense")
    assert circulant.alpha == pytest.approx(dense.alpha)
    assert 3 * circulant.controlled_gate.cx <= dense.controlled_gate.cx


@pytest.mark.parametrize("A", [np.ones((3, 3)), np.eye(4, k=1), np.diag([1, 2]), [[2]]])
def test_other_matrices_are_refused(A):
    with pytest.raises(qode.InputError, match="cyclic shift"):
        qode.encode(A, "circulant")


@pytest.mark.parametrize(("order", "size"), [(1, 8), (2, 8), (3, 4), (4, 4), (2, 2)])
def test_spectral_derivatives_by_table_and_by_formula(order, size):
    A = Spectral(order, size, 3.0, 0.5 - 1j)
    table, formula = spectral_encodings(A)
    for encoding in (table, formula):
        assert np.allclose(encoding.matrix().toarray(), A.matrix.toarray())
        assert qode.verify(encoding, A.matrix) < 1e-12
    if order < 3:
        check_shifts(formula, A.matrix.toarray())


def test_a_spectral_derivative_takes_few_gates_at_any_size():
    (encoding,) = spectral_encodings(A := Spectral(2, 2**30))
    assert encoding.controlled_gate.cx < 4000
    assert encoding.shifted(-encoding.center).alpha == pytest.approx(A.norm_bound / 2)
