"""Which encodings suit an operator, and which of them is cheapest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from qode.encodings.digits import InDigits
from qode.encodings.forms import native_encodings
from qode.encodings.matrices import (
    KINDS,
    QUERY_CX,
    SMALL_SIZE,
    dense_may_win,
    encoding_of_kind,
    price,
    structured_encodings,
)
from qode.encodings.walks.nearby import Nearby
from qode.gates.encoding import Encoding
from qode.operators import Operator, as_operator
from qode.operators.axes import axes_of, is_aligned, spread
from qode.operators.matrix import MatrixOperator
from qode.operators.recognition import kronecker_split
from qode.support import checks

MAX_FORMED_ENTRIES = 2**15  # up to here an expression is also tried as one matrix
MAX_FORMED_DIAGONAL = 2**18
MAX_RESCUED_SIZE = 1024  # up to here a dense encoding stands in where all others overshoot
MIN_SPLIT_SIZE = 17  # from here a matrix is searched for the axes of a grid
OTHER_PARTS_CX = 1000  # about what the rest of a large expression adds to a query of one part
TOLERANCE = 1e-12  # within which two merits are equal


def encode(A: Any, kind: str | None = None) -> Encoding:
    """A block encoding of A, which can be inspected, verified, or passed to `LinearODE` as A.

    Args:
        A: Any form that `LinearODE` takes, or an expression of such forms.
        kind: "dense", "diagonal", "pauli", "toeplitz", "circulant", "banded", "sparse" or "walk".
            By default, the one with the least product of alpha and the CX gates of a query.
    """
    A = as_operator(A)
    with checks.in_double_precision():
        return _encoding(A, kind)


def _encoding(A: Operator, kind: str | None) -> Encoding:
    if kind is None:
        return min(candidates(A), key=price)
    if found := [encoding for encoding in _native(A) if encoding.kind == kind]:
        return min(found, key=price)
    return encoding_of_kind(checks.choice("kind", kind, KINDS), A.matrix)


def candidates(A: Operator, *, above: float = math.inf, below: float = math.inf) -> list[Encoding]:
    """The encodings of A that no other beats on alpha, overshoot, CX and ancillas at once.

    Args:
        above: How far the interval of an encoding may reach above the spectrum of a Hermitian A
            before a polynomial of it is lost; likewise `below`. If all reach further, those that
            cost more but fit the spectrum are added.
    """
    native = _native(A)
    found = _undominated(native + _of_matrix(A, native))
    may_rescue = min(above, below) < math.inf and SMALL_SIZE < A.size <= MAX_RESCUED_SIZE
    if may_rescue and not A.is_circuit and A.is_hermitian:
        low, high = A.spectrum[0] - below, A.spectrum[1] + above

        def fits(encoding: Encoding) -> bool:
            centre, radius = encoding.center.real, _centred(encoding).alpha
            return encoding.tight or low <= centre - radius <= centre + radius <= high

        if not any(map(fits, found)):
            rescuers = list(filter(fits, structured_encodings(A.matrix)))
            found += _undominated(rescuers or [encoding_of_kind("dense", A.matrix)])
    return found


def cheapest(encodings: Sequence[Encoding], centred: bool) -> Encoding:
    """The one with the least price, as it is or once it is `centred`."""
    if len(encodings) == 1:
        return encodings[0]
    return min(encodings, key=lambda each: price(_centred(each) if centred else each))


def tightest(encodings: Sequence[Encoding], centred: bool) -> Encoding:
    """`cheapest` with more regard for alpha, among those whose interval overshoots 0 the least."""
    if len(encodings) == 1:
        return encodings[0]
    if not centred:
        return min(encodings, key=lambda each: price(each, OTHER_PARTS_CX))
    least, scale = min(map(overshoot, encodings)), min(each.alpha for each in encodings)
    allowed = TOLERANCE * scale if least <= TOLERANCE * scale else least + 0.01 * scale
    pool = [each for each in encodings if overshoot(each) <= allowed]
    return min(pool, key=lambda each: price(_centred(each), OTHER_PARTS_CX))


@dataclass(frozen=True)
class _Parts:
    """The `Pick` for the parts of `whole`, by one rule. `formed` keeps what matrices have given."""

    whole: Operator
    rule: Callable[[Sequence[Encoding], bool], Encoding]
    formed: dict[Operator, list[Encoding]]

    def native(self) -> list[Encoding]:
        """Those of `whole` that follow its form."""
        A, axes = self.whole, axes_of(self.whole)
        if axes and not is_aligned(axes) and (padded := spread(A, axes)):
            return [InDigits(each, axes, A.size) for each in replace(self, whole=padded).native()]
        return list(native_encodings(A, self))

    def among(self, part: Operator) -> list[Encoding]:
        found = replace(self, whole=part).native()
        # A part as large as the whole is tried as a matrix only within that of the whole.
        if found and part.size == self.whole.size and not part.is_diagonal:
            return found
        if part not in self.formed:
            self.formed[part] = _of_matrix(part, found)
        return found + self.formed[part]

    def __call__(self, part: Operator, *, centred: bool = False) -> Encoding:
        return self.rule(self.among(part), centred)


def _native(A: Operator) -> list[Encoding]:
    """Those that follow the form of A, from the `cheapest` of its parts and from the `tightest`."""
    rules = (cheapest, tightest) if A.children else (cheapest,)
    formed: dict[Operator, list[Encoding]] = {}
    return [found for rule in rules for found in _Parts(A, rule, formed).native()]


def _of_matrix(A: Operator, native: list[Encoding]) -> list[Encoding]:
    """Those of the formed matrix, where they may beat the `native` ones or there are none."""
    if A.is_circuit or (native and not _is_worth_forming(A)):
        return []
    weights = A.weights if isinstance(A, MatrixOperator) else None
    found = list(structured_encodings(A.matrix, weights or ()))
    is_plain = weights is not None and all(each.kind != "toeplitz" for each in found)
    if is_plain and A.size >= MIN_SPLIT_SIZE and (split := kronecker_split(A.matrix)):
        axes, distance = split
        exact = _native(axes) or structured_encodings(axes.matrix)
        found += [Nearby(encoding, distance) if distance else encoding for encoding in exact]
    found += A.known_encodings if isinstance(A, MatrixOperator) else ()
    if dense_may_win(A.matrix, native + found):
        found.append(encoding_of_kind("dense", A.matrix))
    return found


def _is_worth_forming(A: Operator) -> bool:
    """Whether the matrix of A is small, or its parts are tables of its own size in any case."""
    if A.size <= SMALL_SIZE or not (A.children and A.has_matrix):
        return A.size <= SMALL_SIZE
    tables = (leaf for leaf in A.leaves() if isinstance(leaf, MatrixOperator))
    limit = MAX_FORMED_DIAGONAL if A.is_diagonal else MAX_FORMED_ENTRIES
    small = A.size * (1 if A.is_diagonal else A.row_entries) <= limit
    return small or any(leaf.size == A.size <= MAX_FORMED_DIAGONAL for leaf in tables)


def _centred(encoding: Encoding) -> Encoding:
    return encoding.shifted(-encoding.center)


def overshoot(encoding: Encoding) -> float:
    """How far its interval reaches beyond 0, on the side away from its centre."""
    return _centred(encoding).alpha - abs(encoding.center.real)


class _Merits(NamedTuple):
    """What an encoding is judged by; less is better. The arrays have it as it is, and centred."""

    alphas: np.ndarray
    cx: np.ndarray
    ancillas: np.ndarray
    overshoot: float
    lacks: np.ndarray  # a tight alpha, and gates that a solver may take out (see `eigenbasis`)

    @classmethod
    def of(cls, encoding: Encoding) -> _Merits:
        forms = encoding, _centred(encoding)
        figures = [(e.alpha, e.cost(controlled=True), e.num_ancillas) for e in forms]
        alphas, cx, ancillas = np.transpose(figures)
        lacks = not encoding.tight, encoding.kind not in ("dense", "circulant", "diagonal")
        return cls(alphas, cx, ancillas, alphas[1] - abs(encoding.center.real), np.array(lacks))

    def beats(self, other: _Merits) -> bool:
        """Whether it is no worse in anything, or hardly worse and much cheaper even to simulate."""
        extra = np.maximum(self.ancillas - other.ancillas, 0)
        is_much_cheaper = ((self.cx + QUERY_CX) * 2 ** (1 + extra) <= other.cx + QUERY_CX).all()
        slack = 0.01 if is_much_cheaper else 0.0
        allowed = other.overshoot + slack * abs(other.overshoot) + TOLERANCE * other.alphas[0]
        return bool(
            (is_much_cheaper or ((self.cx <= other.cx).all() and not extra.any()))
            and (self.alphas <= other.alphas * (1 + slack + TOLERANCE)).all()
            and self.overshoot <= allowed
            and (self.lacks <= other.lacks).all()
        )


def _undominated(encodings: list[Encoding]) -> list[Encoding]:
    """Drop each encoding that another matches or beats."""
    if len(encodings) == 1:
        return encodings
    merits = [_Merits.of(encoding) for encoding in encodings]
    kept: list[int] = []
    for index, own in enumerate(merits):
        if not any(merits[other].beats(own) for other in kept):
            kept = [*(other for other in kept if not own.beats(merits[other])), index]
    return [encodings[index] for index in kept]
