"""An operator with cheap diagonals in place of its large ones, and how far that moves it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import is_

import numpy as np

from qode.encodings.matrices import diagonal_encodings
from qode.errors import LimitError
from qode.formulas.cosines import HEADROOM, Cosines
from qode.formulas.formula import MAX_VALUES, Formula, fits_table
from qode.operators import Operator, algebra
from qode.operators.diagonals import Diagonal
from qode.operators.expressions import Gram, Kron, Product, Scaled, Sum

MIN_SIZE = 256  # a table with fewer entries is about as cheap as any series
LOOSEST = 0.01  # the most that a function is moved, as a share of its size
LEAST_WEIGHT = 1e-8  # a function that falls below this share of its peak has no relative error


@dataclass(frozen=True)
class Use:
    """One place of the function `f` in an operator.

    Attributes:
        gain: The most by which the operator moves when f moves by 1 at every cell.
        sign: 1 or -1 if f is a positive weight in a term of that sign, such as B^dagger f B, so
            that the term moves by no larger a share of itself than f does; 0 otherwise.
        within: If f is only a part of the weight of a `Gram` with the sign 1, that `Gram`.
        share: The most by which that weight moves, as a share of itself, when f moves by 1.
    """

    f: Formula
    gain: float
    sign: int
    within: Gram | None = None
    share: float = math.inf


def separated(A: Operator) -> Operator:
    """The same operator, with each large diagonal of several axes as Kronecker products."""

    def change(leaf: Operator) -> Operator:
        f = function_of(leaf)
        terms = f.terms() if f and len(f.shape) > 1 and not f.has_array else None
        if not terms or (len(terms) > 1 and fits_table(leaf.size)):
            return leaf
        return algebra.summed(algebra.kron(*map(algebra.diagonal, term)) for term in terms)

    return A.replaced(change) if any(change(leaf) is not leaf for leaf in A.leaves()) else A


def function_of(leaf: Operator) -> Formula | None:
    """The real function on a diagonal, if it is large enough for a series to pay."""
    if not isinstance(leaf, Diagonal) or (leaf.size < MIN_SIZE and fits_table(leaf.size)):
        return None
    f = leaf.values
    if isinstance(f, np.ndarray):
        f = Formula(f, {"index": (0, 1, len(f))})
    return f if f.is_real and not isinstance(f, Cosines) and f.bounds[0] < f.bounds[1] else None


def uses(A: Operator, gain: float = 1.0, sign: int = 1, is_weight: bool = False) -> Iterator[Use]:
    """Each place of a large function in A. A product is linear in each of its factors."""
    if f := function_of(A):
        yield Use(f, gain, sign * (is_weight and f.bounds[0] > LEAST_WEIGHT * f.peak))
    elif isinstance(A, Scaled):
        turn = 0 if A.factor.imag else int(np.sign(A.factor.real))
        yield from uses(A.base, gain * abs(A.factor), sign * turn, is_weight)
    elif isinstance(A, Kron | Product | Gram):
        factors = [A.B, *A.children] if isinstance(A, Gram) else A.children
        for i, child in enumerate(factors):
            if not any(map(function_of, child.leaves())):
                continue
            others = [*factors[:i], *factors[i + 1 :]]
            turn = math.prod(map(_sign, others)) if isinstance(A, Kron) else 0
            turn = int(i == 2) if isinstance(A, Gram) else turn
            weighs = is_weight or not all(other.is_diagonal for other in others)
            outer = gain * math.prod(map(_size, others))
            if not (isinstance(A, Gram) and sign * turn > 0 and child.children):
                yield from uses(child, outer, sign * turn, weighs)
                continue
            least = child.spectrum_times(1)[0]
            for use in uses(child, 1.0, 1, weighs):
                if least > 0 and use.sign <= 0:
                    use = replace(use, sign=0, within=A, share=use.gain / least)
                yield replace(use, gain=outer * use.gain)
    else:
        for child in A.children:
            yield from uses(child, gain, sign * isinstance(A, Sum), is_weight)


def with_functions(A: Operator, chosen: Mapping[Formula, Formula | None]) -> Operator:
    """A with other functions on its diagonals; None stands for zero."""

    def change(leaf: Operator) -> Operator:
        if (f := function_of(leaf)) is None or f not in chosen:
            return leaf
        return 0 * leaf if chosen[f] is None else Diagonal(chosen[f])

    return A.replaced(change) if any(function_of(leaf) in chosen for leaf in A.leaves()) else A


def without(A: Operator, terms: Collection[Operator | None]) -> Operator:
    """A with zero in place of these parts of it."""
    if any(A is term for term in terms):
        return 0 * A
    children = [without(child, terms) for child in A.children]
    return A if all(map(is_, children, A.children)) else A.rebuilt(children)


@lru_cache(maxsize=32)
def cheaper(f: Formula, tolerance: float, relative: bool, span: float) -> Cosines | None:
    """Cosines within the tolerance that take under half the CX of a table, if there are any.

    An encoding that overshoots f by r loses about exp(r `span`) of a polynomial's amplitude.
    """
    low, high = f.bounds
    headroom = HEADROOM if relative else min(max(0.4 / (span * (high - low)), 0.002), HEADROOM)
    tolerance = min(tolerance, LOOSEST * (1 if relative else f.peak))
    if not tolerance > 1e-11 * (1 if relative else high - low):
        return None
    most = math.inf
    if fits_table(f.size) or (f.has_array and f.size >= MIN_SIZE):
        most = min(each.cost(controlled=True) for each in diagonal_encodings(f.values())) / 2
        if np.median(np.abs(np.diff(f.values(), 4))) > 0.01 * (high - low):  # it is rough
            return None
    try:
        near = Cosines(f, tolerance, relative=relative, headroom=headroom, most=most)
    except LimitError:
        if f.size > MAX_VALUES:
            raise
        return None
    return near if near.error <= tolerance else None


def _size(A: Operator) -> float:
    """A bound on |A| that still holds when its functions have moved by `LOOSEST`."""
    if not any(map(function_of, A.leaves())):
        return A.norm_bound
    if not A.children:
        return A.norm_bound * (1 + LOOSEST)
    sizes = [_size(child) for child in A.children]
    if isinstance(A, Sum):
        return sum(sizes)
    own = abs(A.factor) if isinstance(A, Scaled) else sizes[0] if isinstance(A, Gram) else 1.0
    return own * math.prod(sizes)


def _sign(A: Operator) -> int:
    """1 or -1 if A is semidefinite in a way that no change of its functions upsets; else 0."""
    if not A.is_hermitian:
        return 0
    if A.children and any(map(function_of, A.leaves())):
        signs = [_sign(child) for child in A.children]
        if isinstance(A, Scaled):
            return signs[0] * int(np.sign(A.factor.real))
        if isinstance(A, Sum):
            return signs[0] * (len(set(signs)) == 1)
        return math.prod(signs) if isinstance(A, Kron) else int(isinstance(A, Gram))
    return 1 if A.spectrum[0] >= 0 else -1 if A.spectrum[1] <= 0 else 0
