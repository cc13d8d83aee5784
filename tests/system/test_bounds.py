"""Each bound is at least what it bounds, and not far above it where the planner uses it."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, sparse

from qode.system import measured
from qode.system.bounds import StepBounds, inverse_norm_bound
from qode.system.growth import Growth, measured_growth
from qode.system.scheme import Scheme
from tests.paper.notation import gaussian
from tests.system.cases import KINDS, Case, a_priori, matrix, weighted_cases

ATTAINED = 1 + 1e-10  # several bounds are equalities for a scalar A, up to rounding


@pytest.mark.parametrize("kind", KINDS)
def test_error(kind):
    for case in weighted_cases(kind, 30):
        errors, rounding = case.errors()
        assert errors[-1] <= case.bounds.error(*case.norms) + rounding
        assert errors.max() <= case.bounds.error(*case.norms, every_step=True) + rounding


def dense_errors(case, fractions):
    s, terms = case.scheme, case.slots()[0]
    return [
        linalg.norm(
            math.exp(-s.shift * f * s.h) * f ** np.arange(s.k + 1) @ terms[i]
            - case.exact((i + f) * s.h)
        )
        for i in range(s.m)
        for f in fractions
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_the_error_between_the_steps(kind):
    for case in weighted_cases(kind, 8, seed=5):
        bound = case.bounds.dense_error(*case.norms) + case.errors()[1]
        assert max(dense_errors(case, [0.1, 0.5, 0.9])) <= bound


def test_a_large_shift_errs_most_within_a_step():
    A = np.array([[-20.0]])
    case = Case(A, np.ones(1), np.zeros(1), Scheme(1, 1, 1, 1, shift=19), Growth(20, 0))
    worst = max(dense_errors(case, [0.1]))
    assert case.bounds.error(1, 0, every_step=True) < worst <= case.bounds.dense_error(1, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_term_norms(kind):
    for case in weighted_cases(kind, 30, seed=1):
        true = case.term_norms()
        assert (true <= case.bounds.term_norms(*case.norms) * ATTAINED).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_inverse_and_its_blocks(kind):
    for case in weighted_cases(kind, 20, seed=2):
        inverse, gains = case.inverse(), case.bounds.gains(case.scheme)
        size = len(case.A)
        first = case.scheme.first_copy * size
        assert linalg.norm(inverse[:first, :first], 2) <= gains[0] * ATTAINED
        final = inverse[first : first + size, :first] * case.scheme.late_scales[0]
        assert linalg.norm(final, 2) <= gains[1] * ATTAINED
        assert linalg.norm(inverse, 2) <= inverse_norm_bound(case.scheme, gains) * ATTAINED


@pytest.mark.parametrize("value", [0, -0.05, -1, 0.02, 0.5j, -0.01 + 1j])
@pytest.mark.parametrize(("x0", "b"), [(1, 0), (0, 1), (1, 0.5)])
@pytest.mark.parametrize("ratio", [1, 0.7, 1.6])
def test_many_steps(value, x0, b, ratio):
    A, x0, b = np.array([[value]]), np.array([x0]), np.array([b])
    case = Case(A, x0, b, Scheme(100, 2, 1, 0.5, ratio=ratio), a_priori(A))
    errors, rounding = case.errors()
    assert errors[-1] <= case.bounds.error(*case.norms) + rounding
    assert errors.max() <= case.bounds.error(*case.norms, every_step=True) + rounding
    true = case.term_norms()
    assert (true <= case.bounds.term_norms(*case.norms) * ATTAINED).all()


def transient(frequency):
    """A Jordan block whose exponential rises slowly to nearly 3.8."""
    A = (1j * frequency - 0.02) * np.eye(2) + 0.2 * np.eye(2, k=1)
    growth = Growth(linalg.norm(A, 2), 0, 3.8)
    assert all(linalg.norm(linalg.expm(A * t), 2) <= growth.factor for t in range(37))
    return Case(A, np.array([0, 1]), np.zeros(2), Scheme(40, 4, 1, 0.9), growth)


def test_the_error_and_the_terms_pay_for_a_transient_once():
    case = transient(1)
    error, term = case.errors()[0][-1], linalg.norm(case.slots()[0][:, 1])
    assert error <= case.bounds.error(*case.norms) < case.growth.factor * error
    assert term <= case.bounds.term_norms(*case.norms)[1] < case.growth.factor * term


def test_the_inverse_pays_for_a_transient_once():
    case = transient(0)  # the bound adds magnitudes, so an oscillation would cost a further factor
    true = linalg.norm(case.inverse(), 2)
    bound = inverse_norm_bound(case.scheme, case.bounds.gains(case.scheme))
    assert true <= bound < case.growth.factor * true


@pytest.mark.parametrize("value", [-1, 1, 1j, -0.6 + 0.8j])
@pytest.mark.parametrize(("x0", "b"), [(1, 0), (0, 1)])
@pytest.mark.parametrize(("m", "k"), [(1, 1), (1, 4), (20, 5)])
def test_the_error_bound_is_within_half_again_of_the_error_of_one_mode(value, x0, b, m, k):
    A = np.array([[value]])
    case = Case(A, np.array([x0]), np.array([b]), Scheme(m, k, 1, 0.9), a_priori(A))
    errors, _ = case.errors()
    assert errors[-1] <= case.bounds.error(*case.norms) <= 1.5 * errors[-1]
    assert errors.max() <= case.bounds.error(*case.norms, every_step=True) <= 1.5 * errors.max()


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_on_the_inverse_is_close_for_accurate_schemes(kind):
    rng, ratios = np.random.default_rng(KINDS.index(kind)), []
    for m, omega, p in itertools.product([1, 6], [None, 0.7], [1, 5, 20]):
        A = matrix(rng, kind)
        scheme, growth = Scheme(m, 6, p, 1, omega), measured_growth(A, m, a_priori(A))
        case = Case(A, *gaussian(rng, 2, len(A)), scheme, growth)
        ratios.append(
            inverse_norm_bound(scheme, case.bounds.gains(scheme)) / linalg.norm(case.inverse(), 2)
        )
    assert 1 <= min(ratios) <= np.median(ratios) <= 2
    assert max(ratios) <= 4


@pytest.mark.parametrize("omega", [None, 0.7])
def test_long_padding(omega):
    A, scheme = np.array([[-0.5]]), Scheme(1, 3, 150, 1, omega)
    case = Case(A, np.ones(1), np.ones(1), scheme, a_priori(A))
    true = linalg.norm(case.inverse(), 2)
    assert true <= inverse_norm_bound(scheme, case.bounds.gains(scheme)) <= 2 * true


def diffusive():
    """Rates of decay from 0 to 1, with long steps."""
    A = np.diag([0, -0.01, -0.2, -0.55, -1])
    growth = a_priori(A)
    return Case(
        A, np.ones(5), np.zeros(5), Scheme(200, 15, 1, 2.5, 0.6, 1.6, 2), growth, sharp=True
    )


def test_modes_that_decay_quickly_do_not_count_at_every_step():
    case = diffusive()
    scalars = (sparse.csr_array([[rate]]) for rate in case.A.diagonal())
    true = max(measured.inverse_norm(case.scheme, A, math.inf) for A in scalars) / 1.01
    blind = replace(case.bounds, modes=())
    bound, loose = (
        inverse_norm_bound(case.scheme, b.gains(case.scheme)) for b in (case.bounds, blind)
    )
    assert true <= bound <= 1.3 * true < loose / 3
    terms = case.bounds.term_norms(*case.norms)
    given = sparse.csr_array(case.A), case.x0, case.b, case.scheme
    assert measured.term_norms(*given)[0][5] <= terms[5] < blind.term_norms(*case.norms)[5] / 2


def test_modes_that_are_not_orthogonal_pay_for_their_condition():
    case = replace(diffusive(), A=np.array([[0, 3], [0, -1]]), x0=np.array([0, 1]), b=np.zeros(2))
    case = replace(case, growth=a_priori(case.A), scheme=replace(case.scheme, m=24, k=7, h=0.5))
    upright = replace(case.bounds, modes=tuple(replace(g, factor=1) for g in case.bounds.modes))
    true = linalg.norm(case.inverse(), 2)
    bound, false = (
        inverse_norm_bound(case.scheme, b.gains(case.scheme)) for b in (case.bounds, upright)
    )
    assert false < true <= bound
    true = case.term_norms()[0]
    assert upright.term_norms(*case.norms)[0] < true <= case.bounds.term_norms(*case.norms)[0]


@pytest.mark.filterwarnings("error")
def test_extreme_arguments_give_a_number_or_infinity_and_never_nan():
    choices = [0, 1e-200, 1, 1e3, 1e30], [-1, 0, 1], [1, 2**50], [1, 255], [(1, 0), (0, 1)]
    for norm, sign, m, k, norms in itertools.product(*choices):
        bounds, scheme = StepBounds(Growth(norm, sign * norm), m, k, 1), Scheme(m, k, 2**50, 1, 1)
        values = [
            bounds.error(*norms),
            bounds.error(*norms, every_step=True),
            *bounds.term_norms(*norms),
            inverse_norm_bound(scheme, bounds.gains(scheme)),
        ]
        assert all(0 <= value <= math.inf for value in values), (norm, sign, m, k, norms)
