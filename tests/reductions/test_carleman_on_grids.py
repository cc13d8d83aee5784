"""The bound on Carleman's error from the largest entries, against the error itself."""

import numpy as np
import pytest

import qode
from qode.reductions.carleman.lift import Lift
from qode.reductions.carleman.truncation import entrywise
from tests.support import assert_promise

N = 16
SAME, FIRST = np.ones(N), np.eye(N)[0]
GATHER = np.outer(FIRST, SAME)  # its norm is 4, and its first row sums to 16
CASES = {
    "uniform": (-np.eye(N), np.eye(N), 0.3 * SAME, None),
    "a source wider than x0": (-np.eye(N), np.eye(N), 1e-3 * FIRST, 0.3 * SAME),
    "a source alone": (-np.eye(N), np.eye(N), 0 * SAME, 0.3 * SAME),
    "F1 gathers": (0.3 * GATHER - np.eye(N), np.eye(N), 0.005 * SAME, None),
    "G gathers": (-np.eye(N), GATHER, 0.01 * SAME, None),
    "G scatters": (-np.eye(N), GATHER.T, 0.1 * FIRST, None),
    "F1 scatters": (2 * GATHER.T - 3 * np.eye(N), np.eye(N), 0.01 * FIRST, None),
}


def error_and_bound(problem, order):
    rate = problem.linear.growth_rate
    found = Lift(problem, order, 1.0, rate).solution(np.array([0, problem.T]))[-1]
    error = np.linalg.norm(found - problem.reference())
    return error, entrywise(problem, rate).truncation(order).final


def posed(name):
    F1, G, x0, F0 = CASES[name]
    return qode.QuadraticODE(F1, qode.Pointwise(G), x0, 1, F0)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", CASES)
def test_the_bound_holds(name, order):
    error, bound = error_and_bound(posed(name), order)
    assert 0 < error <= bound * (1 + 1e-6) < np.inf


@pytest.mark.parametrize("name", ["uniform", "a source alone"])
def test_uniform_data_attain_it(name):
    error, bound = error_and_bound(posed(name), 2)
    assert bound == pytest.approx(error, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_it_holds_for_random_complex_data(seed):
    rng = np.random.default_rng(seed)
    F1, G, (x0, F0, *_) = rng.normal(size=(3, 4, 4)) + 1j * rng.normal(size=(3, 4, 4))
    problem = qode.QuadraticODE(F1 / 8 - np.eye(4), qode.Pointwise(G / 8), x0 / 8, 1, F0 / 8)
    error, bound = error_and_bound(problem, 1 + seed % 3)
    assert error <= bound < 1


def test_the_order_does_not_follow_the_grid():
    reactor = qode.example("reactor")
    plans = [qode.plan(reactor.refined(factor), method="taylor") for factor in (4, 16)]
    assert plans[0].order == plans[1].order == 4


def test_the_promise_with_no_classical_solve_where_the_norms_bound_nothing():
    problem = qode.QuadraticODE(-1, 1, 0.2, 1)  # each of 64 such cells; |x0| = 1.6 blows up by T
    cells = qode.QuadraticODE(-np.eye(64), 1, np.full(64, 0.2), 1)
    truth = np.full(64, problem.reference()[0])
    least = 0.999 * np.linalg.norm(truth)
    result = qode.solve(cells, 0.05, method="taylor", backend="emulator", final_norm=least)
    assert_promise(result, truth, 0.05)


def test_the_bound_holds_where_one_cell_feeds_on_all_and_nearly_blows_up():
    G = qode.Pointwise(GATHER + 3 * np.diag(FIRST))
    error, bound = error_and_bound(qode.QuadraticODE(np.zeros((N, N)), G, 0.135 * SAME, 1), 2)
    assert 1 < error <= bound
