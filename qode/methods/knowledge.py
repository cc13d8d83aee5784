"""The numbers that the planner takes as known, and where they come from.

Only norms leave this module. They are in units of |x0| + T |b|, so that no square overflows
and a plan does not depend on the scale of its problem.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from qode.errors import InputError
from qode.inversion.amplification import Interval
from qode.methods.norms import Norms, require_solvable
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.support.arrays import norm
from qode.system.growth import (
    Growth,
    best_growth,
    dense_growths,
    least_singular_value,
    markov_growth,
)
from qode.system.powers import Powers
from qode.system.scheme import shifted
from qode.system.sparse_growth import sparse_growths

MAX_SPAN = 1e15  # |A| T
UNRESOLVED_RATE = 2.0**-22  # over |A|: what rounding in K may add to the rate of a wave
MAX_SUMMED_ORDER = 200
MAX_POWERED_ENTRIES = 2**19


def require_reachable(span: float, remedy: str = ", or pass rounding=False for counts") -> None:
    """Refuse an |A| T at which rounding A by one unit would change the solution entirely."""
    if not span < MAX_SPAN:
        raise InputError(
            f"|A| T = {span:.3g} is beyond reach in double precision; shorten T{remedy}"
        )


class Knowledge(Norms):
    """Bounds on |exp(At)| and on the solution: computed, or a priori with `final_norm`.

    `alpha` is the least normalization among the encodings of A, and so a bound on |A|.

    Attributes:
        span: A bound on |A| T.
        growth_is_known: False if nothing better than exp(|A| t) bounds |exp(At)|.
    """

    def __init__(
        self, problem: LinearODE, options: Options, alpha: float, reduction: Reduction
    ) -> None:
        unit = problem.x0_norm + problem.T * problem.b_norm
        super().__init__(unit, reduction.readout, problem.size, computed=options.final_norm is None)
        self.problem, self._order = problem, reduction.order
        self.x0_norm, self.b_norm = problem.x0_norm / unit, problem.b_norm / unit
        self._small = problem.operator.is_small
        self._a_priori, has_rate = self._a_priori_growth(options.growth_rate, alpha)
        self._structural, self.growth_is_known = (
            reduction.growth,
            has_rate or reduction.growth is not None,
        )
        self.span = self._a_priori.norm * problem.T
        if self.computed or not self.span < 1e100:
            require_reachable(self.span, remedy="")
        if problem.T == 0 and self.keeps_all:
            self.take_bounds(unit * reduction.readout.scale, 1.0)
        elif options.final_norm is None:
            require_solvable(problem.operator, self.span)
            self.take_solution(problem.reference())
        else:
            high = min(g.solution(problem.T, self.x0_norm, self.b_norm) for g in self.growths)
            self.take_bounds(options.final_norm * max(1 - reduction.error, 0.5), high)

    @property
    def label(self) -> str:
        return "a priori" if not self.computed else "computed" if self._small else "mixed"

    @cached_property
    def growths(self) -> list[Growth]:
        """Bounds on |exp(At)| up to T, which all hold."""
        T, known = self.problem.T, self._a_priori
        others = [replace(self._structural, norm=known.norm)] if self._structural else []
        if self._is_formed or isinstance(self.problem.operator, MatrixOperator):
            markov = markov_growth([self._matrix], known.norm)
            others += [markov] if markov.at(T) < known.at(T) else []
        if self._small:
            A = self._matrix.toarray()
            least = least_singular_value(A) if self.b_norm else 0.0
            found = *dense_growths(A, T, known, sampled=self.computed), *others
            return [replace(growth, least=least) for growth in found]
        if self._structural or not self._is_formed:
            return [known, *others]
        if self.final.high > known.solution(T, self.x0_norm, self.b_norm) / 2:
            return [known, *others]  # the solution itself shows that this bound is tight
        return [*sparse_growths(self._matrix, T, known), *others]

    @cached_property
    def growth(self) -> Growth:
        """The one of `growths` that is least over the whole of T."""
        return best_growth(self.growths, self.problem.T)

    @cached_property
    def spectrum(self) -> Interval:
        """Bounds on the eigenvalues of the Hermitian part of A."""
        low, high = self.problem.operator.spectrum
        high = min(high, self._a_priori.rate)
        return Interval(min(max(low, -self._a_priori.norm), high), high)

    def shifted_norm(self, shift: complex) -> float:
        """A bound on |A + sI|."""
        if not (shift and self._small):
            return self._a_priori.norm + abs(shift)
        return float(linalg.norm(self._shifted(shift), 2))

    def powers(self, shift: complex, size: float) -> Powers:
        """Bounds on the powers of (A + sI) / size, for a `size` of at least |A + sI|."""
        if not (size and self._is_formed and self._matrix.nnz <= MAX_POWERED_ENTRIES):
            return Powers(None)
        return Powers(shifted(self._matrix, shift) / size)

    def series_norm(self, alpha: float, shift: complex, terms: np.ndarray) -> float | None:
        """The norm of sum_j terms[:, j] ((A + sI) / alpha)^j on the unit x0 and b, if quick."""
        if not (self.computed and self._small and alpha and terms.shape[1] <= MAX_SUMMED_ORDER):
            return None
        block = self._shifted(shift) / alpha
        pairs = zip(self.sources, (self.x0_norm, self.b_norm), strict=True)
        sources = np.array([vector / size for vector, size in pairs if size])
        total = np.zeros(self.problem.size)
        for weights in terms.T[::-1]:
            total = block @ total + weights @ sources
        return norm(self.readout.kept(total))

    def obstacle(self) -> str | None:
        found = self._obstacle()
        if found and self._order:
            system = f"the linear system for the powers of x (Carleman order {self._order})"
            return f"in {system}, {found}"
        return found

    def _obstacle(self) -> str | None:
        if self.final.low < 0.01 * self.x0_norm:
            left = self.final.low / self.x0_norm
            if self.computed:
                return f"the solution decays to {left:.2g} of |x0|"
            return f"final_norm is only {left:.2g} of |x0|"
        T, structural = self.problem.T, self._structural
        gain = min(growth.at(T) for growth in self.growths)
        if gain < 100:
            return None
        # A wave keeps its energy, so the factor of its bound is no growth but a change of units.
        if structural and structural.rate * T < 2 + UNRESOLVED_RATE * self.span:
            return (
                f"its first-order form has |A| T = {self.span:.3g}, and frequencies that span a "
                f"factor of {structural.factor:.2g}"
            )
        hint = "" if self._small and self.computed else " (a lower growth_rate would help)"
        if math.isinf(gain):
            folds = min(math.log(growth.factor) + growth.rate * T for growth in self.growths)
            return f"the best bound known on |exp(At)| is exp({folds:.3g}){hint}"
        return f"exp(At) may grow by a factor of {gain:.2g}{hint}"

    @property
    def _is_formed(self) -> bool:
        """Whether the plan may use the matrix of A."""
        return self._small or (self.computed and self.problem.T > 0)

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return self.problem.operator.matrix

    @cached_property
    def sources(self) -> tuple[np.ndarray, np.ndarray]:
        """x0 and b as vectors, in the unit."""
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
