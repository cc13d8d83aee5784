"""The weighted system, against the paper's with its rows and columns scaled."""

import math

import numpy as np
import pytest
from scipy import linalg, sparse

import qode
from qode.system import right_hand_side, system_matrix
from qode.system.scheme import geometric_sum
from tests.paper import notation
from tests.system.cases import cases


def test_the_weights_only_scale_the_rows_and_columns():
    for case in cases("complex", 40):
        s = case.scheme
        z = notation.z(case.x0, case.b, s.h, s.m, s.k, s.p)[: len(case.scales())] * case.scales()
        C = s.matrix(sparse.csr_array(case.A)).toarray()
        np.testing.assert_allclose(C, case.weighted_matrix(), rtol=1e-12)
        np.testing.assert_allclose(s.right_hand_side(case.x0, case.b), z, rtol=1e-12)
        assert math.hypot(*s.source_norms(*case.norms)) == pytest.approx(linalg.norm(z))


def test_the_states_at_each_step_are_unchanged_and_the_last_slots_weigh_as_the_copies():
    for case in cases("nonnormal", 20):
        s, (terms, final) = case.scheme, case.slots()
        C, z = s.matrix(sparse.csr_array(case.A)).toarray(), s.right_hand_side(case.x0, case.b)
        x = linalg.solve_triangular(C, z, lower=True).reshape(s.num_slots, -1)
        np.testing.assert_allclose(s.terms(x), terms, rtol=1e-8, atol=1e-12 * np.abs(terms).max())
        each = s.copies_norm / math.sqrt(s.num_copies)
        np.testing.assert_allclose(x[s.first_copy :], [each * final] * s.num_copies, rtol=1e-8)
        assert s.copies_norm >= math.sqrt(s.p + 1)


@pytest.mark.parametrize("ratio", [0, 1e-30, 0.5, 1 - 1e-15, 1, 1 + 1e-15, 1.3, 40])
@pytest.mark.parametrize("count", [0, 1, 2, 100])
def test_geometric_sum(ratio, count):
    assert geometric_sum(ratio, count) == pytest.approx(sum(ratio**n for n in range(count)), 1e-12)


def test_a_geometric_sum_that_overflows_is_infinite():
    assert geometric_sum(2, 2**50) == geometric_sum(math.inf, 2) == math.inf


def test_every_form_of_a_gives_the_same_matrix():
    stencil = qode.Stencil({-1: 0.25, 0: -0.5}, 2, "dirichlet")
    A = 0.25 * np.eye(4, k=-1) - 0.5 * np.eye(4)
    for form in (A, A.tolist(), sparse.coo_matrix(A), stencil):
        np.testing.assert_allclose(system_matrix(form, 2, 2, 1).toarray(), notation.C(A, 2, 2, 1))
    np.testing.assert_allclose(system_matrix(-1j, 2, 2, 1).toarray(), notation.C(-1j, 2, 2, 1))


def test_vectors_may_be_scalars_rows_or_columns_and_b_may_be_absent():
    np.testing.assert_array_equal(right_hand_side(3, 2, 0.5, 1, 1, 1), [3, 1, 0, 0])
    for x0 in ([0, 2], [[0, 2]], [[0], [2]], sparse.csr_array([[0, 2]])):
        np.testing.assert_array_equal(right_hand_side(x0, None, 1, 1, 1, 1), [0, 2] + [0] * 6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2]], 1, 1, 1), "square"),
        (([[np.nan]], 1, 1, 1), "finite"),
        (("A", 1, 1, 1), "numbers"),
        ((1, 0, 1, 1), "m must be at least 1"),
        ((1, 1.5, 1, 1), "m must be an integer"),
        ((1, 10**400, 1, 1), "m must be at most"),
        ((1, 1, 256, 1), "k must be at most 255"),
        ((1, 1, 1, 0), "p must be at least 1"),
        ((1, 1, 1, True), "p must be an integer"),
    ],
)
def test_bad_input_to_system_matrix(arguments, message):
    with pytest.raises(qode.InputError, match=message):
        system_matrix(*arguments)


@pytest.mark.parametrize(
    ("x0", "b", "h", "message"),
    [
        ([], None, 1, "x0 must be a vector"),
        (np.eye(2), None, 1, "x0 must be a vector"),
        ([[1], [2, 3]], None, 1, "x0 must be an array of numbers"),
        (None, None, 1, "x0 must be an array of numbers"),
        ([1, 2], [1], 1, "b must be a vector of length 2"),
        ([1, 2], [1, np.inf], 1, "b must be finite"),
        ([1, 2], None, 0, "h must be positive"),
    ],
)
def test_bad_input_to_right_hand_side(x0, b, h, message):
    with pytest.raises(qode.InputError, match=message):
        right_hand_side(x0, b, h, 1, 1, 1)


def test_a_system_too_large_to_store_is_refused():
    with pytest.raises(qode.LimitError, match="lower m, k or p"):
        system_matrix(-1, 10**12, 5, 1)
    with pytest.raises(qode.LimitError, match="lower m, k or p"):
        right_hand_side([1], None, 1, 1, 5, 10**12)
