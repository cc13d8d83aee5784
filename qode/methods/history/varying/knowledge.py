"""What the planner takes as known about a varying equation, in units of |x0| + T |b|."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qode.encodings.varying.system import TermSelector
from qode.errors import InputError
from qode.methods.norms import MAX_SOLVED_SIZE, Norms
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.problems.curves import Curve
from qode.problems.linear import LinearODE
from qode.system.growth import Growth, measured_growth
from qode.system.varying.envelope import (
    CurvedTerm,
    Envelope,
    accumulate,
    cells,
    growth_rates,
    markov_envelope,
    measured_envelope,
    ranges,
)
from qode.system.varying.expansion import Coefficients
from qode.system.varying.mesh import require_few

MAX_MEASURED_SIZE = 32  # for a propagator that depends on time
MAX_SOLVE_WORK = 2e8  # entries of A times the integral of |A|
LONGEST_STEP = 4.0  # times |A|


class VaryingKnowledge(Norms):
    """Bounds on the propagator and on the solution: computed, or a priori with `final_norm`.

    Attributes:
        span: A bound on the integral of |A(t)|.
        growth_is_known: False if a term is a circuit, whose growth only its norm bounds.
    """

    def __init__(
        self,
        problem: LinearODE,
        A: TermSelector,
        coefficients: Coefficients,
        options: Options,
        reduction: Reduction,
    ) -> None:
        self.problem = problem
        self.coefficients, self._A = coefficients, A
        self._parts = parts = list(map(CurvedTerm, A.operators, coefficients.f))
        unit = problem.x0_norm + problem.T * problem.b_norm
        super().__init__(unit, reduction.readout, problem.size, computed=options.final_norm is None)
        self.x0_norm, self.b_norm = problem.x0_norm / unit, problem.b_norm / unit
        self._small = all(A.is_small for A, _ in parts)
        self._cells = cells([*coefficients.f, *coefficients.g], problem.T)
        sizes = coefficients.alphas * coefficients.norms
        self.span = float(self._integrals(coefficients.f, sizes).sum())
        require_few(self.span / LONGEST_STEP)
        self.growth_is_known = options.growth_rate is not None or all(
            A.growth_rate is not None for A, _ in parts
        )
        self._a_priori = self._a_priori_envelope(options.growth_rate)
        given = [CurvedTerm(A, f.curve(problem.T) if f else None) for A, f in problem.A_terms]
        structural = Envelope.of(reduction.growth, problem.T) if reduction.growth else None
        self._structural = [*filter(None, (structural, markov_envelope(given, self._cells)))]
        self.growth_is_known |= structural is not None
        if options.final_norm is None:
            self.take_solution(self._solution())
        else:
            high = min(map(self._reach, (self._a_priori, *self._structural)))
            self.take_bounds(options.final_norm * max(1 - reduction.error, 0.5), high)

    @property
    def label(self) -> str:
        return "mixed" if self.computed and not self._small else super().label

    @cached_property
    def envelope(self) -> Envelope:
        """The best bound on the propagator."""
        return min((self._measured(), *self._structural), key=lambda bound: bound.log_gain)

    def _measured(self) -> Envelope:
        """From the Hermitian part of A, or measured where that is allowed, quick and may help."""
        known, problem = self._a_priori, self.problem
        (A, curve), *others = self._parts
        if not (self.computed and self._small) or problem.size == 1:
            return known
        if not (curve or others):
            a_priori = Growth(A.norm_bound, known.logs[-1] / problem.T)
            return Envelope.of(measured_growth(A.matrix.toarray(), problem.T, a_priori), problem.T)
        if problem.size > MAX_MEASURED_SIZE or np.abs(np.diff(known.logs)).sum() < 1e-6:
            return known
        return measured_envelope(problem.entries()[0], problem.size, known)

    def obstacle(self) -> str | None:
        if self.final.low < 1e-3:
            return f"the solution at T is only {self.final.low:.2g} of |x0| + T max |b|"
        logs = self.envelope.logs
        folds = np.log(self.envelope.factor) + (logs - np.minimum.accumulate(logs)).max()
        return f"solutions may grow by a factor of exp({folds:.3g})" if folds > 4.6 else None

    def _integrals(self, curves: Sequence[Curve | None], sizes: np.ndarray) -> np.ndarray:
        """On each cell, a bound on the integral of sum_r sizes_r |curves_r|."""
        total = np.zeros(len(self._cells) - 1)
        for curve, size in zip(curves, sizes, strict=True):
            centres, radii = ranges(curve, self._cells)
            total += size * (np.abs(centres) + radii)
        return total * np.diff(self._cells)

    def _a_priori_envelope(self, stated: float | None) -> Envelope:
        """G is the integral of the top eigenvalue of (A + A^dagger)/2, by Gronwall's inequality."""
        rates, margins, exact = growth_rates(self._parts, self._cells)
        least = float((rates - margins).max())
        if stated is not None and exact and stated < least - 1e-9 * self.span / self.problem.T:
            raise InputError(
                f"growth_rate must bound the Hermitian part of A(t) at all times, whose top "
                f"eigenvalue reaches {least:.6g}; got {stated:g}"
            )
        rates = np.minimum(rates + margins, np.inf if stated is None else stated)
        return Envelope(self._cells, np.append(0, (rates * np.diff(self._cells)).cumsum()))

    def _reach(self, envelope: Envelope) -> float:
        """A bound on |y(T)|, by variation of constants."""
        given, logs = self.coefficients, np.diff(envelope.at(self._cells))
        driven = self._integrals(given.g, self.b_norm * np.linalg.norm(given.sources, axis=0))
        reach = accumulate(logs, driven * np.exp(logs.clip(0, 700)), self.x0_norm)[-1]
        return envelope.factor * float(reach)

    def _solution(self) -> np.ndarray:
        problem = self.problem
        solvable = problem.size <= MAX_SOLVED_SIZE and problem.has_reference
        if not (
            self._small or (solvable and self._A.blocks.nnz * (self.span + 30) < MAX_SOLVE_WORK)
        ):
            raise InputError(
                f"the plan needs |x(T)|, and this problem (N = {problem.size:,}) is too large to "
                "solve classically; pass final_norm, a lower bound on it"
            )
        return problem.reference()
