"""The checks of the theorems' hypotheses, and awkward input. Their formulas are in tests/paper."""

import math

import numpy as np
import pytest
from scipy import linalg

import qode
from qode import InputError, LimitError, LinearODE
from qode.system import (
    condition_bound,
    paper_parameters,
    solution_error_bound,
    success_amplitude_bound,
)
from tests.paper.notation import gaussian

DECAY = LinearODE([[-1, 0.5], [0, -0.5]], [1, 1], 2, [0, 1])
INSTANT = LinearODE(-1, 1, 0)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (condition_bound, (-1.01, 1, 5, 1), r"Theorem 5 needs \|Ah\| <= 1"),
        (condition_bound, (-1, 1, 4, 1), "Theorem 5 needs k >= 5"),
        (condition_bound, (-1, 361, 5, 1), r"Theorem 5 needs .*\(k\+1\)! >= 2m"),
        (condition_bound, (0.1, 1, 5, 1), r"Theorem 5 needs Re\(lambda\) <= 0"),
        (condition_bound, ([[0, 1], [0, 0]], 1, 5, 1), "Theorem 5 needs a diagonalizable A"),
        (condition_bound, ([[np.inf]], 1, 5, 1), "finite"),
        (condition_bound, (-1, 1, 5, 0), "p must be at least 1"),
        (solution_error_bound, (DECAY, 2, 5), r"Theorem 6 needs \|Ah\| <= 1"),
        (solution_error_bound, (DECAY, 0, 5), "m must be at least 1"),
        (solution_error_bound, (DECAY, 3, "5"), "k must be an integer"),
        (solution_error_bound, (INSTANT, 3, 5), "Theorem 6 needs T > 0"),
        (solution_error_bound, (np.eye(2), 3, 5), "must be a qode.LinearODE"),
        (success_amplitude_bound, (LinearODE(-1, 1, 9), 9, 5, 9), r"Theorem 7 needs \(k\+1\)!"),
        (success_amplitude_bound, (None, 3, 9, 3), "must be a qode.LinearODE"),
        (paper_parameters, (DECAY, 0), "epsilon must be positive"),
        (paper_parameters, (DECAY, math.nan), "epsilon must be finite"),
        (paper_parameters, (DECAY, "0.1"), "epsilon must be a real number"),
        (paper_parameters, (INSTANT, 0.1), "Theorem 9 needs T > 0"),
        (paper_parameters, ("oscillator", 0.1), "must be a qode.LinearODE"),
        (paper_parameters, (LinearODE(-1, 1, 1000), 0.1), "decays beyond reach"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


def test_limits():
    large = qode.Stencil({0: -1, 1: 0.5}, 30, "periodic")
    with pytest.raises(LimitError, match="needs the eigenvectors"):
        condition_bound(large, 1, 5, 1)
    with pytest.raises(LimitError, match="shorten T"):
        paper_parameters(LinearODE(-1e200, 1, 1e200), 0.1)
    with pytest.raises(LimitError, match="lower m"):
        solution_error_bound(DECAY, 10**12, 20)


def test_narrow_integers_do_not_overflow():
    m, k, p = np.int8(100), np.int8(127), np.int8(100)
    assert condition_bound(-1, m, k, p) == 6 * 127 * 200
    assert success_amplitude_bound(DECAY, m, k, p) == success_amplitude_bound(DECAY, 100, 127, 100)


@pytest.mark.parametrize("values", [[-1, -1, -1, -1], [0, 0, -1, -1], [1j, 1j, -1j, 0]])
def test_a_normal_matrix_with_repeated_eigenvalues_has_kappa_v_1(values):
    rng = np.random.default_rng(0)
    for _ in range(25):
        Q = linalg.qr(gaussian(rng, 4, 4))[0]
        assert condition_bound(Q * values @ Q.conj().T, 1, 5, 1) == 6 * 5 * 2


def test_rounding_does_not_push_an_eigenvalue_off_the_imaginary_axis():
    rng = np.random.default_rng(1)
    for _ in range(25):
        Q = linalg.qr(gaussian(rng, 2, 2))[0]
        A = Q @ [[2e-7j, 0.99], [0, -2e-7j]] @ Q.conj().T
        assert condition_bound(A, 1, 5, 1) == pytest.approx(60 * 0.99 / 2e-7, rel=0.05)


def test_rounding_does_not_add_a_step():
    rng = np.random.default_rng(2)
    for _ in range(10):
        Q = linalg.qr(gaussian(rng, 3, 3))[0]
        problem = LinearODE(Q * [-1, 1j, 0] @ Q.conj().T, [1, 0, 0], 4)
        assert paper_parameters(problem, 0.1).m == 4


@pytest.mark.parametrize(("size", "speed"), [(1e-150, 1), (1e150, 1), (1, 1e6), (1, 1e-6)])
def test_the_parameters_do_not_depend_on_the_scale(size, speed):
    scaled = LinearODE(DECAY.A * speed, DECAY.x0 * size, DECAY.T / speed, DECAY.b * size * speed)
    plain, found = (paper_parameters(problem, 1e-3) for problem in (DECAY, scaled))
    assert (found.m, found.k, found.p) == (plain.m, plain.k, plain.p)
    assert (found.h * speed, found.delta, found.g) == pytest.approx((plain.h, plain.delta, plain.g))


@pytest.mark.parametrize("T", [2, 1040 * math.pi])
def test_the_decay_is_found_between_the_samples(T):
    # x(t) = (cos 2t, -2 sin 2t), whose norm peaks at 2.
    paper = paper_parameters(LinearODE([[0, 1], [-4, 0]], [1, 0], T * 2), 0.1)
    assert paper.g == pytest.approx(2 / math.hypot(math.cos(4 * T), 2 * math.sin(4 * T)), rel=1e-5)
