import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy import sparse

import qode
from qode.reductions.balancing import candidate_units, rescaled_matrix
from tests.support import assert_promise, exact, flagged, random_complex, stock_state

SPRING = [[0, 1], [-100, 0]], [1, 0], 0.5


@pytest.mark.parametrize(
    ("data", "answer"),
    [
        (SPRING, (0.283662, 9.589243)),
        (([[0, 1], [-100, 0]], [1, 0], 2 * np.pi / 10), (1, 0)),
        (([[0, 1], [-150, -15]], [1, 0], 1), (-6.440e-4, 2.1835e-3)),
        (([[1, 2], [3, 4]], [1, 0], 5), (1.106488e11, 2.418939e11)),
        (([[-80, -45], [10, -1]], [0, 0], 1000, [9, 0]), (0.016981, 0.169811)),
    ],
)
def test_problems_from_notes_are_solved_by_the_default(data, answer):
    result = qode.solve(qode.LinearODE(*data), backend="emulator")
    assert result.plan.method == "kernel"
    assert np.linalg.norm(result.x - answer) < 2e-3 * np.linalg.norm(answer)
    assert_promise(result, exact(*data), 1e-3)


@pytest.mark.parametrize(("name", "most"), [("spring", 4000), ("mains", 6500), ("rlc", 900)])
def test_physical_units_cost_little(name, most):
    problem = qode.example(name)
    plan = qode.plan(problem)
    assert plan.queries <= most
    result = qode.solve(plan, backend="emulator")
    assert_promise(result, problem.expected, 1e-3)
    errors = np.linalg.norm(result.trajectory - problem.reference(result.times), axis=1)
    assert errors.max() <= result.trajectory_error_bound


def test_the_plan_shows_its_scaling_and_can_do_without():
    problem = qode.LinearODE(*SPRING)
    plan, plain = qode.plan(problem), qode.plan(problem, rescale=False)
    assert plan.scaling == pytest.approx([1, 10])
    assert "scaling" in str(plan)
    assert plain.scaling is None
    assert plain.queries > 10 * plan.queries
    assert qode.plan(problem, parameters="paper").scaling is None


def test_a_rescaled_circuit_answers_in_the_users_units_on_stock_aer():
    plan = qode.plan(qode.LinearODE(*SPRING), 1e-2, method="taylor")
    circuit, truth = plan.circuit(), exact(*SPRING)
    (good, *others) = flagged(circuit, stock_state(circuit))
    assert "units" in [register.name for register in circuit.qregs]
    assert np.linalg.norm(others) < 1e-9
    assert np.linalg.norm(good) ** 2 >= plan.success_probability * (1 - 1e-9) >= 0.5
    assert np.linalg.norm(good / np.linalg.norm(good) - truth / np.linalg.norm(truth)) < 1e-2


@pytest.mark.parametrize("method", ["kernel", "qsvt", "taylor"])
def test_counts_give_the_norm_in_the_users_units(method):
    data = [[0, 1], [-100, 0]], [1, 0], 0.1
    result = qode.solve(qode.LinearODE(*data), 0.05, method=method, shots=10**7, seed=1)
    assert result.plan.scaling is not None
    assert result.norm == pytest.approx(np.linalg.norm(exact(*data)), rel=0.05)


def test_with_final_norm_nothing_is_solved(monkeypatch):
    monkeypatch.delattr(qode.LinearODE, "reference")
    monkeypatch.setattr("qode.problems.base.Problem.reference", None)
    data = sparse.csr_array(SPRING[0]), [1, 0], 0.5, [0, 30]
    result = qode.solve(qode.LinearODE(*data), final_norm=5, backend="emulator")
    assert (result.plan.knowledge, result.plan.scaling[1]) == ("a priori", pytest.approx(10))
    assert_promise(result, exact(SPRING[0], *data[1:]), 1e-3)


def test_a_state_circuit_gives_way_only_to_a_large_saving():
    def scaling(stiffness):
        return qode.plan(qode.LinearODE([[0, 1], [-stiffness, 0]], QuantumCircuit(1), 1)).scaling

    assert scaling(2) is None
    assert scaling(400) == pytest.approx([1, 20])


def test_a_long_sparse_chain_of_springs_is_rescaled():
    stiffness = 1e4 * sparse.diags_array([-1.0, 3, -1], offsets=[-1, 0, 1], shape=(200, 200))
    A = sparse.block_array([[None, sparse.eye_array(200)], [-stiffness, None]], format="csr")
    problem = qode.LinearODE(A, np.eye(400)[70], 0.01)
    result = qode.solve(problem, backend="emulator")
    assert result.plan.queries < 3000
    assert_promise(result, problem.reference(), 1e-3)


def test_full_balancing_finds_the_exact_frequency():
    A = sparse.csr_array([[0, 1], [-98700.0, 0]])
    units = [each.values for each in candidate_units(A, 1) if each.exact][-1]
    balanced = rescaled_matrix(A, units).toarray()
    assert np.abs(balanced + balanced.T).max() < 1e-14 * np.abs(balanced).max()
    assert candidate_units(sparse.csr_array(balanced), 1) == []


@pytest.mark.parametrize("seed", range(12))
def test_each_unknown_may_have_its_own_unit(seed):
    rng = np.random.default_rng(seed)
    size = 2 + seed % 4
    A = random_complex(rng, size, size) if seed % 2 else rng.normal(size=(size, size))
    A = np.triu(A) if seed % 3 == 0 else A
    A, x0 = A / np.linalg.norm(A, 2), rng.normal(size=size)
    b = rng.normal(size=size) * (seed % 4 < 2)
    units, method = 100 ** rng.uniform(-1, 1, size), ["kernel", "taylor"][seed >= 8]
    data = units[:, None] * A / units, units * x0, 2, units * b
    result = qode.solve(qode.LinearODE(*data), method=method, backend="emulator")
    final = exact(A, x0, 2, b)
    assert_promise(result, units * final, 1e-3)
    amplitude = np.linalg.norm(units * final) / (units.max() * np.linalg.norm(final))
    unscaled = qode.plan(qode.LinearODE(A, x0, 2, b), method=method, rescale=False)
    assert result.plan.queries <= 4 * unscaled.queries / amplitude


@pytest.mark.parametrize("T", [20, 60, 200])
def test_a_decay_by_more_than_the_rounding_of_one(T):
    result = qode.solve(qode.LinearODE(-1, 1, T), backend="emulator")
    assert result.plan.method == "kernel"
    assert result.x == pytest.approx([np.exp(-T)], rel=2e-3, abs=0)


def test_the_users_units_stay_where_only_they_bound_the_growth():
    problem = qode.LinearODE([[-5, 0, 1], [5, -0.2, 0], [0, 0.2, -1]], [1, 0, 0], 40)
    plain = qode.plan(problem, final_norm=0.57, rescale=False)
    assert qode.plan(problem, final_norm=0.57).queries <= plain.queries
