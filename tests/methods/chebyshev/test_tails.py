"""The bound that sets the degree where no coefficient is computed."""

import numpy as np
import pytest
from scipy import special

from qode.inversion import series
from qode.inversion.targets import exponential, mean_exponential


@pytest.mark.parametrize("error", [1e-2, 1e-4, 1e-8])
def test_the_bound_is_nearly_the_true_tail_of_a_stiff_exponential(error):
    t = 5e8
    found = exponential(-t, t, turned=False).target.cut(error)
    tail = special.erfc((found.degree + 0.5) / np.sqrt(2 * t))  # the walk is Gaussian by then
    assert found.known is None
    assert 0.8 * error < tail <= found.error <= error


@pytest.mark.parametrize("top", [-30, 0, 2, 3j])
@pytest.mark.parametrize("t", [0.1, 5, 3000])
def test_it_holds_for_the_functions_of_b(top, t, monkeypatch):
    monkeypatch.setattr(series, "MAX_SUMMED_DEGREE", 0)
    angles = np.linspace(0, np.pi, 500)
    for _, target in [
        exponential(top - t, t, turned=False),
        *mean_exponential(top - t, t, turned=False),
    ]:
        found = target.cut(1e-4)
        values = np.polynomial.chebyshev.chebval(np.cos(angles), found.coefficients)
        assert np.abs(values - target.values(angles)).max() <= found.error <= 1e-4
