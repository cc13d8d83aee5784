"""The functions of a Hermitian matrix that solve linear equations, each of x in [-1, 1]."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qode.inversion.series import Target

MAX_EXPONENT = 700.0


class Scaled(NamedTuple):
    """`factor` times `target`, whose peak is about 1."""

    factor: complex
    target: Target


def evolution(t: float) -> Target:
    """exp(-i t x), whose degree is about |t|."""
    return Target(lambda a: np.exp(-1j * t * np.cos(a)), 1.0, lambda u: abs(t) * np.sinh(u), True)


def decay(t: float) -> Target:
    """exp(t (x - 1)), whose degree grows as the square root of t."""
    return Target(
        lambda a: np.exp(-2 * t * np.sin(a / 2) ** 2), 1.0, lambda u: 2 * t * np.sinh(u / 2) ** 2
    )


def exponential(centre: complex, radius: float, *, turned: bool) -> Scaled:
    """exp(z) for z = centre + radius x, or for z = centre - i radius x if `turned`."""
    top = centre if turned else centre + radius
    factor = cmath.exp(complex(min(top.real, MAX_EXPONENT), top.imag))
    return Scaled(factor, evolution(radius) if turned else decay(radius))


def mean_exponential(centre: complex, radius: float, *, turned: bool) -> list[Scaled]:
    """Terms that add up to (exp(z) - 1) / z, the mean of exp(s z) over s in [0, 1].

    A complex centre gives two, for the real and the imaginary part of exp(s centre). A mean of
    exponentials grows no faster off the interval than the last of them.
    """
    top = complex(centre if turned else centre + radius)
    lift = max(top.real, 0.0)
    peak = float(_mean(np.array(top.real), lift))
    growth = (evolution if turned else decay)(radius).growth

    def values(angles: np.ndarray, top: complex) -> np.ndarray:
        moved = 1j * radius * np.cos(angles) if turned else 2 * radius * np.sin(angles / 2) ** 2
        return _mean(top - moved, lift) / peak

    def part(unit: complex) -> Scaled:
        def mixed(angles: np.ndarray) -> np.ndarray:
            return (values(angles, top) / unit + values(angles, top.conjugate()) * unit) / 2

        factor = unit * peak * math.exp(min(lift, MAX_EXPONENT))
        return Scaled(factor, Target(mixed, 1.0, growth, turned))

    return [part(1), part(1j)] if top.imag else [part(1)]


def waves(centre: float, radius: float) -> list[Scaled]:
    """cos w, sin(w) / w and (1 - cos w) / w^2, for w^2 = centre + radius x.

    Each is a weighted mean of cos(s w) over s in [0, 1]. For x = cos t, w^2 is its least value
    plus 2 radius cos^2(t / 2), and (Im w)^2 = (|w^2| - Re w^2) / 2 is at most the sum of what
    these two give alone.
    """
    least = max(centre - radius, -(MAX_EXPONENT**2))
    shapes: list[Callable[[np.ndarray], np.ndarray]] = [
        np.cos,
        lambda w: np.sinc(w / np.pi),
        lambda w: np.sinc(w / (2 * np.pi)) ** 2 / 2,
    ]

    def scaled(shape: Callable[[np.ndarray], np.ndarray]) -> Scaled:
        peak = float(shape(np.array(1j * math.sqrt(max(0.0, -least)))).real)

        def values(angles: np.ndarray) -> np.ndarray:
            return shape(np.emath.sqrt(least + 2 * radius * np.cos(angles / 2) ** 2)).real / peak

        return Scaled(peak, Target(values, 1.0, lambda u: math.sqrt(2 * radius) * np.sinh(u / 2)))

    return list(map(scaled, shapes))


def _mean(z: np.ndarray, lift: float) -> np.ndarray:
    """(exp(z) - 1) / z times exp(-lift), free of overflow and of cancellation."""
    tiny = np.abs(z) < 1e-300
    safe = np.where(tiny, 1, z)
    falling = np.where(safe.real > 0, -safe, safe)  # exp(z) - 1 = -exp(z) (exp(-z) - 1)
    scale = np.exp(np.where(safe.real > 0, z, 0) - lift)
    return np.where(tiny, math.exp(-lift), np.expm1(falling) / falling * scale)
