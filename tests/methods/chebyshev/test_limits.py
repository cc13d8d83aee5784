"""Rounding on very fine grids, and the causes that refusals name."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy import linalg

import qode
from tests.support import assert_promise, exact


def first_cell(qubits):
    return QuantumCircuit(qubits)


@pytest.mark.parametrize("qubits", [21, 28])
def test_a_steel_rod_is_counted_on_any_grid(qubits):
    A = qode.Stencil({-1: 1, 0: -2, 1: 1}, qubits, "zero") * (1.2e-5 * (2**qubits / 0.1) ** 2)
    x0 = qode.Formula("sin(pi * x)", {"x": (0, 1, 2**qubits)})
    problem = qode.LinearODE(A, x0, 60)
    plan = qode.plan(problem, method="chebyshev", final_norm=0.49 * problem.x0_norm)
    assert plan.errors["rounding"] < 1e-5 < plan.error_bound <= 1e-3
    assert 2**qubits < plan.degree < 3 * 2**qubits < plan.resources().cx


def test_a_string_of_2_to_the_24_points_is_counted():
    K = -qode.derivative(2, num_qubits=24, boundary="dirichlet")
    problem = qode.SecondOrderODE(K, first_cell(24), 0, 0.3)
    assert qode.plan(problem, method="chebyshev", final_norm=0.3).errors["rounding"] < 1e-6


@pytest.mark.slow
def test_the_gates_keep_the_bound_for_a_product_and_the_emulator_is_not_asked_to():
    A = qode.Stencil({-1: 1, 0: -2, 1: 1}, 1, "neumann") * (1e6 / 3)
    problem = qode.LinearODE(qode.encode(A, "toeplitz"), [1, 0.5], 1)
    plan = qode.plan(problem, 1e-10, method="chebyshev", amplify=False, final_norm=1.06)
    assert "product" in plan.notes["rounding"]
    assert_promise(qode.solve(plan), np.array([0.75, 0.75]), 1e-10)
    with pytest.raises(qode.LimitError, match="emulator rounds"):
        qode.solve(plan, backend="emulator")


def test_a_matrix_that_is_no_product_keeps_the_bound_for_its_entries():
    A = qode.Stencil({-1: 1, 0: -2 - 2.0**-44, 1: 1}, 22, "zero") * 2.0**42
    with pytest.raises(qode.LimitError):
        qode.plan(qode.LinearODE(A, first_cell(22), 1), method="chebyshev", final_norm=0.01)


@pytest.mark.parametrize("T", [1, 1e2, 1e4])
def test_a_change_of_the_factor_moves_the_functions_by_the_root_of_their_slope(T):
    """The lemma behind that bound, which the worst singular value meets within a factor of 4."""
    s, step = np.linspace(0, 1, 100_001), 1e-9
    for function, slope in ((lambda s: np.exp(-T * s**2), T), (lambda s: np.cos(T * s), T**2 / 2)):
        moved = np.abs(function(s + step) - function(s)).max() / step
        assert np.sqrt(slope) / 2 < moved <= 2 * np.sqrt(slope)
    B, E = np.random.default_rng(0).normal(size=(2, 8, 8))
    B, E = B / T**0.5, 1e-6 * E / linalg.norm(E, 2)
    moved = linalg.expm(-T * (B + E).T @ (B + E)) - linalg.expm(-T * B.T @ B)
    assert linalg.norm(moved, 2) <= 2 * T**0.5 * 1e-6


def test_an_overshoot_is_named_as_the_cause():
    rates = 1 + 9 * np.random.default_rng(0).random(15)
    A = np.diag(rates, 1) + np.diag(rates, -1)
    A = 1e3 * (A - np.diag(A.sum(axis=0)))
    x0 = np.eye(16)[0]
    with pytest.raises(qode.LimitError, match="banded encoding overshoots") as refusal:
        qode.plan(qode.LinearODE(qode.encode(A, "banded"), x0, 10), method="chebyshev", k=600_000)
    assert "double precision" not in str(refusal.value)
    result = qode.solve(qode.LinearODE(A, x0, 0.01), method="chebyshev", backend="emulator")
    assert_promise(result, exact(A, x0, 0.01), 1e-3)


def absolute_rounding(plan):
    """In the unit of the branches' factors, and in units of the last place."""
    return plan.errors["rounding"] * plan.design.task.knowledge.answer.low / 2.0**-52


def test_the_bound_for_a_product_has_the_term_for_its_factor():
    A = qode.Stencil({-1: 1, 0: -2, 1: 1}, 22, "neumann") * 2.0**42
    plan = qode.plan(qode.LinearODE(A, first_cell(22), 1), method="chebyshev", final_norm=2**-11)
    queries, factor = 8 * plan.degree, 2 * 2 * (4 * 2.0**42) ** 0.5
    assert absolute_rounding(plan) >= plan.design.solver.total * (queries + factor) * (1 - 1e-9)


def test_the_slope_is_that_of_the_drive_and_not_of_its_small_response():
    """A fast drive nearly cancels, so its polynomial peaks far below its bound."""
    A = 1e4 * np.array([[-1, 1], [1, -1]])
    problem = qode.LinearODE(A, [0, 0], 1, qode.Varying([([1, 1], qode.signals.Sinusoid(200))]))
    plan = qode.plan(problem, method="chebyshev")
    (branch,) = plan.design.solver.branches
    assert plan.design.solver.total < abs(branch.factor) / 50
    assert absolute_rounding(plan) >= abs(branch.factor) * 2 * 2e4
