"""The functions of a Hermitian matrix that solve linear equations, each of x in [-1, 1]."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from qode.inversion.series import Target

MAX_EXPONENT = 700.0


class ScaledTarget(NamedTuple):
    """`factor` times `target`."""

    factor: complex
    target: Target


@dataclass(frozen=True)
class ExponentialTarget(Target):
    """exp(-i t x) if `turned`, of degree about t; or exp(t (x - 1)), of degree about sqrt(t)."""

    t: float
    turned: bool

    def values(self, angles: np.ndarray) -> np.ndarray:
        return np.exp(self.exponent(angles))

    def exponent(self, angles: np.ndarray) -> np.ndarray:
        return -self.t * (1j * np.cos(angles) if self.turned else 2 * np.sin(angles / 2) ** 2)

    def growth(self, u: np.ndarray) -> np.ndarray:
        return abs(self.t) * (np.sinh(u) if self.turned else 2 * np.sinh(u / 2) ** 2)

    def envelope(self, u: np.ndarray) -> np.ndarray:
        """Bernstein's bound needs only the mean of |f| on the ellipse, which is a Bessel function.

        The tails of exp(s t (x - 1)) grow with s, so this serves their weighted means too.
        """
        return self.growth(u) + (0.0 if self.turned else np.log(special.i0e(self.t)))


@dataclass(frozen=True)
class MeanExponential(ExponentialTarget):
    """The mean over s in [0, 1] of Re(exp(s top) / unit) times the exponential for s t.

    It is divided by the mean of |exp(s top)|, and grows no faster than its last exponential.
    """

    top: complex
    unit: complex

    def values(self, angles: np.ndarray) -> np.ndarray:
        lift, z = max(self.top.real, 0.0), self.exponent(angles)
        own, mirrored = (mean_of_exp(top + z, lift) for top in (self.top, self.top.conjugate()))
        return (own / self.unit + mirrored * self.unit) / (
            2 * mean_of_exp(np.array(self.top.real), lift)
        )


@dataclass(frozen=True)
class WaveTarget(Target):
    """u(1) for u'' + 2 decay u' + k u = f and k = least + radius (1 + x), over its `peak`.

    `integrals` is 0, 1 or 2 where u(0), u'(0) or f is 1. With no decay, u(1) is then cos w,
    sin(w) / w or (1 - cos w) / w^2 for w^2 = k. With any decay, it is a mean of cos(s w) over s in
    [0, 1] with positive weights, for w^2 = k - decay^2. For x = cos t, k is least plus
    2 radius cos^2(t / 2), and (Im w)^2 = (|w^2| - Re w^2) / 2 is at most the sum of what the
    constant and that term give alone.
    """

    least: float
    radius: float
    integrals: int
    decay: float = 0.0
    turned = False

    @cached_property
    def peak(self) -> float:
        """The value where Im w is largest, or at a smaller k if that one would underflow."""
        k = min(self.least, self.decay * min(self.decay, MAX_EXPONENT / 4))
        return float(self._shape(np.array(k)))

    def values(self, angles: np.ndarray) -> np.ndarray:
        return self._shape(self.least + 2 * self.radius * np.cos(angles / 2) ** 2) / self.peak

    def growth(self, u: np.ndarray) -> np.ndarray:
        return math.sqrt(2 * self.radius) * np.sinh(u / 2)

    def _shape(self, k: np.ndarray) -> np.ndarray:
        """From divided differences of exp at the two roots of z^2 + 2 decay z + k."""
        gap = np.sqrt(self.decay**2 - k + 0j)
        fast = -self.decay - gap
        slow = np.where(gap.imag != 0, gap - self.decay, k / np.where(fast == 0, 1, fast))
        kicked = np.exp(slow) * mean_of_exp(-2 * gap, 0.0)
        if self.integrals < 2:
            return (kicked if self.integrals else np.exp(slow) - slow * kicked).real
        is_small = np.abs(fast) < 1  # there the difference below cancels, and a series is quick
        pushed = (kicked - mean_of_exp(slow, 0.0)) / np.where(is_small, 1, fast)
        before, term, series = 0 * k, 0.5 * is_small, 0 * k
        for n in range(3, 24):
            series = series + term
            before, term = term, -(2 * self.decay * term + k * before / (n - 1)) / n
        return np.where(is_small, series, pushed.real)


def exponential(centre: complex, radius: float, *, turned: bool) -> ScaledTarget:
    """exp(z) for z = centre + radius x, or for z = centre - i radius x if `turned`."""
    top = centre if turned else centre + radius
    factor = cmath.exp(complex(min(top.real, MAX_EXPONENT), top.imag))
    return ScaledTarget(factor, ExponentialTarget(radius, turned))


def mean_exponential(centre: complex, radius: float, *, turned: bool) -> list[ScaledTarget]:
    """Terms that add up to (exp(z) - 1) / z; a complex centre gives two."""
    top = complex(centre if turned else centre + radius)
    lift = max(top.real, 0.0)
    peak = float(mean_of_exp(np.array(top.real), lift)) * math.exp(min(lift, MAX_EXPONENT))
    units = (1, 1j) if top.imag else (1,)
    return [ScaledTarget(unit * peak, MeanExponential(radius, turned, top, unit)) for unit in units]


def waves(centre: float, radius: float, decay: float = 0.0) -> list[ScaledTarget]:
    """The three kinds of `WaveTarget`, for k = centre + radius x."""
    least = max(centre - radius, -MAX_EXPONENT * (MAX_EXPONENT + 2 * decay))
    targets = [WaveTarget(least, radius, n, decay) for n in range(3)]
    return [ScaledTarget(target.peak, target) for target in targets]


def mean_of_exp(z: np.ndarray, lift: float) -> np.ndarray:
    """(exp(z) - 1) / z times exp(-lift), free of overflow and of cancellation."""
    tiny = np.abs(z) < 1e-300
    safe = np.where(tiny, 1, z)
    falling = np.where(safe.real > 0, -safe, safe)  # exp(z) - 1 = -exp(z) (exp(-z) - 1)
    scale = np.exp(np.where(safe.real > 0, z, 0) - lift)
    return np.where(tiny, math.exp(-lift), np.expm1(falling) / falling * scale)
