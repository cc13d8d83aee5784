"""A(t) and b(t) inside C, against SciPy's integrator and on gates."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp
from scipy.integrate import solve_ivp

import qode
from qode import LinearODE, Varying
from qode.signals import Exponential, Polynomial, Sinusoid, Step
from tests.support import assert_promise, assert_promise_on_stock_aer, random_complex

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
MATHIEU = Varying([[[0, 1], [-1, 0]], ([[0, 0], [-0.4, 0]], lambda t: math.cos(2 * t))])
KNOWN = {
    "driven": (
        LinearODE([[0, 1], [-1, -0.2]], [1, 0], 4, Varying([([0, 1], lambda t: math.sin(2 * t))])),
        [-1.165875, 0.443720],
    ),
    "mathieu": (LinearODE(MATHIEU, [1, 0], 6), [1.328301, -0.194463]),
    "landau-zener": (
        LinearODE(Varying([-0.5j * X, (-0.5j * Z, lambda t: t - 3)]), [1, 0], 6),
        [0.688727, -0.668828 + 0.279865j],
    ),
    "switched": (LinearODE(-1, 0, 2, Varying([(1, lambda t: t < 1)], breaks=[1])), [0.232544]),
}


def emulated(problem, epsilon=1e-3, **options):
    return qode.solve(problem, epsilon, backend="emulator", **options)


def integrated(A, b, x0, times):
    """By SciPy alone, for lists of (array, function)."""

    def slope(t, x):
        return sum(f(t) * M @ x for M, f in A) + sum(f(t) * v for v, f in b)

    found = solve_ivp(slope, (0, times[-1]), x0 + 0j, "DOP853", times, rtol=1e-13, atol=1e-15)
    return found.y.T


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    problem, truth = KNOWN[name]
    assert problem.reference() == pytest.approx(truth, abs=1e-6)
    result = emulated(problem)
    assert result.plan.method == "kernel"
    assert_promise(result, problem.reference(), 1e-3)


def test_time_dependence_costs_little_and_keeps_the_logarithm():
    problem = KNOWN["mathieu"][0]
    queries = qode.plan(problem).queries
    assert queries <= 3 * qode.plan(LinearODE([[0, 1], [-1.4, 0]], [1, 0], 6)).queries
    fine = emulated(problem, 1e-9)
    assert_promise(fine, problem.reference(), 1e-9)
    assert fine.plan.queries <= 4 * queries


def random_terms(seed, size):
    rng = np.random.default_rng(seed)
    w, c = rng.uniform(0.5, 4, 2)
    signals = [np.ones_like, lambda t: np.cos(w * t), lambda t: np.exp(1j * c * t) / (1 + t)]
    A = [(random_complex(rng, size, size) / (2 * size), f) for f in signals[: 2 + seed % 2]]
    b = [(random_complex(rng, size), f) for f in signals[1 : 1 + seed % 3]]
    return A, b, random_complex(rng, size) * (seed % 6 != 5), rng.uniform(0.3, 2.5)


def posed(A, b, x0, T):
    return LinearODE(Varying(A), x0, T, Varying(b) if b else None)


@pytest.mark.parametrize("seed", range(12))
def test_random_problems(seed):
    A, b, x0, T = random_terms(seed, 1 + seed % 5)
    times, epsilon = np.linspace(0, T, 8), 10.0 ** -(2 + seed % 7)
    truth = integrated(A, b, x0, times)
    known = {"final_norm": np.linalg.norm(truth[-1]) / 1.2} if seed % 4 == 3 else {}
    method = ("kernel", "qsvt", "lcu")[seed // 4]
    result = emulated(posed(A, b, x0, T), epsilon, method=method, t_eval=times, **known)
    assert_promise(result, truth[-1], epsilon)
    errors = np.linalg.norm(result.trajectory - truth, axis=1)
    assert errors.max() <= result.trajectory_error_bound


@pytest.mark.thinned(4)
@pytest.mark.parametrize(("seed", "size"), [(0, 2), (1, 1), (2, 3), (5, 2)])
def test_the_gates_agree_with_the_emulator(seed, size):
    A, b, x0, _ = random_terms(seed, size)
    plan = qode.plan(posed(A, b, x0, 0.5), 0.02)
    result = qode.solve(plan)
    assert_promise(result, integrated(A, b, x0, [0.5])[0], 0.02)
    assert np.allclose(result.x, qode.solve(plan, backend="emulator").x, atol=1e-9)


def test_the_promise_on_stock_aer():
    A = [(np.array([[0, 1], [-1, 0]]), np.ones_like), (-1.0 * np.diag([0, 1]), lambda t: t)]
    plan = qode.plan(posed(A, [], [1, 0], 0.6), 0.05)
    assert_promise_on_stock_aer(plan, integrated(A, [], np.array([1, 0]), [0.6])[0])


def test_samples_and_a_jump_that_was_not_listed():
    times = np.linspace(0, 2, 21)
    A = Varying([-0.3, (1j, (times, np.sin(3 * times))), (-1, lambda t: t > 0.7)])
    problem = LinearODE(A, 1, 2)
    assert_promise(emulated(problem, 1e-6), problem.reference(), 1e-6)


def test_units_are_rescaled():
    def stiffened(w):
        A = Varying([[[0, 1], [-w * w, 0]], ([[0, 0], [-0.2 * w * w, 0]], Sinusoid(w))])
        return LinearODE(A, [1, 0], 4 / w)

    result = emulated(stiffened(1e3))
    assert_promise(result, stiffened(1e3).reference(), 1e-3)
    assert result.plan.queries < 4 * qode.plan(stiffened(1)).queries


@pytest.mark.parametrize("signal", [Sinusoid(2), Polynomial([1, -1, 0.3]), Exponential(-1 + 1j)])
@pytest.mark.parametrize("method", ["taylor", "lchs", "trotter"])
def test_a_named_source_serves_every_method(method, signal):
    problem = LinearODE([[0, 1], [-1, -0.2]], [1, 0], 1.5, Varying([[0.1, 0], ([0, 1], signal)]))
    assert_promise(emulated(problem, method=method), problem.reference(), 1e-3)


def test_methods_that_cannot_take_it_say_so_and_auto_leaves_them_out():
    problem = LinearODE(Varying([-1, (1j, Step(0.5))]), 1, 1)
    with pytest.raises(
        qode.InputError, match=r"depends on time; methods that do: kernel, qsvt, lcu$"
    ):
        qode.plan(problem, method="chebyshev")
    assert set(qode.plan(problem, method="auto").method_costs) == {"kernel", "qsvt", "lcu"}


def test_an_annealing_schedule_on_forty_spins_plans_a_priori():
    field = SparsePauliOp.from_sparse_list([("X", [i], -1j) for i in range(40)], 40)
    bonds = SparsePauliOp.from_sparse_list([("ZZ", [i, i + 1], -1j) for i in range(39)], 40)
    A = Varying([(field, Polynomial([1, -1])), (bonds, Polynomial([0, 1]))])
    plan = qode.plan(LinearODE(A, QuantumCircuit(40), 1), final_norm=1)
    assert plan.error_bound <= 1e-3
    assert plan.resources().calls["O_A"] >= plan.queries


@pytest.mark.parametrize(
    "problem",
    [
        LinearODE(Varying([(2j, np.ones_like)]), 1, 1),
        LinearODE(Varying([(0.1, lambda t: math.cos(9 * t))]), 1, 1),
        LinearODE(0, 1, 1, Varying([(1, lambda t: math.cos(9 * t))])),
        LinearODE(Varying([(1, np.ones_like)]), 0, 1, Varying([(1, np.ones_like)])),
    ],
    ids=["series", "A's polynomial", "b's polynomial", "series of b"],
)
def test_each_defect_of_a_step_is_in_the_bound(problem):
    with pytest.warns(qode.PromiseWarning):
        result = emulated(problem, 1e-8, m=2, k=3)
    error = np.linalg.norm(result.x - problem.reference()) / np.linalg.norm(problem.reference())
    assert 1e-5 < error <= result.plan.errors["truncation"] + 1e-8


@pytest.mark.parametrize("T", [9, 15])
def test_uniform_decay_costs_nothing_exponential(T):
    assert qode.plan(LinearODE(Varying([-1, (-0.1, math.sin)]), 1, T)).queries < 300 * T


def test_a_brief_strong_term_costs_about_its_integral():
    turning, width = np.array([[0, 1], [-1, 0]]), 1e-3
    pulse = 3j / width * X, lambda t: math.exp(-(((t - 5) / width) ** 2))
    problem = LinearODE(Varying([turning, pulse], [5 - 5 * width, 5 + 5 * width]), [1, 0], 12)
    result = emulated(problem)
    assert_promise(result, problem.reference(), 1e-3)
    integral = 12 + 3 * math.sqrt(math.pi)
    assert result.plan.queries < 2 * qode.plan(LinearODE(turning, [1, 0], integral)).queries


def test_a_varying_markov_chain_is_known_not_to_grow():
    draining = np.eye(4, 1) * np.ones(4) - np.eye(4)  # all into state 0, which doubles the norm
    problem = LinearODE(Varying([draining, (0.9 * draining, Sinusoid(1))]), np.ones(4), 20)
    plan = qode.plan(problem, final_norm=3.9, rescale=False)
    known = plan.design.task.knowledge
    assert np.linalg.norm(problem.reference()) <= known.final.high * known.unit < 4.001
    assert plan.rounds == 0
    assert plan.queries < 30_000
