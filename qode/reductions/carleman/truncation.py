"""The error of dropping the powers of x beyond an order: bounded, or at small N computed.

The error of each y_j obeys the truncated system, driven by the first power that was dropped. The
norms of those errors are therefore at most the errors of the scalar equation
u' = mu u + |F2| u^2 + |F0| with u(0) = |x0|, whose lifted matrix has no negative entry off its
diagonal, and whose solution bounds |x|.

On a grid |x0| grows with the cells, though the equation is no more nonlinear. For a pointwise F2,
`entrywise` therefore bounds the same error from the largest entries; see docs/equations.md.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from qode.operators.quadratic import Squares
from qode.problems import states
from qode.problems.quadratic import QuadraticODE
from qode.reductions.carleman.lift import Lift
from qode.support.arrays import norm

MAX_COMPUTED_WORK = 1e8  # entries of the lifted matrix times its |A| T
COMPUTED_TIMES = 33  # at which the error of a trajectory is computed
REFERENCE_ERROR = 1e-11  # of the integrator, relative to the solution


class Truncation(NamedTuple):
    """The absolute error at T and at any time, and how they were found."""

    final: float
    anywhere: float
    how: str


UNKNOWN = Truncation(math.inf, math.inf, "no bound holds")


class Majorant:
    """The scalar equation, followed in equal steps; `rate` is mu."""

    def __init__(self, problem: QuadraticODE, rate: float) -> None:
        self.rate, self.start = rate, states.norm(problem.x0)
        self.strength, self.source = problem.quadratic.norm_bound, states.norm(problem.F0)
        self.spread = 1.0  # the error of x over that of u
        self.steps = int(np.clip(abs(rate) * problem.T, 32, 2048))
        self.h = problem.T / self.steps

    @property
    def R(self) -> float:
        """The nonlinearity over the dissipation; below 1, the error falls at least as R^order."""
        if self.rate >= 0:
            return math.inf
        size = self.start or math.sqrt(self.source / self.strength)
        return (self.strength * size + self.source / size) / -self.rate

    @cached_property
    def values(self) -> np.ndarray | None:
        """u at each step; None if it blows up. It is p / q for a linear system in p and q."""
        turning = 4 * self.strength * self.source - self.rate**2
        if turning * self.h**2 > 1 or self.rate * self.h > 300:
            return None  # with less turning, q cannot pass 0 twice in a step
        (a, b), (c, d) = linalg.expm(
            self.h * np.array([[self.rate, self.source], [-self.strength, 0]])
        )
        values = [self.start]
        for _ in range(self.steps):
            if not (q := c * values[-1] + d) > 0 or values[-1] > 1e100:
                return None
            values.append((a * values[-1] + b) / q)
        return np.array(values)

    def truncation(self, order: int) -> Truncation:
        """u less its own linearization. Its slope is at least mu times it, which spans a step."""
        if self.values is None:
            return UNKNOWN
        unit, j = self.values.max(), np.arange(order + 1.0)
        lifted = np.diag(j * self.rate) + np.diag(j[:-1] * self.strength * unit, 1)
        lifted += np.diag(j[1:] * self.source / unit, -1)
        with np.errstate(all="ignore"):
            step, powers = linalg.expm(self.h * lifted), [(self.start / unit) ** j]
            for _ in range(self.steps):
                powers.append(step @ powers[-1])
        rounding = 2.0**-50 * self.steps * self.values
        errors = np.abs(self.values - unit * np.array(powers)[:, 1]) + rounding
        if not np.isfinite(errors).all():
            return UNKNOWN
        between = math.exp(min(max(-self.rate * self.h, 0.0), 300))
        errors *= self.spread
        return Truncation(float(errors[-1]), between * float(errors.max()), "bounded")


def entrywise(problem: QuadraticODE, rate: float) -> Majorant | None:
    """The scalar equation for the largest entry of x, if F2 is pointwise and the data are arrays.

    The error is a sum of products of x0 and F0, each carried forward by exp(F1 t). Since
    |v * w| <= |v| max|w|, one factor of each counts with its norm and the rest with their peaks.
    """
    x0, F0 = problem.x0, problem.F0
    given = [vector for vector in (x0, F0) if states.norm(vector)]
    arrays = [vector for vector in given if isinstance(vector, np.ndarray)]
    if not (isinstance(problem.quadratic, Squares) and problem.has_reference) or (
        len(arrays) < len(given)
    ):
        return None
    F1, G = problem.linear.matrix, problem.quadratic.operator.matrix
    # No entry of exp(F1 t) v grows faster than the diagonal plus the rest of a row allow.
    row_rates = abs(F1).sum(axis=1) - abs(F1.diagonal()) + F1.diagonal().real
    found = Majorant(problem, max(rate, float(row_rates.max())))
    found.strength = max(found.strength, float(abs(G).sum(axis=1).max()))
    found.start, found.source = (
        float(abs(vector).max()) if isinstance(vector, np.ndarray) else 0.0 for vector in (x0, F0)
    )
    found.spread = max(norm(vector) / float(abs(vector).max()) for vector in arrays)
    return found


def is_computable(lift: Lift) -> bool:
    """Whether the lifted system is small enough to solve classically, many times over."""
    return lift.entries * max(lift.norm_bound * lift.problem.T, COMPUTED_TIMES) < MAX_COMPUTED_WORK


def computed(lift: Lift, truth: np.ndarray) -> Truncation:
    """The distance from the rows `truth` at equally spaced times; twice the largest, anywhere."""
    found = lift.solution(np.linspace(0, lift.problem.T, len(truth)))
    errors = [norm(y - x) + REFERENCE_ERROR * norm(x) for y, x in zip(found, truth, strict=True)]
    return (
        Truncation(errors[-1], 2 * max(errors), "computed")
        if np.isfinite(errors).all()
        else UNKNOWN
    )
