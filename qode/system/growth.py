"""Bounds of the form |exp(At)| <= factor exp(rate t), which need no eigenvectors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg


@dataclass(frozen=True)
class Growth:
    """|exp(At)| <= factor exp(rate t) for 0 <= t <= T, and |A| <= norm."""

    norm: float
    rate: float
    factor: float = 1.0

    def at(self, t: float) -> float:
        return self.factor * exp(self.rate * t)

    def integral(self, t: float) -> float:
        """A bound on the integral of |exp(As)| from 0 to t."""
        x = self.rate * t
        return self.factor * t * (1.0 if x == 0 else math.expm1(x) / x if x < 700 else math.inf)

    def solution(self, t: float, x0_norm: float, b_norm: float) -> float:
        """A bound on |x(t)|; it is monotonic in t."""
        return (x0_norm and x0_norm * self.at(t)) + (b_norm and b_norm * self.integral(t))


def measured_growth(A: np.ndarray, T: float, known: Growth) -> Growth:
    """A bound from |exp(At)| on nested grids, where that beats the `known` one.

    Any t is a sum of one point from each grid and a remainder below the finest spacing, so the
    product of the maxima, with `known.rate` for the remainder, bounds the norm everywhere.
    """
    points = 128 if len(A) <= 16 else 48 if len(A) <= 64 else 12
    shift = float(linalg.eigvals(A).real.max())  # keeps the exponentials within range
    if (known.rate - shift) * T < 0.05:
        return known
    rates = np.append(np.linspace(0, 1, 12) ** 2 * min(known.rate - shift, 20 / T) + shift, 0.0)
    logs = np.zeros(len(rates))
    spacing = T
    while spacing == T or (known.rate - shift) * spacing > 0.05:
        spacing /= points
        with np.errstate(all="ignore"):
            step = linalg.expm((A - shift * np.eye(len(A))) * spacing)
            powers = [np.eye(len(A))]
            for _ in range(points - 1):
                powers.append(powers[-1] @ step)
        if not np.isfinite(powers).all():
            return known
        norms = np.maximum(np.linalg.norm(np.array(powers), 2, axis=(1, 2)), 1e-300)
        times = spacing * np.arange(points)
        logs += (np.log(norms) - np.outer(rates - shift, times)).max(axis=1)
    logs += np.maximum(known.rate - rates, 0) * spacing
    found = [Growth(known.norm, float(r), exp(log)) for r, log in zip(rates, logs, strict=True)]
    return min(known, *found, key=lambda growth: growth.factor * growth.integral(T))


def exp(x: float) -> float:
    """The exponential; infinite where it overflows."""
    return math.exp(x) if x < 700 else math.inf
