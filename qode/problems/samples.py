"""A signal that is given by its values at some times."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from qode.errors import InputError
from qode.problems.curves import Curve, nodes, split
from qode.problems.signals import Signal
from qode.support import checks
from qode.support.arrays import as_vector

MANY = 2048  # samples, from which fewer pieces are sought
CLOSE = 1e-11  # to the spline, relative to its peak


class Samples(Signal):
    """The spline through `values` at `times`, cubic by default as in SciPy and QuTiP.

    Args:
        times: In increasing order, covering [0, T]. A time given twice marks a jump.
        degree: 0 holds each value until the next, 1 joins them by lines, 3 is the cubic spline
            with not-a-knot ends.
        breaks: Times that no spline crosses. A sample at one goes to the side that it continues.
    """

    def __init__(
        self, times: Any, values: Any, degree: int = 3, breaks: tuple[float, ...] = ()
    ) -> None:
        counts = [len(each) if hasattr(each, "__len__") else 1 for each in (times, values)]
        if counts[0] != counts[1] or counts[0] < 2:
            raise InputError(
                "samples need as many values as times, and at least two; "
                f"got {counts[0]:,} times and {counts[1]:,} values"
            )
        self.times = as_vector("the times of samples", times, counts[0])
        self.values = as_vector("the values of samples", values, counts[0])
        self.degree = checks.integer("degree", degree, 0, 5)
        if np.iscomplexobj(self.times) or (np.diff(self.times) < 0).any():
            raise InputError("the times of samples must be real and in increasing order")
        if (self.times[2:] == self.times[:-2]).any():
            raise InputError("a time may occur twice among samples, to mark a jump, but not thrice")
        marked = self.times[1:][np.diff(self.times) == 0]
        held = self.times[1:][np.diff(self.values) != 0] if degree == 0 else ()
        self.breaks = tuple(sorted(map(float, {*breaks, *marked, *held})))

    def __call__(self, t: Any) -> np.ndarray:
        t = np.asarray(t, dtype=float)
        if self.degree == 0:
            return self.values[np.maximum(self.times.searchsorted(t, "right") - 1, 0)]
        starts, splines = zip(*self._splines, strict=True)
        which = np.searchsorted(starts[1:], t, "right")
        values = np.zeros(t.shape, dtype=self.values.dtype)
        for index in np.unique(which):
            values[which == index] = splines[index](t[which == index])
        return values

    def with_breaks(self, breaks: tuple[float, ...]) -> Signal:
        if set(breaks) <= set(self.breaks):
            return self
        return Samples(self.times, self.values, self.degree, (*self.breaks, *breaks))

    def knots(self, T: float) -> np.ndarray:
        return self.times

    def curve(self, T: float, name: str = "a signal") -> Curve:
        first, last = self.times[[0, -1]]
        if first > 1e-9 * T or last < T * (1 - 1e-9):
            raise InputError(
                f"the samples of {name} must cover [0, T] = [0, {T:g}], "
                f"but their times run from {first:g} to {last:g}"
            )
        known = vars(self).setdefault("_curves", {})
        if T not in known and len(self.times) > MANY and (curve := self._in_few_pieces(T)):
            known[T] = curve
        return super().curve(T, name)

    def _in_few_pieces(self, T: float) -> Curve | None:
        """Many samples of a smooth function, as far fewer polynomials than they have intervals.

        Between two samples both are as good as polynomials of the spline's degree, so their
        distance is at most a few times the largest at that many points.
        """
        if self.degree == 0 or len(self.breaks) > MANY:
            return None
        edges = np.unique(np.clip([0, T, *self.breaks], 0, T))
        curve = split("samples", self, edges, CLOSE / 10, most=len(self.times) // 64)
        if curve is None:
            return None
        knots = np.unique(np.clip([0, *self.times, T], 0, T))
        times = nodes(knots[:-1], knots[1:], self.degree + 1).ravel()
        missed = 3 * float(np.abs(curve.at(times) - self(times)).max())
        return (
            replace(curve, errors=curve.errors + missed)
            if missed <= 3 * CLOSE * curve.peak
            else None
        )

    @cached_property
    def _splines(self) -> list[tuple[float, BSpline]]:
        """The start and the spline of each stretch between breaks."""
        times, count = self.times, len(self.times)
        # A time, the end of the samples before it, and the start of those after it.
        cuts = [(-np.inf, 0, int(times[0] == times[1]))]
        inner = [t for t in self.breaks if times[0] < t <= times[-1]]
        for time, following in pairwise([*inner, np.inf]):
            left, right = (int(times.searchsorted(time, side)) for side in ("left", "right"))
            before, after = slice(cuts[-1][2], left), slice(right, times.searchsorted(following))
            if right - left == 2:
                cuts.append((time, left + 1, left + 1))
            elif min(len(times[before]), len(times[after])) < 2:
                cuts += [(time, right, left)] * (right - left)  # too few samples to show a jump
            else:
                misses = [abs(self._spline(s)(time) - self.values[left]) for s in (before, after)]
                cut = right if misses[0] < misses[1] else left
                cuts.append((time, cut, cut))
        spans = pairwise([*cuts, (np.inf, count, count)])
        return [(time, self._spline(slice(start, end))) for (time, _, start), (_, end, _) in spans]

    def _spline(self, part: slice) -> BSpline:
        times, first = np.unique(self.times[part], return_index=True)
        return make_interp_spline(times, self.values[part][first], min(self.degree, len(times) - 1))
