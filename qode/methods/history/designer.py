"""From m, k, p and the weights to a solver of C x = z, with its cost and its guarantees."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qode.encodings.clock import Clock
from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding, coupling_norm
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.methods.design import Design
from qode.methods.history.cost import run_cx
from qode.methods.history.solver import HistorySolver, SystemNorms, Tuning
from qode.methods.knowledge import Knowledge
from qode.methods.options import Options
from qode.methods.stepping import Stepping
from qode.methods.task import ROUNDOFF, LinearTask
from qode.system.bounds import StepBounds, inverse_norm_bound
from qode.system.scheme import Scheme, geometric_sum

MAX_KAPPA = 1e18
MIN_CARRY = 1e-3  # a smaller sum is lost in the rounding of the links beside it
MAX_NORM = 1e120  # so that a product of two norms does not overflow


@dataclass(frozen=True, eq=False)
class Steps:
    """A scheme up to its copies, with the numbers that do not depend on them."""

    scheme: Scheme
    coupling: float
    gains: tuple[float, float]
    history: Interval
    final: Interval
    truncation: float
    bounds: Any  # a `StepBounds`, or its counterpart where A and b vary


@dataclass(frozen=True, eq=False)
class SchemeDesigner:
    """Prices schemes and makes their designs, for one method and one encoding of A.

    Attributes:
        delta: With the paper's parameters, its allowance for the inversion.
        proved_truncation: With the paper's parameters, Theorem 6's bound.
        drift: The steps are weighted by exp(-drift t), to level a solution that grows at this rate.
        shift: s, where `A` encodes A + sI.
        rough: Whether norms may be estimates, which serve to screen schemes but not for a design.
    """

    method: type[HistorySolver]
    task: LinearTask
    A: Encoding
    oracles: Oracles
    options: Options
    delta: float = math.inf
    proved_truncation: float = math.inf
    drift: float = 0.0
    shift: float = 0.0
    rough: bool = False

    @property
    def knowledge(self) -> Knowledge:
        return self.task.knowledge

    @cached_property
    def stepping(self) -> Stepping:
        """The source of all that is known about the steps."""
        return self.knowledge.stepping(self.shift, self.A.alpha)

    @cached_property
    def _query_cx(self) -> float:
        return self.A.cost(controlled=True)

    def _bounds(self, m: int, k: int) -> StepBounds:
        return self.stepping.bounds(m, k, self.drift)

    def _truncation(self, m: int, k: int) -> float:
        known = self.knowledge
        error = self._bounds(m, k).error(known.x0_norm, known.b_norm) / known.answer.low
        return min(error if error >= 0 else math.inf, self.proved_truncation)

    def _steps(self, m: int, k: int, omega: float | None) -> Steps:
        bounds = self._bounds(m, k)
        scheme = Scheme(m, k, 1, bounds.h, omega, ratio=bounds.ratio, shift=self.shift)
        low, high, final = self.stepping.term_norms(bounds, rough=self.rough)
        weights = np.maximum(scheme.weights, 1e-300)
        history = Interval(math.hypot(*low / weights), math.hypot(*high / weights))
        coupling = coupling_norm(scheme, self.A.alpha)
        truncation = self._truncation(m, k)
        return Steps(scheme, coupling, bounds.gains(scheme), history, final, truncation, bounds)

    def _padded(self, steps: Steps, share: float) -> Scheme:
        """The scheme with the fewest copies that have `share` times the norm of the rest."""
        wanted = share * steps.history.high / max(steps.final.low, 1e-150)
        wanted = min(max(1.0001, wanted), MAX_KAPPA) ** 2 if wanted >= 0 else 1.0001
        if not self.options.weighted:
            return replace(steps.scheme, p=self.options.p or max(1, math.ceil(wanted) - 1))
        top = steps.coupling**2 * (1 - 1e-12 * (steps.coupling == 1))
        if top < 1:  # the copies fade, and their sum has a limit
            wanted = min(wanted, 1 + 0.9 * top / (1 - top))
        reach = math.log1p(max(wanted * (top - 1), ROUNDOFF - 1))  # a tiny top is lost beside 1
        p = self.options.p or max(1, math.ceil(reach / math.log(max(top, 1e-300))) - 1)
        if p > 4096:  # unequal copies take a rotation each
            return replace(steps.scheme, p=p)
        low, high = 0.0, top
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (low, middle) if geometric_sum(middle, p + 1) >= wanted else (middle, high)
        return replace(steps.scheme, p=p, gain=math.sqrt(high))

    def _norms(self, steps: Steps, scheme: Scheme, inverse_norm: float) -> SystemNorms | None:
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
        if not scheme.carry > MIN_CARRY:
            return None
        extremes = alpha * inverse_norm, history.high / max(good.low, 1e-150)
        if not all(value < MAX_KAPPA for value in extremes) or not good.high < MAX_NORM:
            return None
        return SystemNorms(alpha, alpha * inverse_norm, self._source_norm(scheme), history, good)

    def _source_norm(self, scheme: Scheme) -> float:
        return math.hypot(*scheme.source_norms(self.knowledge.x0_norm, self.knowledge.b_norm))

    def _inverse_bound(self, steps: Steps, scheme: Scheme) -> float:
        return inverse_norm_bound(scheme, steps.gains)

    def _inverse_norm(self, steps: Steps, scheme: Scheme) -> float:
        return self.stepping.inverse_norm(scheme, self._inverse_bound(steps, scheme))

    def _encoding_roundoff(self, scheme: Scheme) -> float:
        """How far the rounding of A's encoding can move C."""
        return self.A.roundoff * (self.A.alpha + abs(self.shift)) * float(scheme.links.max())

    def _solver(self, scheme: Scheme, tuning: Tuning) -> HistorySolver:
        system = SystemEncoding(self.A, Clock(scheme, self.method.needs_spare_slot))
        return self.method(self.oracles, system, tuning)

    def _tolerance(self, steps: Steps, rounding: float = 0.0) -> float:
        left = self.task.budget - steps.truncation - rounding
        return min(self.delta, left / (1 + steps.truncation) if left > 0 else self.task.budget / 2)

    def _run_cx(self, scheme: Scheme, tuning: Tuning) -> tuple[float, int]:
        """A formula for the CX of one run, and its qubits."""
        clock = Clock(scheme, self.method.needs_spare_slot)
        sources = 1 + tuning.degree * self.method.sources_per_query
        return run_cx(clock, self.A, self._query_cx, self.oracles, tuning.degree, sources)

    def _score(self, steps: Steps, scheme: Scheme) -> tuple[float, float]:
        # A bound too large to use may still shrink when it is certified.
        bound = min(self._inverse_bound(steps, scheme), MAX_KAPPA / 1e3)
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

    def _design(self, steps: Steps, scheme: Scheme) -> Design | None:
        norms = self._norms(steps, scheme, self._inverse_norm(steps, scheme))
        if norms is None:
            return None
        rounding = self._rounding(steps, scheme, norms)
        tuning = self.method.tune(norms, self._tolerance(steps, rounding))
        error = tuning.error + rounding
        amplitude, chosen, cx = self.task.amplified(
            tuning.amplitude, error, *self._run_cx(scheme, tuning)
        )
        at_steps, between = self._trajectory_errors(steps, norms, error, tuning.scale_error)
        return Design(
            task=self.task,
            solver=self._solver(scheme, tuning),
            amplitude=amplitude,
            amplification=chosen,
            errors={
                "truncation": steps.truncation,
                "inversion": tuning.error * (1 + steps.truncation),
                "rounding": rounding,
            },
            scale_error=tuning.scale_error,
            trajectory_error=at_steps,
            dense_error=between,
            kappa=norms.kappa,
            estimated_cx=cx,
            m=scheme.m,
            k=scheme.k,
            p=scheme.p,
            h=scheme.h,
            notes=self._notes(scheme),
        )

    def _rounding(self, steps: Steps, scheme: Scheme, norms: SystemNorms) -> float:
        """The relative error from rounding, to first order.

        Rounded angles encode C + E, with the same E in every query, and that moves the solution by
        |C^-1| |E| of its norm. E is a unit roundoff of alpha (more for a small carry, which the
        angles hold as a difference), plus the rounding of A's encoding times its largest link.
        The phases and the simulator's arithmetic differ from query to
        query, so they add as a random walk on the whole state, of which the good part is a share.
        """
        whole_over_good = math.hypot(norms.history.high, norms.good.low) / norms.good.low
        angles = ROUNDOFF / min(scheme.carry, 1.0)
        encoded = (
            (angles + self._encoding_roundoff(scheme) / norms.alpha) * norms.kappa * whole_over_good
        )
        rough = self.method.estimate(norms, self._tolerance(steps))
        return encoded + 2 * ROUNDOFF * math.sqrt(rough.degree) / rough.amplitude.low

    def _trajectory_errors(
        self, steps: Steps, norms: SystemNorms, error: float, scale_error: float
    ) -> tuple[float, float]:
        """Bounds on the absolute error of y(ih), and of y(t) between the steps.

        The slots are read as (x + r) / (1 + d), with |r| <= `error` |good|, |d| <= `scale_error`.
        A row is a sum of one step's slots, whose coefficients have the norm `reach`. So it errs by
        (reach |r| + |d| |row|) / (1 - |d|), besides its truncation.
        """
        known, scheme = self.knowledge, steps.scheme
        at_steps, between, peak = self._slot_errors(steps)
        unweighting = max(1.0, scheme.ratio**scheme.m)
        series = math.hypot(*scheme.weights) * max(1.0, scheme.carry / scheme.ratio)
        whole = math.hypot(norms.history.high, norms.good.high)

        def bound(reach: float, truncation: float) -> float:
            row = min(reach * whole, peak + truncation)
            inversion = (reach * error * norms.good.high + scale_error * row) / (1 - scale_error)
            return min(known.unit * (truncation + inversion), sys.float_info.max)

        return bound(unweighting, at_steps), bound(unweighting * series, between)

    def _slot_errors(self, steps: Steps) -> tuple[float, float, float]:
        """Bounds on the truncation error at the steps and between them, and on |y(t)|."""
        known, bounds = self.knowledge, steps.bounds
        sources, ends = (known.x0_norm, known.b_norm), (0.0, known.problem.T)
        peak = min(max(g.solution(t, *sources) for t in ends) for g in known.growths)
        return bounds.error(*sources, every_step=True), bounds.dense_error(*sources), peak

    def _notes(self, scheme: Scheme) -> dict[str, str]:
        notes = {}
        if scheme.ratio != 1:
            notes["step weights"] = f"exp({-self.drift:.3g} t), or {scheme.ratio:.4g} a step"
        if scheme.shift:
            notes["shift"] = f"each step expands A {scheme.shift:+.4g} I"
        return notes
