import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval

from qode.inversion.polynomials import Filter, chebyshev_coefficients

CASES = [(1.5, 0.1), (12.0, 1e-3), (200.0, 1e-9)]


@pytest.mark.parametrize(("kappa", "error"), CASES)
def test_the_inverse_has_the_least_degree_for_its_relative_error(kappa, error):
    chosen, x = Filter.for_error(kappa, error), np.linspace(1 / kappa, 1, 20001)
    series = chebyshev_coefficients(chosen.inverse, 2 * chosen.n - 1)
    assert np.abs(x * chebval(x, series) - 1).max() <= error
    assert np.abs(x * Filter(kappa, chosen.n - 1).inverse(x) - 1).max() > error


@pytest.mark.parametrize(("kappa", "error"), CASES)
def test_the_peak_of_the_inverse_is_found(kappa, error):
    chosen = Filter.for_error(kappa, error)
    x = np.linspace(0.1, 2, 39) / kappa * min(1, kappa / 2)
    assert chosen.inverse(x) == pytest.approx((1 - chosen(x)) / x, rel=1e-11)
    assert abs(chosen.inverse(np.array(1e-17))) < 1e-10
    peak = chosen.inverse(np.linspace(0, 1, 400001)).max()
    assert chosen.inverse_peak == pytest.approx(peak, rel=1e-3)


@pytest.mark.parametrize(("kappa", "error"), CASES)
def test_the_reflection_keeps_the_kernel_and_negates_the_rest(kappa, error):
    chosen = Filter.for_error(kappa, error)
    series = chebyshev_coefficients(chosen.reflection, 2 * chosen.n)
    assert chebval(0, series) == pytest.approx(1, abs=1e-12)
    beyond = chebval(np.linspace(1 / kappa, 1, 5001), series)
    assert np.abs(beyond + chosen.offset).max() <= 2 * error
    assert np.abs(chosen.reflection(np.linspace(-1, 1, 50001))).max() <= 1 + 1e-14
