"""From the amplitudes of a few events to intervals for the norm and the observables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qode.estimation import events
from qode.estimation.events import Event
from qode.estimation.request import Observable, Request
from qode.estimation.scheme import Allowed, Stage, estimate_amplitude
from qode.inversion.amplification import Interval
from qode.methods.design import Design

SUCCESS, COPIES, MARKER = "success", "copies", "marker"  # an observable's event has its index
_ROUNDING = np.array([-1e-14, 1e-14])
Name = str | int
Source = Callable[[Name, int, int], int]  # an event's hits, for K runs and a number of shots


@dataclass
class Estimates:
    """Intervals that all hold at the stated confidence, and the circuits that were sampled."""

    amplitudes: dict[Name, Interval] = field(default_factory=dict)
    stages: dict[Name, list[Stage]] = field(default_factory=dict)
    norm: Interval = Interval(0.0, math.inf)  # noqa: RUF009
    expectations: list[Interval] = field(default_factory=list)

    @property
    def runs(self) -> int:
        """Of the solver, over all circuits and shots."""
        return sum(stage.runs * stage.shots for each in self.stages.values() for stage in each)

    @property
    def shots(self) -> int:
        return sum(stage.shots for each in self.stages.values() for stage in each)


class Procedure:
    """Estimates what `request` asks for, from the circuits of `design`.

    No interval starts from what the planner knows of the answer; all come from counts.
    """

    def __init__(self, design: Design, request: Request) -> None:
        request.check(design.error_bound)
        self.design, self.request, self.gauge = design, request, design.gauge
        self.measured = {i: o for i, o in enumerate(request.observables) if o.encoding}
        self.names: list[Name] = [SUCCESS, *self.measured]
        if self.gauge.reference is not None:
            self.names = [*self.names[not self.measured :], COPIES, MARKER]

    @cached_property
    def events(self) -> dict[Name, Event]:
        """The circuits."""
        found: dict[Name, Event] = {SUCCESS: events.success(self.design)}
        found |= dict(zip((COPIES, MARKER), events.gauged(self.design) or (), strict=False))
        for index, observable in self.measured.items():
            assert observable.encoding
            found[index] = events.hadamard_test(self.design, observable.encoding)
        return {name: found[name] for name in self.names}

    def run(self, source: Source) -> Estimates:
        """Sample `source` until every interval is narrow enough."""
        found, risk = Estimates(), (1 - self.request.confidence) / len(self.names)

        def estimate(name: Name, allowed: Allowed) -> Interval:
            found.amplitudes[name], found.stages[name] = estimate_amplitude(
                lambda runs, shots: source(name, runs, shots), allowed, risk
            )
            return found.amplitudes[name]

        bias = 2 * self.design.error_bound
        # An interval with high / low <= 1 + 2 p has its midpoint within a relative p of all of it.
        ratio = (1 + 2 * self.request.precision) * (1 - bias) / (1 + bias)
        rooms = {i: self.request.precision / o.alpha - bias for i, o in self.measured.items()}
        for_observables = math.sqrt(1 + min(rooms.values(), default=math.inf) / 2)
        if COPIES in self.names:
            copies, marker = (estimate(name, _within(ratio**0.5)) for name in (COPIES, MARKER))
            size = Interval(copies.low / marker.high, copies.high / marker.low)
            if rooms:
                estimate(SUCCESS, _within(for_observables))
        else:
            size = estimate(SUCCESS, _within(min(ratio, for_observables)))
        scale = self.gauge.scale
        found.norm = Interval(scale * size.low / (1 + bias), scale * size.high / (1 - bias))
        for index, observable in enumerate(self.request.observables):
            interval = Interval(*(observable.center + abs(observable.center) * _ROUNDING).tolist())
            if index in rooms:
                a = found.amplitudes[SUCCESS]
                interval = _expectation(
                    observable, a, estimate(index, _test(a, rooms[index])), bias
                )
            if self.request.density_matrix:
                products = np.outer(interval, np.square(found.norm))
                interval = Interval(float(products.min()), float(products.max()))
            found.expectations.append(interval)
        return found

    def ideal(self, amplitude: float, norm: float, expectations: np.ndarray) -> dict[Name, float]:
        """The amplitude of each event, for a run with this success amplitude and this answer."""
        copies = amplitude * self.design.solver.probe_gain
        found: dict[Name, float] = {SUCCESS: amplitude, COPIES: copies}
        found[MARKER] = copies * self.gauge.scale / norm
        for index, observable in self.measured.items():
            mean = (expectations[index] - observable.center) / observable.alpha
            found[index] = amplitude * math.sqrt(max(0.0, 1 + mean) / 2)
        return found


def ideal_source(amplitudes: dict[Name, float], random: np.random.Generator) -> Source:
    """Draws from sin^2(K theta), which is what the Grover circuits give."""

    def hits(name: Name, runs: int, shots: int) -> int:
        angle = math.asin(min(amplitudes[name], 1.0))
        return int(random.binomial(shots, math.sin(runs * angle) ** 2))

    return hits


def _within(ratio: float) -> Allowed:
    return lambda amplitude: amplitude.low * (ratio - 1)


def _test(a: Interval, room: float) -> Allowed:
    """The width of b for which (b.high / a.low)^2 - (b.low / a.high)^2 is at most `room`."""

    def allowed(b: Interval) -> float:
        from_a = min(b.low / a.high, 1.0) ** 2 * ((a.high / a.low) ** 2 - 1)
        return (room - from_a) * a.low**2 / (b.low + b.high)

    return allowed


def _expectation(observable: Observable, a: Interval, b: Interval, bias: float) -> Interval:
    """<O> = center + alpha (2 (b / a)^2 - 1), to within alpha bias for the exact state."""
    means = 2 * (b.low / a.high) ** 2 - 1 - bias, 2 * (b.high / a.low) ** 2 - 1 + bias
    return Interval(*(observable.center + observable.alpha * np.clip(means, -1, 1)).tolist())
