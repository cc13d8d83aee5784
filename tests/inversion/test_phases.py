import numpy as np
import pytest
from nlft_qsp import ChebyshevQSPPhaseFactors, ChebyshevTExpansion
from numpy.polynomial.chebyshev import chebval

import qode
from qode.inversion import phase_factors, response
from qode.inversion.polynomials import Filter, chebyshev_coefficients

X = np.cos(np.linspace(0, np.pi, 301))


def random_series(degree, peak=0.9):
    series = np.random.default_rng(degree).normal(size=degree + 1)
    series[1 - degree % 2 :: 2] = 0
    return series * peak / np.abs(chebval(np.cos(np.linspace(0, np.pi, 40 * degree)), series)).max()


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 6, 7, 8, 127, 128, 129, 130, 1001])
def test_the_phases_give_the_polynomial(degree):
    series = random_series(degree)
    phases = phase_factors(series)
    assert len(phases) == degree
    assert np.abs(response(phases, X) - chebval(X, series)).max() < 1e-12


@pytest.mark.parametrize("degree", [7, 40, 301])
def test_the_response_is_that_of_nlft_qsp(degree):
    series = random_series(degree, peak=0.5)  # nlft-qsp loses digits as the peak nears 1
    first, *rest = ChebyshevQSPPhaseFactors.solve(ChebyshevTExpansion(list(series))).phi
    sine = 1j * np.sqrt(1 - X**2)
    up, down = np.full(len(X), np.exp(1j * first)), np.zeros(len(X))
    for turn in np.exp(1j * np.array(rest)):
        up, down = (X * up + sine * down) * turn, (sine * up + X * down) / turn
    assert np.abs(response(phase_factors(series), X) - up.real).max() < 1e-11


def test_the_response_is_the_documented_product():
    phases, x = np.array([0.3, -1.1, 2.0]), 0.6
    product = np.eye(2)
    for phi in phases:
        product = np.diag(np.exp([1j * phi, -1j * phi])) @ [[x, 0.8], [0.8, -x]] @ product
    assert response(phases, x) == pytest.approx(product[0, 0].real, abs=1e-15)


def test_degree_10001_is_accurate():
    chosen = Filter(1000.0, 5001)
    scale = 0.99 / chosen.inverse_peak
    phases = phase_factors(scale * chebyshev_coefficients(chosen.inverse, 10001))
    x = np.append(X, np.linspace(1e-4, 5e-3, 50))
    assert np.abs(response(phases, x) - scale * chosen.inverse(x)).max() < 1e-12


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ([0.1, 0.2], "even or an odd"),
        ([0, 1.2], "below 1"),
        ([0, np.nan], "NaN"),
        ([0.5], "degree"),
    ],
)
def test_a_polynomial_without_phases_is_refused(series, cause):
    with pytest.raises(qode.InputError, match=cause):
        phase_factors(series)
