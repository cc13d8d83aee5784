"""Two-qubit Clifford gates that bring each Pauli string of a splitting onto one qubit in turn.

The gates are not undone after each string. They form a path, which a sweep up the groups follows
and the next sweep retraces, so strings share their CX: XX + YY takes one each way.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate

from qode.encodings.pauli import X, Y, Z, couple
from qode.gates.block import Builder, Op, cx_count
from qode.methods.trotter.splitting import Splitting

LOOKAHEAD = 96  # strings whose weight the choice of a gate considers
LATER_SHARE = 0.3  # of a string of a later part, against one of the present part
MAX_TRIED_QUBITS = 4  # of a string, among which a gate is sought

_AXES = sorted(product((Z, X, Y), repeat=2), key=lambda axes: Z not in axes)


class Rotation(NamedTuple):
    """A string, which is `letter` on `qubit` after the first `depth` gates of `path`."""

    path: list[Op]
    depth: int
    qubit: int
    letter: int
    value: complex


START = Rotation([], 0, 0, 0, 0j)


@dataclass(frozen=True, eq=False)
class Network:
    """The rotations of each group of a splitting, in the order of a sweep up the groups."""

    splitting: Splitting
    groups: list[list[Rotation]]

    @cached_property
    def sweep_cx(self) -> int:
        """The CX gates on the way from the first rotation to the last."""
        rotations = [rotation for group in self.groups for rotation in group]
        moves = (ops for pair in pairwise(rotations) for ops in route(*pair))
        return sum(cx_count(op.gate) for ops in moves for op in ops)

    @cached_property
    def entry_cx(self) -> int:
        """Those on the way to the first rotation."""
        first = self.groups[0][0] if self.groups else START
        return sum(cx_count(op.gate) for op in first.path[: first.depth])

    @cached_property
    def once(self) -> np.ndarray:
        """The strings of H and of L in the first group, with which a formula opens."""
        return self._sizes[:1].sum(axis=0)

    @cached_property
    def per_cycle(self) -> np.ndarray:
        """The strings of H and of L that each cycle up and down the groups then visits."""
        return self._sizes[1:].sum(axis=0) + self._sizes[:-1].sum(axis=0)

    @cached_property
    def mirror(self) -> int:
        """For one qubit, a letter that commutes with H and anticommutes with L; or else 0.

        Every real 2 x 2 matrix has one. Flips by it need not be undone between strings.
        """
        if self.splitting.num_qubits > 1 or self.splitting.has_frames:
            return 0
        rotations = [rotation for group in self.groups for rotation in group]
        of_h = {rotation.letter for rotation in rotations if rotation.value.imag}
        of_l = {rotation.letter for rotation in rotations if rotation.value.real}
        return next((each for each in (X, Z, Y) if of_h <= {each} and each not in of_l), 0)

    @property
    def _sizes(self) -> np.ndarray:
        sizes = [
            np.sum([(bool(r.value.imag), bool(r.value.real)) for r in g], 0) for g in self.groups
        ]
        return np.reshape(sizes, (-1, 2)).astype(float)


def route(start: Rotation, end: Rotation) -> tuple[list[Op], list[Op]]:
    """The gates to undo and then those to apply, between the bases of two rotations."""
    shared = min(start.depth, end.depth)
    if start.path is not end.path:
        shared = next((i for i in range(shared) if start.path[i] != end.path[i]), shared)
    return start.path[shared : start.depth], end.path[shared : end.depth]


def network(splitting: Splitting) -> Network:
    """The cheaper of a path for each part and one path through all that share a frame."""
    apart = Network(splitting, _rotations(splitting, joined=False, limit=math.inf))
    if len(splitting.parts) > 1 and apart.sweep_cx:
        groups = _rotations(splitting, joined=True, limit=apart.sweep_cx)
        if groups and (joined := Network(splitting, groups)).sweep_cx < apart.sweep_cx:
            return joined
    return apart


def _rotations(splitting: Splitting, *, joined: bool, limit: float) -> list[list[Rotation]]:
    """Those of each group; none once a path has more than `limit` gates."""
    parts, found = splitting.parts, {}
    starts = [
        0,
        *(i + 1 for i, (a, b) in enumerate(pairwise(parts)) if not joined or a.frame != b.frame),
    ]
    for start, end in pairwise([*starts, len(parts)] if parts else []):
        run, frame = parts[start:end], parts[start].frame
        path = [frame.placed(splitting.num_qubits)] if frame else []
        letters = np.vstack([part.letters for part in run])
        values = np.concatenate([part.values for part in run])
        for part in run:
            count = len(part.values)
            found[part] = _reduce(letters, values, count, path, limit)
            if len(path) > limit:
                return []
            letters, values = letters[count:], values[count:]
    return [[rotation for part in group for rotation in found[part]] for group in splitting.groups]


def _reduce(
    letters: np.ndarray, values: np.ndarray, count: int, path: list[Op], limit: float
) -> list[Rotation]:
    """Extend `path` until each of the first `count` strings has been on one qubit.

    Each gate shortens the shortest of them that is left, and the others as far as it can.
    `letters` and the signs of `values` follow the gates.
    """
    rotations: list[Rotation] = []
    left = np.arange(count)
    while len(path) <= limit:
        lengths = np.count_nonzero(letters[left], axis=1)
        for row in left[lengths == 1]:
            qubit = int(letters[row].argmax())
            letter, value = int(letters[row, qubit]), complex(values[row])
            rotations.append(Rotation(path, len(path), qubit, letter, value))
        left, lengths = left[lengths > 1], lengths[lengths > 1]
        if not len(left):
            break
        left = left[np.argsort(lengths, kind="stable")]
        watched = np.append(left, np.arange(count, len(letters)))[:LOOKAHEAD]
        kind, a, b = _best_gate(letters[watched], np.where(watched < count, 1, LATER_SHARE))
        pair = 4 * letters[:, a] + letters[:, b]
        letters[:, a], letters[:, b] = np.divmod(_IMAGES[kind, pair], 4)
        values *= _SIGNS[kind, pair]
        path.append(_coupling(_AXES[kind][0], _AXES[kind][1], a, b))
    return rotations


def _best_gate(letters: np.ndarray, shares: np.ndarray) -> tuple[int, int, int]:
    """Of the gates that shorten the first string, that which shortens all the most."""
    qubits = np.flatnonzero(letters[0])[:MAX_TRIED_QUBITS].tolist()
    first, second = np.array(list(combinations(qubits, 2))).T
    growth = _GROWTH[:, 4 * letters[:, first] + letters[:, second]]
    scores = np.where(growth[:, 0] < 0, shares @ growth, np.inf).round(6)
    kind, pair = divmod(int(scores.argmin()), len(first))
    return kind, int(first[pair]), int(second[pair])


def _coupling(axis: int, letter: int, a: int, b: int) -> Op:
    """`letter` on b where `axis` of a is -1, which is the same with the two exchanged."""
    if axis != Z and letter == Z:
        return Op(_coupling_gate(letter, axis), (b, a))
    return Op(_coupling_gate(axis, letter), (a, b))


@cache
def _coupling_gate(axis: int, letter: int) -> Gate:
    c = Builder(2)
    couple(c, 0, axis, 1, letter)
    return c.ops[0].gate if len(c.ops) == 1 else c.block(f"{' xzy'[axis]}c{' xzy'[letter]}")


def _conjugated(axis: int, letter: int, p: int, q: int) -> tuple[int, int, int]:
    """The letters p and q after that gate, as 4 p + q; their sign; and the letters gained."""
    cyclic = (X, Y), (Y, Z), (Z, X)
    on_b, on_a = p not in (0, axis), q not in (0, letter)
    negated = on_a and on_b and ((p, axis) in cyclic) == ((letter, q) in cyclic)
    new_p, new_q = p ^ axis * on_a, q ^ letter * on_b
    return 4 * new_p + new_q, 1 - 2 * negated, bool(new_p) + bool(new_q) - bool(p) - bool(q)


_IMAGES, _SIGNS, _GROWTH = np.array(
    [
        [_conjugated(axis, letter, p, q) for p in range(4) for q in range(4)]
        for axis, letter in _AXES
    ]
).transpose(2, 0, 1)
