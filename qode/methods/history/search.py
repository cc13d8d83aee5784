"""The search over m, k, p and weights for the methods that invert C.

Candidates are screened with closed-form bounds and a formula for their cost. Only the few best
get a certified |C^-1| and a solver.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qode.encodings.clock import Clock
from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding, coupling_norm
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.methods.design import Design
from qode.methods.history.solver import LinearSolver, SystemNorms, Tuning
from qode.methods.knowledge import Knowledge
from qode.methods.options import Options
from qode.methods.task import ROUNDOFF, LinearTask
from qode.system.bounds import StepBounds, inverse_norm_bound
from qode.system.scheme import MAX_ORDER, Scheme, geometric_sum

STEP_SIZES = (0.47, 0.66, 0.93, 1.31, 1.83, 2.57, 3.61)  # alpha h
WEIGHT_SCALES = (0.35, 0.5, 0.7, 1.0, 1.4, 2.0)  # omega / (alpha h)
# The norm of the copies of x(T) over that of the rest; above 1.03 a reflection needs no rounds.
SHARES = (0.01, 0.03, 0.06, 0.11, 0.17, 0.23, 0.3, 0.42, 0.56, 0.72, 0.88, 1.05, 1.2, 1.45, 1.9)
TRUNCATION_SHARE = 0.6
MAX_KAPPA = 1e18


@dataclass(frozen=True, eq=False)
class _Steps:
    """A scheme up to its copies, with the numbers that do not depend on them."""

    scheme: Scheme
    coupling: float
    gains: tuple[float, float]
    history: Interval
    final: Interval
    truncation: float
    bounds: StepBounds


@dataclass(frozen=True, eq=False)
class SchemeSearch:
    """The search for one method and one encoding of A.

    Attributes:
        delta: With the paper's parameters, its allowance for the inversion.
        proved_truncation: With the paper's parameters, Theorem 6's bound.
    """

    method: type[LinearSolver]
    task: LinearTask
    A: Encoding
    oracles: Oracles
    options: Options
    delta: float = math.inf
    proved_truncation: float = math.inf

    @property
    def knowledge(self) -> Knowledge:
        return self.task.knowledge

    def designs(self, count: int = 3) -> list[Design]:
        """The best few candidates; none if C is too ill conditioned for any."""
        shortlist = []
        for m, k in self._orders():
            weighted = [self._steps(m, k, omega) for omega in self._omegas(m)]
            scored = [(self._score(steps, self._padded(steps, 1.05)), steps) for steps in weighted]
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
        for _, steps, scheme in chosen:
            if design := self._design(steps, scheme):
                designs.append(design)
                if design.solver.is_slow_to_build:  # and so the rest would be slow to tune
                    break
        return designs

    @cached_property
    def _query_cx(self) -> float:
        return self.A.cost(controlled=True)

    def _bounds(self, m: int, k: int) -> StepBounds:
        return StepBounds(self.knowledge.growth, m, k, self.knowledge.problem.T / m)

    def _truncation(self, m: int, k: int) -> float:
        known = self.knowledge
        error = self._bounds(m, k).error(known.x0_norm, known.b_norm) / known.answer.low
        return min(error if error >= 0 else math.inf, self.proved_truncation)

    def _orders(self) -> Iterator[tuple[int, int]]:
        """Pairs (m, k) whose truncation error fits, or the user's."""
        options, allowed = self.options, TRUNCATION_SHARE * self.task.budget
        span = self.A.alpha * self.knowledge.problem.T
        counts = {math.ceil(span / size) or 1 for size in STEP_SIZES}
        counts |= {1 << bits for bits in range(63) if min(counts) <= 1 << bits <= max(counts)}
        if options.k:
            k, reach = options.k, range(1, 2**40)
            fewest = 1 + bisect.bisect(
                reach, False, key=lambda m: self._truncation(m, k) <= allowed
            )
            counts = {max(m, fewest) for m in counts}
        for m in [options.m] if options.m else sorted(counts):
            if options.k:
                yield m, options.k
                continue
            fits = (k for k in range(1, MAX_ORDER) if self._truncation(m, k) <= allowed)
            least = next(fits, MAX_ORDER)
            for k in sorted({least, min(least + 1, 2 ** least.bit_length() - 1)}):
                yield m, k

    def _omegas(self, m: int) -> list[float | None]:
        if not self.options.weighted:
            return [None]
        size = max(self.A.alpha * self.knowledge.problem.T / m, 0.1)
        return [size * scale for scale in WEIGHT_SCALES]

    def _steps(self, m: int, k: int, omega: float | None) -> _Steps:
        bounds = self._bounds(m, k)
        scheme = Scheme(m, k, 1, bounds.h, omega)
        low, high, final = self.knowledge.term_norms(bounds)
        weights = np.maximum(scheme.weights, 1e-300)
        history = Interval(math.hypot(*low / weights), math.hypot(*high / weights))
        coupling = coupling_norm(scheme, self.A.alpha)
        truncation = self._truncation(m, k)
        return _Steps(scheme, coupling, bounds.gains(scheme), history, final, truncation, bounds)

    def _padded(self, steps: _Steps, share: float) -> Scheme:
        """The scheme with the fewest copies that have `share` times the norm of the rest."""
        wanted = share * steps.history.high / max(steps.final.low, 1e-150)
        wanted = min(max(1.0001, wanted), MAX_KAPPA) ** 2 if wanted >= 0 else 1.0001
        if not self.options.weighted:
            return replace(steps.scheme, p=self.options.p or max(1, math.ceil(wanted) - 1))
        top = steps.coupling**2
        p = self.options.p or max(1, math.ceil(math.log1p(wanted * (top - 1)) / math.log(top)) - 1)
        if p > 4096:  # unequal copies take a rotation each
            return replace(steps.scheme, p=p)
        low, high = 0.0, top
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (low, middle) if geometric_sum(middle, p + 1) >= wanted else (middle, high)
        return replace(steps.scheme, p=p, gain=math.sqrt(high))

    def _norms(self, steps: _Steps, scheme: Scheme, inverse_norm: float) -> SystemNorms | None:
        alpha, known = 1 + steps.coupling, self.knowledge
        answer, discarded = steps.final, Interval(0.0, 0.0)
        if not known.keeps_all:  # what the readout discards of the copies counts as history
            slack = steps.truncation * known.answer.low
            answer = Interval(
                max(known.answer.low - slack, known.answer.low / 2), known.answer.high + slack
            )
            discarded = Interval(
                max(known.discarded.low - slack, 0.0), known.discarded.high + slack
            )
        good = Interval(*(scheme.copies_norm * norm for norm in answer))
        history = Interval(
            *map(math.hypot, steps.history, scheme.copies_norm * np.array(discarded))
        )
        source = math.hypot(*scheme.source_norms(known.x0_norm, known.b_norm))
        extremes = alpha * inverse_norm, history.high / max(good.low, 1e-150), good.high
        if not all(value < MAX_KAPPA for value in extremes):
            return None
        return SystemNorms(alpha, alpha * inverse_norm, source, history, good)

    def _tolerance(self, steps: _Steps, rounding: float = 0.0) -> float:
        left = self.task.budget - steps.truncation - rounding
        return min(self.delta, left / (1 + steps.truncation) if left > 0 else self.task.budget / 2)

    def _run_cx(self, scheme: Scheme, tuning: Tuning) -> tuple[float, int]:
        """A formula for the CX of one run, and its qubits."""
        clock = Clock(scheme, self.method.needs_spare_slot)
        taylor, step, low = clock.taylor_bits, clock.step_bits, scheme.k.bit_length()
        ancillas = 2 + max(1, self.A.num_ancillas)
        qubits = self.A.num_system_qubits + taylor + step + ancillas
        split = min(4 << taylor, (2 << low) + 6 * taylor * (1 + scheme.p.bit_count()))
        arithmetic = split + (2 << low) + 13 * taylor + (10 if clock.first_step else 7) * step
        source = self.oracles.cx + (6 * step if self.knowledge.b_norm else 0) + 3 * qubits
        each = self._query_cx + arithmetic + 6 * ancillas + self.method.sources_per_query * source
        return tuning.degree * each + source, qubits

    def _score(self, steps: _Steps, scheme: Scheme) -> tuple[float, float]:
        # A bound too large to use may still shrink when it is certified.
        bound = min(inverse_norm_bound(scheme, steps.gains), MAX_KAPPA / 1e3)
        norms = self._norms(steps, scheme, bound)
        if norms is None:
            return math.inf, math.inf
        tuning = self.method.estimate(norms, self._tolerance(steps))
        amplitude, chosen, cx = self.task.amplified(
            tuning.amplitude, tuning.error, *self._run_cx(scheme, tuning)
        )
        miss = steps.truncation if steps.truncation > 0.99 * self.task.budget else 0.0
        queries = tuning.degree * chosen.runs
        return self.task.rank(cx, queries, chosen.least_probability(amplitude), miss)

    def _design(self, steps: _Steps, scheme: Scheme) -> Design | None:
        known = self.knowledge
        bound = known.inverse_norm(scheme, inverse_norm_bound(scheme, steps.gains))
        norms = self._norms(steps, scheme, bound)
        if norms is None:
            return None
        # Rounding perturbs C, which the condition number magnifies, and the phases.
        rough = self.method.estimate(norms, self._tolerance(steps))
        whole_over_good = math.hypot(norms.history.high, norms.good.low) / norms.good.low
        rounding = ROUNDOFF * (
            norms.kappa * whole_over_good + 2 * rough.degree**0.5 / rough.amplitude.low
        )
        link = self.A.alpha * float(scheme.links.max()) / norms.alpha
        rounding += self.A.roundoff * link * norms.kappa * whole_over_good
        tuning = self.method.tune(norms, self._tolerance(steps, rounding))
        error = tuning.error + rounding
        amplitude, chosen, cx = self.task.amplified(
            tuning.amplitude, error, *self._run_cx(scheme, tuning)
        )
        largest = math.hypot(norms.history.high, norms.good.high)
        inverted = (error * norms.good.high + tuning.scale_error * largest) / (
            1 - tuning.scale_error
        )
        stepped = steps.bounds.error(known.x0_norm, known.b_norm, every_step=True)
        system = SystemEncoding(self.A, Clock(scheme, self.method.needs_spare_slot))
        return Design(
            task=self.task,
            solver=self.method(self.oracles, system, tuning),
            amplitude=amplitude,
            amplification=chosen,
            errors={
                "truncation": steps.truncation,
                "inversion": tuning.error * (1 + steps.truncation),
                "rounding": rounding,
            },
            scale_error=tuning.scale_error,
            trajectory_error=min(known.unit * (stepped + inverted), np.finfo(float).max),
            kappa=norms.kappa,
            estimated_cx=cx,
            m=scheme.m,
            k=scheme.k,
            p=scheme.p,
            h=scheme.h,
        )
