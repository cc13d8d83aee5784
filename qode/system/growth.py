"""Bounds of the form |exp(At)| <= factor exp(rate t), for any A, defective or not."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg, sparse, special

ROUNDOFF = 2.0**-52
MAX_BASIS_CONDITION = 1e4  # beyond it, rounding in a change of basis could matter
LYAPUNOV_MARGINS = (1.0, 3.0, 9.0)  # the rate beyond the top eigenvalue, times T
MAX_LYAPUNOV_SIZE = 64


@dataclass(frozen=True)
class Growth:
    """|exp(At)| <= factor exp(rate t) for 0 <= t <= T, and least |v| <= |Av| <= norm |v|."""

    norm: float
    rate: float
    factor: float = 1.0
    least: float = 0.0

    def at(self, t: float) -> float:
        return self.factor * exp(self.rate * t)

    def integral(self, t: float) -> float:
        """A bound on the integral of |exp(As)| from 0 to t."""
        x = self.rate * t
        return self.factor * t * (1.0 if x == 0 else math.expm1(x) / x if x < 700 else math.inf)

    def solution(self, t: float, x0_norm: float, b_norm: float) -> float:
        """A bound on |x(t)| for a constant b; it is monotonic in t."""
        summed = (x0_norm and x0_norm * self.at(t)) + (b_norm and b_norm * self.integral(t))
        return min(summed, self._about_rest(max(self.factor, self.at(t)), x0_norm, b_norm))

    def solutions(self, times: np.ndarray, x0_norm: float, b_norm: float) -> np.ndarray:
        """`solution` at each of `times`."""
        with np.errstate(over="ignore"):
            free = x0_norm and x0_norm * np.exp(self.rate * times)
            driven = b_norm and b_norm * times * special.exprel(self.rate * times)
            peaks = self.factor * np.exp(max(self.rate, 0.0) * times)
            summed = self.factor * (free + driven + 0 * times)
            return np.minimum(summed, self._about_rest(peaks, x0_norm, b_norm))

    def _about_rest(self, peak: Any, x0_norm: float, b_norm: float) -> Any:
        """A bound on |x(t)| that does not grow with t, where |exp(At)| is at most `peak`.

        If A is invertible, x(t) = r + exp(At) (x0 - r) for the point of rest r = -A^-1 b, whose
        norm is at most |b| / least.
        """
        if not (b_norm and self.least):
            return math.inf
        rest = b_norm / self.least
        return rest + peak * (x0_norm + rest)


def least_singular_value(A: np.ndarray) -> float:
    """A lower bound on it that allows for rounding, and so is 0 for a singular A."""
    values = linalg.svdvals(A)
    return max(0.0, float(values[-1] - 8 * len(A) * ROUNDOFF * values[0]))


def measured_growth(A: np.ndarray, T: float, known: Growth) -> Growth:
    """The best of the `known` bound and those that a small dense A yields."""
    return best_growth(dense_growths(A, T, known), T)


def best_growth(growths: list[Growth], T: float, drift: float = 0.0) -> Growth:
    """The one that best bounds |C^-1| when the steps are weighted by exp(-drift t)."""
    return min(growths, key=lambda g: g.factor * replace(g, rate=g.rate - drift).integral(T))


def dense_growths(A: np.ndarray, T: float, known: Growth, *, sampled: bool = True) -> list[Growth]:
    """The `known` bound, and others for a small dense A; unless `sampled`, with no exp(At)."""
    try:
        values, vectors = linalg.eig(A)
    except linalg.LinAlgError:  # LAPACK can stall on eigenvalues that differ only by rounding
        return [known]
    abscissa = float(values.real.max())
    if (known.rate - abscissa) * T < 0.05:
        return [known]
    found = _on_grids(A, T, known, abscissa) if sampled else _by_lyapunov(A, T, known, abscissa)
    return [known, *found, *_in_basis(A, vectors, known)]


def markov_growth(corners: Iterable[sparse.csr_array], size: float) -> Growth:
    """The bound that a generator of a Markov chain obeys: the root of N, at the rate 0.

    In the 1-norm, a solution grows at most at the largest rate Re A_jj + sum_{i != j} |A_ij| of a
    column, which is 0 where probability is conserved, and |v| <= |v|_1 <= sqrt(N) |v|. The same
    holds of the rows, in the maximum norm. That rate is convex in A, so the bound holds for any
    A(t) that stays within the convex hull of the `corners`.
    """
    rates = []
    for A in corners:
        moduli, diagonal = abs(A), A.diagonal()
        rates.append([(moduli.sum(axis) + diagonal.real - abs(diagonal)).max() for axis in (0, 1)])
    return Growth(size, float(np.max(rates, axis=0).min()), math.sqrt(len(diagonal)))


def grid_rates(least: float, known: float, T: float) -> np.ndarray:
    """The rates at which sampled norms are turned into bounds."""
    return np.append(np.linspace(0, 1, 12) ** 2 * min(known - least, 20 / T) + least, 0.0)


def _on_grids(A: np.ndarray, T: float, known: Growth, abscissa: float) -> list[Growth]:
    """Bounds at several rates, from |exp(At)| on nested grids.

    Any t is a sum of one point from each grid and a remainder below the finest spacing, so the
    product of the maxima, with `known` for the remainder, bounds the norm everywhere.
    """
    points = 128 if len(A) <= 16 else 48 if len(A) <= 64 else 12
    excess = known.rate - abscissa
    rates = grid_rates(abscissa, known.rate, T)
    shifted = A - abscissa * np.eye(len(A))  # keeps the exponentials within range
    logs = np.full(len(rates), math.log(known.factor))
    spacing = T
    while spacing == T or excess * spacing > 0.05:
        spacing /= points
        with np.errstate(all="ignore"):
            step = linalg.expm(shifted * spacing)
            powers = [np.eye(len(A))]
            for _ in range(points - 1):
                powers.append(powers[-1] @ step)
        if not np.isfinite(powers).all():
            return []
        norms = np.maximum(np.linalg.norm(np.array(powers), 2, axis=(1, 2)), 1e-300)
        times = spacing * np.arange(points)
        logs += (np.log(norms) - np.outer(rates - abscissa, times)).max(axis=1)
    logs += np.maximum(known.rate - rates, 0) * spacing
    return [Growth(known.norm, float(r), exp(log)) for r, log in zip(rates, logs, strict=True)]


def _by_lyapunov(A: np.ndarray, T: float, known: Growth, abscissa: float) -> list[Growth]:
    """Bounds in the bases W^(-1/2), where (A - rate)^dagger W + W (A - rate) = -I."""
    found = []
    for margin in LYAPUNOV_MARGINS if len(A) <= MAX_LYAPUNOV_SIZE else ():
        if abscissa + margin / T < known.rate:
            shifted = (A - (abscissa + margin / T) * np.eye(len(A))) / known.norm
            with warnings.catch_warnings(action="ignore"):  # any W will do, since it is checked
                weight = linalg.solve_continuous_lyapunov(shifted.conj().T, -np.eye(len(A)))
            values, vectors = linalg.eigh(np.nan_to_num(weight, posinf=0, neginf=0))
            if values[0] > 0:
                found += _in_basis(A, vectors / np.sqrt(values), known)
    return found


def _in_basis(A: np.ndarray, V: np.ndarray, known: Growth) -> list[Growth]:
    """The bound from the Hermitian part of V^-1 A V, which holds for any invertible V.

    Over long times it beats the grids, each of which pays for the transient again.
    """
    values = linalg.svdvals(V)
    if values[0] > MAX_BASIS_CONDITION * values[-1]:
        return []
    similar = linalg.solve(V, A @ V)
    rate = linalg.eigvalsh((similar + similar.conj().T) / 2)[-1]
    return [Growth(known.norm, float(rate), float(values[0] / values[-1]))]


def exp(x: float) -> float:
    """The exponential; infinite where it overflows."""
    return math.exp(x) if x < 700 else math.inf
