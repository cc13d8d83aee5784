"""Each bound against the error that it bounds, on inputs where it is nearly tight."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from scipy.linalg import expm

import qode
from qode.formulas.trains import Train
from qode.gates.fourier import FourierTransform
from qode.methods.fourier import expansions, interpolation, profiles, spectra
from qode.methods.fourier.axes import Axis, Survey, wavenumbers
from qode.methods.fourier.commutators import SplittingBound
from qode.methods.fourier.multipliers import exponential
from qode.methods.fourier.reading import grid_of
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import widened
from qode.methods.fourier.superposition import superposed
from qode.methods.fourier.symbols import Symbol
from qode.methods.polynomials.sources import Source
from qode.methods.trotter.formulas import FORMULAS, STRANG
from qode.operators.spectral import Spectral
from qode.problems.states import TrainState
from tests.methods.fourier.cases import BOUNDARIES, centres, dense, laplacian, pulse
from tests.support import exact, random_complex


def grid(A):
    return grid_of(qode.operator(A))


def realized(multiplier, qubits):
    """What the gates multiply each value of the qubits by."""
    return np.prod([widened(op.gate.diagonal, op.qubits, qubits) for op in multiplier.ops], axis=0)


def relative_error(plan, truth):
    return np.linalg.norm(qode.solve(plan, backend="emulator").x - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("half", [False, True])
@pytest.mark.parametrize(("window", "depth"), [(5, 5), (5, 3), (5, 2), (2, 5), (3, 2), (1, 1)])
def test_the_transform(window, depth, half):
    gate, whole = (FourierTransform(5, window, d, half) for d in (depth, 5))
    unitary = Operator(gate.definition).data
    assert np.allclose(gate.act(np.eye(32)), unitary)
    assert np.allclose(gate._in_stages(unitary, True), np.eye(32))
    distance = np.linalg.norm(unitary - whole.act(np.eye(32)), 2)
    assert 0.5 * gate.error <= distance <= gate.error + 1e-14
    for k in wavenumbers(window):
        wave = np.exp(2j * np.pi * (k + half / 2) * np.arange(32) / 32)[:, None] / 32**0.5
        place = int(f"{k % 2**window:05b}"[::-1], 2)
        assert whole.act(wave)[place, 0] == pytest.approx(1)


def test_symbols_do_not_cancel_on_a_fine_grid():
    fourth = Symbol.of_bands({d: 2.0**160 * c for d, c in enumerate((1, -4, 6, -4, 1), -2)})
    theta = np.array([3 * 2.0**-40, 0.4, 3.0])
    expected = 2.0**160 * (2 * np.sin(theta / 2)) ** 4
    assert np.allclose(fourth.values(theta), expected, rtol=1e-14, atol=0)
    assert (fourth.envelope(theta) >= expected * (1 - 1e-14)).all()


def test_a_survey_bounds_the_waves_between_its_samples():
    axis, symbol = Axis(0, 17, "periodic"), Symbol.of_bands({-7: -1, -1: 0.01, 1: 0.01, 7: -1})
    values = symbol.values(axis.angles(wavenumbers(17)))
    found = Survey(axis, symbol)
    assert found.values.max() < values.max() <= found.ceiling() < values.max() + 1e-3
    steepest = np.abs(np.diff(values)).max()
    assert steepest <= found.steepness() < 1.1 * steepest


@pytest.mark.parametrize("damping", [None, 0.0, 0.3, 4.0, 60.0])
def test_responses_and_their_ceilings(damping):
    z = np.array([-3e3, -900.0, -30.0, -4.0, -0.5, -1e-9, 0.0, 0.7, 9.0])
    for source in range(2 if damping is None else 3):
        response, start = Response(source, damping), np.eye(3)[source]
        if damping is None:
            expected = [exact([[own]], start[:1], 1, start[1:2])[0] for own in z]
        else:
            expected = [exact([[0, 1], [o, -damping]], start[:2], 1, [0, start[2]])[0] for o in z]
        assert np.allclose(response.values(z), expected, rtol=1e-9, atol=1e-13)
        for top in z:
            largest = np.abs(response.values(top - np.linspace(0, 30, 3000) ** 2)).max()
            assert largest <= response.ceiling(top) * (1 + 1e-12)
            assert damping or response.ceiling(top) <= 3 * largest


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5])
@pytest.mark.parametrize("table_bits", [14, 4])
def test_multipliers_by_table_and_by_formula(table_bits, tolerance, monkeypatch):
    for module in (expansions, interpolation):
        monkeypatch.setattr(module, "MAX_SYMBOL_BITS", table_bits)
    own = grid(qode.Stencil({-2: 0.3, -1: 2, 0: -2.4, 1: 0.1}, 13))
    qubits, z = own.qubits_of(own.terms), own.table(own.terms)[0]
    made = exponential(own, own.terms, 1.0, tolerance)
    miss = np.abs(realized(made, qubits) - np.exp(z - made.growth)).max()
    assert made.error / 12 < miss <= made.error <= tolerance
    assert sum(op.gate.cx for op in made.ops) < 2**13 / 2
    responses = [Response(0), Response(1)]
    made, peaks = superposed(own, responses, 1.0, tolerance)
    wanted = np.ravel([f.values(z) / peak for f, peak in zip(responses, peaks, strict=True)])
    miss = np.abs(realized(made, (*qubits, 13)) - wanted).max()
    assert made.error / 12 < miss <= made.error <= tolerance


def test_the_straight_lines_of_a_wide_window(monkeypatch):
    monkeypatch.setattr(interpolation, "MAX_SYMBOL_BITS", 4)
    monkeypatch.setattr(interpolation, "PIECE_BITS", (4,))
    own = grid(qode.Stencil({-1: 0.2, 0: -0.4, 1: 0.2}, 10))
    made = exponential(own, own.terms, 1.0, 1e-9)
    wanted = np.exp(own.table(own.terms)[0])
    miss = np.abs(realized(made, own.qubits_of(own.terms)) - wanted).max()
    assert made.error / 15 < miss <= made.error


def test_a_wide_window_ignores_the_wave_that_zero_faces_rule_out(monkeypatch):
    monkeypatch.setattr(interpolation, "MAX_SYMBOL_BITS", 4)
    own = grid(10 * laplacian(5, "zero"))
    made, (peak,) = superposed(own, [Response(1)], 1.0, 1e-6)
    wanted = Response(1).values(own.table(own.terms)[0]) / peak
    miss = np.abs(realized(made, own.qubits_of(own.terms)) - wanted)[own.occupied(own.terms)].max()
    assert miss <= made.error + made.rounding <= 1e-6


@pytest.mark.parametrize("factor", [1, 5j])
def test_a_formula_with_too_many_values_for_a_table(factor, monkeypatch):
    monkeypatch.setattr(profiles, "MAX_TABLE_BITS", 10)
    f = qode.Formula("cos(2 * pi * x + 1)", {"x": (0, 1, 2**17)})
    own = grid(1e-4 * laplacian(17) + factor * qode.diagonal(f))
    (term,) = own.layers[2]
    assert not term.profiles[0].has_table
    made = exponential(own, [term], 0.5, 1e-3)
    wanted = np.exp(0.5 * factor * f.values() - made.growth)
    miss = np.abs(realized(made, tuple(range(17))) - wanted).max()
    assert made.error / 120 < miss <= made.error <= 1e-3
    tabled = grid(1e-4 * laplacian(17) + factor * qode.diagonal(f.values()))
    bounds = [SplittingBound(each, 1.0, 1e-6)(STRANG, 5) for each in (own, tabled)]
    assert bounds[1] <= bounds[0] <= 1.01 * bounds[1]


@pytest.mark.parametrize("damping", [0.0, 1e-3, 1.0])
def test_the_nyquist_wave_is_dropped(damping):
    A, x0 = -Spectral(1, 8) + damping * Spectral(2, 8) / 100, (-1.0) ** np.arange(8) + 0.01
    plan = qode.plan(qode.LinearODE(A, x0, 0.1), method="fourier", rescale=False)
    assert relative_error(plan, exact(dense(A), x0, 0.1)) <= plan.error_bound <= 1e-3


def test_a_nyquist_wave_that_is_nearly_gone_is_left_and_charged():
    own = grid(-Spectral(1, 8) + 0.1 * Spectral(2, 8))
    made = exponential(own, own.terms, 0.125, 2e-3)
    wanted = np.exp(0.125 * own.table(own.terms)[0])
    miss = np.abs(realized(made, own.qubits_of(own.terms)) - wanted).max()
    assert "nyquist" not in [op.gate.name for op in made.ops]
    assert made.error / 2 < miss <= made.error * (1 + 1e-9)


@pytest.mark.parametrize("equation", ["damped", "smooth"])
def test_the_waves_beyond_a_window(equation):
    """x0 has the first wave that is discarded, and so loses all that the bound allows."""
    wave = np.exp(2j * np.pi * 8 * centres(9))
    A, x0 = (
        (0.0024 * laplacian(9), 1 + 1.4 * wave)
        if equation == "damped"
        else (-Spectral(1, 512), 1 + 5e-3 * wave)
    )
    truth = np.fft.ifft(np.exp(np.fft.fft(dense(A)[:, 0])) * np.fft.fft(x0))
    plan = qode.plan(
        qode.LinearODE(A, x0, 1), 2e-2, method="fourier", final_norm=np.linalg.norm(truth)
    )
    assert plan.notes["waves"].startswith("the lowest")
    errors = plan.errors
    lost = abs(np.vdot(wave, truth)) / np.linalg.norm(wave) / np.linalg.norm(truth)
    # A cheaper loader may have dropped a part of that wave already.
    assert 1e-3 < lost <= (errors["wavenumbers"] + errors.get("loading", 0)) * (1 + 1e-9)
    assert relative_error(plan, truth) > 0.5 * errors["wavenumbers"]
    assert relative_error(plan, truth) <= sum(errors.values())


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_tails_of_a_train_are_those_of_its_vector(boundary, monkeypatch):
    rng, axis = np.random.default_rng(0), Axis(2, 4, boundary)
    x = np.kron(random_complex(rng, 2), np.kron(pulse(4), rng.normal(size=4))) + 0.1
    expected = spectra.tails(Source("O_x", x, 128, 1.0), axis)
    monkeypatch.setattr(spectra, "MAX_FORMED_BITS", 0)
    train = Source("O_x", TrainState(Train.of(x), 128), 128, 1.0)
    assert np.allclose(spectra.tails(train, axis), expected, atol=1e-6)
    assert (
        spectra.tails(Source("O_x", qode.StateOracle(QuantumCircuit(13)), 2**13, 1.0), axis)[1] == 1
    )


def split_error(groups, formula, T, steps):
    """|steps of the formula - exp(T sum)| in norm, by dense matrices."""
    matrices, step = [dense(group) for group in groups], np.eye(qode.operator(groups[0]).size)
    for factor in formula.factors(len(groups)):
        step = expm(factor.weight * T / steps * matrices[factor.group]) @ step
    return np.linalg.norm(np.linalg.matrix_power(step, steps) - expm(T * sum(matrices)), 2)


def wave(bits, k=1):
    return qode.diagonal(np.cos(2 * np.pi * k * centres(bits)))


RING = qode.Stencil({-1: 1, 0: -2, 1: 1}, 2)
SLOPE, PLANE = qode.derivative(1, 3) / 8, laplacian(3).kronsum(laplacian(3))
SPLITTINGS = {
    # The groups, T, and how many times the error the bound may be.
    "kinetic": ([1j * RING, 0.01j * wave(2, 1)], 0.3, 3),
    "potential": ([0.01j * RING, 1j * wave(2, 1)], 0.3, 3),
    "growing": ([0.1 * RING, wave(2) + 20 * np.eye(4)], 0.3, 6),
    "smoothed": ([laplacian(7), 0.01j * wave(7)], 0.01, 20),
    "strong": ([1e-2 * laplacian(7), 30j * wave(7)], 0.1, 3),
    "kinked": ([1e-2 * Spectral(2, 128), 30j * wave(7)], 0.1, 25),
    "walls": ([0.1 * laplacian(6, "zero-neumann"), qode.diagonal(centres(6))], 0.1, 600),
    "cells": ([1e-6j * PLANE, qode.kron(SLOPE, wave(3)), qode.kron(wave(3), SLOPE)], 0.3, 18),
}


@pytest.mark.parametrize("name", SPLITTINGS)
def test_strang_s_formula(name):
    groups, T, slack = SPLITTINGS[name]
    bound = SplittingBound(grid(sum(map(qode.operator, groups))), T, 1e-15)(STRANG, 8)
    error = split_error(groups, STRANG, T, 8)
    assert error <= bound <= slack * error


@pytest.mark.parametrize("formula", FORMULAS[1:], ids=lambda f: f"{f.name}{f.order}")
def test_the_formulas_for_unitary_factors(formula):
    groups = [1j * RING, 1j * wave(2)]
    bound = SplittingBound(grid(groups[0] + groups[1]), 1.0, 1e-15)
    errors = [split_error(groups, formula, 1.0, steps) for steps in (4, 8)]
    assert errors[0] / errors[1] == pytest.approx(2**formula.order, rel=0.2)
    assert errors[0] <= bound(formula, 4) == pytest.approx(2**formula.order * bound(formula, 8))


def test_the_detail_that_the_moments_leave_out():
    groups = [5j * qode.kron(np.eye(4), RING), qode.kron(1j * RING, np.eye(4) + 0.005 * wave(2))]
    bound = SplittingBound(grid(groups[0] + groups[1]), 1.0, 1.0)
    assert bound(STRANG, 1) == bound(STRANG, 1000)
    assert bound(STRANG, 1) / 4 < split_error(groups, STRANG, 1.0, 1) <= bound(STRANG, 1)


@pytest.mark.parametrize(("k", "steps", "order"), [(1, 100, 2), (12, 3, 1)])
def test_the_bound_that_uses_the_damping_is_the_manual_s(k, steps, order):
    """One cosine of k waves shifts by k, and sqrt(-B) changes by about 2 pi k over that."""
    bound = SplittingBound(grid(Spectral(2, 2**14) + 3j * wave(14, k)), 1.0, 1e-9)
    mu, h = 3 * (2 * np.pi * k) ** np.arange(5), 1 / steps
    s = 1.25**0.5 + h * mu[1]
    outer, inner = 4 * mu[2] * s**2 + mu[4] / 3, (4 * mu[0] * mu[1] * s + 2 * mu[1] ** 2) / 5**0.5
    rates = 2 * h * mu[1] * s / 3**0.5, h**2 * (outer / 8 + inner / 4)
    assert min(rates) == rates[order - 1] == pytest.approx(bound(STRANG, steps), rel=0.015)
