"""Other ways to read an expression, which its encodings can use: as blocks, or as B^dagger W B."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qode.operators import Operator, algebra
from qode.operators.diagonals import Diagonal, Entries, Identity
from qode.operators.expressions import Kron, Sum
from qode.operators.grid import GridOperator
from qode.support.arrays import qubits_for

MAX_BLOCKS = 8  # in a row of a block matrix
MAX_ROOTED_SIZE = 2**16  # of a diagonal whose square root is taken entry by entry


class BlockPattern(NamedTuple):
    """A matrix of `side` x `side` blocks, of which those that are not zero are listed."""

    blocks: dict[tuple[int, int], Operator]
    side: int
    block_size: int


def block_pattern(A: Operator) -> tuple[BlockPattern, list[Operator]] | None:
    """The terms kron(small matrix, large operator) of A as blocks, and its other terms."""
    terms = A.terms if isinstance(A, Sum) else (A,)
    bases = (algebra.unscaled(term)[1] for term in terms)
    firsts = (base.factors[0] for base in bases if isinstance(base, Kron))
    count = next((first.size for first in firsts if _is_pattern(first) and first.scalar is None), 0)
    if not count or (size := A.size // count) < 2 ** qubits_for(size):
        return None
    found, others = defaultdict(list), []
    for term in terms:
        if (split := _split(term, count)) is None:
            others.append(term)
            continue
        for place, value in split[0].items():
            found[place].append(value * split[1])
    sums = {place: algebra.summed(parts) for place, parts in sorted(found.items())}
    blocks = {place: block for place, block in sums.items() if not block.is_zero}
    return BlockPattern(blocks, count, size), others


def as_gram(
    factors: Sequence[Operator], join: Callable[[Sequence[Operator]], Operator]
) -> tuple[complex, Operator, Operator] | None:
    """A number, B and W whose number times B^dagger W B is the `join` of commuting `factors`.

    B holds the roots of the diagonals that have one sign, and W one factor at least.
    """
    roots = [_root(each) for each in factors]
    acting = [i for i, each in enumerate(factors) if not isinstance(each, Identity)]
    if all(roots):
        roots[acting[-1]] = None
    if not any(roots[i] for i in acting):
        return None
    pairs = list(zip(roots, factors, strict=True))
    B = join([root[1] if root else Identity(each.size) for root, each in pairs])
    W = join([Identity(each.size) if root else each for root, each in pairs])
    return math.prod(root[0] for root in roots if root), B, W


def _is_pattern(A: Operator) -> bool:
    return A.size <= MAX_BLOCKS and not A.is_circuit


def _split(term: Operator, count: int) -> tuple[dict[tuple[int, int], complex], Operator] | None:
    """The entries of a `count` x `count` matrix and an operator whose `kron` is the term."""
    (factor, base), size = algebra.unscaled(term), term.size // count
    diagonal = {(i, i): factor for i in range(count)}
    if isinstance(base, Identity):
        return diagonal, Identity(size)
    if isinstance(base, GridOperator):
        n = qubits_for(size)
        within = all(low + stencil.num_qubits <= n for stencil, low in base.value.terms)
        return (diagonal, GridOperator(base.value.placed(0, n))) if within else None
    if isinstance(base, Kron) and base.factors[0].size == count and _is_pattern(base.factors[0]):
        entries = base.factors[0].matrix.todok()
        pattern = {(int(i), int(j)): factor * value.item() for (i, j), value in entries.items()}
        return pattern, algebra.kron(*base.factors[1:])
    return None


def _root(A: Operator) -> tuple[complex, Operator] | None:
    """A number and a diagonal R with A = number R^2, if A is a diagonal of one sign."""
    factor, base = algebra.unscaled(A)
    if isinstance(base, Identity):
        return factor, base
    if isinstance(base, Kron):
        roots = [root for each in base.factors if (root := _root(each))]
        if len(roots) < len(base.factors):
            return None
        return factor * math.prod(c for c, _ in roots), algebra.kron(*(R for _, R in roots))
    if base.is_circuit or not (base.is_diagonal and base.is_hermitian):
        return None
    low, high = base.spectrum
    if low < 0 < high:
        return None
    factor *= 1 if high > 0 else -1
    if isinstance(base, Entries):
        return factor, Entries({at: abs(v) ** 0.5 for at, v in base.entries.items()}, A.size)
    if base.size > MAX_ROOTED_SIZE:
        return None
    return factor, Diagonal(np.abs(base.matrix.diagonal()) ** 0.5)
