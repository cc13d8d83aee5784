"""The unknowns of a PDE one after the other in a vector, and the operators between them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import LimitError
from qode.operators import Operator
from qode.operators.algebra import kron, summed
from qode.operators.diagonals import Identity
from qode.operators.quadratic import MAX_FORMED_SIZE, Pointwise
from qode.pde.cells import Cells
from qode.pde.chains import Unknown
from qode.pde.tensors import in_slots
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.signals import Signal
from qode.problems.states import State
from qode.problems.varying import Term
from qode.support.arrays import qubits_for

# A vector that depends on time: for each signal, the part of each unknown.
Vectors = dict[Signal | None, dict[Unknown, State | None]]


@dataclass(frozen=True)
class Coupling:
    """A term of the equation for `row`: a signal times an operator on the product of `columns`."""

    row: Unknown
    columns: tuple[Unknown, ...]
    signal: Signal | None
    operator: Operator


class Slots:
    """Where each unknown lies in a vector, and in what unit.

    A readout keeps the first 2^n entries, so any `hidden` unknowns come after those.
    """

    def __init__(
        self,
        shown: list[Unknown],
        hidden: list[Unknown],
        cells: Cells,
        units: Mapping[Unknown, float],
    ) -> None:
        first = math.ceil(2 ** qubits_for(len(shown) * cells.size) / cells.size)
        self.index = {u: i for i, u in enumerate(shown)} | {
            u: i for i, u in enumerate(hidden, first)
        }
        self.count = max(self.index.values()) + 1
        self.size, self.cells, self.units = self.count * cells.size, cells, units
        self.zero = 0 * Identity(self.size)

    def operator(self, couplings: Sequence[Coupling], columns: Slots, sign: int) -> Any:
        """The linear terms that act on the unknowns of `columns`; None if there are none."""
        terms = defaultdict(list)
        for each in couplings:
            if len(each.columns) == 1 and each.columns[0] in columns.index:
                terms[each.signal].append(self._block(each, columns.index[each.columns[0]], sign))
        sums = [Term(summed(blocks), signal) for signal, blocks in terms.items()]
        return joined([term for term in sums if not term.value.is_zero])

    def quadratic(self, couplings: Sequence[Coupling]) -> Any:
        """F2, which is pointwise unless two different fields multiply."""
        pairs = [each for each in couplings if len(each.columns) == 2]
        if all(each.columns[0] == each.columns[1] for each in pairs):
            blocks = (self._block(each, self.index[each.columns[0]], 1) for each in pairs)
            return Pointwise(summed([self.zero, *blocks]))
        if self.size > MAX_FORMED_SIZE:
            raise LimitError(
                f"a product of two different fields is taken up to {MAX_FORMED_SIZE:,} unknowns, "
                f"and this has {self.size:,}; take a coarser grid"
            )
        N, F2 = self.cells.size, sparse.csr_array((self.size, self.size**2))
        for each in pairs:
            row, u, v = (self.index[w] * N + np.arange(N) for w in (each.row, *each.columns))
            values = self._scale(each) * each.operator.matrix.diagonal()
            F2 = F2 + sparse.csr_array((values, (row, u * self.size + v)), F2.shape)
        return F2

    def state(self, parts: Mapping[Unknown, State | None]) -> State | None:
        """The vector with these parts; None if it is zero."""
        own = {i: states.times(1 / self.units[u], parts.get(u)) for u, i in self.index.items()}
        return in_slots(own, self.count)

    def source(self, terms: Vectors) -> Any:
        """The sum of such vectors times signals."""
        found = [Term(self.state(parts), signal) for signal, parts in terms.items()]
        return joined([term for term in found if states.norm(term.value)])

    def _block(self, coupling: Coupling, column: int, sign: int) -> Operator:
        matrix = np.zeros((self.count, self.count))
        matrix[self.index[coupling.row], column] = sign * self._scale(coupling)
        return kron(matrix, coupling.operator)

    def _scale(self, coupling: Coupling) -> float:
        return math.prod(self.units[u] for u in coupling.columns) / self.units[coupling.row]
