"""The sum of qubitized evolutions as a method, and its search over encodings and weights."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qode.inversion.amplification import Interval
from qode.inversion.polynomials import HEADROOM
from qode.inversion.walk import walk_cx
from qode.methods.base import Method
from qode.methods.design import Design, shortlist
from qode.methods.evolutions.choice import trade_offs
from qode.methods.evolutions.weights import Weights
from qode.methods.knowledge import require_reachable
from qode.methods.lchs.family import Family, Form
from qode.methods.lchs.forms import forms
from qode.methods.lchs.solver import Evolutions
from qode.methods.options import Options
from qode.methods.polynomials.candidates import (
    Flow,
    check_options,
    cut,
    design_for,
    polynomial_error,
    rounding_error,
)
from qode.methods.task import LinearTask

MAX_TAU = 1e9
WEIGHTS_SHARE = 0.75  # of the error; the polynomial needs few more steps for a smaller one
SHORTLISTED = 8  # pairs of an encoding and weights, whose polynomials are then cut


class LchsMethod(Method):
    """Sums evolutions under H + k L, each a polynomial of one encoding for all k."""

    name = "lchs"

    def check(self, options: Options) -> None:
        check_options(self.name, options)

    def designs(self, task: LinearTask) -> list[Design]:
        if task.options.rounding:
            require_reachable(task.knowledge.span)
        search = _WeightSearch(task)
        pairs = [pair for form in forms(task, search.floor) for pair in search.pairs(form)]
        pairs.sort(key=lambda pair: search.guess(*pair))
        return shortlist([search.design(*pair) for pair in pairs[:SHORTLISTED]])


class _WeightSearch:
    """Errors are absolute here, in the task's unit."""

    def __init__(self, task: LinearTask) -> None:
        self.task, self.flow, self.T = task, Flow(task), task.problem.T
        self.floor, self.ceiling = -task.knowledge.spectrum.high, -task.knowledge.spectrum.low
        self.allowed = 0.999 * task.budget * task.knowledge.answer.low

    def pairs(self, form: Form) -> Iterator[tuple[Family, Weights]]:
        """The weights that are worth trying with a form, each with its encoding."""
        floor = self._floor(form.centre)
        tau, gain = self.T * (self.ceiling - floor), self._gain(floor)
        if tau <= MAX_TAU and gain > 1e-280 and self.allowed / gain > 1e-15:
            for weights in trade_offs(tau, WEIGHTS_SHARE * self.allowed / gain, sine=True):
                yield form.on(weights.grid), weights

    def guess(self, family: Family, weights: Weights) -> tuple[float, float]:
        """About the rank of the design, from the asymptotic degree of an evolution."""
        span, (low, high) = family.alpha * self.T, self.task.knowledge.answer
        gain = self._gain(self._floor(family.centre)) * weights.total_bounds.high / HEADROOM
        digits = max(math.log(4 * gain / self.allowed), 1.0)
        degree = math.ceil(span + 0.8 * digits ** (2 / 3) * span ** (1 / 3))
        run = walk_cx(family, degree) + weights.cx + self.task.oracles.cx
        exact = Interval(low / gain, high / gain)
        amplitude, chosen, cx = self.task.amplified(exact, 0.0, run, family.width)
        queries = chosen.runs * family.queries * (degree + 2)
        return self.task.rank(cx, queries, chosen.least_probability(amplitude), 0.0)

    def design(self, family: Family, weights: Weights) -> Design:
        T, floor, total = self.T, self._floor(family.centre), weights.total_bounds.high
        truncation = weights.error * self._gain(floor)
        parts = self.flow.parts(-T * (floor + 1j * family.offset), T * family.alpha, turned=True)
        left = max(0.8 * (self.allowed - truncation), self.allowed / 100) / total
        branches = cut(parts, left, self.task.options.k)
        unit = self.task.knowledge.unit
        solver = Evolutions(family, branches, unit, weights, T * (family.centre - floor))
        constants = abs(family.offset) + max(weights.grid.radius, 1) * abs(family.centre)
        errors = {
            "truncation": truncation + total * polynomial_error(branches),
            "inversion": 0.0,
            "rounding": rounding_error(solver, T * (family.alpha + constants + abs(floor))),
        }
        sums = f"{weights.grid.size:,}, with |k| <= {weights.grid.radius:.3g}"
        return design_for(self.task, solver, errors, {"evolutions": sums})

    def _floor(self, centre: float) -> float:
        """What is subtracted from L. With b the family must subtract all of it; see `forms`."""
        return centre if self.task.problem.b_norm else self.floor

    def _gain(self, floor: float) -> float:
        """By which an error of the weights is multiplied: the bound on |x(T)| for L >= floor."""
        return sum(abs(part.factor) for part in self.flow.parts(-self.T * floor, 0.0, turned=True))


LCHS = LchsMethod()
