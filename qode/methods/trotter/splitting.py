"""L + iH as a sum of groups, each of which has an exact gate for its exponential."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product, starmap

import numpy as np

from qode.encodings.pauli import X, Y, Z
from qode.methods.trotter.frames import Frame

TYPICAL_WALK = 4  # CX for a string of L, when groups are ordered before the nodes are known


@dataclass(frozen=True, eq=False)
class CommutingStrings:
    """Commuting Pauli strings, in the basis that `frame` leads to.

    Attributes:
        letters: A row for each string, with a column for each qubit and a last for the edge.
        values: The coefficient l + ih of each string in L + iH.
    """

    letters: np.ndarray
    values: np.ndarray
    frame: Frame | None = None

    def only(self, rows: np.ndarray) -> CommutingStrings:
        return replace(self, letters=self.letters[rows], values=self.values[rows])

    @property
    def rough_cx(self) -> int:
        ladders = 2 * (np.count_nonzero(self.letters) - len(self.values))
        walks = TYPICAL_WALK * np.count_nonzero(self.values.real)
        return int(ladders + walks + (2 * self.frame.gate.cx if self.frame else 0))


Group = tuple[CommutingStrings, ...]  # parts that commute with each other


@dataclass(frozen=True, eq=False)
class Splitting:
    """-A T = L + iH, as `constant` times the identity plus the sum of `groups`.

    Attributes:
        kind: What was split, for `plan.encoding`.
        noise: A bound on the norm of what was left out as rounding.
    """

    kind: str
    num_qubits: int
    constant: complex
    groups: tuple[Group, ...]
    noise: float = 0.0

    @cached_property
    def parts(self) -> list[CommutingStrings]:
        return [part for group in self.groups for part in group]

    @cached_property
    def values(self) -> np.ndarray:
        return np.concatenate([np.zeros(0, complex), *(part.values for part in self.parts)])

    @property
    def has_frames(self) -> bool:
        return any(part.frame for part in self.parts)

    @property
    def has_edge(self) -> bool:
        return any(part.frame and part.frame.marks for part in self.parts)

    def norm_bound(self, k: float) -> float:
        """On |H + k L| without the constant."""
        return float(np.abs(self.values.imag).sum() + k * np.abs(self.values.real).sum())

    def plus(self, other: Splitting) -> Splitting:
        """That of the sum, with the groups of both."""
        groups, noise = self.groups + other.groups, self.noise + other.noise
        return split(
            self._kind(other), self.num_qubits, groups, self.constant + other.constant, noise
        )

    def kron(self, other: Splitting) -> Splitting:
        """That of the Kronecker product, with a group for each pair. Only one may have frames."""
        n = other.num_qubits

        def joined(high: CommutingStrings, low: CommutingStrings) -> CommutingStrings:
            above = np.repeat(high.letters, len(low.values), axis=0)
            below = np.tile(low.letters, (len(high.values), 1))
            letters = np.hstack([below[:, :n], above])
            letters[:, -1] |= below[:, n]  # the edge
            frame = replace(high.frame, low=high.frame.low + n) if high.frame else low.frame
            return CommutingStrings(letters, np.kron(high.values, low.values), frame)

        pairs = product(self._with_constant, other._with_constant)
        groups = [tuple(starmap(joined, product(highs, lows))) for highs, lows in pairs]
        own, others = (np.abs(s.values).sum() + abs(s.constant) for s in (self, other))
        noise = self.noise * (others + other.noise) + own * other.noise
        return split(self._kind(other), self.num_qubits + n, groups, noise=noise)

    @property
    def _with_constant(self) -> list[Group]:
        """The groups, of which the first also has the constant as a string."""
        letters = np.zeros((1, self.num_qubits + 1), np.uint8)
        first, *others = self.groups or [()]
        return [(*first, CommutingStrings(letters, np.array([self.constant], complex))), *others]

    def _kind(self, other: Splitting) -> str:
        return self.kind if self.kind == other.kind else "stencil"

    def forced(self, coupling: float) -> Splitting:
        """That of |0><0| (x) A T + coupling |0><1| (x) I, on one more qubit at the top."""
        n = self.num_qubits

        def projected(part: CommutingStrings) -> CommutingStrings:
            letters = np.vstack([np.insert(part.letters, n, top, axis=1) for top in (0, Z)])
            return replace(part, letters=letters, values=np.tile(part.values / 2, 2))

        def on_top(letter: int, value: complex) -> CommutingStrings:
            return CommutingStrings(
                letter * np.eye(1, n + 2, n, dtype=np.uint8), np.array([value], complex)
            )

        groups = [tuple(map(projected, group)) for group in self.groups] or [()]
        groups[0] += (on_top(Z, self.constant / 2),)
        groups += [(on_top(X, -coupling / 2),), (on_top(Y, -0.5j * coupling),)]
        return split(self.kind, n + 1, groups, self.constant / 2, self.noise)


def split(
    kind: str, num_qubits: int, groups: Iterable[Group], constant: complex = 0, noise: float = 0
) -> Splitting:
    """The splitting into these groups, tidied and ordered."""
    groups = list(groups)
    for part in (part for group in groups for part in group):
        constant += complex(part.values[~part.letters.any(axis=1)].sum())
    kept = [parts for group in groups if (parts := tuple(_nontrivial(group)))]
    return Splitting(kind, num_qubits, constant, _ordered(kept), noise)


def _nontrivial(group: Group) -> Iterator[CommutingStrings]:
    for part in group:
        if (rows := part.letters.any(axis=1) & (part.values != 0)).any():
            yield part.only(rows)


def _ordered(groups: list[Group]) -> tuple[Group, ...]:
    """The dearest two at the ends, where sweeps merge, and beside each those in its frame."""
    if len(groups) < 2:
        return tuple(groups)
    *middle, first, last = sorted(groups, key=lambda group: sum(part.rough_cx for part in group))
    side = {first[0].frame: -1, last[0].frame: 1}
    middle.sort(key=lambda group: (side.get(group[0].frame, 0), groups.index(group)))
    return (first, *middle, last)
