import numpy as np
import pytest

import qode
from tests.support import assert_promise, exact


@pytest.mark.parametrize("options", [{}, {"final_norm": 1e-14}])
def test_a_slow_mode_that_is_never_excited(options):
    result = qode.solve(qode.LinearODE(np.diag([-1, -30]), [0, 1], 1), method="auto", **options)
    assert_promise(result, np.array([0, np.exp(-30)]), 1e-3)


@pytest.mark.parametrize(("b", "reached"), [(None, 2), ([0, 0, 1, 0], 3)])
def test_fast_unknowns_that_only_feed_the_others_cost_nothing(b, reached):
    A = np.array([[-1, 0, 0, 7], [2, -0.5, 1, 0], [0, 0, -1, 9], [0, 0, 0, -1e4]])
    result = qode.solve(qode.LinearODE(A, [1, 0, 0, 0], 1, b), backend="emulator")
    assert_promise(result, exact(A, [1, 0, 0, 0], 1, b), 1e-3)
    assert result.plan.notes["reachable"].startswith(f"{reached} of 4")
    assert result.plan.queries < 2000


def test_a_term_that_depends_on_time_reaches_further():
    A = qode.Varying([np.diag([-1, -1, -1e3]), (np.outer([0, 1, 0], [1, 0, 0]), np.cos)])
    problem = qode.LinearODE(A, [1, 0, 0], 1)
    result = qode.solve(problem, backend="emulator")
    assert_promise(result, np.exp(-1) * np.array([1, np.sin(1), 0]), 1e-3)
    assert result.plan.notes["reachable"].startswith("2 of 3")


@pytest.mark.parametrize("method", ["kernel", "taylor", "lchs"])
def test_a_few_moving_unknowns_are_packed_and_put_back(method):
    rng, moving = np.random.default_rng(0), np.array([2, 5, 9])
    A = 100 * rng.normal(size=(11, 11))
    A[:, moving] = 0
    A[np.ix_(moving, moving)] = rng.normal(size=(3, 3))
    x0, b = np.eye(11)[5], 0.3 * np.eye(11)[9]
    truth = np.zeros(11)
    truth[moving] = exact(A[np.ix_(moving, moving)], x0[moving], 0.3, b[moving]).real
    plan = qode.plan(qode.LinearODE(A, x0, 0.3, b), 0.05, method=method)
    assert plan.design.task.problem.operator.size == 16
    assert_promise(qode.solve(plan), truth, 0.05)
    sampled = qode.solve(plan, backend="emulator", shots=20_000, seed=1)
    assert sampled.probabilities == pytest.approx(truth**2 / (truth @ truth), abs=0.1)
