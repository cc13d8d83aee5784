"""The ways to cut [0, T] into equal steps for a constant A, and what is known of each."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.methods.knowledge import Knowledge
from qode.methods.options import Options
from qode.methods.task import LinearTask
from qode.system import measured
from qode.system.bounds import StepBounds
from qode.system.growth import Growth, best_growth
from qode.system.modes import eigenvalue_groups, modes
from qode.system.powers import derivative_norms
from qode.system.scheme import MAX_ORDER, Scheme, shifted

# Values of alpha h. The terms of a step reach exp(alpha h), and beyond `LONGEST_STEP` that is too
# much unless the step itself grows as fast.
SHORTEST_STEP, TYPICAL_STEP, LONGEST_STEP, LONGEST_GROWING_STEP = 0.45, 0.93, 4.6, 14.0
TRUNCATION_SHARE = 0.6
MINOR = 0.05  # of the budget, or as the logarithm of a growth
MAX_SCREENING_WORK = 1e6  # nanoseconds, about
MIN_SAMPLED_STEPS = 12  # fewer say too little of the norms at other times

# What has been measured of a task serves all its encodings and all three methods.
_MEASURED: WeakKeyDictionary[Knowledge, dict[Any, Any]] = WeakKeyDictionary()


class EqualSteps:
    """Schemes in A + sI, where `A` encodes that matrix. Norms are in the knowledge's unit.

    `FittedSteps` answers the same questions where A and b depend on time.

    Attributes:
        options: The task's, with the paper's m, k and p if it asks for them.
        proved: Theorem 6's bound on the relative truncation error, where that theorem applies.
    """

    def __init__(
        self,
        task: LinearTask,
        A: Encoding,
        oracles: Oracles,
        options: Options,
        shift: float = 0.0,
        proved: float = math.inf,
    ) -> None:
        self.task, self.known, self.A, self.oracles = task, task.knowledge, A, oracles
        self.options, self.shift, self.proved, self.T = options, shift, proved, task.problem.T
        self._size = min(A.alpha, self.known.shifted_norm(shift))
        self._bounds: dict[tuple[int, int, float], StepBounds] = {}
        self._terms: dict[StepBounds, tuple[np.ndarray, np.ndarray, Interval]] = {}
        self._memory = _MEASURED.setdefault(self.known, {})

    def schemes(self, folds: float) -> list[Scheme]:
        """The schemes whose truncation error fits the budget, or those with the user's m and k.

        From the first step to the last, their weights fall by the factor exp(`folds`).
        """
        plain = (self._scheme(m, k, folds) for m in self._counts for k in self._orders(m, folds))
        return [guess for scheme in plain for guess in self._with_weights(scheme)]

    def samples(self, folds: float) -> list[Scheme]:
        """One or two of the `schemes`, by which shifts and step weights can be compared."""
        sizes = [TYPICAL_STEP, self._longest / 2][: 1 + bool(self._modes)]
        span = self.A.alpha * self.T
        counts = {min(self._counts, key=lambda m: abs(m - span / size)) for size in sizes}
        plain = (self._scheme(m, self._orders(m, folds)[0], folds) for m in sorted(counts))
        return [self._with_weights(scheme)[-1] for scheme in plain]

    @property
    def growth_folds(self) -> float:
        """The logarithm of a bound on |exp(AT)|."""
        return min(math.log(g.factor) + g.rate * self.T for g in self.known.growths)

    @cached_property
    def query_cx(self) -> float:
        return self.A.cost(controlled=True)

    def encoding(self, scheme: Scheme) -> SystemEncoding:
        return SystemEncoding(self.A, scheme)

    def bounds(self, scheme: Scheme) -> StepBounds:
        m, k, h, ratio = scheme.m, scheme.k, scheme.h, scheme.ratio
        if (m, k, ratio) not in self._bounds:
            drift = round(-m * math.log(ratio), 9) / (self.T or 1)
            best = self._once(drift, lambda: best_growth(self.known.growths, self.T, drift))
            growth = replace(best, norm=self._size)
            powers = self._powers[k], self._powers[k + 1]
            derivative = self._derivatives[min(k, len(self._derivatives) - 1)]
            self._bounds[m, k, ratio] = StepBounds(
                growth, m, k, h, ratio, self.shift, powers, derivative, self._modes
            )
        return self._bounds[m, k, ratio]

    def truncation(self, scheme: Scheme) -> float:
        """The error at T, relative to the answer."""
        known = self.known
        error = self.bounds(scheme).error(known.x0_norm, known.b_norm) / known.answer.low
        return min(error if error >= 0 else math.inf, self.proved)

    def trajectory_bounds(self, scheme: Scheme) -> tuple[float, float, float]:
        """Bounds on the truncation error at the steps and between them, and on |y(t)|."""
        known, bounds = self.known, self.bounds(scheme)
        sources = known.x0_norm, known.b_norm
        peak = min(max(g.solution(t, *sources) for t in (0.0, self.T)) for g in known.growths)
        return bounds.error(*sources, every_step=True), bounds.dense_error(*sources), peak

    def term_norms(self, scheme: Scheme, *, rough: bool) -> tuple[np.ndarray, np.ndarray, Interval]:
        """Bounds on the norm of ratio^(i - m) x_{i,j} over the steps, for each j; on |x_{m,0}|.

        If `rough`, and measuring them is slow, they are estimated from those of another scheme.
        """
        known, bounds = self.known, self.bounds(scheme)
        if bounds in self._terms:
            return self._terms[bounds]
        if (work := self._work(scheme)) < math.inf:
            if rough and work > MAX_SCREENING_WORK and scheme.m >= MIN_SAMPLED_STEPS:
                return (norms := self._estimate(scheme)), norms, known.final
            norms, final = self._measure(scheme)
            self._terms[bounds] = norms, norms, Interval(final, final)
        else:
            error, (low, high) = bounds.error(known.x0_norm, known.b_norm), known.final
            self._terms[bounds] = (
                np.append(scheme.ratio**-scheme.m * known.x0_norm, np.zeros(scheme.k)),
                bounds.term_norms(known.x0_norm, known.b_norm),
                Interval(max(low - error, low / 2), high + error),
            )
        return self._terms[bounds]

    def certified(self, scheme: Scheme, bound: float) -> float:
        """`bound` on |C^-1|, tightened if that is allowed and quick."""
        if not self.known.computed:
            return bound
        key = replace(scheme, spare=False), bound
        return self._once(key, lambda: measured.inverse_norm(scheme, self._matrix, bound))

    def _scheme(self, m: int, k: int, folds: float) -> Scheme:
        ratio = math.exp(-folds / m)
        return Scheme(m, k, 1, self.T / m, size=self.A.alpha, ratio=ratio, shift=self.shift)

    def _with_weights(self, scheme: Scheme) -> list[Scheme]:
        """First guesses, which the search improves. They fit the best weights for a scalar A."""
        if not self.options.weighted:
            return [scheme]
        z = min(max(scheme.size * scheme.h, 0.01), LONGEST_GROWING_STEP)
        rise, guesses = z * self._rising, []
        if rise < 2:
            omega, lean = 0.68 * min(z, 1) ** 0.4, 1.05 + 0.22 * (z - rise)
            guesses.append(replace(scheme, omega=omega, lead=1.1, lean=lean))
        if rise > 0.4:
            omega, taper = (z + rise) / 2 + 1.2 * rise / (rise + 2), 1 - 0.5 / math.sqrt(1 + rise)
            guesses.append(replace(scheme, omega=omega, taper=taper, lean=1 + 0.22 * (z - rise)))
        return guesses

    @cached_property
    def _rising(self) -> float:
        """The rate at which exp((A + sI) t) grows, as a share of alpha."""
        rate = min(growth.rate for growth in self.known.growths) + self.shift
        return min(max(rate / (self.A.alpha or 1), 0.0), 1.0)

    @property
    def _longest(self) -> float:
        return LONGEST_STEP / max(1 - self._rising, LONGEST_STEP / LONGEST_GROWING_STEP)

    @cached_property
    def _counts(self) -> list[int]:
        """Values of m with at most three leading bits, which the gates tell apart cheaply."""
        if self.options.m:
            return [self.options.m]
        span = self.A.alpha * self.T
        fewest, most = span / self._longest, max(span / SHORTEST_STEP, 1)
        bits = range(max(int(fewest).bit_length() - 3, 0), int(most).bit_length())
        counts = {m for bit in bits for lead in range(1, 8) if fewest <= (m := lead << bit) <= most}
        if k := self.options.k:
            enough = 1 + bisect.bisect(range(1, 2**40), False, key=lambda m: self._fits(m, k, 0.0))
            counts = {max(m, enough) for m in counts}
        return sorted(counts)

    def _orders(self, m: int, folds: float) -> list[int]:
        """The least order that fits, and a higher one that may cost less for its accuracy.

        With weights, an order costs least where it fills the register `taylor`.
        """
        if self.options.k:
            return [self.options.k]
        orders = [2**bits - 1 for bits in range(1, 9)] if self.options.weighted else range(1, 256)
        least = next((k for k in orders if self._fits(m, k, folds)), MAX_ORDER)
        ample = next((k for k in orders if k >= least and self._is_ample(m, k, folds)), least)
        return sorted({least, ample})

    def _fits(self, m: int, k: int, folds: float) -> bool:
        return self.truncation(self._scheme(m, k, folds)) <= TRUNCATION_SHARE * self.task.budget

    def _is_ample(self, m: int, k: int, folds: float) -> bool:
        """Whether the truncation is small for every vector, as a bound on |C^-1| needs."""
        scheme = self._scheme(m, k, folds)
        is_steady = self.bounds(scheme).excess_growth <= MINOR
        return is_steady and self.truncation(scheme) <= 4 * MINOR * self.task.budget

    def _work(self, scheme: Scheme) -> float:
        """About the nanoseconds of `_measure`; infinite if that is not allowed, or too slow."""
        if not self.known.computed:
            return math.inf
        if self._doubles(scheme):
            return measured.doubling_work(self._matrix, scheme)
        work = measured.recursion_work(self._matrix, scheme)
        return work if work <= measured.MAX_RECURSION_WORK else math.inf

    def _doubles(self, scheme: Scheme) -> bool:
        is_long = measured.recursion_work(self._matrix, scheme) > measured.MAX_RECURSION_WORK
        largest = measured.MAX_DENSE_SIZE if is_long else measured.DENSE_SIZE
        return self.task.problem.size <= largest

    def _measure(self, scheme: Scheme) -> tuple[np.ndarray, float]:
        key, given = (self.shift, scheme.m, scheme.k), (self._matrix, *self.known.sources, scheme)
        if self._doubles(scheme):
            folds = round(scheme.m * math.log(scheme.ratio), 9)
            return self._once((*key, folds), lambda: measured.term_norms(*given))
        norms, final = self._once(key, lambda: measured.step_norms(*given))
        return measured.over_steps(norms, scheme.ratio), final

    def _estimate(self, scheme: Scheme) -> np.ndarray:
        """x_{i,j} is h^j times a function of time, which any accurate scheme has sampled."""
        samples = self._once(("samples", self.shift), list)
        if not any(each.k >= scheme.k for each in samples):
            samples.append(scheme)
        sample = next(each for each in samples if each.k >= scheme.k)
        finer = scheme.m / sample.m
        norms = self._measure(replace(sample, ratio=scheme.ratio**finer))[0][: scheme.k + 1]
        return norms * finer ** (0.5 - np.arange(len(norms)))

    def _once(self, key: Any, compute: Callable[[], Any]) -> Any:
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return shifted(self.task.problem.operator.matrix, self.shift)

    @cached_property
    def _modes(self) -> tuple[Growth, ...]:
        A = self.task.problem.operator
        groups, condition = self._once("groups", lambda: eigenvalue_groups(A, self.T))
        return modes(groups, condition, self.shift)

    @cached_property
    def _powers(self) -> list[float]:
        def powers() -> list[float]:
            return self.known.powers(self.shift, self._size)(np.arange(MAX_ORDER + 2)).tolist()

        return self._once(("powers", self.shift, self._size), powers)

    @cached_property
    def _derivatives(self) -> list[float]:
        """Bounds on |A^j x'(0)| / |A|^j; the last holds for all higher j too."""
        size, T = self._size, self.T
        if not (self.known.computed and size * T):
            return [math.inf]
        x0, b = self.known.sources
        return (derivative_norms(self._matrix / size, size * T * x0, T * b) / T).tolist()
