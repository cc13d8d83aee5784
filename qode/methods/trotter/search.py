"""The search over weights, formulas and steps.

Pairs of weights and a formula are tried in the order of a guessed price, and each only with as
many steps as would beat the best so far, so most of them cost one evaluation of the error.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

from qode.methods.design import Design
from qode.methods.evolutions.choice import trade_offs
from qode.methods.evolutions.weights import Weights
from qode.methods.task import LinearTask
from qode.methods.trotter.action import Propagation
from qode.methods.trotter.candidates import Candidate, Candidates
from qode.methods.trotter.commutators import CommutatorError
from qode.methods.trotter.formulas import FORMULAS, ProductFormula
from qode.methods.trotter.measured import MeasuredError
from qode.methods.trotter.splitting import Splitting

MAX_TAU = 1e6
MAX_STEPS = 10**13  # at which rounding alone is too large
MAX_WORK = 5e7  # in measuring errors, after which no further pair is tried
# The weights' shares of the error. A measured error is often well below their bound.
PROVED_SHARE = 0.7
MEASURED_SHARE = 2.0
HOPELESS = 3  # a pair is skipped if it can afford this many times fewer steps than guessed
FINALISTS = 3
# Circuits up to this length may run on a device, which also gets some with a smaller error.
SHORT_CX = 150
NOTICEABLE_ERROR = 0.03


class FormulaSearch:
    """Finds the designs for a task."""

    def __init__(self, task: LinearTask, splittings: list[Splitting]) -> None:
        self.task, self.made = task, Candidates(task, splittings)
        self.formulas = [each for each in FORMULAS if task.options.k in (None, each.order)]
        self.is_exact = len(self.made.splitting.groups) < 2
        self.measured = MeasuredError(task, self.made.span, Propagation(self.made.splitting))
        self.commutators = CommutatorError(self.made.splitting)
        self.may_be_noisy = task.budget > NOTICEABLE_ERROR
        self.work = 0.0

    def designs(self) -> list[Design]:
        """The cheapest few, and the short ones that no other beats in both length and error."""
        allowed = self.task.budget / self.made.magnification
        if self.made.span.tau > MAX_TAU or not allowed > 1e-15:
            return []
        found = self._within(allowed)
        shortest = min(found, key=lambda c: (c.design.miss, c.design.estimated_cx)).design
        if shortest.estimated_cx <= SHORT_CX and self.may_be_noisy:
            self.work = MAX_WORK / 2
            found += self._within(allowed / 3, short=True)
        best = sorted(found, key=lambda c: (c.design.miss, c.price))[:FINALISTS]
        short = [c.design for c in found if c.design.estimated_cx <= SHORT_CX]
        return list(dict.fromkeys([*(c.design for c in best), shortest, *_undominated(short)]))

    def _within(self, allowed: float, *, short: bool = False) -> list[Candidate]:
        """Candidates with at most this error, or misses if there are none.

        With `short`, only circuits that a device could run are sought, and otherwise those too.
        """
        rates = {weights: self.made.rates(weights, allowed) for weights in self._weights(allowed)}
        formulas = self.formulas[: 1 if self.is_exact else None]
        guesses = {(w, f): self._guess(w, f, allowed) for w in rates for f in formulas}
        pairs = sorted(guesses, key=lambda p: rates[p[0]][0].at(p[1].cycles * guesses[p]))
        found: list[Candidate] = []
        missed: list[Candidate] = []
        price, correction = 0.0 if short else math.inf, 1.0
        if not short:  # begin with weights that are sure to suffice
            pairs.insert(
                0, pairs.pop(next(i for i, (w, _) in enumerate(pairs) if w.error < allowed))
            )
        for weights, formula in pairs:
            prices, lengths = rates[weights]
            cycles = max(prices.within(price), lengths.within(SHORT_CX * self.may_be_noisy))
            most = int(min(cycles / formula.cycles, MAX_STEPS))
            guess = math.ceil(correction * guesses[weights, formula])
            if most < max(guess // HOPELESS, self.task.options.m or 1):
                continue
            last = self._fewest_steps(weights, formula, allowed, guess, most)
            (missed if last.design.miss else found).append(last)
            if not last.design.miss and last.price < price:
                price, correction = last.price, last.design.m / guesses[weights, formula]
            if self.work > MAX_WORK:
                break
        return found or missed

    def _weights(self, allowed: float) -> list[Weights]:
        tau = self.made.span.tau
        proved = trade_offs(tau, PROVED_SHARE * allowed)
        if not (quick := list(filter(self.measured.is_quick, proved))):
            return list(proved)
        bold = filter(self.measured.is_quick, trade_offs(tau, MEASURED_SHARE * allowed))
        return list(dict.fromkeys([*quick, *bold]))

    def _guess(self, weights: Weights, formula: ProductFormula, allowed: float) -> int:
        if self.task.options.m or self.is_exact:
            return self.task.options.m or 1
        size = self.made.splitting.norm_bound(weights.grid.radius / 2)
        error = formula.constant * size * weights.total_bounds.high
        return min(1 + int(size * (error / allowed) ** (1 / formula.order)), MAX_STEPS)

    def _fewest_steps(
        self, weights: Weights, formula: ProductFormula, allowed: float, guess: int, most: int
    ) -> Candidate:
        errors: dict[int, float] = {}

        def excess(steps: int) -> float:
            errors[steps] = self._error(weights, formula, steps)
            left = allowed - self.made.task.charged(self.made.rounding(weights, formula, steps))
            floor = 0.0 if self.measured.is_quick(weights) else weights.error
            return (errors[steps] - floor) / (left - floor) if left > floor else math.nan

        if self.task.options.m or self.is_exact:
            excess(steps := self.task.options.m or 1)
        else:
            steps = least_steps(excess, formula.order, guess, most)
        computed = self.measured.is_quick(weights)
        return self.made.candidate(weights, formula, steps, errors[steps], computed=computed)

    def _error(self, weights: Weights, formula: ProductFormula, steps: int) -> float:
        if not self.measured.is_quick(weights):
            self.work += MAX_WORK / 300
            return weights.error + self.commutators(weights, formula, steps)
        self.work += self.measured.work(weights, formula)
        return self.measured(weights, formula, steps)


def least_steps(excess: Callable[[int], float], order: int, guess: int, most: int) -> int:
    """About the fewest steps with an excess of at most 1, or else the last that were tried.

    The excess is taken to fall as steps^-order. NaN means that so many steps round too much.
    """
    low, high, best, steps = 0, most + 1, None, min(guess, most)
    for tries in count():
        ratio = excess(steps)
        if ratio > 1:
            low = steps
        else:
            high, best = steps, steps if ratio <= 1 else best
        slack = max(1, high // 40)
        if high - low <= slack:
            break
        if tries < 3 and not math.isnan(ratio):
            aim = 1.005 * steps * ratio ** (1 / order)
        else:
            aim = math.sqrt(max(low, 1) * high) if high <= most else steps * 2 ** (tries - 2)
        steps = min(max(math.ceil(aim), low + 1), high - slack)
    return best or steps


def _undominated(designs: list[Design]) -> list[Design]:
    """From the shortest up, each with a clearly smaller error or a likelier success."""
    kept: list[Design] = []
    for design in sorted(designs, key=lambda d: (d.estimated_cx, d.error_bound)):
        if not any(
            design.error_bound > 0.7 * other.error_bound
            and design.success_probability < 1.4 * other.success_probability
            for other in kept
        ):
            kept.append(design)
    return kept
