"""The Chebyshev filter, and the polynomials for 1/x and for a reflection that come from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from qode.errors import LimitError

HEADROOM = 0.99  # polynomials peak here, since phases get hard to find as the peak nears 1
MAX_DEGREE = 4_000_000  # of a polynomial whose coefficients are computed


@dataclass(frozen=True)
class Filter:
    """The even polynomial F of degree 2n with F(0) = 1 that is least on [1/kappa, 1].

    F(x) = T_2n(sqrt((1 - x^2) / (1 - 1/kappa^2))) / T_2n(1 / sqrt(1 - 1/kappa^2)).
    """

    kappa: float
    n: int

    @classmethod
    def for_error(cls, kappa: float, error: float) -> Filter:
        """The filter of least degree that is at most `error` on [1/kappa, 1]."""
        decay = math.acosh(1 / min(error, 0.5))
        return cls(kappa, math.ceil(decay / (2 * math.atanh(1 / kappa))))

    @property
    def error(self) -> float:
        """The largest |F| on [1/kappa, 1]."""
        return 1 / math.cosh(2 * self.n * math.atanh(1 / self.kappa))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x, gap = np.abs(x), 1 / self.kappa
        excess = (x - gap) * (x + gap) / (1 - gap**2)
        root = np.sqrt(np.abs(excess))
        inside = np.cosh(2 * self.n * np.arcsinh(np.where(excess < 0, root, 0)))
        outside = np.cos(2 * self.n * np.arcsin(np.minimum(root, 1)))
        return self.error * np.where(excess < 0, inside, outside)

    def inverse(self, x: np.ndarray) -> np.ndarray:
        """(1 - F(x)) / x: odd, of degree 2n - 1, and 1/x to the least relative error."""
        gap = 1 / self.kappa
        # In the gap, 1 - F is a difference of two cosh, written as a product to keep its digits.
        inner = np.minimum(np.abs(x), gap)
        root = np.sqrt((gap - inner) * (gap + inner))
        drop = self.n * np.arcsinh(inner**2 / (gap * np.sqrt(1 - inner**2) + root))
        rise = 2 * self.error * np.sinh(2 * self.n * math.atanh(gap) - drop) * np.sinh(drop)
        return np.where(inner < gap, rise, 1 - self(x)) / np.where(x == 0, 1, x)

    @property
    def inverse_peak(self) -> float:
        """The maximum of `inverse` on [0, 1], to 0.1%. It lies inside the gap."""
        reach = min(1.0, 3 / math.sqrt(self.n * self.kappa))
        sampled = float(self.inverse(reach * _GRID).max())
        return sampled if reach == 1 else max(sampled, (1 + self.error) / reach)

    @property
    def offset(self) -> float:
        """On [1/kappa, 1], `reflection` ripples about minus this value."""
        return (1 - self.error) / (1 + self.error)

    def reflection(self, x: np.ndarray) -> np.ndarray:
        """2F(x) - 1, stretched to fill [-1, 1]: it is 1 at 0, and about -1 on [1/kappa, 1]."""
        return 2 * self(x) / (1 + self.error) - self.offset


_GRID = np.linspace(0, 1, 129)[1:]


def chebyshev_coefficients(function: Callable[[np.ndarray], np.ndarray], degree: int) -> np.ndarray:
    """The Chebyshev coefficients of a polynomial that has the parity of its `degree`."""
    if degree > MAX_DEGREE:
        raise LimitError(
            f"the polynomial has degree {degree:,}, and coefficients are computed up to "
            f"{MAX_DEGREE:,}; shorten T or raise epsilon"
        )
    count = fft.next_fast_len(degree + 1, real=True)
    nodes = np.sin(np.pi * (count - 1 - 2 * np.arange(count)) / (2 * count))  # exact near 0
    coefficients = fft.dct(function(nodes))[: degree + 1] / count
    coefficients[0] /= 2
    coefficients[1 - degree % 2 :: 2] = 0
    return coefficients
