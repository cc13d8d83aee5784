"""The search over m, k, p and weights for the methods that invert C.

Candidates are screened with closed-form bounds and a formula for their cost. Only the few best
get a certified |C^-1| and a solver.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from dataclasses import replace

from qode.methods.design import Design
from qode.methods.history.designer import SchemeDesigner
from qode.system.scheme import MAX_ORDER

STEP_SIZES = (0.47, 0.66, 0.93, 1.31, 1.83, 2.57, 3.61)  # alpha h
WEIGHT_SCALES = (0.35, 0.5, 0.7, 1.0, 1.4, 2.0)  # omega / (alpha h)
# The norm of the copies of x(T) over that of the rest; above 1.03 a reflection needs no rounds.
SHARES = (0.01, 0.03, 0.06, 0.11, 0.17, 0.23, 0.3, 0.42, 0.56, 0.72, 0.88, 1.05, 1.2, 1.45, 1.9)
TYPICAL_STEP, TYPICAL_SHARE = 0.93, 1.05
TRUNCATION_SHARE = 0.6
NEGLIGIBLE = 0.01


class SchemeSearch(SchemeDesigner):
    """The search for one method, one encoding of A and one choice of step weights."""

    def designs(self, count: int = 3) -> list[Design]:
        """The best few candidates; none if C is too ill conditioned for any."""
        screen = replace(self, rough=True)
        shortlist = []
        for m, k in sorted(self._orders(), key=lambda pair: screen._typical(*pair))[: 2 * count]:
            weighted = [screen._steps(m, k, omega) for omega in self._omegas(m)]
            scored = [(self._score(s, self._padded(s, TYPICAL_SHARE)), s) for s in weighted]
            shortlist += sorted(scored, key=lambda pair: pair[0])[:2]
        finalists = []
        for _, steps in sorted(shortlist, key=lambda pair: pair[0])[: 2 * count]:
            schemes = dict.fromkeys(self._padded(steps, share) for share in SHARES)
            padded = sorted(
                ((self._score(steps, s), steps, s) for s in schemes), key=lambda t: t[0]
            )
            finalists += padded[:2]
        finalists.sort(key=lambda triple: triple[0])
        chosen = finalists[: 2 * count if self.knowledge.problem.size <= 8 else count]
        designs = []
        for _, _, scheme in chosen:
            exact = self._steps(scheme.m, scheme.k, scheme.omega)
            if design := self._design(exact, scheme):
                designs.append(design)
                if design.solver.is_slow_to_build:  # and so the rest would be slow to tune
                    break
        return designs

    def probe(self) -> tuple[float, float]:
        """The score of one typical scheme, by which shifts and drifts can be compared."""
        span = self.A.alpha * self.knowledge.problem.T
        m = min(self._step_counts(), key=lambda m: abs(m - span / TYPICAL_STEP))
        return replace(self, rough=True)._typical(m, self._taylor_orders(m)[-1])

    def _typical(self, m: int, k: int) -> tuple[float, float]:
        """The score with weights and copies that suit most problems."""
        omegas = self._omegas(m)
        steps = self._steps(m, k, omegas[len(omegas) // 2])
        return self._score(steps, self._padded(steps, TYPICAL_SHARE))

    def _orders(self) -> Iterator[tuple[int, int]]:
        """Pairs (m, k) whose truncation error fits, or the user's."""
        return ((m, k) for m in self._step_counts() for k in self._taylor_orders(m))

    def _step_counts(self) -> list[int]:
        options = self.options
        if options.m:
            return [options.m]
        span = self.A.alpha * self.knowledge.problem.T
        counts = {math.ceil(span / size) or 1 for size in STEP_SIZES}
        counts |= {1 << bits for bits in range(63) if min(counts) <= 1 << bits <= max(counts)}
        if options.k:
            k, reach = options.k, range(1, 2**40)
            fewest = 1 + bisect.bisect(reach, False, key=lambda m: self._fits(m, k))
            counts = {max(m, fewest) for m in counts}
        return sorted(counts)

    def _taylor_orders(self, m: int) -> list[int]:
        """The least order that fits, and higher ones that may cost less for their accuracy."""
        if self.options.k:
            return [self.options.k]
        least = next((k for k in range(1, MAX_ORDER) if self._fits(m, k)), MAX_ORDER)
        steady = next((k for k in range(least, MAX_ORDER) if self._is_steady(m, k)), least)
        if steady == least and self._truncation(m, least) < NEGLIGIBLE * self.task.budget:
            return [least]
        full = 2 ** least.bit_length() - 1  # the highest that takes no further qubit
        return sorted({least, min(max(least + 1, steady), full), max(steady, min(least + 1, full))})

    def _fits(self, m: int, k: int) -> bool:
        return self._truncation(m, k) <= TRUNCATION_SHARE * self.task.budget

    def _is_steady(self, m: int, k: int) -> bool:
        """Whether the powers of a step stay near exp(At) for all vectors, not only for x0 and b."""
        return self._bounds(m, k).excess_growth <= NEGLIGIBLE

    def _omegas(self, m: int) -> list[float | None]:
        if not self.options.weighted:
            return [None]
        size = max(self.A.alpha * self.knowledge.problem.T / m, 0.1)
        return [size * scale for scale in WEIGHT_SCALES]
