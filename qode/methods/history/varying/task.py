"""A varying equation as the methods that invert C take it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from qode.encodings.varying.source import Directions, VaryingOracles
from qode.encodings.varying.system import TermSelector
from qode.methods.history.varying.knowledge import VaryingKnowledge
from qode.methods.history.varying.steps import FittedSteps
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.operators import Operator, as_operator
from qode.operators.encoded import EncodedOperator
from qode.problems.curves import Curve
from qode.problems.linear import LinearODE
from qode.system.varying.envelope import CurvedTerm, cells, ranges
from qode.system.varying.expansion import Coefficients

MAX_CENTRED_SIZE = 64
WORTH_CENTRING = 0.95  # the ratio of the terms' norms, after and before


class VaryingTask(Task):
    """dy/dt = A(t) y + b(t)."""

    kind = "a linear equation whose A or b depends on time"
    problem: LinearODE
    knowledge: VaryingKnowledge

    def __init__(self, problem: LinearODE, options: Options, reduction: Reduction) -> None:
        super().__init__(problem, options, reduction)
        parts, directions = _parts(problem), Directions(problem)
        self.A = TermSelector([operator for operator, _ in parts])
        alphas = np.array([term.alpha for term in self.A.terms])
        norms = np.array([operator.norm_bound for operator, _ in parts])
        coefficients = Coefficients(
            f=[curve for _, curve in parts],
            alphas=alphas,
            norms=np.minimum(norms / np.where(alphas > 0, alphas, 1), 1),
            g=[signal.curve(problem.T) if signal else None for _, signal in directions.terms],
            sources=directions.sources / (problem.b_norm or 1),
        )
        self.oracles = VaryingOracles(problem, directions=directions)
        self.knowledge = VaryingKnowledge(problem, self.A, coefficients, options, reduction)

    @cached_property
    def steps(self) -> FittedSteps:
        """The ways to cut [0, T] into steps, which all three methods choose from."""
        return FittedSteps(self, self.knowledge, self.A, self.oracles)


def _parts(problem: LinearODE) -> list[CurvedTerm]:
    """The terms of A to encode. Small ones hand their mean values to one constant term."""
    parts = [
        CurvedTerm(A, f.curve(problem.T) if f else None)
        for A, f in problem.A_terms
        if not A.is_zero
    ]
    parts = [part for part in parts if not part.curve or part.curve.peak]
    if not parts:
        return [CurvedTerm(problem.A_terms[0].value, _constant(0.0, problem.T))]
    given = any(isinstance(A, EncodedOperator) for A, _ in parts)
    if given or len(parts) == 1 or problem.size > MAX_CENTRED_SIZE:
        return parts
    middles = [_middle(curve) if curve else 1.0 for _, curve in parts]
    constant = sum(c * A.matrix.toarray() for c, (A, _) in zip(middles, parts, strict=True))
    centred = [CurvedTerm(as_operator(constant), None)] * bool(np.any(constant))
    centred += [CurvedTerm(A, f.less(c)) for c, (A, f) in zip(middles, parts, strict=True) if f]
    better = _weight(centred) < WORTH_CENTRING * _weight(parts) or len(centred) < len(parts)
    return centred if centred and better else parts


def _constant(value: float, T: float) -> Curve:
    return Curve(np.array([0, T]), np.full((1, 1), value), np.zeros(1))


def _middle(curve: Curve) -> complex:
    """The mean value of a signal."""
    edges = cells([curve], curve.edges[-1])
    return np.average(ranges(curve, edges)[0], weights=np.diff(edges))


def _weight(parts: list[CurvedTerm]) -> float:
    """About the mean over time of the terms' norms, added."""

    def mean(A: Operator, curve: Curve | None) -> float:
        if curve is None:
            return A.norm_bound
        edges = cells([curve], curve.edges[-1])
        return A.norm_bound * np.average(np.abs(ranges(curve, edges)[0]), weights=np.diff(edges))

    return sum(mean(*part) for part in parts)
