"""The numbers that the planner takes as known, and where they come from.

Only norms leave this module. They are in units of |x0| + T |b|, so that no square overflows
and a plan does not depend on the scale of its problem.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from qode.arrays import norm
from qode.errors import InputError
from qode.inversion.amplification import Interval
from qode.methods.norms import Norms
from qode.methods.options import Options
from qode.methods.readout import Goal
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.system import measured
from qode.system.bounds import StepBounds
from qode.system.growth import Growth, measured_growth
from qode.system.scheme import Scheme

MAX_SPAN = 1e15  # |A| T
MAX_SUMMED_ORDER = 200
MAX_SOLVED_SIZE = 2**22
MAX_SOLVE_WORK = 2e9  # entries of A times |A| T


class Knowledge(Norms):
    """Bounds on |exp(At)|, on the solution and on C^-1: computed, or a priori with `final_norm`.

    `alpha` is the least normalization among the encodings of A, and so a bound on |A|.

    Attributes:
        growth_is_known: False if nothing better than exp(|A| t) bounds |exp(At)|.
    """

    def __init__(self, problem: LinearODE, options: Options, alpha: float, goal: Goal) -> None:
        unit = problem.x0_norm + problem.T * problem.b_norm
        super().__init__(unit, goal.readout, problem.size, computed=options.final_norm is None)
        self.problem = problem
        self.x0_norm, self.b_norm = problem.x0_norm / unit, problem.b_norm / unit
        self._small = problem.operator.is_small
        self._a_priori, self.growth_is_known = self._a_priori_growth(options.growth_rate, alpha)
        if not (span := self._a_priori.norm * problem.T) < MAX_SPAN:
            raise InputError(f"|A| T = {span:.3g} is beyond reach in double precision; shorten T")
        if problem.T == 0 and self.keeps_all:
            self.take_bounds(unit * goal.readout.scale, 1.0)
        elif options.final_norm is None:
            self.take_solution(self._solution())
        else:
            high = self._a_priori.solution(problem.T, self.x0_norm, self.b_norm)
            self.take_bounds(options.final_norm * max(1 - goal.error, 0.5), high)
        self._terms: dict[tuple[int, int], tuple[np.ndarray, float] | None] = {}

    @property
    def label(self) -> str:
        return "a priori" if not self.computed else "computed" if self._small else "mixed"

    @cached_property
    def growth(self) -> Growth:
        if self.computed and self._small:
            return measured_growth(self._matrix.toarray(), self.problem.T, self._a_priori)
        return self._a_priori

    def shifted_norm(self, shift: complex) -> float:
        """A bound on |A + sI|."""
        if not self._small:
            return self._a_priori.norm + abs(shift)
        return float(linalg.norm(self._shifted(shift), 2))

    def term_norms(self, steps: StepBounds) -> tuple[np.ndarray, np.ndarray, Interval]:
        """Bounds below and above on sqrt(sum_i |x_{i,j}|^2) for each j, and on |x_{m,0}|."""
        key = steps.m, steps.k
        if self.computed and key not in self._terms:
            self._terms[key] = measured.term_norms(self._matrix, *self._vectors, *key, steps.h)
        if found := self._terms.get(key):
            return found[0], found[0], Interval(found[1], found[1])
        error = steps.error(self.x0_norm, self.b_norm)
        low, high = self.final
        least = np.append(self.x0_norm, np.zeros(steps.k))
        final = Interval(max(low - error, low / 2), high + error)
        return least, steps.term_norms(self.x0_norm, self.b_norm), final

    def series_norm(self, alpha: float, shift: complex, terms: np.ndarray) -> float | None:
        """The norm of sum_j terms[:, j] ((A + sI) / alpha)^j on the unit x0 and b, if quick."""
        if not (self.computed and self._small and alpha and terms.shape[1] <= MAX_SUMMED_ORDER):
            return None
        block = self._shifted(shift) / alpha
        pairs = zip(self._vectors, (self.x0_norm, self.b_norm), strict=True)
        sources = np.array([vector / size for vector, size in pairs if size])
        total = np.zeros(self.problem.size)
        for weights in terms.T[::-1]:
            total = block @ total + weights @ sources
        return norm(self.readout.kept(total))

    def inverse_norm(self, scheme: Scheme, bound: float) -> float:
        """`bound` on |C^-1|, tightened if that is allowed and quick."""
        return measured.inverse_norm(scheme, self._matrix, bound) if self.computed else bound

    def obstacle(self) -> str | None:
        if self.final.low < 0.01:
            return f"the solution decays to {self.final.low:.2g} of |x0| + T |b|"
        gain = self.growth.at(self.problem.T)
        if gain < 100:
            return None
        hint = "" if self._small and self.computed else " (a lower growth_rate would help)"
        return f"exp(At) may grow by a factor of {gain:.2g}{hint}"

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return self.problem.operator.matrix

    @cached_property
    def _vectors(self) -> tuple[np.ndarray, np.ndarray]:
        x0, b = (states.to_vector(v, self.problem.size) for v in (self.problem.x0, self.problem.b))
        return x0 / self.unit, b / self.unit

    def _shifted(self, shift: complex) -> np.ndarray:
        return self._matrix.toarray() + shift * np.eye(self.problem.size)

    def _a_priori_growth(self, stated: float | None, alpha: float) -> tuple[Growth, bool]:
        size = min(alpha, self.problem.operator.norm_bound)
        rate = self.problem.operator.growth_rate
        if self._small and None not in (stated, rate) and stated < rate - 1e-9 * size:  # type: ignore[operator]
            raise InputError(
                f"growth_rate must bound the Hermitian part of A, whose top eigenvalue is "
                f"{rate:.6g}; got {stated:g}"
            )
        rates = [value for value in (rate, stated) if value is not None]
        return Growth(size, min([size, *rates])), bool(rates)

    def _solution(self) -> np.ndarray:
        problem = self.problem
        solvable = problem.size <= MAX_SOLVED_SIZE and problem.operator.has_matrix
        if solvable and not self._small:
            solvable = self._matrix.nnz * self._a_priori.norm * problem.T <= MAX_SOLVE_WORK
        if not solvable:
            raise InputError(
                f"the plan needs |x(T)|, and this problem (N = {problem.size:,}) is too large to "
                "solve classically; pass final_norm, a lower bound on it"
            )
        return problem.reference()
