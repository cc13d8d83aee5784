"""Choosing a lift: the given one, x0 itself, or a low polynomial fitted to A, b and x0.

A run divides x(T) by about the sum of the norms of the vectors that it loads, each times the peak
of its function. That sum is the price of a lift, and is convex in it. A fit searches a few smooth
shapes, far fewer than the unknowns, so it is no steady state found by solving.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.varying import Term, Varying, terms_of
from qode.reductions.lifting import Lifted, lifted
from qode.system.growth import Growth

MAX_SIZE = 2**22  # of a lift that is formed
MAX_TRIED_SIZE = 2**18  # of one that nobody suggested
MAX_FITTED_SIZE = 2**14
MAX_DEGREE = 3
UNKNOWNS_PER_SHAPE = 8
MAX_SIGNALS = 3  # of b, that a fitted lift follows
REWEIGHTINGS = 60
WORTH_FITTING = 1.15  # the ratio of prices by which a fit must beat a simpler lift
NEGLIGIBLE = 1e-4  # the share of the price below which a shape is left out of a fit


class Lift(NamedTuple):
    """The `terms` of w as arrays, what to call it, and the factor by which it lowers the price."""

    terms: list[Term]
    name: str
    gain: float = 1.0


@dataclass(frozen=True)
class Prices:
    """The price of lifts for `problem`, whose solutions decay at `rate` or faster.

    The vectors of y are measured after `into`, which leads to the unknowns of the circuit.
    """

    problem: LinearODE
    rate: float
    into: sparse.csr_array | None = None

    @property
    def memory(self) -> float:
        """The time for which a source adds to x(T)."""
        return Growth(0.0, min(self.rate, 0.0)).integral(self.problem.T)

    def vectors(self, data: Lifted) -> dict[object, np.ndarray]:
        """Those that a run loads, each times the peak of its function."""
        T, size = self.problem.T, self.problem.size
        weighted: dict[object, np.ndarray] = {
            "x0": math.exp(min(self.rate, 0.0) * T) * states.to_vector(data.x0, size)
        }
        for b, f in data.b:
            peak = self.memory * (f.curve(T).peak if f else 1)
            weighted[f] = weighted.get(f, 0) + peak * states.to_vector(b, size)
        for w, f in data.followed:
            weighted[f, "w"] = weighted.get((f, "w"), 0) + (f.curve(T).peak if f else 1) * w
        if self.into is not None:
            weighted = {name: self.into @ vector for name, vector in weighted.items()}
        return weighted | {"w": states.to_vector(data.final, size)}

    def of(self, terms: list[Term]) -> float:
        vectors = self.vectors(lifted(self.problem, terms))
        return sum(map(states.norm, vectors.values()))


def can_lift(problem: LinearODE) -> bool:
    """Whether A times a lift can be formed."""
    return problem.size <= MAX_SIZE and problem.has_reference


def given_lift(problem: LinearODE) -> Lift | None:
    """The problem's own lift as arrays; None if it is zero or cannot be used."""
    if not can_lift(problem):
        return None
    terms = [Term(states.to_vector(w, problem.size), f) for w, f in terms_of(problem.lift)]
    return Lift(terms, "as given") if any(w.any() for w, _ in terms) else None


def best_lift(prices: Prices) -> Lift | None:
    """The lift with about the least price, for an equation with a source; None if none pays."""
    problem = prices.problem
    if isinstance(problem.A, Varying) or not (problem.b_norm and can_lift(problem)):
        return None
    if problem.size > MAX_TRIED_SIZE and problem.lift is None:
        return None
    x0, given = states.to_vector(problem.x0, problem.size), given_lift(problem)
    simple = [Lift([Term(x0)], "x0")] * bool(x0.any()) + ([given] if given else [])
    plain = prices.of([])
    found = [lift._replace(gain=plain / prices.of(lift.terms)) for lift in simple]
    if terms := _fitted(prices, [w for lift in simple for w, _ in lift.terms]):
        found.append(Lift(terms, "fitted to A, b and x0", plain / prices.of(terms)))
    best = Lift([], "")
    for lift in found:
        best = lift if lift.gain > WORTH_FITTING * best.gain else best
    return best if best.terms else None


def _fitted(prices: Prices, vectors: list[np.ndarray]) -> list[Term]:
    """The best sum of these vectors and of low polynomials, each also times the signals of b."""
    problem, size = prices.problem, prices.problem.size
    count = min(size // UNKNOWNS_PER_SHAPE, MAX_DEGREE + 1)
    if not count or size > MAX_FITTED_SIZE:
        return []
    polynomials = legendre.legvander(np.linspace(-1, 1, size), count - 1).T
    shapes = [shape / states.norm(shape) for shape in (*polynomials, *vectors) if shape.any()]
    drives = dict.fromkeys(f for _, f in terms_of(problem.b) if f)
    signals: list[Signal | None] = [None, *list(drives)[:MAX_SIGNALS]]
    basis = [Term(shape, f) for f in signals for shape in shapes]
    # Each loaded vector is its value with no lift, plus a column for each term of the basis.
    fixed = prices.vectors(lifted(problem, []))
    bare = replace(problem, A=problem.operator, x0=np.ones(size), b=None, lift=None)
    columns = [
        prices.vectors(replace(data, x0=-data.start))
        for data in (lifted(bare, [term]) for term in basis)
        if data.start is not None
    ]
    zero = np.zeros(size)
    names = dict.fromkeys(name for each in (fixed, *columns) for name in each)
    blocks = [
        np.linalg.qr(np.column_stack([each.get(name, zero) for each in (*columns, fixed)]), "r")
        for name in names
    ]
    weights = _least_sum_of_norms(blocks).reshape(len(signals), -1)
    terms = [Term(row @ np.array(shapes), f) for row, f in zip(weights, signals, strict=True)]
    price = prices.of(terms)
    for term in terms[::-1]:
        others = [other for other in terms if other is not term]
        terms = others if prices.of(others) <= (1 + NEGLIGIBLE) * price else terms
    return terms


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
