"""The groups of eigenvalues, and the terms that they add to the bounds, each where it decides."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from qode.operators import as_operator
from qode.system.bounds import inverse_norm_bound
from qode.system.modes import eigenvalue_groups, modes
from qode.system.scheme import Scheme
from tests.system.cases import Case, a_priori


def modes_of(A, T, shift=0.0):
    return modes(*eigenvalue_groups(as_operator(A), T), shift)


@pytest.mark.parametrize("shift", [0, 0.5, 2])
@pytest.mark.parametrize("frequency", [0, 5], ids=["Hermitian", "oscillating"])
def test_each_eigenvalue_has_a_mode_with_its_norm_and_its_rate(shift, frequency):
    values = 0.2 - np.linspace(0, 1, 24) ** 2 * (1 + 1j * frequency)
    found = modes_of(np.diag(values), 10, shift)
    assert len(found) == 6
    for value in values:
        assert any(
            abs(value + shift) <= mode.norm + 1e-12 and value.real <= mode.rate + 1e-12
            for mode in found
        )


@pytest.mark.parametrize(("coupling", "T"), [(1e-6, 1e7), (1e-9, 50)], ids=["long", "slight"])
def test_a_matrix_that_is_all_but_normal_still_pays_for_its_transient(coupling, T):
    A = linalg.block_diag([[0, coupling], [0, 0]], [[-1 + 1j]])
    bound = max((mode.at(T) for mode in modes_of(A, T)), default=np.inf)
    assert 1 < linalg.norm([[1, coupling * T], [0, 1]], 2) <= bound


def test_a_slight_rotation_mixes_the_modes_of_a_hermitian_matrix():
    A = np.array([[0, 1e-8], [-1e-8, -1]])
    assert 1 < np.linalg.cond(linalg.eig(A)[1]) <= modes_of(A, 5)[0].factor


def test_eigenvectors_that_are_close_to_dependent_give_no_modes():
    assert modes_of(np.array([[0, 1e3], [0, -1]]), 5)
    assert not modes_of(np.array([[0, 1e5], [0, -1]]), 5)


@pytest.mark.parametrize("m", [1, 6])
@pytest.mark.parametrize("skew", [0, 3])
@pytest.mark.parametrize("weights", [{}, {"omega": 0.7, "lean": 0.5}], ids=["plain", "weighted"])
def test_the_blocks_of_the_inverse_where_the_modes_give_the_bound(m, skew, weights):
    A = np.array([[0, skew], [0, -1.0]])
    scheme = Scheme(m, 7, 3, 3.0, size=linalg.norm(A, 2), **weights)
    case = Case(A, np.ones(2), np.zeros(2), scheme, a_priori(A), sharp=True)
    inverse, gains, first = case.inverse(), case.bounds.gains(scheme), 2 * scheme.first_copy
    assert gains[1] < replace(case.bounds, modes=()).gains(scheme)[1] or not skew
    assert linalg.norm(inverse[:first, :first], 2) <= gains[0]
    assert linalg.norm(inverse[first : first + 2, :first], 2) * scheme.late_scales[0] <= gains[1]
    assert linalg.norm(inverse, 2) <= inverse_norm_bound(scheme, gains)


def test_the_start_and_the_source_may_lie_on_different_modes():
    """The term of order 1 is as large from x0 on the fast mode as from b on the slow one."""
    A, x0, b = np.diag([0, -1 + 0.1j]), np.array([0, 1]), np.array([0.2, 0])
    case = Case(A, x0, b, Scheme(40, 7, 1, 0.5), a_priori(A), sharp=True)
    assert (case.term_norms() <= case.bounds.term_norms(*case.norms)).all()


def test_the_largest_terms_belong_to_the_fast_mode():
    A = np.diag([0, -1.0])
    case = Case(A, np.eye(2)[1], np.zeros(2), Scheme(40, 15, 1, 2), a_priori(A), sharp=True)
    true, bound = case.term_norms()[-1], case.bounds.term_norms(*case.norms)[-1]
    assert true <= bound <= 1.1 * true
