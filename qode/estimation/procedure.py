"""From the amplitudes of a few events to intervals for the norm, observables and quantities."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qode.estimation import events
from qode.estimation.events import COPIES, MARKER, SUCCESS, Event, Name
from qode.estimation.interference import Interference
from qode.estimation.quantities import QuantityEstimate
from qode.estimation.request import ROUGH_RATIO, Observable, Request
from qode.estimation.scheme import Allowed, ShotBatch, estimate_amplitude
from qode.inversion.amplification import Interval
from qode.methods.design import Design

_ROUNDING = np.array([-1e-14, 1e-14])
Source = Callable[[Name, int, int], int]  # an event's hits, for K runs and a number of shots


@dataclass
class Estimates:
    """Intervals that all hold at the stated confidence, and the circuits that were sampled."""

    amplitudes: dict[Name, Interval] = field(default_factory=dict)
    stages: dict[Name, list[ShotBatch]] = field(default_factory=dict)
    norm: Interval = Interval(0.0, math.inf)  # noqa: RUF009
    expectations: list[Interval] = field(default_factory=list)
    quantities: list[np.ndarray] = field(default_factory=list)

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
        self.design, self.request, self.gauge = design, request.knowing(design.task), design.gauge
        self.measured = {i: o for i, o in enumerate(request.observables) if o.encoding}
        self.quantities = [QuantityEstimate(i, q, design) for i, q in enumerate(request.quantities)]
        self.names: list[Name] = [SUCCESS, *self.measured]
        if self.gauge.reference is not None:
            needs_success = self.measured or any(each.weight for each in self.quantities)
            self.names = [*self.names[not needs_success :], COPIES, MARKER]
        self._num_estimates = len(self.names) + sum(q.num_estimates for q in self.quantities)
        self.names += [name for each in self.quantities for name in each.names]
        assert self.request.norm is not None
        self._check(self.request.norm * ROUGH_RATIO)

    @cached_property
    def events(self) -> dict[Name, Event]:
        """The circuits."""
        found: dict[Name, Event] = {SUCCESS: events.success(self.design)}
        found |= dict(zip((COPIES, MARKER), events.gauged(self.design) or (), strict=False))
        for index, observable in self.measured.items():
            assert observable.encoding
            found[index] = events.hadamard_test(self.design, observable.encoding)
        interference = Interference(self.design)
        for each in self.quantities:
            found |= each.events(interference)
        return {name: found[name] for name in self.names}

    def run(self, source: Source) -> Estimates:
        """Sample `source` until every interval is narrow enough."""
        found = Estimates(stages={name: [] for name in self.names})
        precision, risk = (
            self.request.precision,
            (1 - self.request.confidence) / self._num_estimates,
        )

        def estimate(name: Name, allowed: Allowed) -> Interval:
            found.amplitudes[name], stages = estimate_amplitude(
                lambda runs, shots: source(name, runs, shots),
                allowed,
                risk,
                found.amplitudes.get(name),
            )
            found.stages[name] += stages
            return found.amplitudes[name]

        bias, ratio, rooms = 2 * self.design.error_bound, ROUGH_RATIO, {}
        if precision is not None:
            # If high / low <= 1 + 2 p, the midpoint is within a relative p of all between.
            ratio = (1 + 2 * precision) * (1 - bias) / (1 + bias)
            rooms = {i: precision / o.alpha - bias for i, o in self.measured.items()}
        if self.quantities:
            ratio = min(ratio, ROUGH_RATIO)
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
        self._check(found.norm.high)
        for each, atol in zip(self.quantities, self.request.atol, strict=True):
            found.quantities.append(each.interval(estimate, found.norm.high, atol))
        return found

    def ideal(
        self, amplitude: float, norm: float, expectations: np.ndarray, means: Sequence[complex] = ()
    ) -> dict[Name, float]:
        """The amplitude of each event, for a run with this success amplitude and this answer.

        `means` are those of the quantities, for the unit vector; see `QuantityEstimate.mean`.
        """
        copies = amplitude * self.design.solver.probe_gain
        found: dict[Name, float] = {SUCCESS: amplitude, COPIES: copies}
        found[MARKER] = copies * self.gauge.scale / norm
        for index, observable in self.measured.items():
            mean = (expectations[index] - observable.center) / observable.alpha
            found[index] = amplitude * math.sqrt(max(0.0, 1 + mean) / 2)
        for each, mean in zip(self.quantities, means, strict=True):
            found |= each.ideal(amplitude, mean)
        return found

    def _check(self, norm: float) -> None:
        for index, each in enumerate(self.quantities):
            bias, rounding = each.parts * each.bias(norm), each.parts * each.rounding
            self.request.check_bias(index, bias, rounding, self.design.error_bound)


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
