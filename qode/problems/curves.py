"""A function of time as polynomial pieces, which is the form that bounds and gates are made of."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft

from qode.errors import InputError

DEGREE = 32
TOLERANCES = (1e-13, 1e-10, 1e-7)  # relative to the peak; a later one serves a noisy function
MAX_PIECES = 2**14  # that splitting may add
MANY_PIECES, NOISES = 2048, (1e-9, 1e-7, 1e-5)  # see `Curve.coarse`
SHORTEST = 2.0**-46  # of a piece, relative to T
SPLIT = 0.4871  # off centre, so that a kink at a round time is not hidden on an edge


@dataclass(frozen=True, eq=False)
class Curve:
    """A Chebyshev series on each piece between `edges`.

    Attributes:
        series: A row of coefficients for each piece.
        errors: The distance from each series to the function.
    """

    edges: np.ndarray
    series: np.ndarray
    errors: np.ndarray

    def __call__(self, t: float) -> complex:
        piece = min(int(self.edges.searchsorted(t, "right")), len(self.series)) - 1
        start, end = self.edges[piece : piece + 2]
        angle = np.arccos(min(1.0, 2 * (t - start) / (end - start) - 1))
        return self.series[piece] @ np.cos(angle * np.arange(self.series.shape[1]))

    def at(self, times: np.ndarray) -> np.ndarray:
        """The values at an array of times."""
        piece = intervals(self.edges, times)
        start, end = self.edges[piece], self.edges[piece + 1]
        x = 2 * (times - start) / (end - start) - 1
        last, later = np.zeros((2, *times.shape))
        for column in self.series.T[:0:-1]:  # Clenshaw's recurrence
            last, later = column[piece] + 2 * x * last - later, last
        return self.series[piece, 0] + x * last - later

    @cached_property
    def coarse(self) -> Curve:
        """Very many pieces as a few, if only a faint noise sets them apart; or else this curve.

        Samples that were rounded to a few digits are like that. The noise joins the `errors`.
        """
        if len(self.series) <= MANY_PIECES:
            return self
        ends = self.edges[[0, -1]]
        with suppress(InputError):
            tried = (split("", self.at, ends, noise, MANY_PIECES // 16) for noise in NOISES)
            if (few := next(filter(None, tried), None)) is not None:
                # Between the edges of both, their distance is one polynomial.
                cells = np.union1d(few.edges, self.edges)
                degree, errors = max(few.series.shape[1], self.series.shape[1]), 0 * few.errors
                for first in range(0, len(cells) - 1, 1024):  # few enough to stay in the cache
                    edges = cells[first : first + 1025]
                    times = nodes(edges[:-1], edges[1:], degree)
                    gaps = np.abs(interpolate(few.at(times) - self.at(times))).sum(axis=1)
                    own = self.errors[intervals(self.edges, edges[:-1])]
                    np.maximum.at(errors, intervals(few.edges, edges[:-1]), gaps + own)
                if errors @ np.diff(few.edges) <= 10 * NOISES[-1] * self.peak * ends[1]:
                    return Curve(few.edges, few.series, errors)
        return self

    def less(self, value: complex) -> Curve:
        """The same function minus a constant."""
        series = self.series - value * np.eye(1, self.series.shape[1])
        return Curve(self.edges, series, self.errors)

    @cached_property
    def peak(self) -> float:
        """A bound on the modulus."""
        return float((np.abs(self.series).sum(axis=1) + self.errors).max())

    @cached_property
    def corners(self) -> np.ndarray:
        """The jumps and kinks, which are where splitting left the shortest pieces."""
        lengths, T = np.diff(self.edges), self.edges[-1]
        short = np.concatenate([[False], lengths < 1e-5 * T, [False]])
        runs = np.flatnonzero(np.diff(short)).reshape(-1, 2)
        shortest = [first + int(lengths[first:last].argmin()) for first, last in runs]
        return np.array([_roundest(*self.edges[i : i + 2]) for i in shortest])


def resolve(
    name: str, f: Callable[[np.ndarray], np.ndarray], edges: np.ndarray, probes: int = 0
) -> Curve:
    """Split the pieces between `edges` until the series of `f` has converged on each.

    A pulse that falls between their points is looked for at `probes` equally spaced times.
    """
    curve = _converged(name, f, edges)
    if not probes:
        return curve
    times = edges[-1] * (np.arange(probes) + SPLIT) / probes
    values = f(times)
    allowed = 10 * curve.errors[intervals(curve.edges, times)] + 1e-11 * np.abs(values).max()
    missed = times[np.abs(values - curve.at(times)) > allowed]
    return _converged(name, f, np.union1d(edges, missed)) if len(missed) else curve


def _converged(name: str, f: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> Curve:
    for tolerance in TOLERANCES:
        if curve := split(name, f, edges, tolerance):
            return curve
    raise InputError(
        f"{name} cannot be resolved by {MAX_PIECES:,} polynomial pieces: it is noisy, or it jumps "
        "or swings too often; list its jumps in breaks=, or pass samples (times, values)"
    )


def nodes(starts: np.ndarray, ends: np.ndarray, degree: int) -> np.ndarray:
    """A row of Chebyshev points for each interval, latest first; the outer two just inside it."""
    starts, ends = starts[:, None], ends[:, None]
    inset = np.minimum(4 * np.spacing(ends), (ends - starts) / 2)
    points = starts + (ends - starts) * (1 - chebyshev.chebpts2(degree + 1)) / 2
    return np.clip(points, starts + inset, ends - inset)


def interpolate(values: np.ndarray) -> np.ndarray:
    """The Chebyshev series through each row of values at `nodes`."""
    series = fft.dct(values, 1) / (values.shape[-1] - 1)
    series[..., [0, -1]] /= 2
    return series


def intervals(edges: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The index of the interval between `edges` that holds each time."""
    return np.clip(edges.searchsorted(times, "right") - 1, 0, len(edges) - 2)


def split(
    name: str,
    f: Callable[[np.ndarray], np.ndarray],
    edges: np.ndarray,
    tolerance: float,
    most: int = MAX_PIECES,
) -> Curve | None:
    """The curve within `tolerance` of its peak; None if that adds more than `most` pieces."""
    T, starts, ends = edges[-1], edges[:-1], edges[1:]
    found, peak, trusted, added = [], 0.0, 0.0, 0
    while len(starts):
        values = f(nodes(starts, ends, DEGREE))
        series, heights, lengths = interpolate(values), np.abs(values).max(axis=1), ends - starts
        errors = np.abs(series[:, -8:]).max(axis=1)
        # The heights of short pieces do not count, so that a pole cannot excuse itself.
        peak = max(peak, float((heights * np.minimum(1, 1e6 * lengths / T)).max()))
        # A pulse between two given edges is no pole, however short that piece is.
        given = np.diff(edges)[intervals(edges, starts)]
        trusted = max(trusted, peak, float((heights * (2 * lengths > given)).max()))
        if (heights > 1e3 * trusted).any():
            near = starts[heights.argmax()]
            raise InputError(f"{name} cannot be resolved: it is unbounded near t = {near:.6g}")
        stuck = lengths < SHORTEST * T
        done = stuck | (errors <= tolerance * np.maximum(peak, heights))
        found.append((starts[done], series[done], np.where(stuck, heights, 2 * errors)[done]))
        middles = (starts + SPLIT * lengths)[~done]
        starts, ends = np.append(starts[~done], middles), np.append(middles, ends[~done])
        if (added := added + len(middles)) > most:
            return None
    starts, series, errors = map(np.concatenate, zip(*found, strict=True))
    order = starts.argsort()
    needed = np.abs(series) > 2.0**-50 * np.abs(series).max(axis=1, keepdims=True)
    width = 1 + int(np.flatnonzero(needed.any(axis=0)).max(initial=0))
    errors += np.abs(series[:, width:]).sum(axis=1)
    return Curve(np.append(starts[order], T), series[order, :width], errors[order])


def _roundest(start: float, end: float) -> float:
    """The number with the fewest digits in or beside an interval."""
    rounded = (float(f"{(start + end) / 2:.{digits}e}") for digits in range(17))
    return next(t for t in rounded if 2 * start - end <= t <= 2 * end - start)
