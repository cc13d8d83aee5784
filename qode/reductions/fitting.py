"""Choosing a lift: the given one, x0 itself, or a low polynomial fitted to A, b and x0.

A run divides x(T) by about the sum of the norms of the vectors that it loads, each times the peak
of its function. That sum is the price of a lift, and is convex in it. A fit searches a few smooth
shapes, far fewer than the unknowns, so it is no steady state found by solving.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from qode.errors import LimitError
from qode.formulas.trains import Train
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.states import State, TrainState
from qode.problems.varying import Term, Varying, terms_of
from qode.reductions.lifting import Lifted, lifted
from qode.system.growth import Growth

MAX_SIZE = 2**22  # of a lift that is formed
MAX_TRIED_SIZE = 2**18  # of one that nobody suggested
MAX_FITTED_SIZE = 2**16
TRAIN_ROUNDING = 2e-13  # times |A| T, a generous guess at the error that a train will be charged
MAX_DEGREE = 3
UNKNOWNS_PER_SHAPE = 8
MAX_SIGNALS = 3  # of b, that a fitted lift follows
REWEIGHTINGS = 60
WORTH_FITTING = 1.15  # the ratio of prices by which a fit must beat a simpler lift
CANCELLED = 1e-9  # the share of the price below which what is left of b is rounding
ENDS = ("x0", "w")  # the vectors that are no source
NEGLIGIBLE = 1e-4  # the share of the price below which a shape is left out of a fit


class PricedLift(NamedTuple):
    """The `terms` of w, what to call it, and the factor by which it lowers the price."""

    terms: list[Term]
    name: str
    gain: float = 1.0


@dataclass(frozen=True)
class Prices:
    """The price of lifts for `problem`, whose solutions decay at `rate` or faster.

    The vectors of y are measured after `into`, which leads to the unknowns of the circuit.
    Where a lift leaves some of b, its price is multiplied by `penalty`.
    """

    problem: LinearODE
    rate: float
    into: sparse.csr_array | None = None
    penalty: float = 1.0

    @property
    def memory(self) -> float:
        """The time for which a source adds to x(T)."""
        return Growth(0.0, min(self.rate, 0.0)).integral(self.problem.T)

    def of(self, terms: list[Term]) -> float:
        """The price of the lift with these terms."""
        loads = self._loads(lifted(self.problem, terms))
        sizes = [(name, peak * states.norm(vector)) for name, peak, vector in loads]
        total = sum(size for _, size in sizes)
        driven = sum(size for name, size in sizes if name not in ENDS)
        return total * (self.penalty if driven > CANCELLED * total else 1.0)

    def vectors(self, data: Lifted) -> dict[object, np.ndarray]:
        """Those that a run loads, by their part in it, each times the peak of its function."""
        found: dict[object, np.ndarray] = {}
        for name, peak, vector in self._loads(data):
            found[name] = found.get(name, 0) + peak * states.to_vector(vector, self.problem.size)
        return found

    def _loads(self, data: Lifted) -> Iterator[tuple[object, float, State | None]]:
        T, size = self.problem.T, self.problem.size
        loads: list[tuple[object, float, State | None]]
        loads = [("x0", math.exp(min(self.rate, 0.0) * T), data.x0)]
        loads += [(f, self.memory * (f.curve(T).peak if f else 1), b) for b, f in data.b]
        loads += [((f, "w"), f.curve(T).peak, w) for w, f in data.followed if f]
        for name, peak, v in loads:
            yield name, peak, v if self.into is None else self.into @ states.to_vector(v, size)
        yield "w", 1.0, data.final


def given_lift(
    problem: LinearODE, lift: Any, epsilon: float, max_size: int = MAX_SIZE
) -> PricedLift | None:
    """A `lift` in any form of b, as tensor trains or arrays; None if it is zero.

    Raises `LimitError` if A times it can be formed in neither way.
    """
    terms = [term for term in terms_of(lift) if states.norm(term.value)]
    if not terms:
        return None
    vectors = [problem.x0, *(vector for vector, _ in (*terms, *terms_of(problem.b)))]
    is_formed = problem.size <= max_size and problem.has_reference
    if all(isinstance(vector, TrainState) or not states.norm(vector) for vector in vectors):
        # Any w will do, so a train stands for itself, with no error.
        trains = [Term(TrainState(Train(w.train.cores), w.size), f) for w, f in terms]
        span = problem.T * sum(A.norm_bound for A, _ in problem.A_terms)
        try:
            if TRAIN_ROUNDING * span > epsilon:
                raise LimitError(f"at |A| T = {span:.2g}, A times the lift is lost in rounding")
            lifted(problem, trains)
            return PricedLift(trains, "as given")
        except LimitError:
            if not is_formed:
                raise
    if not is_formed:
        raise LimitError("at this N, x0, b and the lift must all be made of formulas")
    return PricedLift([Term(states.to_vector(w, problem.size), f) for w, f in terms], "as given")


def best_lift(prices: Prices, epsilon: float) -> PricedLift | None:
    """The lift with about the least price, for an equation with a source; None if none pays."""
    problem = prices.problem
    if isinstance(problem.A, Varying) or not problem.b_norm:
        return None
    simple = []
    for name, w in (("x0", problem.x0), ("as given", problem.lift)):
        with suppress(LimitError):
            if found := given_lift(
                problem, w, epsilon, MAX_SIZE if w is problem.lift else MAX_TRIED_SIZE
            ):
                simple.append(found._replace(name=name))
    plain = prices.of([])
    priced = [lift._replace(gain=plain / prices.of(lift.terms)) for lift in simple]
    for terms in _fits(prices, [w for lift in simple for w, _ in lift.terms]):
        priced.append(PricedLift(terms, "fitted to A, b and x0", plain / prices.of(terms)))
    best = PricedLift([], "")
    for lift in priced:
        best = lift if lift.gain > WORTH_FITTING * best.gain else best
    return best if best.terms else None


def _fits(prices: Prices, vectors: list[State]) -> Iterator[list[Term]]:
    """Sums of these vectors and of low polynomials, each also times the signals of b.

    The first leaves the least of b, and the second has the least price.
    """
    problem, size = prices.problem, prices.problem.size
    count = min(size // UNKNOWNS_PER_SHAPE, MAX_DEGREE + 1)
    if not count or size > MAX_FITTED_SIZE or not problem.has_reference:
        return
    polynomials = legendre.legvander(np.linspace(-1, 1, size), count - 1).T
    arrays = [*polynomials, *(states.to_vector(vector, size) for vector in vectors)]
    shapes = [shape / states.norm(shape) for shape in arrays]
    drives = dict.fromkeys(f for _, f in terms_of(problem.b) if f)
    signals: list[Signal | None] = [None, *list(drives)[:MAX_SIGNALS]]
    basis = [Term(shape, f) for f in signals for shape in shapes]
    # Each loaded vector is its value with no lift, plus a column for each term of the basis.
    fixed = prices.vectors(lifted(problem, []))
    bare = replace(problem, A=problem.operator, x0=np.ones(size), b=None, lift=None)
    columns = [
        prices.vectors(replace(data, x0=states.times(-1, data.start)))
        for data in (lifted(bare, [term]) for term in basis)
    ]
    zero = np.zeros(size)
    names = dict.fromkeys(name for each in (fixed, *columns) for name in each)
    blocks = {
        name: np.linalg.qr(np.column_stack([v.get(name, zero) for v in (*columns, fixed)])).R
        for name in names
    }
    for chosen in ([R for name, R in blocks.items() if name not in ENDS], [*blocks.values()]):
        weights = _least_sum_of_norms(chosen).reshape(len(signals), -1)
        terms = [Term(row @ np.array(shapes), f) for row, f in zip(weights, signals, strict=True)]
        price = prices.of(terms)
        for term in terms[::-1]:
            others = [other for other in terms if other is not term]
            terms = others if prices.of(others) <= (1 + NEGLIGIBLE) * price else terms
        yield terms


def _least_sum_of_norms(blocks: list[np.ndarray]) -> np.ndarray:
    """The c that minimizes the sum of |R (c, 1)| over the blocks R, by reweighted least squares."""
    top = max(np.abs(R).max() for R in blocks)
    blocks, norms = [R / top for R in blocks], np.ones(len(blocks))
    for _ in range(REWEIGHTINGS):
        rows = np.vstack([R / math.sqrt(size) for R, size in zip(blocks, norms, strict=True)])
        c = np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=1e-13)[0]
        norms = np.array([np.linalg.norm(R @ np.append(c, 1)) for R in blocks])
        norms = np.maximum(norms, 1e-12 * norms.max() + 1e-300)
    return c
