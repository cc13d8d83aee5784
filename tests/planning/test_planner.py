import pickle
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qode
from qode.planning.planner import alternatives
from tests.support import METHODS, assert_promise


def heat(qubits):
    start = QuantumCircuit(qubits)
    start.h(range(qubits))
    return qode.LinearODE(qode.Stencil({-1: 1, 0: -2, 1: 1}, qubits, "periodic"), start, 100)


@pytest.mark.parametrize(
    ("name", "most"), [("short", 160), ("oscillator", 500), ("heat16", 750), ("long", 7000)]
)
def test_the_default_method_is_frugal(name, most):
    plan = qode.plan(qode.example(name))
    assert (plan.method, plan.epsilon, plan.knowledge) == ("kernel", 1e-3, "computed")
    assert plan.queries <= most
    assert plan.success_probability >= 0.5
    assert plan.m * plan.h == pytest.approx(plan.T)
    assert sum(plan.errors.values()) == pytest.approx(plan.error_bound, rel=1e-3)


def test_queries_grow_about_linearly_with_time():
    short, long = (qode.plan(qode.LinearODE([[0, 1], [-1, 0]], [1, 0], T)) for T in (8, 256))
    assert long.queries / short.queries <= 32**1.15


def test_auto_takes_the_cheapest_and_prices_all():
    plan = qode.plan(qode.example("oscillator"), method="auto")
    assert set(plan.method_costs) == set(METHODS)
    assert plan.method == min(plan.method_costs, key=plan.method_costs.get)
    assert all(method in str(plan) for method in METHODS)


def test_auto_leaves_the_series_where_it_loses_amplitude():
    problem = qode.LinearODE([[-1, 8], [0, -0.01]], [0, 1], 12)
    assert qode.plan(problem, method="auto", rescale=False).method == "kernel"


def test_alternatives_all_keep_the_promise():
    problem = qode.example("oscillator")
    plans = alternatives(problem, epsilon=0.1, method="taylor")
    assert {bool(plan.rounds) for plan in plans} == {True, False}
    for plan in plans:
        assert_promise(qode.solve(plan, backend="emulator"), problem.expected, 0.1)


@pytest.mark.parametrize("method", METHODS)
def test_an_override_that_breaks_the_promise_warns(method):
    problem = qode.example("oscillator")
    options = {"k": 2} if method in ("taylor", "lchs") else {"m": 4, "k": 2}
    with pytest.warns(qode.PromiseWarning, match="above epsilon"):
        result = qode.solve(problem, 1e-6, method=method, backend="emulator", **options)
    assert result.plan.k == 2
    error = np.linalg.norm(result.state - problem.expected / np.linalg.norm(problem.expected))
    assert 1e-6 < error <= result.plan.error_bound


def test_one_override_is_met_by_the_other_parameters():
    problem = qode.example("oscillator")
    for name, value in [("m", 7), ("k", 3), ("p", 9)]:
        result = qode.solve(problem, backend="emulator", **{name: value})
        assert getattr(result.plan, name) == value
        assert_promise(result, problem.expected, 1e-3)


def test_a_billion_unknowns_are_planned_and_counted():
    small, large = (qode.plan(heat(n), 1e-6, final_norm=0.5).resources() for n in (10, 30))
    assert small.cx < large.cx <= 4 * small.cx
    assert sum(part.cx for part in large.components.values()) == large.cx
    assert large.t_count > large.rotations + 4 * large.toffoli > 0


def test_a_missing_number_is_asked_for_by_name():
    with pytest.raises(qode.InputError, match="final_norm"):
        qode.plan(heat(30))
    circuit = QuantumCircuit(31)
    circuit.ry(1.0, 30)
    problem = qode.LinearODE(qode.BlockEncoding(circuit, 1, 30), heat(30).x0, 20)
    with pytest.raises(qode.InputError, match="growth_rate"):
        qode.plan(problem, final_norm=0.5)
    assert qode.plan(problem, final_norm=0.5, growth_rate=0).error_bound <= 1e-3


def test_a_large_dense_matrix_is_planned_by_its_norm():
    A = np.random.default_rng(0).normal(size=(300, 300)) / 35
    assert qode.plan(qode.LinearODE(A, np.ones(300), 1)).queries < 500


@pytest.mark.parametrize(
    ("data", "epsilon", "cause"),
    [
        (([[0, 1], [-1, 0]], [1, 0], 1e300), 1e-3, r"\|A\| T"),
        (([[0, 1], [-1, 0]], [1, 0], 1e12), 1e-3, r"\|A\| T"),
        (([[0, 1], [-1, 0]], [1, 0], 100), 1e-14, "rounding"),
        ((1, 1, 600), 1e-3, "grow"),
    ],
)
def test_what_double_precision_cannot_reach_is_refused(data, epsilon, cause):
    with pytest.raises(qode.QodeError, match=cause):
        qode.plan(qode.LinearODE(*data), epsilon)


def test_a_false_final_norm_is_noticed():
    problem = qode.LinearODE(np.diag([0, -1]), [1e-9, 1], 2)
    with pytest.warns(qode.PromiseWarning, match="final_norm"):
        qode.solve(problem, final_norm=0.9, backend="emulator")


@pytest.mark.parametrize("method", [*METHODS, "chebyshev"])
def test_a_plan_survives_pickling_after_use(method):
    plan = qode.plan(qode.example("growing"), 0.1, method=method)
    plan.circuit()
    first = qode.solve(plan, backend="emulator")
    copy = pickle.loads(pickle.dumps(plan))
    assert copy.resources() == plan.resources()
    assert np.array_equal(qode.solve(copy, backend="emulator").x, first.x)


def test_methods_that_are_plainly_dearer_are_searched_only_on_request():
    plan = qode.plan(qode.LinearODE(qode.derivative(2, 8), np.arange(256), 0.1), method="auto")
    assert "plainly more for kernel" in str(plan)
    costs = plan.method_costs
    assert costs["kernel"] > 10 * costs[plan.method] == 10 * min(costs.values())
    assert "plainly" not in str(plan)


@pytest.mark.parametrize("A", [[[1e308, 1e308], [1e308, -1e308]], [[1.7e308j, 0], [0, 0]]])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_entries_near_the_largest_float(A):
    with pytest.raises(qode.InputError, match="double precision"):
        qode.plan(qode.LinearODE(A, [1, 0], 1e-308), method="auto")


def test_long_planning_shows_that_time_passes(monkeypatch, capsys):
    monkeypatch.setattr("qode.support.progress.QUIET_SECONDS", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    qode.solve(qode.example("short"), backend="emulator", progress=True)
    assert "Planning" in capsys.readouterr().err
