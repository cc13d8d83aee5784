"""The classical solutions are right, and end, on stiff and on jumping problems."""

import numpy as np
import pytest
from scipy import fft, sparse

import qode
from qode.problems import integration

TURN = [[0, 1], [-1, 0]]


@pytest.mark.parametrize(
    ("signal", "breaks", "T", "angle"),
    [
        (lambda t: 60 <= t < 63, (), 100, 3),
        (lambda t: 1e9 * (0.5 <= t < 0.5 + 1e-9), (0.5, 0.5 + 1e-9), 1, 1e9 * (0.5 + 1e-9 - 0.5)),
    ],
)
def test_a_box_turns_by_its_integral(signal, breaks, T, angle):
    problem = qode.LinearODE(qode.Varying([(TURN, signal)], breaks), [1, 0], T)
    expected = [np.cos(angle), -np.sin(angle)]
    assert problem.reference() == pytest.approx(expected, abs=1e-9)
    assert qode.solve(problem, backend="emulator").x == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("rate", [-1, -1 + 1j])
def test_a_stiff_quadratic_equation(rate):
    problem = qode.QuadraticODE([[-1e7, 0], [0, rate]], 0.1, [0.1, 0.1], 1)
    logistic = 1 / ((10 + 0.1 / rate) * np.exp(-rate) - 0.1 / rate)
    assert problem.reference() == pytest.approx([0, logistic], abs=1e-10)


def test_a_stiff_equation_that_depends_on_time():
    A = qode.Varying([np.diag([-1e7, 0]), ([[0, 1e7], [0, -1]], lambda t: 1 + t)])
    slow = np.exp(-1.5)
    assert qode.LinearODE(A, [0, 1], 1).reference() == pytest.approx([2 * slow, slow], rel=1e-6)


def test_heat_on_a_fine_grid():
    A, x0 = qode.derivative(2, 11, "neumann"), np.linspace(0, 1, 2**11) ** 3
    rates = (2**12 * np.sin(np.pi * np.arange(2**11) / 2**12)) ** 2
    exact = fft.idct(np.exp(-0.1 * rates) * fft.dct(x0))
    assert qode.LinearODE(A, x0, 0.1).reference() == pytest.approx(exact, abs=1e-8)


def test_a_solution_that_turns_too_often_is_refused(monkeypatch):
    monkeypatch.setattr(integration, "MAX_WORK", 1e8)
    with pytest.raises(qode.LimitError, match=r"too long.*final_norm"):
        qode.plan(qode.QuadraticODE([[1e7j, 0], [0, -1]], 0.1, [0.1, 0.1], 1))
    A = 1e9 * sparse.diags_array([np.ones(4999), -np.ones(4999)], offsets=[1, -1])
    with pytest.raises(qode.LimitError, match="too long"):
        qode.LinearODE(A, np.ones(5000), 1).reference()


def test_many_smooth_samples_become_few_pieces():
    times = np.linspace(0, 1, 20_001)
    signal = qode.signals.Samples(times, np.sin(3 * times))
    curve, between = signal.curve(1.0), np.random.default_rng(0).random(5000)
    assert len(curve.series) < 10
    assert np.abs(curve.at(between) - signal(between)).max() <= curve.errors.max() < 1e-10
    spiked = qode.signals.Samples(times, np.sin(3 * times) + 1e-3 * (times == times[7777]))
    assert spiked.curve(1.0)(times[7777]) == pytest.approx(spiked.values[7777], abs=1e-10)


@pytest.mark.parametrize("rate", [60, 900])
def test_unknowns_that_stay_zero_do_not_spoil_the_reference(rate):
    A = np.array([[rate, 0, 0], [50 * rate, -1, 1], [-70 * rate, -1, -1]])
    expected = np.array([0, np.cos(1), -np.sin(1)]) / np.e
    assert qode.LinearODE(A, [0, 1, 0], 1).reference() == pytest.approx(expected, abs=1e-13)


def test_extreme_units_of_time_are_no_blow_up_and_an_overflow_is_named():
    turning = np.array([[0, 1], [-1, 0]])
    x = qode.QuadraticODE(1e200 * turning, 0.1, [1, 0], 1e-200).reference()
    assert x == pytest.approx([np.cos(1), -np.sin(1)])
    with pytest.raises(qode.InputError, match="above 1e308"):
        qode.LinearODE(1e308 * turning, [1, 0], 10).reference()


@pytest.mark.parametrize("rate", [1, 200])
def test_very_many_held_samples_are_followed_at_once(rate, monkeypatch):
    monkeypatch.setattr("qode.problems.integration.follow", None)
    times, values = np.linspace(0, 1, 3001), np.random.default_rng(0).random(3001)
    held, turn = qode.signals.Samples(times, values, 0), 1j * rate * values[:-1].mean()
    problem = qode.LinearODE(qode.Varying([(1j * rate, held)]), 1, 1, qode.Varying([(1, held)]))
    expected = np.exp(turn) + np.expm1(turn) / (1j * rate)
    assert problem.reference() == pytest.approx([expected], abs=1e-11)


def test_rounded_samples_have_a_coarse_curve_whose_errors_hold():
    times = np.linspace(0, 1, 5001)
    values = np.sin(3 * times).round(6)
    curve, probes = qode.signals.Samples(times, values).curve(1), np.linspace(0, 1, 30011)
    assert len(curve.coarse.series) < 130 and curve.coarse.errors.max() < 1e-5
    assert np.abs(curve.coarse.at(probes) - curve.at(probes)).max() <= curve.coarse.errors.max()
    values[1234] += 1  # a spike is kept, or else it is counted
    spiked = qode.signals.Samples(times, values).curve(1).coarse
    assert spiked.at(times[1234:1235]) == pytest.approx(values[1234], abs=1e-4)
