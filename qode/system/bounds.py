"""Bounds on a scheme's error, its unknowns and |C^-1|, from the growth of exp(At) alone.

P = T_k(Ah) is the matrix of one step, and exp(Ah) - P = R Ah. These are all functions of A and
commute, so a product of them pays the growth's factor once. Each bound holds for defective and
growing A too. With a shift s, P is exp(-sh) T_k(Bh) for B = A + sI, and B takes the place of A in
R and in all that happens within a step.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qode.system.growth import Growth, exp
from qode.system.scheme import Scheme, geometric_sum

PIECES_PER_E_FOLD = 8  # of the step weights


@dataclass(frozen=True)
class StepBounds:
    """Bounds for m steps of length h and order k.

    Attributes:
        growth: Of exp(At), but with the norm of A + sI.
        ratio: Of the weights of successive steps; it and `shift` are those of a `Scheme`.
        powers: Bounds on |A^k| and |A^(k+1)|, relative to those powers of the growth's norm.
        derivative: A bound on |A^k x'(0)|, relative to the k-th power of that norm.
        modes: If A has them, its invariant subspaces as `modes.modes` gives them. C acts on each
            alone, and those where A is large may decay within a few steps.
    """

    growth: Growth
    m: int
    k: int
    h: float
    ratio: float = 1.0
    shift: float = 0.0
    powers: tuple[float, float] = (1.0, 1.0)
    derivative: float = math.inf
    modes: tuple[Growth, ...] = ()

    @cached_property
    def _parts(self) -> list[StepBounds]:
        """The bounds for each of the modes, in its own orthonormal basis."""
        return [
            StepBounds(replace(mode, factor=1.0), self.m, self.k, self.h, self.ratio, self.shift)
            for mode in self.modes
        ]

    @property
    def _z(self) -> float:
        return self.growth.norm * self.h

    @property
    def _peak(self) -> float:
        """The largest |exp(At)| within a step."""
        rise = exp(max(0.0, self.growth.rate + self.shift) * self.h)
        return min(self.growth.factor * rise, exp(self._z))

    @cached_property
    def _remainder(self) -> float:
        """A bound on |R| if |A^k| is |A|^k, from the remainder as an integral or as a series."""
        z, k = self._z, self.k
        if not z:
            return 0.0
        excess = min(self._peak, 1 / (1 - z / (k + 2))) if z < k + 2 else self._peak
        return excess * exp(k * math.log(z) - math.lgamma(k + 2) - self.shift * self.h)

    @cached_property
    def _defect(self) -> float:
        """A bound on |exp(Ah) - P|."""
        return self.powers[1] and self.powers[1] * self._z * self._remainder

    @cached_property
    def _rise(self) -> float:
        """q, with |P^n exp(Ah)^i| <= factor q^(n + i), by the binomial theorem."""
        return exp(self.growth.rate * self.h) + self._defect

    @property
    def excess_growth(self) -> float:
        """About the logarithm of what q^m exceeds exp(rate T) by."""
        return self._defect and self.m * self._defect * exp(-self.growth.rate * self.h)

    def _local_error(self, x0_norm: float, b_norm: float) -> float:
        """The growth's factor times a bound on |R h x'(0)|, where x'(0) = A x0 + b."""
        slope = self.powers[1] * self._z * x0_norm + self.powers[0] * self.h * b_norm
        slope = min(slope, self.h * self.derivative)
        return slope and self.growth.factor * self._remainder * slope

    def error(self, x0_norm: float, b_norm: float, *, every_step: bool = False) -> float:
        """A bound on |x_{i,0} - x(ih)| at i = m, or at every i.

        Step n adds the error R h x'(nh) = R exp(Ah)^n h x'(0), and each later step multiplies it
        by P. That makes i terms of one size.
        """
        local = self._local_error(x0_norm, b_norm)
        return local and local * _accumulated(self._rise, self.m, highest=every_step)

    def dense_error(self, x0_norm: float, b_norm: float) -> float:
        """A bound on the error at (i + f) h, for every i < m and f in [0, 1].

        That is the error after a last step of length fh. Its remainder is f^(k+1) exp((1 - f) sh)
        times that of a full step, and it multiplies the earlier errors by at most
        max(1, exp(rate h)) plus its defect, where a full step has q.
        """
        error = self.error(x0_norm, b_norm, every_step=True)
        bulge = exp(max(0.0, self.shift * self.h - (self.k + 1)))
        return error and error * bulge * max(1.0, (1 + self._defect) / max(self._rise, 1e-300))

    def term_norms(self, x0_norm: float, b_norm: float) -> np.ndarray:
        """For each j, a bound on the norm of ratio^(i - m) x_{i,j} over all steps i."""
        whole = self._term_norms(x0_norm, b_norm)
        if not self.modes:
            return whole
        with np.errstate(over="ignore"):
            parts = np.hypot.reduce([part._term_norms(x0_norm, b_norm) for part in self._parts])
            return np.minimum(whole, self.modes[0].factor * parts)

    def _term_norms(self, x0_norm: float, b_norm: float) -> np.ndarray:
        m, ratio, q = self.m, self.ratio, self.ratio * self._rise
        start = ratio**-m
        # The weights and the bound on |x(t)| are monotonic, so each peaks at an end of a piece.
        pieces = 64 + math.ceil(PIECES_PER_E_FOLD * abs(math.log(start)))
        edges = np.unique(np.linspace(0, float(m), pieces + 1).round())
        ends = np.array([edges[:-1], edges[1:] - 1])
        sizes = self.growth.solutions(ends * self.h, x0_norm, b_norm).max(axis=0)
        weights = np.sqrt(np.diff(edges)) * (ratio ** (ends - m)).max(axis=0)
        local = self._local_error(x0_norm, b_norm)
        error = local and start * ratio * local * _accumulated(q, m, highest=True)
        with np.errstate(over="ignore"):
            first = math.hypot(*(weights * sizes)) + math.sqrt(m) * error
            # x_{i,1} is Ah x_{i,0} + hb, and also P^i h x'(0).
            driven = start * math.sqrt(geometric_sum(ratio * ratio, m)) * self.h * b_norm
            powers = start * self.growth.factor * math.sqrt(geometric_sum(q * q, m))
            second = min(self._z * first + driven, (self._z * x0_norm + self.h * b_norm) * powers)
            return np.append(first, np.cumprod([second, *(self._z / np.arange(2, self.k + 1))]))

    def gains(self, scheme: Scheme) -> tuple[float, float]:
        """The norms of the blocks of C^-1 from the Taylor slots to themselves, and to x(T)."""
        return block_gains(scheme, *self._routes)

    @cached_property
    def _routes(self) -> list[np.ndarray]:
        """The arguments of `block_gains`: for A as a whole, and then for each mode."""
        routes = [self._route(1.0), *(part._route(self.modes[0].factor) for part in self._parts)]
        return [np.array(column) for column in zip(*routes, strict=True)]

    def _route(self, condition: float) -> tuple[np.ndarray, np.ndarray, float, float]:
        """The arguments of `block_gains`, in a basis with this condition number.

        Within a step, slot l adds at most z^(j - l) l! / j! of itself to slot j, for z = |A| h. It
        enters the sum that ends the step through the paper's T_{l,k}(Ah), which is a mean of
        exp(At) over the step, less the tail of its series.
        """
        orders, q = np.arange(self.k + 1), self.ratio * self._rise
        factors = np.where(orders[:, None] > orders, self._z / np.maximum(orders, 1)[:, None], 1.0)
        with np.errstate(over="ignore", invalid="ignore"):
            within = np.tril(factors.cumprod(axis=0))
            tails = within[-1] * self._z / (self.k + 1)
            into_sum = self.growth.factor * np.fmin(within.sum(axis=0), self._peak * (1 + tails))
            across, final = _toeplitz_norm(q, self.m - 1), math.sqrt(geometric_sum(q * q, self.m))
            return condition * within, into_sum, across, condition * final


def block_gains(
    scheme: Scheme, within: np.ndarray, into_sum: np.ndarray, across: np.ndarray, final: np.ndarray
) -> tuple[float, float]:
    """The norms of the blocks of C^-1 from the Taylor slots to themselves, and to x(T).

    The first is a step's own triangular inverse, plus the route through the sum that ends the
    step, the matrices of later steps, and the terms of one of them. The arguments bound these in
    the paper's unknowns, so that they serve for any weights. The first entry of each holds for all
    vectors. Any further entries hold for one mode each, and the largest for all.

    Args:
        within: The inverse of one step, entry by entry.
        into_sum: How each slot enters the sum that ends its step.
        across: The norm of the map from those sums to the starts of later steps.
        final: That of the map from the sums to x(T).
    """
    w, units = scheme.weights, scheme.weights * scheme.scales
    with np.errstate(all="ignore"):
        own = within * (w / units[:, None])
        if not own.max() < 1e100:
            return math.inf, math.inf
        # For the modes, the largest diagonal entry plus the Frobenius norm of the rest is enough.
        squares, diagonals = (own**2).sum(axis=1), np.einsum("cjj->cj", own)
        rest = np.sqrt(np.maximum(squares.sum(axis=1) - (diagonals**2).sum(axis=1), 0))
        owns = diagonals.max(axis=1) + rest
        owns[0] = np.linalg.svd(own[0], compute_uv=False)[0]
        leaving = scheme.carry * np.sqrt(into_sum**2 @ w**2)
        later = np.where(across > 0, leaving * across * np.sqrt(squares[:, 0]), 0)
        both = (owns + later).tolist(), (leaving * final).tolist()
    slots, last = (min(whole, max(parts, default=whole)) for whole, *parts in both)
    return slots, last


def inverse_norm_bound(scheme: Scheme, gains: tuple[float, float]) -> float:
    """A bound on |C^-1|: the norm of the 2 x 2 matrix of its blocks' norms."""
    a, c = gains[0], gains[1] * scheme.copies_norm
    d = scheme.copies_norm if scheme.is_weighted else _toeplitz_norm(1.0, scheme.p + 1)
    return (math.hypot(a + d, c) + math.hypot(a - d, c)) / 2


def _toeplitz_norm(q: float, size: int) -> float:
    """A bound on the norm of the lower triangular matrix with entries q^(i - j)."""
    if size == 0:
        return 0.0
    gap = 2 * math.sin(math.pi / (4 * size + 2))  # the least singular value of the inverse at q = 1
    if q <= 1:
        return min(geometric_sum(q, size), 1 / math.hypot(1 - q, math.sqrt(q) * gap))
    return min(geometric_sum(q, size), _power(q, size - 1) * min(1 / gap, 1 / (1 - q**-2)))


def _accumulated(q: float, m: int, *, highest: bool) -> float:
    """i q^(i - 1) at i = m, or a bound on it for all i up to m."""
    i = float(m)
    if highest and 0 < q < 1:
        i = min(i, max(1.0, -1 / math.log(q)))  # where it peaks
    return i * _power(q, i - 1) if q or not highest else 1.0


def _power(base: float, exponent: float) -> float:
    return exp(exponent * math.log(base)) if base and exponent else float(exponent == 0)
