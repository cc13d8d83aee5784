"""From the amplitudes of a few events to an interval for each quantity.

A run leaves x / F. F is the gauge's scale, or for a kernel reflection that scale times
`probe_gain` over the amplitude of the probe's marker. With b the amplitude of the quantity's own
event, and a that of success,

    sum(c * x) = |c| F (2 b^2 - 1),    sum(w |x|^2) = F^2 (2 alpha b^2 + (center - alpha) a^2),

where w is `center` plus an encoded matrix. The width of such a product U V is at most
U.high times that of V, plus the largest |V| times that of U. Each is given its share in turn.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from qode.estimation import events
from qode.estimation.events import MARKER, SUCCESS, Event, Name
from qode.estimation.interference import Interference, Overlap
from qode.estimation.request import encoded
from qode.estimation.scheme import Allowed
from qode.inversion.amplification import Interval
from qode.methods.design import Design
from qode.problems.quantities import Quantity, circuit_bias

FIRST_SHARE = 0.65  # of the width, for a factor that another will follow
RESOLUTION = 1e-13  # of a probability; finer intervals are lost in the rounding of their angles

Estimate = Callable[[Name, Allowed], Interval]  # narrows an event's amplitude as far as is allowed


class QuantityEstimate:
    """The events of one quantity, and the way from their amplitudes to its interval.

    Attributes:
        names: Its own events: one for each part of a sum, or one for a weight.
        num_estimates: How many amplitudes it narrows, each at some risk.
    """

    def __init__(self, index: int, quantity: Quantity, design: Design) -> None:
        self.quantity, self.design = quantity, design
        self.overlap = Overlap.of(quantity, design)
        self.weight = None if quantity.weight is None else encoded(quantity.weight)
        self._is_gauged = design.gauge.reference is not None
        kinds = self.overlap.bases if self.overlap else ""
        if self.weight and self.weight.alpha:  # a constant weight needs no event of its own
            kinds = "W"
        self.names = [f"{kind}{index}" for kind in kinds]
        self.num_estimates = 2 if self.weight else len(kinds)
        if self._is_gauged:  # each part then narrows the probe's marker too
            self.num_estimates += len(kinds) or 1

    @cached_property
    def parts(self) -> float:
        """The error of a complex value is up to this many times that of its two parts."""
        return math.sqrt(max(1, len(self.names)))

    @property
    def rounding(self) -> float:
        """The error that double precision leaves in the value, whatever the circuit."""
        size = self.quantity.norm * self.design.gauge.scale ** (2 if self.weight else 1)
        return RESOLUTION * (size + abs(self.quantity.constant) / 100)

    def bias(self, norm: float) -> float:
        """The most that the circuit's own error moves the value, if |x| is at most `norm`."""
        quantity, loading = self.quantity, self.overlap.distance if self.overlap else 0.0
        relative = 2 * self.design.error_bound
        return circuit_bias(quantity.norm, norm, relative, loading, squared=bool(self.weight))

    def events(self, interference: Interference) -> dict[Name, Event]:
        if self.overlap:
            return {name: interference.event(self.overlap, name[0]) for name in self.names}
        encoding = self.weight and self.weight.encoding
        return {
            name: events.hadamard_test(self.design, encoding) for name in self.names if encoding
        }

    def mean(self, state: np.ndarray) -> complex:
        """sum(c * state) / |c| or sum(w |state|^2) for a unit vector, as the gates would see it."""
        if self.overlap:
            return self.overlap.with_state(state)
        return self.quantity.value(state) - self.quantity.constant

    def ideal(self, amplitude: float, mean: complex) -> dict[Name, float]:
        """The amplitude of each event, for a run with this success amplitude."""
        if self.weight and self.names:
            centred = (mean.real - self.weight.center) / self.weight.alpha
            return {self.names[0]: amplitude * math.sqrt(max(0.0, 1 + centred) / 2)}
        parts = zip(self.names, (mean.real, mean.imag), strict=False)
        return {name: math.sqrt(max(0.0, 1 + amplitude * part) / 2) for name, part in parts}

    def interval(self, estimate: Estimate, norm: float, atol: float) -> np.ndarray:
        """(low, high), whose midpoint is within `atol` of all between, if |x| <= `norm`."""
        bias = self.bias(norm) + self.rounding
        width = 2 * (atol / self.parts - bias)
        if self.weight:
            parts = [self._scaled(estimate, 2, width, self._weighted)]
        elif self.overlap:
            size = self.overlap.norm
            readers = (_part(name) for name in self.names)
            parts = [size * self._scaled(estimate, 1, width / size, read) for read in readers]
        else:
            parts = [np.zeros(2)]
        real, *imaginary = (part + np.array([-bias, bias]) for part in parts)
        return self.quantity.constant + real + sum(1j * part for part in imaginary)

    def _scaled(
        self,
        estimate: Estimate,
        power: int,
        width: float,
        read: Callable[[Estimate, float], Interval],
    ) -> np.ndarray:
        """F^power times what `read` gives, within this width."""
        scale = self.design.gauge.scale
        if not self._is_gauged:
            return scale**power * np.array(read(estimate, width / scale**power))
        top = (scale * self.design.solver.probe_gain) ** power
        most = top / estimate(MARKER, lambda _: math.inf).low ** power
        found = read(estimate, FIRST_SHARE * width / most)
        left = (width - most * (found.high - found.low)) / max(*map(abs, found), 1e-300)
        marker = estimate(MARKER, lambda m: left * m.low ** (power + 1) / (power * top))
        products = np.outer(found, top / np.array(marker) ** power)
        return np.array([products.min(), products.max()])

    def _weighted(self, estimate: Estimate, width: float) -> Interval:
        assert self.weight
        alpha, rest = self.weight.alpha, self.weight.center - self.weight.alpha
        found = np.zeros(2)
        if alpha:
            share = FIRST_SHARE if abs(rest) > 1e-3 * alpha else 0.99
            found += _square(estimate, self.names[0], 2 * alpha, share * width)
        if rest:
            found += _square(estimate, SUCCESS, rest, width - (found[1] - found[0]))
        return Interval(*found.tolist())


def _part(name: Name) -> Callable[[Estimate, float], Interval]:
    return lambda estimate, width: Interval(*(_square(estimate, name, 2, width) - 1).tolist())


def _square(estimate: Estimate, name: Name, factor: float, width: float) -> np.ndarray:
    """`factor` times an event's probability, within this width."""
    found = estimate(name, lambda b: width / (abs(factor) * (b.low + b.high)))
    return np.sort(factor * np.square(found))
