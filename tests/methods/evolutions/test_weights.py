import numpy as np
import pytest
from qiskit.quantum_info import Statevector
from scipy import integrate, linalg

from qode.methods.evolutions.choice import _at_radius, _rounded, trade_offs
from qode.methods.evolutions.fit import BALANCE, fitted
from qode.methods.evolutions.forcing import shifted_span
from qode.methods.evolutions.grid import Grid
from qode.methods.evolutions.kernels import KaiserKernel, PoissonKernel


def operator_error(weights, H, L):
    energies, vectors = np.linalg.eigh(H + weights.grid.nodes[:, None, None] * L)
    turns = weights.values[:, None] * np.exp(-1j * energies)
    total = np.einsum("jab,jb,jcb->ac", vectors, turns, vectors.conj())
    return linalg.norm(total - linalg.expm(-L - 1j * H), 2)


def residual(weights, x):
    return np.exp(-x) - np.exp(-1j * np.multiply.outer(x, weights.grid.nodes)) @ weights.values


@pytest.mark.parametrize("sine", [False, True])
@pytest.mark.parametrize(
    ("tau", "tolerance"),
    [(1e-4, 1e-3), (0.01, 1e-3), (0.7, 1e-11), (2, 0.3), (9, 1e-4), (70, 1e-3), (40, 1e-11)],
)
def test_the_bound_holds_where_the_parts_do_not_commute(tau, tolerance, sine):
    rng = np.random.default_rng(5)
    for weights in trade_offs(tau, tolerance, sine=sine)[:12:3]:
        assert weights.error <= tolerance
        assert np.abs(weights.grid.nodes).max() <= weights.grid.radius * (1 + 1e-15)
        assert np.abs(residual(weights, np.linspace(0, tau, 200))).max() <= weights.error
        for strength in (0.3, 3, 30):
            H = rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3))
            L = np.diag([0, rng.uniform(0, min(tau, 2)), tau])
            assert operator_error(weights, strength * (H + H.conj().T), L) <= weights.error


def test_a_crossing_of_levels_comes_near_the_bound_of_a_kernel():
    weights = PoissonKernel(4.0, 1.0, 1e-3, 0.05)
    errors = [
        operator_error(weights, np.array([[0, g], [g, -k]]), np.diag([0, 1.0]))
        for g in (0, 0.5, 1)
        for k in (0, 4)
    ]
    assert weights.error / 10 < max(errors) <= weights.error


@pytest.mark.parametrize("tau", [0.02, 6.0])
def test_the_bound_of_a_fit_covers_the_transform_of_its_continued_residual(tau):
    weights = fitted(Grid.spanning(1 if tau < 1 else 4, 3.0, False), tau, 1e-2)
    a, x, k = BALANCE * 3.0, np.linspace(0, tau, 601), np.linspace(-150, 150, 3001)
    r, waves = residual(weights, x), np.exp(1j * np.outer(k, x))
    tails = r[0] / (a + 1j * k) + r[-1] * waves[:, -1] / (a - 1j * k)
    transform = np.abs(integrate.simpson(r * waves, x=x) + tails) / (2 * np.pi)
    assert weights.error / 2 < np.trapezoid(transform, k) <= weights.error


def test_the_bound_of_the_kaiser_kernel_covers_the_nodes_that_it_omits():
    weights = KaiserKernel(5.0, 3.0, 1e-4)
    omitted = 5.0 + 1e-9 + weights.grid.step * np.arange(10**5) + 0j
    tail = 2 * weights.grid.step * np.abs(weights.density(omitted)).sum()
    assert weights.error / 3 < tail <= weights.error


def test_a_long_span_comes_near_the_least_possible_sum():
    share = 2 * np.arctan(4) / np.pi
    least = share * ((1 - share) / 1e-3) ** ((1 - share) / share)
    weights = _at_radius(4.0, *_rounded(1e6, 1e-3), True)[-1]
    assert least < weights.total_bounds.low < weights.total_bounds.high < 1.05 * least
    assert "values" not in vars(weights)


@pytest.mark.parametrize("sine", [False, True])
def test_the_bounds_on_a_long_sum_hold(sine):
    weights = _at_radius(6.0, *_rounded(5000, 1e-5), sine)[0]
    low, high = weights.total_bounds
    assert low < weights.total < high < 1.01 * low


@pytest.mark.parametrize("sine", [False, True])
@pytest.mark.parametrize("tau", [0.01, 0.3, 5, 150])
def test_the_gates_load_the_weights(tau, sine):
    weights = trade_offs(tau, 1e-3, sine=sine)[0]
    load, grid = weights.load(0.4 * tau), weights.grid
    right, left = (Statevector(gate.definition).data for gate in (load, weights.unload.adjoint))
    loaded = (left.conj() * right)[grid.codes]
    assert np.allclose(loaded, weights.phased(0.4 * tau) / weights.total, atol=1e-13)
    assert load.cx + weights.unload.cx <= weights.cx + 2 * grid.num_qubits
    bits = np.arange(grid.size)[:, None] >> np.arange(grid.num_qubits) & 1
    assert np.allclose((2 * bits - 1) @ grid.slopes, grid.positions)


@pytest.mark.parametrize("spectrum", [(0.0, 3.0), (-2.0, 1.0), (40.0, 50.0)])
def test_a_span_with_b_is_that_of_the_larger_matrix(spectrum):
    span = shifted_span(spectrum, 2.0, 0.6, 0.2)
    coupling = -span.coupling / 2 * np.kron([[0, 1], [1, 0]], np.eye(2))
    values = linalg.eigvalsh(np.diag([*spectrum, 0, 0]) + coupling)
    assert (span.floor, span.tau) == pytest.approx((values[0], 2 * np.ptp(values)))
    size = span.gain * np.exp(2 * span.floor)
    start = size * np.cos(span.angle / 2), size * np.sin(span.angle / 2)
    assert start == pytest.approx((0.6, 0.2 / span.coupling))
    assert span.gain < 1.4 * max(1, np.exp(-2 * spectrum[0]))
