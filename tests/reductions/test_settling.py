from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import qode
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.reductions.settling import settled
from tests.support import assert_promise, exact

MOTOR = [[-80, -45], [10, -1]], [0, 0], 1000, [9, 0]
EXCHANGE = [[-2, 1], [2, -1]], [1, 0], 1e6  # singular: it settles at an equilibrium of its own


@pytest.mark.parametrize("data", [MOTOR, EXCHANGE, (-1, 0, 1e9, 3)])
@pytest.mark.parametrize("epsilon", [1e-2, 1e-5])
def test_a_settled_system_is_planned_only_as_long_as_it_moves(data, epsilon):
    problem = qode.LinearODE(*data)
    result = qode.solve(problem, epsilon, backend="emulator")
    assert result.plan.m * result.plan.h < 20
    assert result.plan.T == result.times[-1] == problem.T
    assert_promise(result, problem.until(100).reference(), epsilon)
    truth = problem.reference(np.minimum(result.times, 100))
    assert np.linalg.norm(result.trajectory - truth, axis=1).max() <= result.trajectory_error_bound


def test_the_bounds_hold_what_is_left_to_move():
    """With a high order and one rate, the whole error is that of stopping early."""
    problem = qode.LinearODE(-1, 0, 100, 1)
    result = qode.solve(problem, method="taylor", k=60)
    left = abs(result.x[0] - 1)
    assert result.plan.errors["settling"] == pytest.approx(left, rel=0.01)
    assert 1e-5 < left <= result.plan.error_bound
    stepped = qode.plan(problem).design.task.reduction
    assert stepped.trajectory_error == pytest.approx(left, rel=0.01)


def test_settling_is_proved_a_priori():
    data = -np.diag([1.0, 2]), [1, 0], 500, [1, 1]
    result = qode.solve(qode.LinearODE(*data), final_norm=1, backend="emulator")
    assert result.plan.m * result.plan.h < 12
    assert_promise(result, exact(*data), 1e-3)


def test_a_large_sparse_system_settles():
    A = sparse.diags_array([1.0, -3, 1], offsets=[-1, 0, 1], shape=(600, 600), format="csr")
    plan = qode.plan(qode.LinearODE(A, np.zeros(600), 1e7, np.ones(600)))
    assert plan.m * plan.h < 12


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (([[0, 1], [-1, 0]], [1, 0], 8 * np.pi), {}),  # it returns, and still moves
        ((np.diag([-1, -1e-3]), [1, 1], 30), {}),  # slowly
        ((-1, 0, 30, 1), {"m": 30}),
    ],
)
def test_what_moves_or_has_fixed_steps_is_planned_to_the_end(data, options):
    plan = qode.plan(qode.LinearODE(*data), **options)
    assert plan.m * plan.h == pytest.approx(plan.T)


def test_a_speed_that_rounds_to_zero_is_not_taken_for_rest():
    """A x0 + b is 2.8e-17 and is computed as 0. Over this T it moves the second unknown by 5e-5."""
    A, x0, b, T = np.array([[-1, 0], [0.1, 0]]), [3, 3], [3, -0.1 * 3], 2e12
    speed = abs(float(Fraction(0.1) * 3 - Fraction(0.1 * 3)))
    assert speed > 0
    assert not (A @ x0 + b).any()
    problem = qode.LinearODE(A, x0, T, b)
    _, reduction = settled(problem, Options(epsilon=0.1), Reduction.of(problem))
    assert speed * T <= reduction.trajectory_error <= 1000 * speed * T
