"""Amplitude amplification that does not overshoot.

The phases are those of Yoder, Low and Chuang (arXiv:1409.3305). With L = 2 rounds + 1 runs of a
circuit whose good part has amplitude a, the success probability is

    1 - T_L(cosh(w) sqrt(1 - a^2))^2 / cosh(L w)^2.

w = 0 is Grover's iteration. A larger w moves the first peak to a larger a, and damps the ripple
that follows it.
"""

from __future__ import annotations

import bisect
import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from qiskit.circuit import Gate

from qode.gates.block import Block, Builder, Op
from qode.gates.logic import equals, phase_if
from qode.gates.stream import Stream

TARGET = 0.501


class Interval(NamedTuple):
    """Bounds on a number."""

    low: float
    high: float


@dataclass(frozen=True)
class Amplification:
    """`rounds` rounds with the damping w."""

    rounds: int = 0
    damping: float = 0.0

    @classmethod
    def for_amplitude(cls, amplitude: Interval) -> Amplification:
        """The fewest rounds that take every amplitude in the interval to probability 1/2.

        The peak is put at or beyond the interval if that reaches the target. If the interval is
        too wide for that, the ripple after the peak is damped to stay above the target.
        """
        low, high = amplitude
        if low * low >= TARGET:
            return cls()

        def attempt(rounds: int) -> Amplification:
            runs = 2 * rounds + 1
            angle = math.pi / (2 * runs)
            if high < 1:
                excess = max(0.0, (high**2 - math.sin(angle) ** 2) / (1 - high**2))
                rising = cls(rounds, min(math.asinh(math.sqrt(excess)), 300 / runs))
                if rising.rises(high) and rising.probability(low) >= TARGET:
                    return rising
            return cls(rounds, math.acosh((1 - 1.001 * TARGET) ** -0.5) / runs)

        counts = range(1, math.ceil(0.5 / low) + 2)
        found = bisect.bisect_left(
            counts, True, key=lambda r: attempt(r).probability(low) >= TARGET
        )
        return attempt(counts[found])

    @property
    def runs(self) -> int:
        return 2 * self.rounds + 1

    def probability(self, amplitude: float) -> float:
        """The success probability after amplification."""
        if not self.rounds:
            return amplitude**2
        w = self.damping
        excess = math.sinh(w) ** 2 - (amplitude * math.cosh(w)) ** 2
        root = math.sqrt(abs(excess))
        if excess > 0:
            chebyshev = math.cosh(self.runs * math.asinh(root))
        else:
            chebyshev = math.cos(self.runs * math.asin(min(root, 1.0)))
        return 1 - (chebyshev / math.cosh(self.runs * w)) ** 2

    def amplitude(self, probability: float) -> float:
        """The inverse of `probability`, up to its first peak."""
        w = self.damping
        chebyshev = math.sqrt(1 - probability) * math.cosh(self.runs * w)
        if chebyshev > 1:
            excess = math.sinh(math.acosh(chebyshev) / self.runs) ** 2
        else:
            excess = -(math.sin(math.acos(chebyshev) / self.runs) ** 2)
        return math.sqrt(max(0.0, math.sinh(w) ** 2 - excess)) / math.cosh(w)

    def rises(self, amplitude: float) -> bool:
        """Whether the probability grows all the way to this amplitude."""
        return amplitude <= self.amplitude(1.0) * (1 + 1e-9)

    def least_probability(self, amplitude: Interval) -> float:
        """A lower bound on the success probability over the interval."""
        floor = 1.0 if self.rises(amplitude.high) else math.tanh(self.runs * self.damping) ** 2
        return min(self.probability(amplitude.low), floor)

    def angles(self, index: int) -> tuple[float, float]:
        """The phases of round `index` on the good subspace and on the initial state."""
        if not self.damping:
            return math.pi, math.pi

        def angle(j: int) -> float:
            """-2 acot(tan(2 pi j / L) tanh w), from the complement of that tangent's angle, which
            keeps its digits where the tangent is large."""
            rest = math.pi * (self.runs - 4 * j) / (2 * self.runs)
            return -2 * math.atan2(math.sin(rest), math.cos(rest) * math.tanh(self.damping))

        return angle(self.rounds - index), angle(index + 1)

    def gain(self, amplitude: float) -> complex:
        """The factor by which the rounds multiply the good part."""
        good, bad = complex(amplitude), complex(math.sqrt(max(0.0, 1 - amplitude**2)))
        start = good, bad
        for index in range(self.rounds):
            on_good, on_start = (cmath.exp(1j * angle) for angle in self.angles(index))
            good *= on_good
            kick = (on_start - 1) * (start[0] * good + start[1] * bad)
            good, bad = good + kick * start[0], bad + kick * start[1]
        return good / amplitude


class Rounds(Stream):
    """The rounds that follow one `run`, whose good part has all but the system qubits 0."""

    only_phases_vary = True

    def __init__(self, run: Block, num_system_qubits: int, amplification: Amplification) -> None:
        self.run, self.num_system_qubits, self.amplification = run, num_system_qubits, amplification
        c = Builder(run.width)
        self.build_step(c, 0)
        super().__init__("amplify", run.width, c.num_work)

    @property
    def num_steps(self) -> int:
        return self.amplification.rounds

    def build_step(self, c: Builder, index: int) -> None:
        on_good, on_start = self.amplification.angles(index)
        qubits = range(c.width)
        phase_if(c, on_good, equals(qubits[self.num_system_qubits :]))
        c.add(self.run.adjoint, *qubits)
        phase_if(c, on_start, equals(qubits))
        c.add(self.run, *qubits)

    def period(self) -> tuple[list[Op], int]:
        c = Builder(self.width)
        self.build_step(c, 0)
        return c.ops, self.num_steps

    def tally(self) -> Iterable[tuple[Gate, int]]:
        ops, times = self.period()
        return [(op.gate, times) for op in ops]
