"""Polynomials that follow a function on part of [-1, 1], and stay small on the rest.

An encoding's alpha may reach far beyond the spectrum, where an exponential is huge. A circuit
divides by the peak over all of [-1, 1], so a higher degree that keeps it low saves amplitude.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from qode.inversion.series import OVERSAMPLING, Series, nodes_for, peak_between

DAMPINGS = np.logspace(-32, 0, 97)


def bounded(inner: Series, low: float, high: float, degree: int, error: float) -> Series | None:
    """A polynomial within `error` of the target of `inner`, whose [-1, 1] is put at [low, high].

    Damped least squares gives the one with about the least mean square on [-1, 1]. Its error is
    that of `inner` plus the largest difference of the two polynomials. None if it is too large.
    """
    larger = max(degree, inner.degree)

    def sampled(count: int) -> tuple[np.ndarray, np.ndarray]:
        y = nodes_for(count)
        x = (high + low) / 2 + (high - low) / 2 * y
        return chebyshev.chebvander(x, degree), chebyshev.chebval(y, inner.coefficients)

    matrix, wanted = sampled(larger + 16)
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    gains = singular / (singular**2 + len(wanted) * DAMPINGS[:, None])
    fits = (gains * (wanted @ left)) @ right

    matrix, wanted = sampled(OVERSAMPLING * larger + 1)
    errors = inner.error + peak_between(fits @ matrix.T - wanted, larger)
    if not (kept := np.flatnonzero(errors <= error)).size:
        return None
    return Series(inner.target, degree, float(errors[kept[-1]]), fits[kept[-1]]).measured()
