"""Matrices of a few blocks, from the encodings of the blocks.

Let a_ij be the alpha of block (i, j), and let the matrix a have the norm lambda with the singular
vectors u and v, which have no negative entry. Then the squares of

    R_ij = sqrt(a_ij u_i / (lambda v_j))  and  L_ij = sqrt(a_ij v_j / (lambda u_i))

sum to 1 in each column and in each row, and R_ij L_ij = a_ij / lambda. So the gate prepares a way
from column j to each row i with R, applies that block, moves to the row, and unprepares with L.
Its alpha is lambda, which no bound that knows only the blocks' alphas can beat.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from qode.encodings.products import CONDITION_CX
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding, where
from qode.gates.logic import equals, flip_if
from qode.gates.preparation import prepare
from qode.gates.scaling import ROUNDING, damp
from qode.support.arrays import qubits_for

Place: TypeAlias = tuple[int, int]


class Entry(NamedTuple):
    """A block: `factor` times the matrix of `encoding`, or times the identity if that is None."""

    factor: complex = 0.0
    encoding: Encoding | None = None

    @property
    def alpha(self) -> float:
        return abs(self.factor) * (self.encoding.alpha if self.encoding else 1.0)

    @property
    def num_ancillas(self) -> int:
        return self.encoding.num_ancillas if self.encoding else 0

    @property
    def center(self) -> complex:
        return self.factor * (self.encoding.center if self.encoding else 1.0)

    def shifted(self, s: complex) -> Entry:
        """The block plus s times the identity."""
        if self.encoding is None:
            return Entry(self.factor + s)
        own = -self.encoding.center if s == -self.center else s / self.factor
        return Entry(self.factor, self.encoding.shifted(own))


class Blocks(Encoding):
    """The matrix of `count` x `count` blocks `entries[row, column]`, numbered by the top qubits.

    Only one block acts on any state, so all share their ancillas, and an encoding that several
    blocks hold is applied once. The further ancillas hold the way, which is row XOR column.
    """

    kind = "block"

    def __init__(self, entries: Mapping[Place, Entry], block_qubits: int, count: int = 2) -> None:
        self.entries = {place: entry for place, entry in entries.items() if entry.alpha}
        self.block_qubits, self.count = block_qubits, count
        self.num_system_qubits = block_qubits + qubits_for(count)
        self._places: defaultdict[Encoding, list[Place]] = defaultdict(list)
        alphas = np.zeros((2 ** qubits_for(count),) * 2)
        for place, entry in self.entries.items():
            alphas[place] = entry.alpha
            if entry.encoding:
                self._places[entry.encoding].append(place)
        self.has_matrix = all(part.has_matrix for part in self._places)

        # Columns whose part of `alphas` has a lesser norm shrink, on an ancilla they leave free.
        self._right, self._left, norms = _amplitudes(alphas)
        self.alpha = float(norms.max())
        self._kept = norms / self.alpha if self.alpha else np.ones(len(norms))
        shrunk = self._kept < 1 - ROUNDING
        in_shrunk = (e.num_ancillas for (_, j), e in self.entries.items() if shrunk[j])
        self._spare = max(in_shrunk, default=0) if shrunk.any() else None
        used = self._used = max((part.num_ancillas for part in self._places), default=0)
        shared = used if self._spare is None else max(used, self._spare + 1)

        ways = [i ^ j for i, j in self.entries]
        bits = [{way >> bit & 1 for way in ways} for bit in range(qubits_for(count))]
        self._always = [bit for bit, values in enumerate(bits) if values == {1}]
        self._varying = [bit for bit, values in enumerate(bits) if len(values) > 1]
        self.num_ancillas = shared + len(self._varying)
        self._top = range(block_qubits, self.num_system_qubits)
        self._way = range(self.width - len(self._varying), self.width)

    @property
    def size(self) -> int:
        return self.count << self.block_qubits

    @property
    def roundoff(self) -> float:
        return max((part.roundoff for part in self._places), default=0.0)

    @cached_property
    def center(self) -> complex:
        """The best of the centres of the diagonal blocks, and the middle of all their intervals."""
        diagonal = list(dict.fromkeys(self.entries.get((i, i), Entry()) for i in range(self.count)))
        centres = np.array([entry.center for entry in diagonal], dtype=complex)
        radii = np.array([entry.shifted(-entry.center).alpha for entry in diagonal])
        real, imag = (
            ((x - radii).min() + (x + radii).max()) / 2 for x in (centres.real, centres.imag)
        )
        options = [*centres.tolist(), complex(real), complex(real, imag), 0j]
        alphas = np.array([self.shifted(-option).alpha for option in options])
        best = options[int(np.argmax(alphas <= alphas.min() * (1 + ROUNDING)))]
        return best if best.imag else best.real

    def _shifted(self, s: complex) -> Encoding:
        before = {(i, i): self.entries.get((i, i), Entry()) for i in range(self.count)}
        after = {entry: entry.shifted(s) for entry in set(before.values())}
        diagonal = {place: after[entry] for place, entry in before.items()}
        return Blocks(self.entries | diagonal, self.block_qubits, self.count)

    def matrix(self) -> sparse.csr_array:
        total = sparse.csr_array((2**self.num_system_qubits,) * 2)
        for (i, j), (factor, encoding) in self.entries.items():
            place = sparse.coo_array(([factor], ([i], [j])), shape=(2 ** len(self._top),) * 2)
            block = encoding.matrix() if encoding else sparse.eye_array(2**self.block_qubits)
            total = total + sparse.kron(place, block, format="csr")
        return total

    def cost(self, *, controlled: bool) -> float:
        frame, control = Builder(self.width + 1), self.width if controlled else None
        self._build(frame, control, ())
        tests = [self._conditions(places, control) for places in self._places.values()]
        testing = sum(max(len(each) - 1, 0) * min(len(t), 2) for t in tests for each in t)
        own = sum(part.cost(controlled=True) for part in self._places)
        return frame.block("frame").cx + CONDITION_CX * testing + own

    def build(self, c: Builder, control: int | None) -> None:
        self._build(c, control, self._places)

    def _build(self, c: Builder, control: int | None, parts: Iterable[Encoding]) -> None:
        if not self.alpha:
            return
        n, top, way = self.num_system_qubits, self._top, self._way
        if self._spare is not None:
            damp(c, self._kept, top, n + self._spare, control)
        c.inline(self._preparation(control, left=False), *way, *top, *where(control))
        for part in parts:
            qubits = [*range(self.block_qubits), *range(n, self.width)]
            first, *others = self._conditions(self._places[part], control)
            if not others:
                part.add_if(c, qubits, first)
                continue
            with c.work(1) as (chosen,):
                start = len(c.ops)
                for condition in (first, *others):
                    flip_if(c, chosen, condition)
                marking = c.ops[start:]
                part.add_if(c, qubits, {chosen: 1})
                c.undo(marking)
        for bit in self._always:
            flip_if(c, top[bit], where(control))
        for qubit, bit in zip(way, self._varying, strict=True):
            c.cx(qubit, top[bit])
        c.inline(self._preparation(control, left=True).adjoint, *way, *top, *where(control))

    def _preparation(self, control: int | None, *, left: bool) -> Block:
        """Of L for each row, or of R with the blocks' phases for each column."""
        table = np.zeros((2 ** len(self._top), 2 ** len(self._way)), dtype=complex)
        for (i, j), entry in self.entries.items():
            phase = entry.factor / abs(entry.factor)
            value = self._left[i, j] if left else self._right[i, j] * phase
            table[i if left else j, self._number(i, j)] = value
        return prepare(table.ravel(), control=None if control is None else 1, given=len(self._top))

    def _number(self, i: int, j: int) -> int:
        """The way from column j to row i, as its ancillas hold it."""
        return sum(((i ^ j) >> bit & 1) << k for k, bit in enumerate(self._varying))

    def _conditions(self, places: list[Place], control: int | None) -> list[dict[int, int]]:
        """Short conditions, of which one holds for each of `places` and none for another block."""
        full = {
            (i, j): equals(self._top, j) | equals(self._way, self._number(i, j))
            for i, j in self.entries
        }

        if self._spare is not None and self._spare < self._used:  # which no block may bring back
            empty = np.flatnonzero(self._kept == 0).tolist()
            full |= {(j, j): equals(self._top, j) | equals(self._way) for j in empty}

        def meeting(condition: dict[int, int]) -> set[Place]:
            return {place for place, values in full.items() if condition.items() <= values.items()}

        found, left = [], set(places)
        while left:
            condition = full[min(left)]
            for qubit in list(condition):
                shorter = {q: value for q, value in condition.items() if q != qubit}
                condition = shorter if meeting(shorter) <= left else condition
            left -= meeting(condition)
            implied = any(condition.get(qubit) for qubit in self._way)  # no control, no way
            found.append(condition | ({} if implied else where(control)))
        return found


def _amplitudes(alphas: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """R and L, and for each column the lambda of the connected part of `alphas` that has it."""
    size = len(alphas)
    graph = sparse.block_array(
        [[None, sparse.coo_array(alphas > 0)], [sparse.coo_array((size, size)), None]]
    )
    labels = connected_components(graph, directed=False)[1]
    right, left, norms = np.zeros_like(alphas), np.zeros_like(alphas), np.zeros(size)
    for label in np.unique(labels[size:][alphas.any(axis=0)]):
        rows, columns = (np.flatnonzero(side == label) for side in (labels[:size], labels[size:]))
        part = np.ix_(rows, columns)
        right[part], left[part], norms[columns] = _balanced(alphas[part])
    return right, left, norms


def _balanced(a: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """R, L and a lambda_j for each column with R_ij L_ij = a_ij / lambda_j, for a connected `a`.

    Any positive v will do, with u = a v: the rows of L are then exact unit vectors, and so are the
    columns of R for lambda_j^2 = (a^T u)_j / v_j. The singular vector makes the lambda_j equal.
    """
    peak = a.max()
    a = a / peak
    # Inverse iteration from above the top eigenvalue keeps even the least entries of v accurate.
    gram, v = a.T @ a, np.ones(a.shape[1])
    beyond = (1 + 1e-9) * linalg.eigvalsh(gram)[-1] * np.eye(len(v)) - gram
    for _ in range(4):
        v = np.abs(np.linalg.solve(beyond, v))
        v /= v.max()
    u = a @ v
    columns = a.T @ u
    return (
        np.sqrt(a * u[:, None] / columns),
        np.sqrt(a * v / u[:, None]),
        peak * np.sqrt(columns / v),
    )
