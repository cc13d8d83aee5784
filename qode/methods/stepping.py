"""What the planner knows of the Taylor steps in C, for one shift of A."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from qode.inversion.amplification import Interval
from qode.system import measured
from qode.system.bounds import StepBounds
from qode.system.growth import Growth, best_growth
from qode.system.powers import derivative_norms
from qode.system.scheme import MAX_ORDER, Scheme, shifted, step_weights

if TYPE_CHECKING:
    from qode.methods.knowledge import Knowledge

MAX_SCREENING_WORK = 4e6  # of `measured.term_norms`


class TermNorms(NamedTuple):
    """Bounds on the norm of ratio^(i - m) x_{i,j} over the steps i, for each j; on |x_{m,0}|."""

    low: np.ndarray
    high: np.ndarray
    final: Interval


class Stepping:
    """Norms for steps in A + sI, whose norm is at most `size`; computed where that is allowed."""

    def __init__(self, known: Knowledge, shift: float, size: float) -> None:
        self.known, self.shift, self.size, self.T = known, shift, size, known.problem.T
        self._growths: dict[float, Growth] = {}
        self._measured: dict[tuple[int, int], tuple[np.ndarray, float] | None] = {}
        self._certified: dict[tuple[Scheme, float], float] = {}

    def bounds(self, m: int, k: int, drift: float) -> StepBounds:
        """For m steps of order k, which are weighted by exp(-drift t)."""
        if drift not in self._growths:
            best = best_growth(self.known.growths, self.T, drift)
            self._growths[drift] = replace(best, norm=self.size)
        h, powers = self.T / m, (self._powers[k], self._powers[k + 1])
        derivative = self._derivatives[min(k, len(self._derivatives) - 1)]
        ratio = math.exp(-drift * h)
        return StepBounds(self._growths[drift], m, k, h, ratio, self.shift, powers, derivative)

    def term_norms(self, steps: StepBounds, *, rough: bool = False) -> TermNorms:
        """True bounds; or if `rough`, and those are slow, an estimate from another scheme's."""
        known, key = self.known, (steps.m, steps.k)
        if known.computed and key not in self._measured:
            if rough and (estimate := self._estimate(steps)):
                return estimate
            scheme = Scheme(*key, 1, steps.h, shift=self.shift)
            self._measured[key] = measured.term_norms(self._matrix, *known.sources, scheme)
        if found := self._measured.get(key):
            norms = _over_steps(found[0], steps.ratio)
            return TermNorms(norms, norms, Interval(found[1], found[1]))
        error = steps.error(known.x0_norm, known.b_norm)
        low, high = known.final
        return TermNorms(
            np.append(steps.ratio**-steps.m * known.x0_norm, np.zeros(steps.k)),
            steps.term_norms(known.x0_norm, known.b_norm),
            Interval(max(low - error, low / 2), high + error),
        )

    def inverse_norm(self, scheme: Scheme, bound: float) -> float:
        """`bound` on |C^-1|, tightened if that is allowed and quick."""
        if self.known.computed and (scheme, bound) not in self._certified:
            self._certified[scheme, bound] = measured.inverse_norm(scheme, self._matrix, bound)
        return self._certified.get((scheme, bound), bound)

    def _estimate(self, steps: StepBounds) -> TermNorms | None:
        """x_{i,j} is h^j times a function of time, which any accurate scheme has sampled."""
        work = measured.recursion_work(self._matrix, steps.m, steps.k)
        sampled = next(filter(None, self._measured.values()), None)
        if not (sampled and MAX_SCREENING_WORK < work <= measured.MAX_RECURSION_WORK):
            return None
        finer = steps.m / len(sampled[0])
        norms = _over_steps(sampled[0], steps.ratio**finer)[: steps.k + 1]
        norms *= finer ** (0.5 - np.arange(len(norms)))
        norms = np.pad(norms, (0, steps.k + 1 - len(norms)))
        return TermNorms(norms, norms, self.known.final)

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return shifted(self.known.problem.operator.matrix, self.shift)

    @cached_property
    def _powers(self) -> list[float]:
        return self.known.powers(self.shift, self.size)(np.arange(MAX_ORDER + 2)).tolist()

    @cached_property
    def _derivatives(self) -> list[float]:
        """Bounds on |A^j x'(0)| / |A|^j; the last holds for all higher j too."""
        if not (self.known.computed and self.size * self.T):
            return [math.inf]
        x0, b = self.known.sources
        norms = derivative_norms(self._matrix / self.size, self.size * self.T * x0, self.T * b)
        return (norms / self.T).tolist()


def _over_steps(norms: np.ndarray, ratio: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.linalg.norm(step_weights(ratio, len(norms))[:, None] * norms, axis=0)
