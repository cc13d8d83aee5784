"""Bounds on a scheme's error, its unknowns and |C^-1|, from the growth of exp(At) alone.

P = T_k(Ah) is the matrix of one step, and exp(Ah) - P = R Ah. These are all functions of A and
commute, so a product of them pays the growth's factor once. Each bound holds for defective and
growing A too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qode.system.growth import Growth, exp
from qode.system.scheme import Scheme, geometric_sum


@dataclass(frozen=True)
class StepBounds:
    """Bounds for m steps of length h and order k."""

    growth: Growth
    m: int
    k: int
    h: float

    @property
    def _z(self) -> float:
        return self.growth.norm * self.h

    @property
    def _peak(self) -> float:
        """The largest |exp(At)| within a step."""
        return min(max(self.growth.factor, self.growth.at(self.h)), exp(self._z))

    @cached_property
    def _remainder(self) -> float:
        """A bound on |R|, from the remainder as an integral or as a series."""
        z, k = self._z, self.k
        excess = min(self._peak, 1 / (1 - z / (k + 2))) if z < k + 2 else self._peak
        return excess * exp(k * math.log(z) - math.lgamma(k + 2)) if z else 0.0

    @cached_property
    def _ratio(self) -> float:
        """q, with |P^n exp(Ah)^i| <= factor q^(n + i), by the binomial theorem."""
        return exp(self.growth.rate * self.h) + self._z * self._remainder

    def _slope(self, x0_norm: float, b_norm: float) -> float:
        """A bound on |h x'(0)| = |Ah x0 + hb|."""
        return self._z * x0_norm + self.h * b_norm

    def error(self, x0_norm: float, b_norm: float, *, every_step: bool = False) -> float:
        """A bound on |x_{i,0} - x(ih)| at i = m, or at every i.

        Step n adds the error R h x'(nh) = R exp(Ah)^n h x'(0), and each later step multiplies it
        by P. That makes i terms of one size.
        """
        local, q = self._remainder * self._slope(x0_norm, b_norm), self._ratio
        if not local:
            return 0.0
        i = float(self.m)
        if every_step and 0 < q < 1:
            i = min(i, max(1.0, -1 / math.log(q)))  # where i q^(i - 1) peaks
        return self.growth.factor * local * i * _power(q, i - 1)

    def term_norms(self, x0_norm: float, b_norm: float) -> np.ndarray:
        """For each j, a bound on sqrt(sum_i |x_{i,j}|^2)."""
        edges = np.unique(np.linspace(0, self.m, 65).round())
        ends = [[self.growth.solution(i * self.h, x0_norm, b_norm) for i in side]
                for side in (edges[:-1], edges[1:] - 1)]  # fmt: skip
        exact = math.hypot(*(np.sqrt(np.diff(edges)) * np.max(ends, axis=0)))
        first = exact + math.sqrt(self.m) * self.error(x0_norm, b_norm, every_step=True)
        # x_{i,1} is Ah x_{i,0} + hb, and also P^i h x'(0).
        powers = self.growth.factor * math.sqrt(geometric_sum(self._ratio * self._ratio, self.m))
        second = min(
            self._z * first + math.sqrt(self.m) * self.h * b_norm,
            self._slope(x0_norm, b_norm) * powers,
        )
        with np.errstate(over="ignore"):
            return np.append(first, np.cumprod([second, *(self._z / np.arange(2, self.k + 1))]))

    def gains(self, scheme: Scheme) -> tuple[float, float]:
        """The norms of the blocks of C^-1 from the Taylor slots to themselves, and to x(mh).

        The first is a step's own triangular inverse, plus the path through the sum that ends
        the step, powers of P, and the terms of a later step.
        """
        k, q, factor = self.k, self._ratio, self.growth.factor
        own = np.eye(k + 1)
        with np.errstate(over="ignore"):
            for j, link in enumerate(scheme.links * self.growth.norm):
                own[j + 1] += link * own[j]
        if not own.max() < 1e100:
            return math.inf, math.inf
        # Slot j reaches the end of its step through T_{j,k}(Ah), a truncated mean of exp(At).
        tails = own[k] * scheme.weights[k] * self._z / (k + 1)
        into_sum = np.minimum(scheme.weights @ own, self._peak * (scheme.weights + tails))
        leaving = factor * math.hypot(*into_sum)
        later = leaving * math.hypot(*own[:, 0]) * _toeplitz_norm(q, self.m - 1)
        final = leaving * math.sqrt(geometric_sum(q * q, self.m))
        return float(np.linalg.norm(own, 2)) + later, final


def inverse_norm_bound(scheme: Scheme, gains: tuple[float, float]) -> float:
    """A bound on |C^-1|: the norm of the 2 x 2 matrix of its blocks' norms."""
    a, c = gains[0], gains[1] * scheme.copies_norm
    d = _toeplitz_norm(scheme.gain, scheme.p + 1)
    return (math.hypot(a + d, c) + math.hypot(a - d, c)) / 2


def _toeplitz_norm(q: float, size: int) -> float:
    """A bound on the norm of the lower triangular matrix with entries q^(i - j)."""
    if size == 0:
        return 0.0
    gap = 2 * math.sin(math.pi / (4 * size + 2))  # the least singular value of the inverse at q = 1
    if q <= 1:
        return min(geometric_sum(q, size), 1 / math.hypot(1 - q, math.sqrt(q) * gap))
    return min(geometric_sum(q, size), _power(q, size - 1) * min(1 / gap, 1 / (1 - q**-2)))


def _power(base: float, exponent: float) -> float:
    return exp(exponent * math.log(base)) if base and exponent else float(exponent == 0)
