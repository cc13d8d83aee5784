"""Products and 2 x 2 block matrices, from the encodings of their parts."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import matmul
from typing import NamedTuple

from scipy import sparse

from qode.encodings.combination import Combination, Summand
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import phase_if, rotate_if, single_control


class Product(Encoding):
    """`factor` times the product of the `parts`, each with ancillas of its own."""

    kind = "product"

    def __init__(self, parts: Sequence[Encoding], factor: complex = 1.0) -> None:
        self.parts, self.factor = parts, factor
        self.alpha = abs(factor) * math.prod(part.alpha for part in parts)
        self.num_system_qubits = parts[0].num_system_qubits
        self.num_ancillas = sum(part.num_ancillas for part in parts)
        self.has_matrix = all(part.has_matrix for part in parts)

    @property
    def size(self) -> int:
        return self.parts[0].size

    @property
    def roundoff(self) -> float:
        return sum(part.roundoff for part in self.parts)

    def matrix(self) -> sparse.csr_array:
        return self.factor * reduce(matmul, (part.matrix() for part in self.parts))

    def cost(self, *, controlled: bool) -> float:
        return sum(part.cost(controlled=controlled) for part in self.parts)

    def build(self, c: Builder, control: int | None) -> None:
        system, low = range(self.num_system_qubits), self.num_system_qubits
        controls = [] if control is None else [control]
        for part in reversed(self.parts):
            gate = part.controlled_gate if controls else part.gate
            c.inline(gate, *system, *range(low, low + part.num_ancillas), *controls)
            low += part.num_ancillas
        phase_if(c, cmath.phase(self.factor), dict.fromkeys(controls, 1))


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
        return Entry(self.factor, self.encoding.shifted(s / self.factor))


class Blocks(Combination):
    """The matrix with `entries[row, column]` as its blocks, which the top qubit numbers.

    alpha is the larger alpha on the diagonal plus the larger one off it.
    """

    kind = "block"

    def __init__(self, entries: Mapping[tuple[int, int], Entry], block_qubits: int) -> None:
        self.entries = {(i, j): entries.get((i, j), Entry()) for i in (0, 1) for j in (0, 1)}
        self._parts = [entry.encoding for entry in entries.values() if entry.encoding]
        self.has_matrix = all(part.has_matrix for part in self._parts)
        pairs = [
            _Pair([self.entries[j ^ crossed, j] for j in (0, 1)], block_qubits, crossed=crossed)
            for crossed in (False, True)
        ]
        super().__init__(pairs, block_qubits + 1)

    @property
    def roundoff(self) -> float:
        return max((part.roundoff for part in self._parts), default=0.0)

    @property
    def center(self) -> complex:
        first, second = self.entries[0, 0], self.entries[1, 1]
        options = 0.0, first.center, second.center, (first.center + second.center) / 2
        return min(options, key=lambda c: max(first.shifted(-c).alpha, second.shifted(-c).alpha))

    def _shifted(self, s: complex) -> Encoding:
        diagonal = {(i, i): self.entries[i, i].shifted(s) for i in (0, 1)}
        return Blocks(self.entries | diagonal, self.num_system_qubits - 1)

    def matrix(self) -> sparse.csr_array:
        def block(entry: Entry) -> sparse.csr_array:
            if entry.encoding:
                return entry.factor * entry.encoding.matrix()
            return entry.factor * sparse.eye_array(self.size // 2, format="csr")

        rows = [[block(self.entries[i, j]) for j in (0, 1)] for i in (0, 1)]
        return sparse.block_array(rows, format="csr")


class _Pair(Summand):
    """The two blocks on the diagonal, or off it if `crossed`, by column.

    Only one of them acts, so they share their ancillas. One more shrinks that of the lesser alpha.
    """

    def __init__(self, entries: Sequence[Entry], block_qubits: int, *, crossed: bool) -> None:
        self.entries, self.crossed = entries, crossed
        weight = max(entry.alpha for entry in entries)
        self.ratios = [entry.alpha / (weight or 1) for entry in entries]
        self.ratios = [1.0 if ratio > 1 - 2.0**-50 else ratio for ratio in self.ratios]
        ancillas = (e.num_ancillas + (r < 1) for e, r in zip(entries, self.ratios, strict=True))
        gates = [entry.encoding.controlled_gate for entry in entries if entry.encoding]
        work = max((1 + gate.num_work for gate in gates), default=0)
        super().__init__("blocks", weight, range(block_qubits + 1), max(ancillas), work)

    def build(self, c: Builder) -> None:
        top, control = len(self.support) - 1, self.width - 1
        for column, (entry, ratio) in enumerate(zip(self.entries, self.ratios, strict=True)):
            chosen, spare = {control: 1, top: column}, top + 1 + entry.num_ancillas
            if ratio < 1:
                rotate_if(c, "y", 2 * math.acos(ratio), spare, chosen)
            phase_if(c, cmath.phase(entry.factor), chosen)
            if entry.encoding:
                with single_control(c, chosen) as active:
                    gate = entry.encoding.controlled_gate
                    c.inline(gate, *range(top), *range(top + 1, spare), active)
        if self.crossed:
            c.cx(control, top)
