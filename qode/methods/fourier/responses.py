"""What one wave does with its start, its speed or its source, as a function of its symbol."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

SERIES_TERMS = 20  # which reach rounding where the roots are below 1


@dataclass(frozen=True)
class Response:
    """y(1) for y' = z y + b, or for y'' + `damping` y' = z y + b if `damping` is not None.

    Of y(0), y'(0) if there is one, and b, the one at index `source` is 1 and the others are 0.
    Time is in units of T, so z is T times the symbol of A, or -T^2 times that of K.
    """

    source: int
    damping: float | None = None

    def values(self, z: np.ndarray) -> np.ndarray:
        """y(1) at each z. For the second order, a divided difference of exp at the roots and 0."""
        if self.damping is None:
            return _mean_exp(z) if self.source else np.exp(z)
        gap = np.sqrt(z + self.damping**2 / 4 + 0j)
        fast = -self.damping / 2 - gap
        slow = -z / np.where(fast == 0, 1, fast)
        speed = np.exp(slow) * _mean_exp(-2 * gap)
        if self.source < 2:
            return (speed if self.source else np.exp(slow) - slow * speed).real
        near = np.abs(fast) < 1
        found = (speed - _mean_exp(slow)) / np.where(near, 1, fast)
        earlier, term, found[near] = np.zeros(near.sum()), np.ones(near.sum()), 0.0
        for power in range(SERIES_TERMS):
            found[near] += term / math.factorial(power + 2)
            earlier, term = term, z[near] * earlier - self.damping * term
        return found.real

    def ceiling(self, top: float) -> float:
        """A bound on the modulus wherever the real part of z is at most `top`.

        Each response is positive and grows with z until the wave begins to oscillate, and is no
        larger beyond. There a speed moves a wave by at most 1 / frequency, and the response to a
        source is that to a start, less 1, over z.
        """
        if top == -math.inf:
            return 0.0
        critical = -math.inf if self.damping is None else -(self.damping**2) / 4
        with np.errstate(over="ignore", invalid="ignore"):
            bound = float(np.nan_to_num(self.values(np.array([max(top, critical)]))[0], nan=np.inf))
        if self.damping is not None and self.source == 1 and top < critical:
            return bound * min(1.0, (critical - top) ** -0.5)
        if self.source == 2 and top < 0:
            return min(bound, (1 + Response(0, self.damping).ceiling(top)) / -top)
        return bound

    def slopes(self, z: np.ndarray) -> np.ndarray:
        """Bounds on the derivative by z, which say how far the rounding of z carries."""
        if self.damping is None:
            return self.values(z.real)
        frequency = np.sqrt(np.maximum(-z.real - self.damping**2 / 4, 1))
        return self.curvature(z.real) / frequency

    def curvature(self, tops: np.ndarray) -> np.ndarray:
        """Bounds on the first two derivatives wherever the real part of z is at most `tops`."""
        if self.damping is None:
            return self.values(tops)
        return np.full(tops.shape, self.ceiling(max(float(tops.max()), 0.0)))


def _mean_exp(z: np.ndarray) -> np.ndarray:
    """(exp(z) - 1) / z, the mean of exp(s z) for s from 0 to 1."""
    return np.where(z == 0, 1, np.expm1(z) / np.where(z == 0, 1, z))
