"""One candidate circuit: a solver, its amplification, and what they guarantee."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qode.counting.resources import Resources
from qode.counting.tally import count_resources
from qode.inversion.amplification import Amplification, Interval
from qode.inversion.gauge import NormGauge
from qode.methods.layout import Layout
from qode.methods.solver import Solver
from qode.methods.task import Task

# The note "steps" of a design whose error is no proved bound.
COMPUTED_ERROR = "chosen by their error, which was computed against a classical solve"


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """A candidate for a plan. Its errors and amplitude refer to `task.knowledge.answer`.

    Attributes:
        amplitude: Of the good part after one run.
        errors: The method's relative errors by source: truncation, inversion, rounding.
        estimated_cx: Of the whole circuit, by a formula that only serves to rank candidates.
        m: Steps; `k`, `p` and `h` are the order, the copies and the step length.
        scale_error: A further relative error of the norm.
        trajectory_error: The absolute error of each y(ih).
        dense_error: That of `Outcome.dense` at any time, if the solver reads one.
        kappa: The bound on alpha |C^-1| that the polynomial is made for.
        notes: Further choices of the method, as rows for the plan's table.
    """

    task: Task
    solver: Solver
    amplitude: Interval
    amplification: Amplification
    errors: dict[str, float]
    estimated_cx: float
    m: int = 1
    k: int
    p: int = 0
    h: float
    scale_error: float = 0.0
    trajectory_error: float | None = None
    dense_error: float | None = None
    kappa: float | None = None
    notes: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        task: Task,
        solver: Solver,
        exact: Interval,
        errors: dict[str, float],
        run_cx: float,
        *,
        spread: float | None = None,
        **fields: Any,
    ) -> Design:
        """Assemble a design, as every method does.

        Args:
            exact: Bounds on the good amplitude of one run, if the solver made no error.
            errors: Relative, by source; "truncation" and "inversion" are 0 unless given.
            run_cx: About the CX of one run.
            spread: The relative error of that amplitude, if it is not the sum of `errors`.
            **fields: The attributes from `m` on. `h` is T / m unless given.
        """
        errors = {"truncation": 0.0, "inversion": 0.0} | errors
        if not task.options.rounding:
            # Rounding errors halve with each further bit, and are held to a thousandth of epsilon.
            rounding, errors["rounding"] = errors["rounding"], 0.0
            excess = min(max(rounding / (1e-3 * task.options.epsilon), 2.0**-52), 1e300)
            bits = f"left out; angles need {53 + math.ceil(math.log2(excess))} bits"
            fields["notes"] = fields.get("notes", {}) | {"rounding": bits}
        spread = sum(errors.values()) if spread is None else spread
        amplitude, amplification, cx = task.amplified(exact, spread, run_cx, solver.width)
        fields.setdefault("h", task.problem.T / fields.get("m", 1))
        return cls(
            task=task,
            solver=solver,
            amplitude=amplitude,
            amplification=amplification,
            errors=errors,
            estimated_cx=cx,
            **fields,
        )

    @property
    def all_errors(self) -> dict[str, float]:
        """Relative to |x(T)|: the reduction's e, and the method's, which are of (1 + e) |x(T)|."""
        reduction = self.task.reduction
        return {
            name: error * (1 + reduction.error) for name, error in self.errors.items()
        } | reduction.errors

    @property
    def error_bound(self) -> float:
        """Of the unit vector, and half that of x(T) relative to its norm.

        A vector within a relative e of x(T) is at most the angle asin(e) from it.
        """
        error = sum(self.all_errors.values())
        if not max(error, self.scale_error) < 1:
            return 2.0
        turned = 2 * math.sin(math.asin(error) / 2)
        return min(2.0, max(turned, (error + self.scale_error) / (1 - self.scale_error) / 2))

    @property
    def success_probability(self) -> float:
        spent = self.task.reduction.errors.get("synthesis", 0.0)
        return self.amplification.least_probability(self.amplitude) * (1 - spent) ** 2

    @property
    def synthesis_error(self) -> float:
        """How far the circuit's unitary may move when its rotations become Clifford+T gates.

        A move by d changes the good part, whose norm is at least sqrt(P), by a relative
        d / sqrt(P). A design that set nothing aside for it spends what it has left of epsilon.
        """
        epsilon = self.task.options.epsilon
        left = min(abs(epsilon - self.error_bound) / 2, epsilon / 10)
        relative = self.task.reduction.errors.get("synthesis", max(left, 1e-10 * epsilon))
        return relative * math.sqrt(max(self.success_probability, 1e-200))

    @property
    def queries(self) -> int:
        return self.solver.queries * self.amplification.runs

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.solver, self.task.reduction.readout, self.amplification)

    @cached_property
    def resources(self) -> Resources:
        whole = self.layout.whole
        return count_resources(whole, self.synthesis_error)

    @property
    def cx(self) -> float:
        """Of the whole circuit but its flag, counted from the blocks unless that is slow."""
        if self.solver.is_slow_to_build:
            return self.estimated_cx
        return sum(block.cx for block in self.layout.sequence)

    @property
    def gauge(self) -> NormGauge:
        """The rule that turns counts into |x(T)|."""
        registers = self.layout.registers
        top = self.layout.width - registers["system"] - 1
        units = 1 << top if "units" in registers else 0
        own = self.solver.gauge(self.amplification, self.amplitude)
        return own.read_out(self.task.reduction.readout.scale, registers.get("block", 0), units)

    def estimated_rank(self, success: float | None = None) -> tuple[float, float]:
        """Its place among candidates, by formula; a `success` near 1 favours short circuits."""
        return self.task.rank(
            self.estimated_cx, self.queries, success or self.success_probability, self.miss
        )

    @property
    def miss(self) -> float:
        """The error bound if it exceeds epsilon, and otherwise 0.

        A Carleman order that the user fixed may exceed epsilon by itself. Every design that keeps
        its own share then gets the same miss, so that the cheapest is chosen among them.
        """
        task = self.task
        if task.reduction.error >= task.options.budget and sum(self.errors.values()) <= task.budget:
            return task.reduction.error
        return self.error_bound if self.error_bound > task.options.epsilon else 0.0


def shortlist(designs: list[Design], count: int = 4) -> list[Design]:
    """The best `count` by formula, and the one with about the shortest circuit, for devices."""
    best = sorted(designs, key=Design.estimated_rank)[:count]
    shortest = sorted(designs, key=lambda d: d.estimated_rank(d.success_probability**0.05))
    return list(dict.fromkeys(best + shortest[:1]))
