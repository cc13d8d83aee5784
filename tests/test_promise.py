"""True error <= error_bound <= epsilon, for every method."""

import numpy as np
import pytest

import qode
from tests.support import METHODS, assert_promise, exact, random_complex

KINDS = ("complex", "non-normal", "singular", "stiff", "growing", "fading", "exploding")


def random_problem(kind, seed, method=None):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    size = int(rng.integers(1, 6)) if kind == "complex" else int(rng.integers(2, 6))
    A = random_complex(rng, size, size)
    A /= np.linalg.norm(A, 2)
    if kind == "non-normal":
        A = 3 * np.triu(A, 1) - 0.5 * np.eye(size)
    elif kind == "singular":
        A = A.real - np.outer(A.real.mean(axis=1), np.ones(size))
    elif kind == "stiff":
        A = 0.3 * A - np.diag(np.geomspace(0.1, 15, size))
    elif kind == "growing":
        A += (0.5 - np.linalg.eigvals(A).real.max()) * np.eye(size)
    x0, b = random_complex(rng, 2, size)
    if kind == "fading":
        A, b = A - 12 * np.eye(size), 1e-5 * b
    elif kind == "exploding":
        A += 12 * np.eye(size)
    x0, b = [(x0, None), (x0, b), (0 * x0, b)][seed % 3]
    finest = -5 if method == "trotter" else -9  # its many gates round more, and it says so
    return (A, x0, rng.uniform(0.2, 2.5), b), float(10 ** rng.uniform(finest, -0.7))


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_random_problems(method, kind, seed):
    data, epsilon = random_problem(kind, seed + 3 * METHODS.index(method), method)
    result = qode.solve(qode.LinearODE(*data), epsilon, method=method, backend="emulator")
    assert_promise(result, exact(*data), epsilon)
    assert result.success_probability >= 0.5
    if result.plan.kappa:
        A, x0, _, b = data
        errors = [
            x - exact(A, x0, t, b) for t, x in zip(result.times, result.trajectory, strict=True)
        ]
        assert np.linalg.norm(errors, axis=1).max() <= result.trajectory_error_bound


@pytest.mark.thinned(3)
@pytest.mark.parametrize("slack", [1, 4])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", METHODS)
def test_plans_from_a_priori_bounds(method, kind, slack, monkeypatch):
    data, epsilon = random_problem(kind, 20 + slack + METHODS.index(method), method)
    truth = exact(*data)
    monkeypatch.delattr(qode.LinearODE, "reference")
    final_norm = np.linalg.norm(truth) / slack
    plan = qode.plan(qode.LinearODE(*data), epsilon, method=method, final_norm=final_norm)
    result = qode.solve(plan, backend="emulator")
    assert plan.knowledge == "a priori"
    assert_promise(result, truth, epsilon)
    assert result.success_probability >= 0.5


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    "options", [{"weighted": False}, {"rescale": False}, {"amplify": False}, {"m": 3, "p": 5}]
)
@pytest.mark.parametrize("method", METHODS[:3])
def test_options(method, options):
    data, _ = random_problem("non-normal", 1)
    result = qode.solve(qode.LinearODE(*data), 1e-4, method=method, backend="emulator", **options)
    assert_promise(result, exact(*data), 1e-4)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("name", "method", "epsilon"),
    [
        *((name, "kernel", 1e-3) for name in ("short", "swing", "growing", "oscillator", "jordan")),
        *((name, "auto", 1e-3) for name in ("forced", "lindblad", "chain", "heat8")),
        *((name, "kernel", 1e-8) for name in ("short", "swing")),
    ],
)
def test_examples_on_aer(name, method, epsilon):
    problem = qode.example(name)
    result = qode.solve(problem, epsilon, method=method)
    assert not result.emulated
    assert_promise(result, problem.expected, epsilon)
    assert result.success_probability >= 0.5


@pytest.mark.parametrize("method", METHODS)
def test_a_short_time_at_high_precision(method):
    data = [[-0.4, 0.3j], [0.1, 0]], [1, 2], 0.02, [1, 0]
    result = qode.solve(qode.LinearODE(*data), 1e-7, method=method, backend="emulator")
    assert_promise(result, exact(*data), 1e-7)


def test_the_smallest_epsilon_of_practical_use():
    data = [[0, 1], [-1, 0]], [1, 0], 8
    result = qode.solve(qode.LinearODE(*data), 1e-12, backend="emulator")
    assert_promise(result, np.array([np.cos(8), -np.sin(8)]), 1e-12)
