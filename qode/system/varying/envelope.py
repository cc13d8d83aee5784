"""Bounds on the propagator Phi(t, s) of dx/dt = A(t) x, for s <= t."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from qode.operators import Operator
from qode.operators.matrix import MatrixOperator
from qode.problems.curves import DEGREE, Curve, interpolate, nodes
from qode.problems.integration import integrate
from qode.problems.varying import Term
from qode.system.growth import Growth, markov_growth

CELLS = 2048  # about how many `cells` makes
JOINT_SIZE = 16  # up to this N, the terms' Hermitian parts are added before they are bounded
MAX_CORNERS = 64
GRID = 40  # the intervals on which a propagator is measured
TOLERANCE = 1e-8  # of that measurement


class CurvedTerm(NamedTuple):
    """A term of A(t), with its signal as a curve; None stands for 1."""

    operator: Operator
    curve: Curve | None


@dataclass(frozen=True, eq=False)
class Envelope:
    """|Phi(t, s)| <= factor exp(G(t) - G(s)), where G joins `logs` at `times` by lines."""

    times: np.ndarray
    logs: np.ndarray
    factor: float = 1.0

    @classmethod
    def of(cls, growth: Growth, T: float) -> Envelope:
        """The bound of a constant rate."""
        return cls(np.array([0, T]), np.array([0, growth.rate * T]), growth.factor)

    def at(self, times: np.ndarray) -> np.ndarray:
        """G."""
        return np.interp(times, self.times, self.logs)

    def climbs(self, edges: np.ndarray) -> np.ndarray:
        """Between each two of `edges`, a bound on G(t) - G(s): the sum of G's rises there."""
        rises = np.append(0, np.maximum(np.diff(self.logs), 0).cumsum())
        return np.diff(np.interp(edges, self.times, rises))

    @cached_property
    def log_gain(self) -> float:
        """The logarithm of the bound's mean over s <= t, by which envelopes are compared."""
        logs = self.at(np.linspace(0, self.times[-1], GRID + 1))
        pairs = np.subtract.outer(logs, logs)[np.tril_indices(GRID + 1)]
        return math.log(self.factor / len(pairs)) + float(np.logaddexp.reduce(pairs))


def cells(curves: Sequence[Curve | None], T: float) -> np.ndarray:
    """The edges of short intervals, on each of which every curve is one polynomial."""
    edges = np.unique(np.concatenate([np.linspace(0, T, 33), *(c.edges for c in curves if c)]))
    count = len(edges) - 1
    parts = max(CELLS // count, 1)
    return np.unique(np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), edges))


def ranges(curve: Curve | None, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A centre and a radius that hold the signal's values on each of its `cells`."""
    if curve is None:
        return np.ones(len(edges) - 1), np.zeros(len(edges) - 1)
    degree = min(curve.series.shape[1], DEGREE)
    series = interpolate(curve.at(nodes(edges[:-1], edges[1:], degree)))
    piece = curve.edges.searchsorted(edges[:-1], "right") - 1
    return series[:, 0], np.abs(series[:, 1:]).sum(axis=1) + curve.errors[piece]


def growth_rates(
    parts: Sequence[CurvedTerm], edges: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """On each cell, bounds on the top eigenvalue of (A + A^dagger)/2.

    They are a bound for the signals' centres, what the radii add, and whether the first is exact.
    For A = -(L + iH), the Hermitian part of f A is -Re(f) L + Im(f) H; Weyl's inequality adds them.
    """
    joint = all(A.size <= JOINT_SIZE and A.has_matrix for A, _ in parts)
    rates, margins = np.zeros((2, len(edges) - 1))
    total = 0.0
    for A, curve in parts:
        centres, radii = ranges(curve, edges)
        spectra = [A.spectrum]
        if np.iscomplexobj(centres):
            spectra.append(A.parts[1].spectrum if A.parts else (-A.norm_bound, A.norm_bound))
        for values, spectrum in zip((centres.real, centres.imag), spectra, strict=False):
            rates += np.outer(values, spectrum).max(axis=1)
            margins += radii * max(map(abs, spectrum))
        if joint:
            total = total + centres[:, None, None] * A.matrix.toarray()
    if joint:
        rates = np.linalg.eigvalsh(total + np.conj(total).swapaxes(1, 2))[:, -1] / 2
    return rates, margins, joint


def markov_envelope(terms: Sequence[CurvedTerm], edges: np.ndarray) -> Envelope | None:
    """`markov_growth` for the extreme values of real signals, if the terms' entries are at hand."""
    extremes = []
    for A, curve in terms:
        centres, radii = ranges(curve, edges)
        if np.iscomplexobj(centres) or not (A.is_small or isinstance(A, MatrixOperator)):
            return None
        extremes.append({(centres - radii).min(), (centres + radii).max()})
    if math.prod(map(len, extremes)) > MAX_CORNERS:
        return None
    corners = (
        sum(value * A.matrix for value, (A, _) in zip(values, terms, strict=True))
        for values in product(*extremes)
    )
    return Envelope.of(markov_growth(corners, math.inf), float(edges[-1]))


def measured_envelope(A: Sequence[Term], size: int, known: Envelope) -> Envelope:
    """The best of the `known` bound and those from the norms of Phi between the times of a grid.

    Phi(t, s) is a product of at most one such propagator and two parts of an interval, and
    `known` bounds the parts.
    """
    T = float(known.times[-1])
    grid, identity = np.linspace(0, T, GRID + 1), np.eye(size)
    logs = np.full((GRID + 1, GRID + 1), -np.inf)  # of |Phi(t, s)|, by t and s
    logs[0, 0], products = 0.0, identity[None]
    for index, (start, end) in enumerate(pairwise(grid), 1):
        (step,) = integrate(A, [], identity, np.array([end]), T, start=start, tolerance=TOLERANCE)
        products = np.concatenate([step @ products, identity[None]])
        if not np.isfinite(products).all():
            return known
        logs[index, : index + 1] = np.log(np.linalg.norm(products, 2, axis=(1, 2)) + 1e-300)
    times = np.union1d(known.times, grid)
    found = [known]
    slopes = logs[-1, 0] / T + np.linspace(0, 1, 6) ** 2 * (known.logs[-1] - logs[-1, 0]) / T
    for shape in (logs[:, 0], *np.outer(slopes, grid)):
        excess = Envelope(times, known.at(times) - np.interp(times, grid, shape))
        between = (logs - np.subtract.outer(shape, shape)).max()
        log_factor = between + 2 * excess.climbs(grid).max() + 0.01  # 0.01 for the integrator
        found.append(Envelope(grid, shape, math.exp(min(log_factor, 700))))
    return min(found, key=lambda envelope: envelope.log_gain)


def accumulate(logs: np.ndarray, inputs: np.ndarray, start: float = 0.0) -> np.ndarray:
    """u_0 = start, u_1, ..., for u_{i+1} = exp(logs_i) u_i + inputs_i, none negative."""
    totals = np.append(0, logs.cumsum())
    with np.errstate(all="ignore"):
        sums = np.logaddexp.accumulate(np.log(np.append(start, inputs)) - totals)
        return np.nan_to_num(np.exp(totals + sums), nan=np.inf, posinf=np.inf)
