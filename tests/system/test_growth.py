"""Bounds on exp(At), against SciPy's exponential."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, linalg, sparse

from qode.system.growth import Growth, least_singular_value, markov_growth, measured_growth
from tests.support import exact
from tests.system.cases import KINDS, a_priori, cases, matrix


def exponential_norms(A, times):
    return linalg.norm(linalg.expm(np.multiply.outer(times, A)), 2, axis=(1, 2))


@pytest.mark.parametrize("kind", KINDS)
def test_the_measured_bound_holds_at_all_times(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for T in (0.1, 1, 3, 10, 30, 100):
        A = matrix(rng, kind)
        times = T * np.concatenate([[0, 1], rng.uniform(0, 1, 60), 10 ** rng.uniform(-4, 0, 40)])
        growth = measured_growth(A, T, a_priori(A))
        bounds = np.array([growth.at(t) for t in times])
        assert (exponential_norms(A, times) <= bounds * (1 + 1e-10)).all()
        assert growth.integral(T) <= a_priori(A).integral(T)


@pytest.mark.parametrize(
    ("A", "T"),
    [
        ([[-1, 10], [0, -1]], 5),
        ([[0, 1], [0, 0]], 50),
        ([[0, 1], [-25, 0]], 1e4),
        ([[-1000, 5000], [0, -1e-3]], 100),
    ],
    ids=["defective", "nilpotent", "long", "stiff"],
)
def test_the_measured_bound_is_near_the_peak_where_the_hermitian_part_is_useless(A, T):
    A, times = np.array(A, dtype=float), T * np.append(0, np.logspace(-6, 0, 300))
    growth, peak = measured_growth(A, T, a_priori(A)), exponential_norms(A, times).max()
    assert a_priori(A).at(T) > 1e6 * peak
    assert peak <= max(growth.at(0), growth.at(T)) * (1 + 1e-10) <= 3 * peak


def test_a_known_factor_covers_the_gaps_between_grid_points():
    omega = 2 * math.pi * 128  # exp(At) is the identity at each point of the grid
    A, times = np.array([[0, 1], [-(omega**2), 0]]), np.linspace(0, 0.01, 100)
    growth = measured_growth(A, 1, Growth(omega**2, 0.1, omega))
    assert (exponential_norms(A, times) <= [growth.at(t) for t in times]).all()


def test_a_failure_of_the_eigensolver_leaves_the_known_bound(monkeypatch):
    def stall(_):
        raise linalg.LinAlgError

    monkeypatch.setattr(linalg, "eig", stall)
    A = np.array([[-1.0, 10], [0, -1]])
    assert measured_growth(A, 5, a_priori(A)) == a_priori(A)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_on_the_solution(kind):
    for case in cases(kind, 10):
        times = np.linspace(0, case.scheme.m * case.scheme.h, 6)
        bounds = np.array([case.growth.solution(t, *case.norms) for t in times])
        assert all(
            linalg.norm(case.exact(t)) <= b * (1 + 1e-10)
            for t, b in zip(times, bounds, strict=True)
        )
        assert (np.diff(bounds) >= -1e-12 * bounds[1:]).all() or (np.diff(bounds) <= 0).all()


@pytest.mark.parametrize(
    ("A", "x0", "b", "t"),
    [
        ([[0, 2], [-2, 0]], [1, 0], [0, -0.2], math.pi / 2),
        ([[0.01 + 1j]], [1], [0.01 + 1j], 21 * math.pi),
        ([[-0.01 + 1j]], [0], [1], math.pi),
        ([[0, 3], [-1 / 3, 0]], [0, 1], [0, 0], math.pi / 2),
    ],
    ids=["undamped", "growing", "damped", "skewed"],
)
def test_a_solution_circles_its_point_of_rest(A, x0, b, t):
    """Each reaches the far side of that point at the time t, or half a turn before."""
    A, norms = np.array(A), (linalg.norm(x0), linalg.norm(b) + 1e-9)
    growth = replace(measured_growth(A, 100, a_priori(A)), least=least_singular_value(A))
    times = np.array([t, t - math.pi])[: 1 + (t > 4)]
    true = max(linalg.norm(exact(A, x0, each, b)) for each in times)
    assert true <= growth.solution(t, *norms) <= 1.6 * true
    assert growth.solutions(np.array([t]), *norms) == pytest.approx(growth.solution(t, *norms))


def test_a_matrix_that_is_singular_but_for_rounding_has_no_point_of_rest():
    A = np.outer([0.1, 0.7, 0.3], [0.3, 0.9, 0.11])
    assert least_singular_value(A) == 0 < linalg.svdvals(A)[-1]


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("rate", [0, 0.3, -0.3 + 2j])
def test_a_markov_chain_that_drains_into_one_state_attains_its_bound(axis, rate):
    drain = np.outer(np.eye(9)[0], np.ones(9)) - np.eye(9)
    A = (drain.T if axis else drain) + rate * np.eye(9)
    corners = map(sparse.csr_array, (A - np.eye(9), A))
    true = exponential_norms(A, np.array([12.0]))[0]
    assert true <= markov_growth(corners, 9).at(12) <= 1.001 * true


@pytest.mark.parametrize("rate", [-30, -1e-14, 0, 1e-14, 2])
def test_the_integral(rate):
    growth = Growth(30, rate, 1.5)
    assert growth.integral(2) == pytest.approx(integrate.quad(growth.at, 0, 2)[0])


def test_overflow_gives_infinity_and_never_nan():
    growth = Growth(1, 1)
    assert growth.at(1e4) == growth.solution(1e4, 1, 0) == growth.solution(1e4, 0, 1) == math.inf
    assert measured_growth(np.array([[0.0, 1], [0, 0]]), 0, growth) == growth
