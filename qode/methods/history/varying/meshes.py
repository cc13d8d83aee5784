"""Candidates for the steps, their order and their powers of s, whose truncation error fits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from qode.errors import InputError, LimitError
from qode.methods.history.varying.knowledge import VaryingKnowledge
from qode.methods.options import Options
from qode.problems.samples import Samples
from qode.problems.varying import terms_of
from qode.system.varying.bounds import VaryingBounds
from qode.system.varying.expansion import MAX_POWERS, Fit
from qode.system.varying.mesh import balanced, fixed_times, spread

STEP_SIZES = (2.6, 1.8, 1.25, 0.85, 0.6)  # about alpha h, with the signals' own change
ORDERS = (3, 7, 15, 31)  # a register of Taylor slots costs the same however many are used
A_POWERS = (1, 2, 4, 8)  # that fill the band's qubits
B_POWERS = (1, 3, 7)  # that fill those of `taylor`, after slot 0
TRUNCATION_SHARE = 0.6
MANY_STEPS = 256  # beyond them, one good candidate is worth more than the time for others


class MeshSearch:
    """The search for the ends of the steps, which does not depend on the method."""

    def __init__(self, known: VaryingKnowledge, options: Options, budget: float) -> None:
        self.known, self.options = known, options
        self.allowed = TRUNCATION_SHARE * budget * known.answer.low
        self.orders = (options.k,) if options.k else ORDERS
        problem = known.problem
        self.signals = [f for _, f in (*problem.A_terms, *terms_of(problem.b)) if f]
        self._recent: dict[bytes, Fit] = {}

    def found(self) -> list[VaryingBounds]:
        """The candidates; if none fits, the most accurate steps, for the planner to refuse."""
        T = self.known.problem.T
        jumps = np.concatenate([[0], *(f.jumps(T) for f in self.signals)])
        knots = np.concatenate([jumps, *(f.times for f in self.signals if isinstance(f, Samples))])
        fixed = fixed_times(jumps, T)
        if (self.options.m or math.inf) < len(fixed) - 1:
            raise InputError(
                f"m must be at least {len(fixed) - 1}, so that a step ends at each jump; "
                f"got {self.options.m}"
            )
        found = list(self._between(fixed))
        fitting = [steps for steps in found if self._fits(steps)]
        # A spline is matched exactly between its samples, which pays where they are few.
        fewest = min((steps.expansion.m for steps in fitting), default=math.inf)
        if len(fixed) < len(sampled := fixed_times(knots, T)) <= (self.options.m or 2 * fewest) + 1:
            fitting += filter(self._fits, self._between(sampled))
        return [*map(self._trimmed, fitting)] or [min(found, key=lambda steps: steps.errors[-1])]

    def _between(self, fixed: np.ndarray) -> Iterator[VaryingBounds]:
        """Steps of each size that end at the `fixed` times."""
        edges, seen = fixed, set[tuple[int, int, bool]]()
        for size in STEP_SIZES:
            if len(edges) > MANY_STEPS and size != STEP_SIZES[2] and seen:
                continue
            try:
                edges = balanced(edges, fixed, lambda at, size=size: self._sizes(at) / size)  # type: ignore[misc]
            except LimitError:
                if seen:
                    return
                raise
            for steps in self._of_size(edges, fixed, size):
                if (key := (steps.expansion.m, steps.k, self._fits(steps))) not in seen:
                    seen.add(key)
                    yield steps

    def _of_size(
        self, edges: np.ndarray, fixed: np.ndarray, size: float
    ) -> Iterator[VaryingBounds]:
        """These steps at the least order that fits, and shorter ones at the order below."""
        m, ones = len(edges) - 1, np.ones(len(edges) - 1)
        if self.options.m:
            yield self._least_order(spread(edges, fixed, ones, self.options.m))
            return
        steps = self._least_order(edges)
        if not any(self.known.coefficients.f):  # then even steps spare A its table
            yield self._least_order(spread(edges, fixed, np.diff(edges), m))
        filled = 2 ** round(math.log2(m))  # the register of steps
        if filled >= len(fixed) - 1:
            yield self._least_order(spread(edges, fixed, ones, filled))
        yield steps
        lower = [k for k in self.orders if k < steps.k][-1:]
        for k in lower + ([] if self._fits(steps) else [steps.k]):
            limit = 2 * m if self._fits(steps) else math.inf
            if self._overloads(edges, k).clip(1).sum() <= limit:
                with suppress(LimitError):
                    yield self._refined(edges, fixed, size, k)

    def _refined(self, edges: np.ndarray, fixed: np.ndarray, size: float, k: int) -> VaryingBounds:
        def loads(at: np.ndarray) -> np.ndarray:
            return np.maximum(self._sizes(at) / size, self._overloads(at, k))

        return self._bounds(self._fit(balanced(edges, fixed, loads)), k)

    def _sizes(self, edges: np.ndarray) -> np.ndarray:
        """The norm of each step's bands, or about the angle by which b turns in it."""
        fit = self._fit(edges)
        expansion = fit.expansion()
        turning = np.log1p(expansion.drive_norms[:, 1:].sum(axis=1) / fit.lengths)
        return np.maximum(np.abs(expansion.series).sum(axis=(0, 2)), turning)

    def _overloads(self, edges: np.ndarray, k: int) -> np.ndarray:
        """By about what factor each step is too long for its share of the error."""
        shares = self._bounds(self._fit(edges), k).shares
        with np.errstate(over="ignore"):
            return 1.1 * (shares * len(shares) / self.allowed) ** (1 / (min(k, MAX_POWERS) + 1))

    def _least_order(self, edges: np.ndarray) -> VaryingBounds:
        fit = self._fit(edges)
        for k in self.orders:
            if self._fits(steps := self._bounds(fit, k)):
                break
        return steps

    def _trimmed(self, steps: VaryingBounds) -> VaryingBounds:
        """The same steps with the fewest powers of s that fit: in A, and then in b."""
        fit, k, expansion = self._fit(steps.expansion.edges), steps.k, steps.expansion
        fewer = (self._bounds(fit, k, n) for n in A_POWERS if n < expansion.series.shape[2])
        steps = next(filter(self._fits, fewer), steps)
        bands = steps.expansion.series.shape[2]
        fewer = (self._bounds(fit, k, bands, n) for n in B_POWERS if n < expansion.drive.shape[2])
        return next(filter(self._fits, fewer), steps)

    def _fit(self, edges: np.ndarray) -> Fit:
        key = edges.tobytes()
        if key not in self._recent:
            self._recent = {key: Fit(self.known.coefficients, edges)}
        return self._recent[key]

    def _bounds(
        self, fit: Fit, k: int, A_powers: int = MAX_POWERS, b_powers: int = MAX_POWERS
    ) -> VaryingBounds:
        known, expansion = self.known, fit.expansion(min(k, A_powers), min(k, b_powers))
        return VaryingBounds(expansion, k, known.envelope, known.x0_norm, known.b_norm)

    def _fits(self, steps: VaryingBounds) -> bool:
        return bool(steps.errors[-1] <= self.allowed)
