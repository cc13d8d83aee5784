"""One candidate circuit: a solver, its amplification, and what they guarantee."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from qode.inversion.amplification import Amplification, Interval, Rounds
from qode.methods.solver import Solver

ROUNDOFF = 2.0**-52


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """A candidate for a plan.

    Attributes:
        amplitude: Of the good part after one run.
        errors: The relative error of x(T) by source: truncation, inversion and rounding.
        scale_error: A further relative error of the norm.
        trajectory_error: The absolute error of each x(ih).
        estimated_cx: Of the whole circuit, by a formula that only serves to rank candidates.
        kappa: The bound on alpha |C^-1| that the polynomial is made for.
    """

    solver: Solver
    amplitude: Interval
    amplification: Amplification
    errors: dict[str, float]
    estimated_cx: float
    m: int
    k: int
    p: int
    h: float
    scale_error: float = 0.0
    trajectory_error: float | None = None
    kappa: float | None = None

    @property
    def error_bound(self) -> float:
        """Of the unit vector, and half that of x(T) relative to its norm."""
        error = sum(self.errors.values())
        if not max(error, self.scale_error) < 1:
            return 2.0
        turned = 2 * math.sin(math.asin(error) / 2)
        return min(2.0, max(turned, (error + self.scale_error) / (1 - self.scale_error) / 2))

    @property
    def success_probability(self) -> float:
        return self.amplification.least_probability(self.amplitude)

    @cached_property
    def rounds(self) -> Rounds:
        return Rounds(self.solver.run, self.solver.registers["system"], self.amplification)

    @property
    def cx(self) -> float:
        """Of the whole circuit but its flag, counted from the blocks unless that is slow."""
        if self.solver.is_slow_to_build:
            return self.estimated_cx
        rounds = self.rounds.cx if self.amplification.rounds else 0
        return self.solver.run.cx + rounds + sum(op.gate.cx for op in self.solver.restoration)


def amplified(
    exact: Interval, error: float, run_cx: float, qubits: int, *, amplify: bool
) -> tuple[Interval, Amplification, float]:
    """The amplitude's range given its relative `error`, its amplification, and the CX in all."""
    high = min(1.0, exact.high * (1 + error))
    low = max(min(high, exact.low * max(1 - error, 0.1)), ROUNDOFF)  # a smaller one is refused
    amplitude = Interval(low, max(low, high))
    chosen = Amplification.for_amplitude(amplitude) if amplify else Amplification()
    return amplitude, chosen, chosen.runs * run_cx + chosen.rounds * 12 * qubits


def rank(error: float, allowed: float, cx: float, success: float) -> tuple[float, float]:
    """The order of candidates: by expected CX a success, after any that miss the error."""
    return (error if error > allowed else 0.0), (cx + 1) / max(success, 1e-300)
