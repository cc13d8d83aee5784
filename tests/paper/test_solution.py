"""Theorems 6 and 7."""

import math

import numpy as np
import pytest
from scipy.linalg import norm

from qode import LinearODE
from qode.system import solution_error_bound, success_amplitude_bound
from tests.paper import notation


def draws(seed, count=25):
    """Problems with |Ah| <= 1, each with its kappa_V and m."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        (A, kappa_V), m = notation.stable_matrix(rng), int(rng.integers(1, 7))
        x0, b = (
            notation.gaussian(rng, 2, len(A)) * rng.permutation([1, rng.choice([0, 1])])[:, None]
        )
        scale = rng.uniform(0.2, 5)
        T = m * min(1, rng.uniform(0.3, 1.7)) / scale
        yield rng, LinearODE(scale * A, x0, T, b), kappa_V, m


def test_theorem_6():
    for rng, problem, kappa_V, m in draws(6):
        k, j = int(rng.integers(5, 10)), np.arange(m + 1)
        drive = norm(problem.x0) + problem.T * norm(problem.b)
        bound = solution_error_bound(problem, m, k)
        assert bound == pytest.approx(2.8 * kappa_V * j * drive / math.factorial(k + 1))
        exact = [notation.x(problem, t) for t in j * problem.T / m]
        errors = norm(notation.history(problem, m, k, 1)[j * (k + 1)] - exact, axis=1)
        assert errors[0] < 1e-12
        assert (errors[1:] <= bound[1:]).all()


def test_theorem_7():
    for rng, problem, kappa_V, m in draws(7):
        drive = norm(problem.x0) + problem.T * norm(problem.b)
        needed = 70 * kappa_V * m * drive / norm(notation.x(problem, problem.T))
        k = next(k for k in range(5, 30) if math.factorial(k + 1) >= needed)
        p, g = int(rng.integers(1, 9)), notation.decay(problem)
        bound = success_amplitude_bound(problem, m, k, p)
        assert bound == pytest.approx(1 / math.sqrt(p + 77 * m * g**2), rel=1e-5)
        slots = notation.history(problem, m, k, p)
        assert (norm(slots[m * (k + 1) :], axis=1) / norm(slots) >= bound).all()
