"""The choice of step weights, which take uniform growth or decay out of C.

Weighting step i by exp(-drift ih) turns exp(At) into exp((A - drift) t) in C^-1, and x(t) into
exp(-drift t) x(t) in its solution. The first is level at the rate of |exp(At)|, and the second at
the rate of |x(t)|, so the best drift lies between the two. Its cost is about convex.

The weights level the steps, but within a step the series still sums to the growth or decay. Without
b, a shift of A to the centre of its spectrum takes that out too, and lowers alpha.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

from qode.methods.history.search import SchemeSearch

# In e-folds: a drift times T.
MAX_FOLDS = 230.0
MIN_FOLDS = 0.05
REFINEMENTS = 3

# Ratios of the cost without weights to that with them.
WORTH_TRYING = 1.03
DECISIVE = 1.5


def with_step_weights(plain: SchemeSearch) -> list[SchemeSearch]:
    """The search at the best shift and drift, or at none, or both where they are close."""
    weighted = [_at_best_drift(search) for search in (plain, *_centred(plain))]
    (miss, cost), best = min(weighted, key=lambda pair: pair[0])
    plain_miss, plain_cost = plain.probe()
    if (plain_miss, plain_cost) <= (miss, cost * WORTH_TRYING):
        return [plain]
    return [best] if plain_cost > cost * DECISIVE else [plain, best]


def _centred(search: SchemeSearch) -> list[SchemeSearch]:
    known, fixed = search.knowledge, search.options.m
    shift = 0.0 if known.b_norm else -float(search.A.center.real)
    if abs(shift) * known.problem.T < MIN_FOLDS:
        return []
    if fixed and abs(shift) * known.problem.T / fixed > MAX_FOLDS:
        return []
    return [replace(search, A=search.A.shifted(shift), shift=shift)]


def _at_best_drift(search: SchemeSearch) -> tuple[tuple[float, float], SchemeSearch]:
    known, T = search.knowledge, search.knowledge.problem.T
    solution = math.log(known.final.low / (known.x0_norm or 1.0))
    growth = min(math.log(g.factor) + g.rate * T for g in known.growths)
    # Undoing a weight magnifies the error of its step. So no step gets less weight than would
    # bring x0 down to the size of x(T), and the trajectory keeps its digits.
    lowest = min(solution, 0.0) if known.x0_norm else 0.0
    lowest, highest = max(lowest, -MAX_FOLDS), min(max(growth, 0.0), MAX_FOLDS)
    if highest - lowest < MIN_FOLDS:
        return search.probe(), search

    @cache
    def score(folds: float) -> tuple[float, float]:
        return replace(search, drift=folds / T).probe()

    def best_of(*folds: float) -> float:
        return min((min(max(each, lowest), highest) for each in folds), key=score)

    best = best_of(0.0, solution, growth, (solution + growth) / 2)
    stride = max(1.0, min(abs(growth - solution), highest - lowest) / 4)
    for _ in range(REFINEMENTS):
        best, stride = best_of(best, best - stride, best + stride), stride / 2
    return score(best), replace(search, drift=best / T)
