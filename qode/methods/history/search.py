"""The search over m, k, p and the weights, whether A is constant or not.

Schemes are ranked by `guarantees.score`, which is quick. The best few have their weights and their
copies tuned, and only those get a certified |C^-1| and a solver.

Weighting step i by exp(-drift ih) turns exp(At) into exp((A - drift) t) in C^-1, and x(t) into
exp(-drift t) x(t) in its solution. The first is level at the rate of |exp(At)|, and the second at
the rate of |x(t)|, so the best drift lies between the two. It is counted in *folds*, drift times T.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from itertools import product
from typing import TypeVar

from qode.methods.design import Design
from qode.methods.history.guarantees import MAX_KAPPA, Steps, design, history_norms, score
from qode.methods.history.solver import HistorySolver
from qode.system.scheme import Scheme

Rank = tuple[float, float]
Entry = TypeVar("Entry")

# The norm of the copies of x(T) over that of the rest; above 1.03 a reflection needs no rounds.
SHARES = (0.01, 0.03, 0.06, 0.11, 0.17, 0.23, 0.3, 0.42, 0.56, 0.72, 0.88, 1.05, 1.2, 1.45, 1.9)
TYPICAL_SHARE = 1.2
STRIDES = (1.25, 1.08)  # the factors by which the weights are varied
MAX_MOVES = 3  # of one weight, by one stride
FINALISTS = 3
MIN_FOLDS, MAX_FOLDS = 0.05, 230.0
WORTH_WEIGHTS = 1.03  # the ratio of the cost without step weights to that with them
OUT_OF_REACH = 1.4  # a choice that costs this much more than the best is not followed up


def search(
    solver: type[HistorySolver], choices: list[Steps], delta: float = math.inf
) -> list[Design]:
    """The best few designs among the `choices` of steps; none if C is too ill conditioned."""

    def rank(entry: tuple[Steps, Scheme]) -> Rank:
        return score(solver, *entry)

    found = []
    for steps, folds in _close([_best_folds(solver, steps) for steps in choices]):
        padded = ((steps, _padded(solver, steps, scheme)) for scheme in steps.schemes(folds))
        found += [(rank(entry), entry) for entry in padded]
    finalists = []
    for steps, scheme in _close(found)[: FINALISTS + 1]:
        steps.term_norms(scheme, rough=False)  # so that the copies are fitted to the true norms
        tuned = _with_best_weights(solver, steps, scheme)
        schemes = dict.fromkeys(_padded(solver, steps, tuned, share) for share in SHARES)
        scored = [(rank((steps, each)), (steps, each)) for each in schemes]
        finalists += sorted(scored, key=lambda pair: pair[0])[:2]
    # Certifying |C^-1| may change their order, and is quick for a few unknowns.
    count = FINALISTS + (choices[0].task.problem.size <= 8)
    designs = []
    for _, (steps, scheme) in sorted(finalists, key=lambda pair: pair[0])[:count]:
        if made := design(solver, steps, scheme, delta):
            designs.append(made)
            if made.solver.is_slow_to_build:  # and so the rest would be slow to tune
                break
    return designs


def _close(ranked: list[tuple[Rank, Entry]]) -> list[Entry]:
    """Those that are within reach of the best, in order."""
    ranked = sorted(ranked, key=lambda pair: pair[0])
    miss, cost = ranked[0][0]
    return [entry for rank, entry in ranked if rank <= (miss, OUT_OF_REACH * cost)]


def _padded(
    solver: type[HistorySolver], steps: Steps, scheme: Scheme, share: float = TYPICAL_SHARE
) -> Scheme:
    """The scheme with the fewest copies that have `share` times the norm of the rest."""
    history, final = history_norms(steps, scheme, rough=True)
    wanted = share * history.high / max(final.low, 1e-150)
    p = math.ceil(min(wanted, MAX_KAPPA) ** 2) - 1 if wanted >= 0 else 1
    return replace(scheme, p=steps.options.p or max(1, p), spare=solver.needs_spare_slot)


def _with_best_weights(solver: type[HistorySolver], steps: Steps, scheme: Scheme) -> Scheme:
    """Moves each of the three parameters of the weights for as long as the cost falls."""
    if not scheme.is_weighted:
        return scheme
    best = score(solver, steps, scheme)
    for stride, name in product(STRIDES, ("lean", "omega", "taper" if scheme.taper else "lead")):
        for factor in (stride, 1 / stride):
            start = scheme
            for _ in range(MAX_MOVES):
                moved = replace(scheme, **{name: factor * getattr(scheme, name)})
                moved = _padded(solver, steps, moved)
                if not (rank := score(solver, steps, moved)) < best:
                    break
                best, scheme = rank, moved
            if scheme is not start:
                break
    return scheme


def _best_folds(solver: type[HistorySolver], steps: Steps) -> tuple[Rank, tuple[Steps, float]]:
    """The folds by which the weights of the steps fall, and their rank. It is about convex."""
    known = steps.known

    @cache
    def rank(folds: float) -> Rank:
        schemes = (_padded(solver, steps, scheme) for scheme in steps.samples(folds))
        return min(score(solver, steps, scheme) for scheme in schemes)

    if not (steps.options.rescale and steps.options.weighted):
        return (0.0, 0.0), (steps, 0.0)
    solution, growth = math.log(known.final.low / (known.x0_norm or 1.0)), steps.growth_folds
    # Undoing a weight magnifies the error of its step. So no step gets less weight than would
    # bring x0 down to the size of x(T), and the trajectory keeps its digits.
    lowest = max(min(solution, 0.0) if known.x0_norm else 0.0, -MAX_FOLDS)
    highest = min(max(growth, 0.0), MAX_FOLDS)

    def best_of(*folds: float) -> float:
        return min((min(max(each, lowest), highest) for each in folds), key=rank)

    best = 0.0
    if highest - lowest >= MIN_FOLDS:
        best = best_of(0.0, solution, growth, (solution + growth) / 2)
        stride = max(1.0, min(abs(growth - solution), highest - lowest) / 4)
        for _ in range(3):
            best, stride = best_of(best, best - stride, best + stride), stride / 2
    miss, cost = rank(best)
    best = 0.0 if rank(0.0) <= (miss, WORTH_WEIGHTS * cost) else best
    return rank(best), (steps, best)
