"""The row "rounding": each term on an input whose exact answer is known, and which needs it."""

from fractions import Fraction

import numpy as np
import pytest

import qode
from qode.methods.fourier import interpolation
from qode.methods.fourier.assembly import Schedule
from qode.methods.fourier.axes import Axis
from qode.methods.fourier.candidates import REFERENCE_ERROR, FourierCandidates
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.multipliers import Multiplier, exponential
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import WalshSeries
from qode.methods.fourier.superposition import superposed
from qode.methods.fourier.symbols import Symbol
from qode.methods.task import ROUNDOFF
from tests.methods.fourier.cases import dense, laplacian, pulse
from tests.methods.fourier.test_bounds import grid, realized, relative_error


def turned(angle: Fraction):
    """exp(i angle), without rounding the angle."""
    return np.exp(1j * float(angle)) * np.exp(1j * float(angle - Fraction(float(angle))))


def error_and_bound(A, x0, T, truth):
    problem, stated = qode.LinearODE(A, x0, T), np.linalg.norm(truth)
    plan = qode.plan(problem, method="fourier", final_norm=stated * (1 - 1e-6), rescale=False)
    return relative_error(plan, truth), plan.errors["rounding"]


def test_the_gates():
    """Nothing happens in so short a time, but each of the transforms' 30 CX may add a rounding."""
    error, bound = error_and_bound(laplacian(3, "zero"), pulse(3), 1e-30, pulse(3))
    assert 1e-17 < error <= bound and 30 * ROUNDOFF < bound < 1e-13


def test_the_phases_of_a_fast_drift():
    x0, T = np.arange(4.0), 0.5**0.5
    phases = [turned(Fraction(T) * 2 * 10**9 * sine) for sine in (0, 1, 0, -1)]
    A, truth = qode.Stencil({-1: -1e9, 1: 1e9}, 2), np.fft.ifft(phases * np.fft.fft(x0))
    error, bound = error_and_bound(A, x0, T, truth)
    assert bound / 1000 < error <= bound


def test_the_phase_of_a_constant():
    A, x0, T = qode.Stencil({-1: 1e-20, 0: 1e9j}, 3), pulse(3), 0.5**0.5
    error, bound = error_and_bound(A, x0, T, x0 * turned(Fraction(T) * 10**9))
    assert bound / 100 < error <= bound


def test_the_sum_of_a_series():
    made = Multiplier()
    made.add(WalshSeries((0,), np.arange(2), np.array([1e9, 0.1])), damps=False)
    wanted = [turned(10**9 + sign * Fraction(0.1)) for sign in (1, -1)]
    assert made.rounding / 100 < np.abs(realized(made, (0,)) - wanted).max() <= made.rounding


@pytest.mark.parametrize("kind", ["phases", "damping", "table", "lines"])
def test_the_values_of_a_symbol(kind, monkeypatch):
    """sin(1000 theta) is 0 at all eight waves, but not at their rounded angles."""
    if kind == "lines":
        monkeypatch.setattr(interpolation, "MAX_SYMBOL_BITS", 1)
    symbols = {Axis(0, 3, "periodic"): Symbol.of_bands({-1000: 1e5j, 1000: -1e5j})}
    own = WaveGrid(3, (GridTerm(1.0, kind in ("phases", "lines"), symbols),), 0, 0.0)
    if kind in ("table", "lines"):
        made, (peak,) = superposed(own, [Response(1)], 1.0, 1e-12)
    else:
        made = exponential(own, own.terms, 1.0, 1e-12)
        peak = np.exp(made.growth)
    miss = np.abs(peak * realized(made, (0, 1, 2)) - 1).max()
    assert 1e-9 < miss <= made.error + made.rounding
    assert kind == "lines" or made.rounding < 100 * miss


@pytest.mark.parametrize("boundary", ["periodic", "neumann"])
@pytest.mark.parametrize("entry", [(1, 1), (5, 6)])
def test_a_matrix_that_is_nearly_a_stencil(boundary, entry):
    """One entry is off, so that heat is no longer conserved, and the mean grows for a long time."""
    A, T = dense(laplacian(3, boundary)), 1e6
    assert grid(A).defect == 0
    A[entry] += 2.0**-44
    assert 2.0**-44 <= grid(A).defect <= 2.0**-43
    error, bound = error_and_bound(A, np.ones(8), T, np.full(8, np.exp(T * 2.0**-44 / 8)))
    assert bound / 20 < error <= bound


def test_the_distance_of_a_factor_is_multiplied_by_the_others():
    A = dense(laplacian(3))
    A[1, 1] += 2.0**-44
    assert grid(qode.kron(1e3 * laplacian(2), A)).defect == pytest.approx(64e3 * 2.0**-44)


def test_a_computed_error_allows_for_the_emulator_and_for_the_classical_solve():
    task = qode.plan(qode.LinearODE(laplacian(3), pulse(3), 0.01), method="fourier").design.task
    made = FourierCandidates(task)
    proved = made.within({}, Schedule.of(made.equation, None, 1), made.allowed)
    rest = made.computed(proved).errors["rounding"] - 2 * proved.errors["rounding"]
    assert rest / REFERENCE_ERROR == pytest.approx(1)
