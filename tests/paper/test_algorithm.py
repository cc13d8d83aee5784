"""Theorem 9: its parameters, its hypotheses, and what it promises."""

import math

import numpy as np
import pytest
from scipy.linalg import norm

import qode
from qode.system import paper_parameters
from tests.paper import notation


def draw(seed, longest=6.0):
    rng = np.random.default_rng([9, seed])
    A, kappa_V = notation.stable_matrix(rng)
    x0, b = notation.gaussian(rng, 2, len(A))
    problem = qode.LinearODE(2 * A, x0, rng.uniform(0.1, longest) / 2, b * (seed % 2))
    return problem, kappa_V, 10 ** rng.uniform(-7, -0.31)


@pytest.mark.parametrize("seed", range(20))
def test_the_parameters_are_those_of_the_proof(seed):
    problem, kappa_V, epsilon = draw(seed)
    T, exact, g = problem.T, notation.x(problem, problem.T), notation.decay(problem)
    m = math.ceil(T * norm(problem.A, 2))
    delta = epsilon / (25 * math.sqrt(m) * g)
    omega = 2.8 * kappa_V * m * (norm(problem.x0) + T * norm(problem.b)) / (delta * norm(exact))
    k = math.floor(2 * math.log(omega) / math.log(math.log(omega)))

    found = paper_parameters(problem, epsilon)
    assert (found.m, found.k, found.p) == (m, k, m)
    assert (found.h, found.delta, found.g, found.kappa_V) == pytest.approx(
        (T / m, delta, g, kappa_V), rel=1e-5, abs=0
    )

    # What the proof concludes from them.
    assert k >= 5
    assert math.factorial(k + 1) >= omega
    slots = notation.history(problem, m, k, m)
    assert norm(slots[-1] - exact) <= delta * norm(exact)
    assert norm(slots[-1]) / norm(slots) >= 1 / (math.sqrt(78 * m) * g)


@pytest.mark.parametrize("method", ["kernel", "qsvt", "lcu"])
@pytest.mark.parametrize("seed", range(4))
def test_theorem_9(seed, method):
    problem, _, epsilon = draw(seed, longest=3)
    paper = paper_parameters(problem, epsilon)
    plan = qode.plan(problem, epsilon, parameters="paper", method=method)
    assert (plan.h, plan.m, plan.k, plan.p) == (paper.h, paper.m, paper.k, paper.p)
    assert plan.errors["truncation"] <= paper.delta
    assert plan.errors["inversion"] <= paper.delta * (1 + paper.delta)

    result, exact = qode.solve(plan, backend="emulator"), notation.x(problem, problem.T)
    assert norm(result.state - notation.unit(exact)) <= plan.error_bound <= epsilon
    assert norm(result.x - exact) <= 2 * epsilon * norm(exact)
    assert result.success_probability >= 0.5


def test_theorem_9_as_gates_on_aer():
    problem = qode.LinearODE([[-0.2, 0.7], [-0.5, 0]], [1, -0.5], 1, [0.3, 0.1])
    result = qode.solve(problem, 0.1, parameters="paper", method="qsvt")
    assert norm(result.state - notation.unit(notation.x(problem, 1))) <= result.plan.error_bound
    assert result.plan.error_bound <= 0.1
    assert result.success_probability >= 0.5


@pytest.mark.parametrize(
    ("A", "b", "exact"),
    [([[0, 0], [0, 0]], [1, 0], [3, 2]), ([[0, 0], [0, -1]], [1, 2], [3, 2])],
    ids=["zero", "singular"],
)
def test_a_need_not_have_an_inverse(A, b, exact):
    result = qode.solve(qode.LinearODE(A, [1, 2], 2, b), parameters="paper", backend="emulator")
    assert norm(result.x - exact) <= 2e-3 * norm(exact)


def test_queries_are_nearly_linear_in_time_and_polylogarithmic_in_precision():
    def queries(T, epsilon):
        problem = qode.LinearODE([[0, 1], [-1, 0]], [1, 0], T)
        return qode.plan(problem, epsilon, parameters="paper").queries

    assert math.log(queries(256, 1e-3) / queries(8, 1e-3), 256 / 8) <= 1.2
    assert queries(8, 1e-9) <= 3**2 * queries(8, 1e-3)  # three times the digits


@pytest.mark.parametrize(
    ("A", "epsilon", "hypothesis"),
    [
        ([[-1, 3], [0, -1]], 1e-3, "needs a diagonalizable A"),
        ([[1, -1], [4, -3]], 1e-3, "needs a diagonalizable A"),
        ([[0, 1], [0, 0]], 1e-3, "needs a diagonalizable A"),
        ([[0.25, 1], [0, -1]], 1e-3, r"needs Re\(lambda\) <= 0.*real part 0.25"),
        ([[1e-6, 1], [-1, 1e-6]], 1e-3, r"needs Re\(lambda\) <= 0.*real part 1e-06"),
        ([[-1, 0], [0, -2]], 0.6, "needs epsilon <= 1/2"),
    ],
)
def test_a_failing_hypothesis_is_named_and_the_tight_bounds_do_without_it(A, epsilon, hypothesis):
    problem = qode.LinearODE(A, [1, 1], 1)
    with pytest.raises(qode.InputError, match=f"Theorem 9 {hypothesis}"):
        qode.plan(problem, epsilon, parameters="paper")
    assert qode.plan(problem, epsilon).error_bound <= epsilon
