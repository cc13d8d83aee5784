"""The eleven PDEs, against figures from an independent discretization of each."""

import numpy as np
import pytest

import qode
from tests.support import assert_promise

# |x(T)|, and the real plus the imaginary part of the sum of cos(i^2) x_i(T).
FIGURES = {
    "cable": (8.865412586, 14.26148756),
    "cube": (5.011674326, 2.021509668),
    "graded": (4.13897542, -0.1630955599),
    "option": (304.7589477, 364.504095),
    "reactor": (0.06254463582, 0.0412047963),
    "ripple": (1.13418466, 1.723706605),
    "shear": (10.05031537, -2.250496561),
    "strata": (2.52259334, 2.813901486),
    "tunnel": (4.00529911, 0.2354772813),
    "wall": (268.5000531, 381.6256709),
    "wells": (1.607676388, 0.5882351939),
}
QUICK = ("cable",)


@pytest.mark.parametrize("name", FIGURES)
def test_each_has_its_solution(name):
    x = qode.example(name).reference()
    mixed = np.cos(np.arange(len(x)) ** 2) @ x
    assert (np.linalg.norm(x), mixed.real + mixed.imag) == pytest.approx(FIGURES[name], rel=1e-7)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in FIGURES]
)
def test_each_keeps_the_promise_on_the_emulator(name):
    pde = qode.example(name)
    result = qode.solve(pde, method="auto", backend="emulator")
    assert result.plan.problem is pde
    assert_promise(result, pde.reference(), 1e-3)
    assert list(result.fields) == list(pde.fields)


@pytest.mark.parametrize(
    ("name", "method", "asked"),
    [
        ("option", "chebyshev", [("V", {"S": 100}, 7.461992356)]),
        (
            "wall",
            "chebyshev",
            [("u", {"mean": True}, 31.02640347), ("-a * u_x", {"x": 0.32}, 1.72879934e-05)],
        ),
        ("tunnel", "fourier", [("abs(psi)**2 / sqrt(2 * pi)", {"x": (0, 20)}, 0.6413335375)]),
    ],
)
def test_a_price_a_temperature_a_flux_and_a_probability(name, method, asked):
    pde = qode.example(name)
    quantities = [pde.quantity(text, **place) for text, place, _ in asked]
    truth = np.array([value for *_, value in asked])
    assert [q.value(pde.reference()) for q in quantities] == pytest.approx(truth, rel=1e-7)
    result = qode.solve(pde, method=method, backend="emulator", quantities=quantities)
    low, high = result.intervals["quantities"].T
    assert (low < truth).all()
    assert (truth < high).all()
    assert (high - low < 0.25 * truth).all()
