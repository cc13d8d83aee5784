"""The norms that are computed outright, against dense linear algebra."""

import math

import numpy as np
import pytest
from scipy import linalg, sparse

from qode.system import measured
from qode.system.scheme import Scheme
from tests.system.cases import KINDS, Case, a_priori, matrix, weighted_cases


@pytest.mark.parametrize("kind", ["complex", "real", "defective", "growing"])
def test_term_norms(kind):
    for case in weighted_cases(kind, 10):
        terms, final = case.slots()
        given = sparse.csr_array(case.B), case.x0, case.b, case.scheme
        true, summed = linalg.norm(terms, axis=2), case.term_norms()
        for (norms, last), expected in (
            (measured.step_norms(*given), true),
            (measured.term_norms(*given), summed),
        ):
            np.testing.assert_allclose(norms, expected, rtol=1e-9, atol=1e-12 * expected.max())
            assert last == pytest.approx(linalg.norm(final), rel=1e-9, abs=1e-12 * true.max())


@pytest.mark.parametrize("ratio", [1, 1.001])
def test_doubling_agrees_with_taking_many_steps_in_turn(ratio):
    A = sparse.csr_array([[0, 1j], [1j, -0.01]])
    given = A, np.array([1, 0.5]), np.array([0, 0.1]), Scheme(1003, 7, 1, 0.7, ratio=ratio)
    norms, final = measured.step_norms(*given)
    summed, last = measured.term_norms(*given)
    np.testing.assert_allclose(summed, measured.over_steps(norms, ratio), rtol=1e-10)
    assert last == pytest.approx(final, 1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_the_certified_norm_is_at_most_one_percent_too_high(kind):
    for case in weighted_cases(kind, 8, seed=3):
        true = linalg.norm(case.inverse(), 2)
        found = measured.inverse_norm(case.scheme, sparse.csr_array(case.B), math.inf)
        assert true <= found
        if true * linalg.norm(case.weighted_matrix(), 2) < measured.MAX_CONDITION / 2:
            assert found <= 1.01 * true


def test_the_certificate_holds_up_to_the_largest_condition_number_and_then_yields():
    rng, certified = np.random.default_rng(4), []
    for h in np.linspace(1.3, 2.2, 40):
        A = np.eye(1) if rng.random() < 0.5 else matrix(rng, "growing")
        case = Case(A, A[0], A[0], Scheme(7, 7, 2, h, rng.choice([None, 0.8])), a_priori(A))
        true = linalg.norm(case.inverse(), 2)
        found = measured.inverse_norm(case.scheme, sparse.csr_array(A), 1e12)
        assert true <= found <= 1.01 * true or found == 1e12
        certified.append(found < 1e12 and true)
    assert max(certified) > measured.MAX_CONDITION / 4
    assert not all(certified)


def test_a_bound_that_is_already_better_is_kept():
    A, scheme = sparse.csr_array([[-1.0]]), Scheme(2, 3, 2, 0.5)
    true = linalg.norm(linalg.inv(scheme.matrix(A).toarray()), 2)
    assert measured.inverse_norm(scheme, A, 1.0001 * true) == 1.0001 * true


def test_slow_work_is_declined():
    A = sparse.csr_array([[-1.0]])
    assert measured.inverse_norm(Scheme(10**9, 5, 1, 0.5), A, 1e10) == 1e10
