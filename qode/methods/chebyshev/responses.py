"""What a drive f(t) adds to x(T), as a function of A: the integral of exp(A (T - t)) f(t).

For f(t) = exp(ct) it is (exp(AT) - exp(cT)) / (A - c). Any signal is a `Curve` of polynomial
pieces, and the integral of exp(zs) times a Legendre polynomial is a Bessel function. So one formula
serves every drive, and it loses no digits where A is stiff or where it meets c.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import special

from qode.inversion.targets import MAX_EXPONENT, ExponentialTarget, ScaledTarget, mean_of_exp
from qode.problems.curves import Curve

NEGLIGIBLE = 1e-22  # the share of a piece that is not evaluated
MAX_BESSEL = 1e8  # beyond it two terms of the asymptotic series are exact to rounding
BESSEL_ERROR = 2.0**-45  # of SciPy's functions, relative to the largest of them


@dataclass(frozen=True)
class DriveResponse(ExponentialTarget):
    """`MeanExponential` with the weight f(T (1 - s)), for the drive f in `curve`.

    It is divided by `peak`, and then by exp(max(Re top, 0)), which together bound it on [-1, 1].
    """

    top: complex
    unit: complex
    curve: Curve

    @cached_property
    def peak(self) -> float:
        return float(self._shares.sum()) or 1.0

    @property
    def error(self) -> float:  # type: ignore[override]
        """The curve misses the drive by its `errors`, and those are integrated as the drive is."""
        return float(self._integrals @ self.curve.errors) / self.peak + BESSEL_ERROR

    def values(self, angles: np.ndarray) -> np.ndarray:
        z, series = self.exponent(angles), self._legendre
        own = self._integral(self.top + z, series)
        if self.top.imag or np.iscomplexobj(series):
            mirrored = self._integral(self.top.conjugate() + z, series.conj())
            own = (own / self.unit + mirrored * self.unit) / 2
        return own / self.peak

    @cached_property
    def _edges(self) -> np.ndarray:
        """Those of the pieces, as falling values of s."""
        T = self.curve.edges[-1]
        return (T - self.curve.edges) / T

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.diff(self.curve.edges) / self.curve.edges[-1]

    @cached_property
    def _integrals(self) -> np.ndarray:
        """Of |exp(s top)| over each piece."""
        rate = self.top.real
        highest = rate * (self._edges[:-1] - 1 if rate > 0 else self._edges[1:])
        return self._lengths * np.exp(highest) * mean_of_exp(-abs(rate) * self._lengths, 0.0)

    @cached_property
    def _shares(self) -> np.ndarray:
        """A bound on what each piece adds."""
        return self._integrals * np.abs(self.curve.series).sum(axis=1)

    @cached_property
    def _legendre(self) -> np.ndarray:
        """The Legendre series of each piece, in the direction of t."""
        degree = self.curve.series.shape[1] - 1
        x, weights = legendre.leggauss(degree + 1)
        analysis = legendre.legvander(x, degree) * weights[:, None] * (np.arange(degree + 1) + 0.5)
        return self.curve.series @ chebyshev.chebvander(x, degree).T @ analysis

    def _integral(self, z: np.ndarray, series: np.ndarray) -> np.ndarray:
        """Of exp(zs) times the pieces. Over [-1, 1], exp(-wx) P_n(x) gives 2 i_n(-w)."""
        orders, total = np.arange(series.shape[1]), np.zeros(len(z), dtype=complex)
        lift, growing, least = max(self.top.real, 0.0), z.real > 0, NEGLIGIBLE * self._shares.sum()
        for piece, length in enumerate(self._lengths):
            late, early = self._edges[piece + 1], self._edges[piece]
            heights = np.exp(z.real * np.where(growing, early, late) - lift) * length
            used = heights * np.abs(series[piece]).sum() > least
            signs = np.where(growing[used], -1, 1)
            bessels = _scaled_bessel(orders, -signs * z[used] * length / 2)
            turn = np.exp(1j * z.imag[used] * (early + late) / 2)
            total[used] += (
                heights[used] * turn * (bessels * signs[:, None] ** orders @ series[piece])
            )
        return total


@dataclass(frozen=True)
class Following(DriveResponse):
    """The response times -z, which is how a stiff unknown follows f, and is f(T) as z falls.

    By parts it is f(T) - exp(z) f(0), less the integral of exp(zs) df. So it is a sum of the same
    exponentials as the response, whose weights add up to the ends and the variation of f.
    """

    @cached_property
    def peak(self) -> float:
        series = self.curve.series
        orders = np.arange(series.shape[1])
        starts, ends = series @ (-1.0) ** orders, series.sum(axis=1)
        jumps = np.abs(np.append(starts, 0) - np.append(0, ends)).sum()
        return float(jumps + 2 * (np.abs(series) @ orders).sum()) or 1.0  # T_n varies by 2n

    @property
    def error(self) -> float:  # type: ignore[override]
        missed = float(self._integrals @ self.curve.errors + BESSEL_ERROR * self._shares.sum())
        return missed * (abs(self.top) + 2 * self.t) / self.peak

    def _integral(self, z: np.ndarray, series: np.ndarray) -> np.ndarray:
        return -z * super()._integral(z, series)


def response(
    centre: complex,
    radius: float,
    curve: Curve,
    *,
    turned: bool,
    kind: type[DriveResponse] = DriveResponse,
) -> list[ScaledTarget]:
    """Terms that add up to the mean of exp(z (1 - t / T)) f(t), with z as for `exponential`."""
    top = complex(centre if turned else centre + radius)
    growth = math.exp(min(max(top.real, 0.0), MAX_EXPONENT))
    units = (1, 1j) if top.imag or np.iscomplexobj(curve.series) else (1,)
    targets = [kind(radius, turned, top, unit, curve) for unit in units]
    return [ScaledTarget(target.unit * target.peak * growth, target) for target in targets]


def _scaled_bessel(orders: np.ndarray, w: np.ndarray) -> np.ndarray:
    """A row of the spherical Bessel functions i_n(w) exp(-Re w) for each w with Re w >= 0."""
    w = np.where(np.abs(w) < 1e-20, 1e-20, w)[:, None]
    far, first = np.abs(w) > MAX_BESSEL, orders * (orders + 1) / (2 * w)
    near = np.sqrt(np.pi / (2 * w)) * special.ive(orders + 0.5, np.where(far, 1, w))
    rising = np.exp(1j * w.imag) * (1 - first)
    falling = np.exp(-w - w.real) * (1 + first) * (-1) ** orders
    return np.where(far, (rising - falling) / (2 * w), near)
