import numpy as np
import pytest
from qiskit import QuantumCircuit

import qode
from qode import signals
from qode.formulas.trains import Train
from qode.methods.readout import Readout
from qode.problems import states
from qode.reductions.applying import applied
from tests.support import METHODS, assert_promise, assert_promise_on_stock_aer, exact

DATA = np.array([[-1, 0.5j], [0.2, -2]]), np.array([1, 0.5]), 0.6, np.array([2, 1j])
SLOW_TO_PLAN = ("lchs", "trotter", "lcu")
NEAR = np.array([1.2, 0.4 + 0.2j])
HERMITIAN = np.array([[-2, 1, 0], [1, -2, 0.5j], [0, -0.5j, -1]]), [1, 0, 1], 1.0, [3, 0, 1]


def rod(size, T=0.05):
    """Heat between faces that are held at 1 and at 0: its matrix, x0, T and b."""
    A = (np.eye(size, k=1) + np.eye(size, k=-1) - 2 * np.eye(size)) * size**2
    A[0, 0] = A[-1, -1] = -3 * size**2
    return A, np.zeros(size), T, 2 * size**2 * np.eye(size)[0]


@pytest.mark.parametrize(
    "method", [pytest.param(m, marks=[pytest.mark.slow] * (m in SLOW_TO_PLAN)) for m in METHODS]
)
def test_every_method_solves_for_the_difference_and_adds_the_lift_back(method):
    problem, times = qode.LinearODE(*DATA, lift=NEAR), [0, 0.25, 0.6]
    result = qode.solve(problem, 1e-2, method=method, backend="emulator", t_eval=times)
    assert "lift" in result.plan.notes
    assert_promise(result, exact(*DATA), 1e-2)
    truth = [exact(*DATA[:2], t, DATA[3]) for t in times]
    assert np.linalg.norm(result.trajectory - truth, axis=1).max() <= result.trajectory_error_bound


@pytest.mark.parametrize(("data", "method"), [(DATA, "taylor"), (HERMITIAN, "chebyshev")])
def test_the_lift_is_added_in_gates(data, method):
    lift = np.resize(NEAR, len(data[1]))
    plan = qode.plan(qode.LinearODE(*data, lift=lift), 1e-2, method=method)
    assert_promise_on_stock_aer(plan, exact(*data))


@pytest.mark.parametrize("method", ["kernel", "taylor", "chebyshev"])
def test_counts_give_the_state_and_the_norm(method):
    data = np.array([[-1, 0.5], [0.5, -2]]), [1, 0.5], 0.5, [2, -3]
    problem = qode.LinearODE(*data, lift=[1.5, -1])
    result = qode.solve(problem, 0.05, method=method, shots=10**7, seed=1, backend="emulator")
    assert result.x == pytest.approx(exact(*data).real, abs=0.1)


def test_a_lift_goes_with_units_and_with_a_mass():
    A, M = np.array([[-1, 400.0], [-0.001, -2]]), np.array([2, 0.5])
    x0, b = np.array([300, 1]), np.array([100, 2])
    problem = qode.LinearODE(A, x0, 1, b, M=M, lift=[350, 0.8])
    result = qode.solve(problem, method="taylor", backend="emulator")
    assert {"scaling", "lift"} <= set(result.plan.notes)
    assert_promise(result, exact(A / M[:, None], x0, 1, b / M), 1e-3)


def test_a_lift_takes_any_form_of_a_state():
    data, even = rod(8), QuantumCircuit(3)
    even.h(range(3))
    for lift in (even, qode.StateOracle(even, 2), qode.Formula("1 - x", {"x": (0, 1, 8)})):
        result = qode.solve(
            qode.LinearODE(*data, lift=lift), method="chebyshev", backend="emulator"
        )
        assert result.plan.notes["lift"].startswith("as given")
        assert_promise(result, exact(*data), 1e-3)


def test_a_fitted_lift_saves_the_rounds_and_a_zero_one_turns_it_off():
    data = rod(32)
    fitted = qode.solve(qode.LinearODE(*data), method="chebyshev", backend="emulator")
    plain = qode.plan(qode.LinearODE(*data, lift=np.zeros(32)), method="chebyshev")
    assert_promise(fitted, exact(*data), 1e-3)
    assert fitted.plan.rounds <= 1 < 10 < plain.rounds
    assert "lift" not in plain.notes


def test_a_few_unknowns_get_no_fit_which_would_be_their_steady_state():
    A, _, _, b = rod(4)
    assert "lift" not in qode.plan(qode.LinearODE(A, np.zeros(4), 0.3, b), method="chebyshev").notes
    warm = qode.plan(qode.LinearODE(A, [0.9, 0.6, 0.4, 0.1], 0.1, b), method="chebyshev")
    assert warm.notes["lift"].startswith("x0;")


@pytest.mark.parametrize(
    "signal",
    [
        signals.Exponential(-20),
        signals.Sinusoid(30, phase=1),
        signals.Polynomial([1, 5, -200]),
        signals.Samples([0, 0.02, 0.03, 0.05], [0.5, 1, 0.7, 1], degree=1),
        signals.Step(0.02, 0.5, 1),
    ],
    ids=str,
)
def test_a_fitted_lift_follows_a_boundary_value(signal):
    A, x0, T, b = rod(16)
    problem = qode.LinearODE(A, x0, T, qode.Varying([(b, signal)]))
    result = qode.solve(problem, method="chebyshev", backend="emulator")
    plain = qode.LinearODE(A, x0, T, problem.b, lift=0 * b)
    assert_promise(result, problem.reference(), 1e-3)
    assert 2 * result.plan.rounds < qode.plan(plain, method="chebyshev").rounds


@pytest.mark.parametrize(
    ("method", "signal", "varies"),
    [
        ("taylor", signals.Sinusoid(2, phase=0.3), False),
        ("kernel", signals.Exponential(-1), True),
        ("kernel", signals.Step(0.3, 1, 2), False),
    ],
)
def test_other_methods_take_a_lift_that_depends_on_time(method, signal, varies):
    A, x0, T, b = DATA
    A = qode.Varying([A, (np.eye(2)[::-1], signals.Polynomial([0, 1]))]) if varies else A
    problem = qode.LinearODE(A, x0, T, b, lift=qode.Varying([NEAR, ([0.3, 0], signal)]))
    result = qode.solve(problem, 1e-2, method=method, backend="emulator")
    assert "lift" in result.plan.notes
    assert_promise(result, qode.LinearODE(A, x0, T, b).reference(), 1e-2)


def test_a_lift_that_is_the_solution_leaves_nothing_else():
    for method in ("chebyshev", "taylor"):
        problem = qode.LinearODE(-np.diag([1, 2]), [1, 2], 1, [1, 4], lift=[1, 2])
        assert_promise(
            qode.solve(problem, method=method, backend="emulator"), np.array([1, 2]), 1e-3
        )


def test_a_lift_is_checked():
    with pytest.raises(qode.InputError, match="lift"):
        qode.LinearODE(*DATA, lift=[1, 2, 3])
    with pytest.raises(qode.InputError, match="lift cannot be a bare callable"):
        qode.LinearODE(*DATA, lift=lambda t: t)


def plate(qubits):
    """The rod along one axis of a square, with its line as the lift."""
    size = 2**qubits
    along = qode.Stencil({-1: 1, 0: -2, 1: 1}, qubits, "zero") * size**2
    across = qode.Stencil({-1: 1, 0: -2, 1: 1}, qubits, "neumann") * size**2
    domain = {"x": (0, 1, size), "y": (0, 1, size)}
    face = states.entries({0: 2.0 * size**2}, size), qode.Formula(1, {"y": domain["y"]})
    x0, lift = (qode.Formula(text, domain) for text in ("x * (1 - x)", "1 - x"))
    return qode.LinearODE(along.kronsum(across), x0, 0.1, states.kron(*face), lift=lift)


def test_a_lift_pays_where_no_vector_can_be_formed():
    plan = qode.plan(plate(13), method="chebyshev", final_norm=0.4 * 2**13)
    assert plan.notes["lift"].startswith("as given")
    assert plan.rounds <= 2
    assert plan.resources().cx < 2**26


def test_a_lift_that_cannot_be_applied_is_left_out_and_the_plan_says_so():
    even = QuantumCircuit(30)
    even.h(range(30))
    A = qode.Stencil({-1: 1, 0: -2, 1: 1}, 30)
    plan = qode.plan(qode.LinearODE(A, even, 1, lift=even), method="chebyshev", final_norm=1)
    assert plan.notes["lift"].startswith("not used")


def test_a_train_is_multiplied_within_its_error(monkeypatch):
    monkeypatch.setattr("qode.reductions.applying.MAX_FACTOR_SIZE", 8)
    rng = np.random.default_rng(0)
    D = qode.kron(np.eye(3), qode.Stencil({0: -1, 1: 1}, 3, "neumann"))
    weight = qode.kron(qode.diagonal([1, 2, 3]), qode.diagonal(rng.random(8)))
    mixing = qode.kron(rng.normal(size=(3, 3)), rng.normal(size=(8, 8)))
    grid = qode.operator(qode.Stencil({1: 2}, 2).kronsum(qode.Stencil({-1: 1j}, 3, "zero")))
    for A in (2j * mixing @ D - D.adjoint() @ weight @ D, grid):
        vector = rng.normal(size=A.size)
        found = applied(A, Train.of(vector))
        assert np.linalg.norm(found.vector()[: A.size] - A.matrix @ vector) <= found.error < 1e-10


def test_weights_may_go_by_the_top_qubits():
    y = np.arange(1.0, 13)
    readout = Readout(12).after(np.array([4.0, 2, 1]))
    assert readout.scale * readout.kept(y) == pytest.approx(np.repeat([4, 2, 1], 4) * y)
    assert list(readout.weighted_qubits) == [2, 3]
    finer = readout.after(y)
    assert finer.scale * finer.kept(y) == pytest.approx(np.repeat([4, 2, 1], 4) * y * y)


def test_what_a_lift_leaves_of_b_is_dropped_and_charged():
    """The first unknown gains 2e-5 from a source that the circuit does not have."""
    data = np.diag([0, -1.0]), [1, 0], 2, [1e-5, 1]
    problem = qode.LinearODE(*data, lift=[0, 1])
    result = qode.solve(problem, method="taylor", k=30, backend="emulator")
    assert result.plan.design.task.problem.b is None
    missed = np.linalg.norm(result.x - exact(*data))
    assert result.plan.errors["lift"] * result.norm == pytest.approx(missed, rel=0.01)
    assert result.plan.design.task.reduction.trajectory_error == pytest.approx(missed, rel=0.01)


def test_a_boundary_value_keeps_the_fourier_method():
    data = rod(16)
    A = 256 * qode.Stencil({-1: 1, 0: -2, 1: 1}, 4, "zero")
    result = qode.solve(qode.LinearODE(A, *data[1:]), method="fourier", backend="emulator")
    assert_promise(result, exact(*data), 1e-3)
    assert "lift" in result.plan.notes
    assert result.plan.rounds <= 1
