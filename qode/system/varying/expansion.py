"""A(t) and b(t) as polynomials on each step, in s = (t - t_i) / h_i."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from qode.problems.curves import DEGREE, Curve, interpolate, intervals, nodes

MAX_POWERS = 12  # beyond it, powers of s magnify the rounding of a Chebyshev series too much


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A(t) = sum_r f_r(t) alpha_r U_r and b(t) = sum_r g_r(t) b_r, without their entries.

    Attributes:
        f: The signals of A; None stands for 1. Likewise `g`, of b.
        alphas: Of the terms' encodings, whose blocks are the U_r.
        norms: Bounds on |U_r|.
        sources: Column r holds b_r in an orthonormal basis, over the problem's `b_norm`.
    """

    f: Sequence[Curve | None]
    alphas: np.ndarray
    norms: np.ndarray
    g: Sequence[Curve | None]
    sources: np.ndarray


@dataclass(frozen=True, eq=False)
class Expansion:
    """h_i A = sum_{r,l} series[r, i, l] s^l U_r and h_i b = sum_l drive[:, i, l] s^l, on step i.

    Attributes:
        edges: The m + 1 times t_i.
        majorant: Bounds on the norm of the coefficient of s^l in h_i A, by i and l.
        A_errors: Bounds on the integral over each step of |A - its polynomial|. Likewise
            `b_errors`, which like `drive` is over the problem's `b_norm`.
    """

    edges: np.ndarray
    series: np.ndarray
    drive: np.ndarray
    majorant: np.ndarray
    A_errors: np.ndarray
    b_errors: np.ndarray

    @property
    def m(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def drive_norms(self) -> np.ndarray:
        """The norm of the coefficient of s^l in h_i b, by i and l."""
        return np.linalg.norm(self.drive, axis=0)


class Fit:
    """The Chebyshev series of every signal on each step, from which expansions are cut."""

    def __init__(self, coefficients: Coefficients, edges: np.ndarray) -> None:
        self.coefficients, self.edges = coefficients, edges
        self.lengths = np.diff(edges)
        if np.ptp(self.lengths) < 4 * np.spacing(edges[-1]):  # equal steps need no table
            self.lengths = np.full(len(self.lengths), edges[-1] / len(self.lengths))
        self._f, self._g = ([self._fit(c) for c in s] for s in (coefficients.f, coefficients.g))

    def expansion(self, A_powers: int = MAX_POWERS, b_powers: int = MAX_POWERS) -> Expansion:
        """With at most this many powers of s in A and in b."""
        given = self.coefficients
        (f, f_errors), (g, g_errors) = self._cut(self._f, A_powers), self._cut(self._g, b_powers)
        series = given.alphas[:, None, None] * f
        return Expansion(
            self.edges,
            series,
            drive=np.tensordot(given.sources, g, 1),
            majorant=np.tensordot(given.norms, np.abs(series), 1),
            A_errors=(given.alphas * given.norms) @ f_errors,
            b_errors=np.linalg.norm(given.sources, axis=0) @ g_errors,
        )

    def _fit(self, curve: Curve | None) -> tuple[np.ndarray, np.ndarray]:
        """The series on each step, and the integral of its distance from the signal.

        Between the edges of the steps and of the curve, that distance is one polynomial, which
        the moduli of its Chebyshev coefficients bound.
        """
        edges, m = self.edges, len(self.lengths)
        if curve is None:
            return np.eye(1, MAX_POWERS).repeat(m, axis=0), np.zeros(m)
        if 16 * m < len(curve.series):  # these steps could not follow a noise between samples
            curve = curve.coarse
        series = interpolate(curve.at(nodes(edges[:-1], edges[1:], DEGREE)))[:, :MAX_POWERS]
        series[np.abs(series) < 2.0**-48 * np.abs(series).max(axis=1, keepdims=True)] = 0
        cells = np.union1d(edges, curve.edges)
        step, piece = intervals(edges, cells[:-1]), intervals(curve.edges, cells[:-1])
        times = nodes(cells[:-1], cells[1:], max(curve.series.shape[1], MAX_POWERS)).T
        x = 2 * (times - edges[step]) / self.lengths[step] - 1
        gaps = curve.at(times) - chebyshev.chebval(x, series[step].T, tensor=False)
        distances = np.abs(interpolate(gaps.T)).sum(axis=1) + curve.errors[piece]
        return series, np.bincount(step, distances * np.diff(cells), m)

    def _cut(
        self, fits: list[tuple[np.ndarray, np.ndarray]], count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """h_i times the first `count` terms of each series, in powers of s, and their errors."""
        m = len(self.lengths)
        series = np.reshape([each for each, _ in fits], (-1, m, MAX_POWERS))
        errors = np.reshape([each for _, each in fits], (-1, m))
        count = min(count, 1 + int(np.flatnonzero(series.any(axis=(0, 1))).max(initial=0)))
        errors = errors + self.lengths * np.abs(series[..., count:]).sum(axis=-1)
        return self.lengths[:, None] * (series[..., :count] @ _powers(count)), errors


@cache
def _powers(count: int) -> np.ndarray:
    """Row n holds the coefficients of T_n(2s - 1) in powers of s."""
    rows = (Chebyshev.basis(n, domain=[0, 1]).convert(kind=Polynomial).coef for n in range(count))
    return np.array([np.pad(row, (0, count - len(row))) for row in rows])
