import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy import sparse
from scipy.integrate import solve_ivp

import qode
from qode import QuadraticODE
from qode.gates.simulation import evolve
from qode.reductions.carleman.encoding import LiftedState, LiftEncoding
from qode.reductions.carleman.lift import Lift
from qode.reductions.carleman.truncation import Majorant
from tests.support import assert_promise, assert_promise_on_stock_aer, random_complex

LOGISTIC = QuadraticODE(-1, 1, 0.4, 1)
PREY = QuadraticODE(np.diag([-1, -0.8]), [[0, 0.4, 0, 0], [0, -0.3, 0, 0]], [0.5, 0.4], 1.5)


def emulated(problem, epsilon=1e-3, **options):
    return qode.solve(problem, epsilon, backend="emulator", **options)


def integrated(F1, F2, x0, times, F0=0):
    def slope(_, x):
        return F0 + F1 @ x + F2 @ np.kron(x, x)

    return solve_ivp(slope, (0, times[-1]), x0 + 0j, t_eval=times, rtol=1e-12, atol=1e-14).y.T


def random_data(seed, size):
    rng = np.random.default_rng(seed)
    F1 = random_complex(rng, size, size) / (3 * size) - np.eye(size)
    F2, (x0, F0) = random_complex(rng, size, size**2), random_complex(rng, 2, size) / size**0.5
    return F1, 0.25 * F2 / np.linalg.norm(F2, 2), x0 * (seed % 4 != 3) / 2, F0 * (seed % 2) / 5


@pytest.mark.parametrize(
    ("problem", "truth"), [(LOGISTIC, [0.196950]), (PREY, [0.127208, 0.106395])]
)
def test_known_answers(problem, truth):
    assert problem.reference() == pytest.approx(truth, abs=1e-6)
    result = emulated(problem)
    assert result.plan.method == "kernel"
    assert_promise(result, problem.reference(), 1e-3)
    assert 0 < result.plan.errors["linearization"] < result.plan.error_bound


def test_a_scalar_equation_runs_on_aer_with_no_option():
    assert_promise(qode.solve(LOGISTIC), LOGISTIC.reference(), 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_problems(seed):
    F1, F2, x0, F0 = random_data(seed, 1 + seed % 3)
    times = np.linspace(0, 1.2, 4)
    truth = integrated(F1, F2, x0, times, F0)
    known = {"final_norm": 0.9 * np.linalg.norm(truth[-1])} if seed > 4 else {"t_eval": times}
    method = ("kernel", "taylor", "lchs")[seed // 2 % 3]
    result = emulated(QuadraticODE(F1, F2, x0, 1.2, F0), 3e-3, method=method, **known)
    assert_promise(result, truth[-1], 3e-3)
    if "t_eval" in known:
        assert np.abs(result.trajectory - truth).max() <= result.trajectory_error_bound


def bell():
    circuit = QuantumCircuit(2, global_phase=0.3)
    circuit.ry(1.0, 0)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        (QuadraticODE(*random_data(1, 2)[:3], 1, random_data(1, 2)[3]), 3),
        (QuadraticODE(*random_data(1, 3)[:3], 1, random_data(1, 3)[3]), 2),
        (QuadraticODE(qode.Stencil({-1: 1, 0: -3}, 2), -0.3j, bell(), 1), 3),
        (QuadraticODE(-np.eye(3), qode.Pointwise(np.eye(3, k=1)), [1, 2j, 3], 1, [0, 1, 0]), 2),
        (QuadraticODE(np.diag([-1, -2]), qode.encode(np.arange(16.0).reshape(4, 4)), [1, 2], 1), 4),
    ],
    ids=["dense", "padded", "number", "pointwise", "circuit"],
)
def test_the_gates_are_the_lifted_matrix_and_state(problem, order):
    lift = Lift(problem, order, 1.7, 0.0)
    encoding, places = LiftEncoding(lift).shifted(0.4), lift.places
    vector = random_complex(np.random.default_rng(0), lift.count)
    matrix = lift.matrix + 0.4 * sparse.eye_array(lift.count)
    for gate, wanted in ((encoding.gate, matrix), (encoding.gate.adjoint, matrix.conj().T)):
        state, expected = np.zeros((2, 2**gate.num_qubits), dtype=complex)
        state[places], expected[places] = vector, wanted @ vector / encoding.alpha
        assert np.allclose(evolve(gate, state[None])[0, : encoding.size], expected[: encoding.size])
    start = LiftedState(lift, problem.x0, order)
    gate = start.block("O_x", controlled=False)
    prepared = evolve(gate, np.eye(1, 2**gate.num_qubits))[0]
    assert np.allclose(start.norm * prepared[places], lift.vector(problem.x0, order))


def test_the_promise_on_stock_aer():
    problem = QuadraticODE(PREY.F1, PREY.F2, [0.5, 0.4], 0.5, [0.05, 0])
    plan = qode.plan(problem, 0.02, method="taylor")
    assert (plan.encoding, plan.order) == ("carleman", 2)
    assert_promise_on_stock_aer(plan, problem.reference())


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("source", [None, 0.3])
@pytest.mark.parametrize("rate", [-1, 0.2])
def test_the_bound_is_attained_by_a_positive_scalar_equation(rate, source, order):
    problem = QuadraticODE(rate, 0.8, 0.4, 1, source)
    times = np.linspace(0, 1, 301)
    errors = np.abs(Lift(problem, order, 1.0, rate).solution(times) - problem.reference(times))
    bound = Majorant(problem, rate).truncation(order)
    assert bound.final == pytest.approx(errors[-1, 0], rel=1e-6)
    assert errors.max() <= bound.anywhere < 1.1 * errors.max()


def test_the_bounds_on_the_lifted_matrix_hold_beyond_dense_sizes():
    F1, F2, x0, F0 = random_data(1, 3)
    problem = QuadraticODE(F1, 8 * F2, x0, 1, F0)
    lift = Lift(problem, 6, 1.0, problem.linear.growth_rate)
    matrix = lift.matrix.toarray()
    values = np.linalg.eigvalsh(matrix + matrix.conj().T) / 2
    assert lift.spectrum[0] <= values[0] < 6 * problem.linear.spectrum[0]
    assert problem.linear.growth_rate < values[-1] <= lift.spectrum[1]
    assert 6 * problem.linear.norm_bound < np.linalg.norm(matrix, 2) <= lift.norm_bound


def burgers(reynolds, T):
    F1 = qode.derivative(2, 3, "dirichlet") / reynolds
    F2 = qode.Pointwise(-0.5 * qode.derivative(1, 3, "dirichlet"))
    return QuadraticODE(F1, F2, np.sin(2 * np.pi * np.arange(1, 9) / 9) / 2, T)


def test_where_no_bound_holds_the_error_is_computed():
    problem = burgers(20, 0.3)
    result = emulated(problem, 0.02, method="taylor")
    assert "computed" in result.plan.notes["Carleman"]
    assert_promise(result, problem.reference(), 0.02)


def test_too_much_nonlinearity_is_refused_with_R_and_runs_at_a_given_order():
    problem = burgers(20, 0.5)
    with pytest.raises(qode.InputError, match=r"no bound holds.*is 9\.\d+, where mu.*order="):
        qode.plan(problem, final_norm=0.5)
    with pytest.warns(qode.PromiseWarning, match="order = 2.*no bound holds"):
        plan = qode.plan(problem, method="taylor", final_norm=0.5, order=2)
    assert plan.error_bound == 2
    assert np.linalg.norm(qode.solve(plan, backend="emulator").x - problem.reference()) < 0.1


@pytest.mark.slow
def test_the_order_of_the_problem_yields_to_that_of_the_plan():
    problem = QuadraticODE(-1, 1, 0.4, 1, order=9)
    assert (qode.plan(problem).order, qode.plan(problem, order=8).order) == (9, 8)
    with pytest.raises(qode.InputError, match="needs a QuadraticODE"):
        qode.plan(qode.example("swing"), order=2)


def test_a_grid_too_large_to_lift_takes_its_norm_from_the_equation_itself():
    F1 = qode.Stencil({-1: 0.3, 0: -1.6, 1: 0.3}, 10)
    plan = qode.plan(QuadraticODE(F1, 0.1, np.full(1024, 1 / 32), 1), method="taylor")
    assert (plan.knowledge, plan.order) == ("mixed", 2)
    assert plan.error_bound <= 1e-3


def test_without_F2_the_equation_is_linear():
    assert qode.plan(QuadraticODE([[0, 1], [-1, 0]], 0, [1, 0], 1)).encoding != "carleman"


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"F2": np.eye(2)}, r"2 x 4 to act on kron\(x, x\).*Pointwise"),
        ({"F2": qode.Stencil({1: 1}, 1)}, "got Stencil"),
        ({"F2": qode.Pointwise(np.eye(3))}, "must be 2 x 2"),
        ({"F2": np.full((2, 4), np.nan)}, "F2 must be finite"),
        ({"F2": qode.encode(np.eye(2))}, "two registers of x"),
        ({"F1": np.sin}, "must be constant"),
        ({"x0": [1, 2, 3]}, "length 2 to match F1"),
        ({"x0": 0}, "both zero"),
        ({"order": 0}, "order must be"),
        ({"x0": [3, 0]}, r"blows up near t = 0\.405"),
    ],
)
def test_bad_input(changed, message):
    with pytest.raises(qode.InputError, match=message):
        qode.plan(QuadraticODE(**{"F1": -np.eye(2), "F2": 1, "x0": [0.1, 0], "T": 1} | changed))


def test_an_order_that_is_too_low_still_gets_the_cheapest_method():
    with pytest.warns(qode.PromiseWarning, match="order = 2"):
        plan = qode.plan(burgers(20, 0.5), 1e-4, method="auto", order=2)
    assert plan.method_costs[plan.method] == min(plan.method_costs.values())
    assert plan.error_bound < plan.errors["linearization"] + 2e-4


@pytest.mark.thinned(2)
@pytest.mark.parametrize("options", [{}, {"final_norm": 100}])
def test_each_unknown_may_have_its_own_unit(options):
    def pair(u):
        F2 = [[0, 0.4 / u, 0, 0], [0, -0.3, 0, 0]]
        return QuadraticODE([[-1, 0.5 / u], [0.5 * u, -1]], F2, [0.5, 0.4 * u], 1.5)

    result = emulated(pair(1000), 1e-3, method="kernel", **options)
    assert_promise(result, pair(1000).reference(), 1e-3)
    errors = np.linalg.norm(result.trajectory - pair(1000).reference(result.times), axis=1)
    assert errors.max() <= result.trajectory_error_bound
    assert result.plan.queries < (200 if options else 20) * qode.plan(pair(1)).queries


def test_the_lift_of_a_diffusion_overshoots_by_its_quadratic_term_alone():
    F1 = qode.Stencil({-1: 5, 0: -11, 1: 5}, 4, "neumann")
    lift = Lift(qode.QuadraticODE(F1, 2, np.full(16, 0.05), 1), 4, 0.1, -1.0)
    encoding = LiftEncoding(lift)
    top = encoding.center + encoding.shifted(-encoding.center).alpha
    assert top == pytest.approx(-1 + 3 * 2 * 0.1)
