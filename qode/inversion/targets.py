"""The functions of a Hermitian matrix that solve linear equations, each of x in [-1, 1]."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qode.inversion.series import Target

MAX_EXPONENT = 700.0


class ScaledTarget(NamedTuple):
    """`factor` times `target`."""

    factor: complex
    target: Target


@dataclass(frozen=True)
class Exponential(Target):
    """exp(-i t x) if `turned`, of degree about t; or exp(t (x - 1)), of degree about sqrt(t)."""

    t: float
    turned: bool

    def values(self, angles: np.ndarray) -> np.ndarray:
        return np.exp(self.exponent(angles))

    def exponent(self, angles: np.ndarray) -> np.ndarray:
        return -self.t * (1j * np.cos(angles) if self.turned else 2 * np.sin(angles / 2) ** 2)

    def growth(self, u: np.ndarray) -> np.ndarray:
        return abs(self.t) * (np.sinh(u) if self.turned else 2 * np.sinh(u / 2) ** 2)


@dataclass(frozen=True)
class MeanExponential(Exponential):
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
    """cos w, sin(w) / w or (1 - cos w) / w^2, by `integrals`, for w^2 = least + radius (1 + x).

    Each is a weighted mean of cos(s w) over s in [0, 1], and is divided by its `peak`. For
    x = cos t, w^2 is least + 2 radius cos^2(t / 2), and (Im w)^2 = (|w^2| - Re w^2) / 2 is at
    most the sum of what these two give alone.
    """

    least: float
    radius: float
    integrals: int
    turned = False

    @property
    def peak(self) -> float:
        return float(self._shape(np.array(1j * math.sqrt(max(0.0, -self.least)))))

    def values(self, angles: np.ndarray) -> np.ndarray:
        squares = self.least + 2 * self.radius * np.cos(angles / 2) ** 2
        return self._shape(np.emath.sqrt(squares)) / self.peak

    def growth(self, u: np.ndarray) -> np.ndarray:
        return math.sqrt(2 * self.radius) * np.sinh(u / 2)

    def _shape(self, w: np.ndarray) -> np.ndarray:
        n = self.integrals
        return (np.sinc(w / (n * np.pi)) ** n / n if n else np.cos(w)).real


def exponential(centre: complex, radius: float, *, turned: bool) -> ScaledTarget:
    """exp(z) for z = centre + radius x, or for z = centre - i radius x if `turned`."""
    top = centre if turned else centre + radius
    factor = cmath.exp(complex(min(top.real, MAX_EXPONENT), top.imag))
    return ScaledTarget(factor, Exponential(radius, turned))


def mean_exponential(centre: complex, radius: float, *, turned: bool) -> list[ScaledTarget]:
    """Terms that add up to (exp(z) - 1) / z; a complex centre gives two."""
    top = complex(centre if turned else centre + radius)
    lift = max(top.real, 0.0)
    peak = float(mean_of_exp(np.array(top.real), lift)) * math.exp(min(lift, MAX_EXPONENT))
    units = (1, 1j) if top.imag else (1,)
    return [ScaledTarget(unit * peak, MeanExponential(radius, turned, top, unit)) for unit in units]


def waves(centre: float, radius: float) -> list[ScaledTarget]:
    """The three kinds of `WaveTarget`, for w^2 = centre + radius x."""
    targets = [WaveTarget(max(centre - radius, -(MAX_EXPONENT**2)), radius, n) for n in range(3)]
    return [ScaledTarget(target.peak, target) for target in targets]


def mean_of_exp(z: np.ndarray, lift: float) -> np.ndarray:
    """(exp(z) - 1) / z times exp(-lift), free of overflow and of cancellation."""
    tiny = np.abs(z) < 1e-300
    safe = np.where(tiny, 1, z)
    falling = np.where(safe.real > 0, -safe, safe)  # exp(z) - 1 = -exp(z) (exp(-z) - 1)
    scale = np.exp(np.where(safe.real > 0, z, 0) - lift)
    return np.where(tiny, math.exp(-lift), np.expm1(falling) / falling * scale)
