"""The design for given weights, formula and steps: its errors, its amplitude and its price."""

from __future__ import annotations

import math
from typing import NamedTuple

from qode.inversion.amplification import Interval
from qode.methods.design import COMPUTED_ERROR, Design
from qode.methods.evolutions.forcing import shifted_span
from qode.methods.evolutions.weights import Weights
from qode.methods.task import ROUNDOFF, LinearTask
from qode.methods.trotter.choice import cheapest_network
from qode.methods.trotter.evolution import Evolution
from qode.methods.trotter.formulas import STRANG, ProductFormula
from qode.methods.trotter.solver import Trotter
from qode.methods.trotter.splitting import Splitting

ROTATION_PRICES = {"cx": 0.1, "t_count": 55.0}  # in CX, and in T gates


class Candidate(NamedTuple):
    """A design, and about the objective's cost of its successful sample."""

    design: Design
    price: float


class Rate(NamedTuple):
    """A cost that grows evenly with the cycles up and down the groups."""

    fixed: float
    each: float

    def at(self, cycles: float) -> float:
        return self.fixed + self.each * cycles

    def within(self, cost: float) -> float:
        """The most cycles that `cost` pays for."""
        return max(0.0, cost - self.fixed) / max(self.each, 0.1)


class Candidates:
    """Makes the designs for a task. Errors are passed as operator norms, before the span's gain.

    Attributes:
        magnification: From such an error to the relative error of the answer.
    """

    def __init__(self, task: LinearTask, splittings: list[Splitting]) -> None:
        problem, knowledge = task.problem, task.knowledge
        low, high = knowledge.spectrum
        self.task = task
        self.span = span = shifted_span(
            (-high, -low), problem.T, knowledge.x0_norm, knowledge.b_norm
        )
        if span.coupling:
            splittings = [each.forced(span.coupling * problem.T) for each in splittings]
        self.network = cheapest_network(splittings)
        self.splitting = self.network.splitting
        self._alone = knowledge.keeps_all and not span.coupling  # x is all that evolves
        least = max(knowledge.answer.low, span.gain * math.exp(-span.tau) * self._alone)
        self._answer = Interval(least, max(least, min(knowledge.answer.high, span.gain)))
        self.magnification = span.gain / least

    def evolution(self, weights: Weights, formula: ProductFormula, steps: int) -> Evolution:
        return Evolution(self.network, weights.grid, formula, steps)

    def rounding(self, weights: Weights, formula: ProductFormula, steps: int) -> float:
        """Of each gate, of each angle relative to its size, and of the splitting itself."""
        splitting, reach = self.splitting, max(1.0, weights.grid.radius)
        constants = abs(splitting.constant) + abs(self.span.floor) * self.task.problem.T
        angles = sum(map(abs, formula.sweeps)) * splitting.norm_bound(reach) + reach * constants
        gates = sum(self.evolution(weights, formula, steps).counts) + 2 * weights.grid.num_qubits
        each = ROUNDOFF * (2 * angles + gates / 2 + 4) + reach * splitting.noise
        return weights.total_bounds.high * each

    def rates(self, weights: Weights, error: float) -> tuple[Rate, Rate]:
        """The price of a design with these weights, and the CX of its circuit."""
        one, two = (self.candidate(weights, STRANG, steps, error) for steps in (1, 2))
        pairs = (one.price, two.price), (one.design.estimated_cx, two.design.estimated_cx)
        prices, lengths = (Rate(2 * a - b, b - a) for a, b in pairs)
        return prices, lengths

    def candidate(
        self,
        weights: Weights,
        formula: ProductFormula,
        steps: int,
        error: float,
        *,
        computed: bool = False,
    ) -> Candidate:
        task, span, bits = self.task, self.span, weights.grid.num_qubits
        evolution = self.evolution(weights, formula, steps)
        solver = Trotter(task.oracles, span, weights, evolution, task.knowledge.unit)
        errors = {
            "truncation": self.magnification * error,
            "rounding": self.magnification * self.rounding(weights, formula, steps),
        }
        (low, high), total = self._answer, weights.total_bounds
        exact = Interval(low / span.gain / total.high, high / span.gain / total.low)
        certain = self._alone and not bits  # nothing can fail
        notes = {"formula": f"{formula.name}, on {len(self.splitting.groups):,} groups of terms"}
        if computed:
            notes["steps"] = COMPUTED_ERROR
        if bits:
            notes["evolutions"] = f"{weights.grid.size:,}, with |k| <= {weights.grid.radius:.3g}"
        design = Design.of(
            task,
            solver,
            Interval(1, 1) if certain else exact,
            errors,
            evolution.counts.cx + weights.cx + task.oracles.cx,
            spread=0.0 if certain else None,
            m=steps,
            k=formula.order,
            notes=notes,
        )
        rotations = design.amplification.runs * (evolution.counts.rotations + weights.cx)
        spent = 1 + design.estimated_cx + ROTATION_PRICES[task.options.objective] * rotations
        return Candidate(design, spent / max(design.success_probability, 1e-300))
