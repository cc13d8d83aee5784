"""The equations of a PDE as one ODE, whose operators are sums of Kronecker products.

The first factor of each product couples the fields, and the others act on one axis each.
"""

from __future__ import annotations

import ast
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError, LimitError, QodeError
from qode.formulas.nodes import Node, make
from qode.formulas.syntax import error_at
from qode.operators import Operator
from qode.operators.algebra import kron, summed
from qode.operators.diagonals import Identity
from qode.operators.quadratic import MAX_FORMED_SIZE, Pointwise
from qode.pde.cells import Cells
from qode.pde.chains import ONE, Chain, Unknown
from qode.pde.lift import lift_of
from qode.pde.patches import Extension
from qode.pde.rates import with_mass
from qode.pde.tensors import Box, in_slots, on_boxes, weighted
from qode.pde.terms import Discretized
from qode.pde.timing import in_time_and_space, signals_of
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.signals import Signal
from qode.problems.states import State
from qode.problems.varying import Term
from qode.support.arrays import qubits_for

MAX_MASS_SIZE = 2**16  # a mass that varies is held as an array, and its units as a table

Equation = LinearODE | SecondOrderODE | QuadraticODE
# A vector that depends on time: for each signal and each unknown, functions on boxes of cells.
Pieces = dict[Signal | None, dict[Unknown, list[tuple[Node, Box]]]]
Vectors = dict[Signal | None, dict[Unknown, State | None]]  # and the same as states


@dataclass(frozen=True)
class Coupling:
    """A term of the equation for `row`: a signal times an operator on the product of `columns`."""

    row: Unknown
    columns: tuple[Unknown, ...]
    signal: Signal | None
    operator: Operator


class SemiDiscrete:
    """The time derivative of each unknown on the grid.

    The unknowns are the fields, and the velocities of those that are of second order in time.

    Args:
        rates: For the highest time derivative of each field, the chains whose sum it is.

    Attributes:
        masses: By field, a function that both sides of its equation are multiplied by.
    """

    def __init__(
        self,
        rates: Mapping[Unknown, Sequence[Chain]],
        initial: Mapping[Unknown, Node],
        fields: Mapping[str, Extension],
        scheme: str,
    ) -> None:
        self.cells = cells = next(iter(fields.values())).cells
        self.fields = [(name, 0) for name, _ in rates]
        self.velocities = [(name, 1) for name, order in rates if order == 2]
        self.initial = {u: on_boxes([(c, {})], cells) for u, c in initial.items()}
        data = [c for field in fields.values() for c in field.values(cells.domain)]
        data += [c for chains in rates.values() for chain in chains for c in chain.coefficients]
        self.is_real = all(c.is_real for c in (*data, *initial.values()))
        self.couplings: list[Coupling] = []
        self._pieces: Pieces = {}
        every = [chain for chains in rates.values() for chain in chains]
        self._squares = [chain for chain in every if len(chain.unknowns) == 2]
        if self._squares and any("t" in c.axes for c in data) and cells.T:
            message = "with this quadratic term, no coefficient or boundary value may depend on t"
            raise error_at(self._squares[0].origin, message)
        self.masses = dict.fromkeys(self.fields, ONE)
        for (name, order), chains in rates.items():
            if self.is_second_order and len(rates) * cells.size <= MAX_MASS_SIZE:
                self.masses[name, 0], chains = with_mass(chains, cells)
            for chain in chains:
                # Only a field that its own equation carries along has a cell upstream.
                central = scheme == "upwind" and (order, chain.unknowns) != (1, ((name, 0),))
                self._add((name, order - 1), chain, fields, "central" if central else scheme)
        self.sources = _as_states(self._pieces, cells)
        parts = [part for rows in (self.initial, *self.sources.values()) for part in rows.values()]
        if not any(map(states.norm, parts)):
            raise InputError(
                "the initial values, the sources and the boundary values are all zero, so the "
                "solution is zero and no quantum state represents it"
            )
        self.lifts = {} if self._squares or self.is_second_order else _lifts(fields, cells)

    @property
    def is_second_order(self) -> bool:
        """Whether the ODE is one in u_tt. Any other has its velocities as further unknowns."""
        return len(self.velocities) == len(self.fields) and not self._squares

    @property
    def unknowns(self) -> list[Unknown]:
        """Those that the ODE holds, in its order."""
        return self.fields if self.is_second_order else self.fields + self.velocities

    def equation(self, units: Mapping[Unknown, float] | None = None) -> Equation:
        """The ODE for the unknowns divided by their units."""
        T, cells = self.cells.T, self.cells
        units = defaultdict(lambda: 1.0, units or {})
        if self.is_second_order:
            units |= {(name, 1): units[name, 0] for name, _ in self.fields}
            u, v = _Slots(self.fields, [], cells, units), _Slots(self.velocities, [], cells, units)
            K, C = (v.operator(self.couplings, columns, -1) for columns in (u, v))
            u0, v0, f = u.state(self.initial), v.state(self.initial), v.source(self.sources)
            return SecondOrderODE(u.zero if K is None else K, u0, v0, T, self._mass(), C, f)
        slots = _Slots(self.fields, self.velocities, cells, units)
        moves = [Coupling((v[0], 0), (v,), None, Identity(cells.size)) for v in self.velocities]
        A = slots.operator(self.couplings + moves, slots, 1)
        A, x0, b = (
            slots.zero if A is None else A,
            slots.state(self.initial),
            slots.source(self.sources),
        )
        if self._squares:
            return QuadraticODE(A, slots.quadratic(self.couplings), x0, T, b)
        x0 = states.entries({}, slots.size) if x0 is None else x0
        return LinearODE(A, x0, T, b, lift=slots.source(self.lifts))

    def _mass(self) -> np.ndarray | None:
        if all(mass.key == ONE.key for mass in self.masses.values()):
            return None
        return np.concatenate([self.cells.formula(mass).values() for mass in self.masses.values()])

    def _add(
        self, row: Unknown, chain: Chain, fields: Mapping[str, Extension], scheme: str
    ) -> None:
        cells = self.cells
        operators: list[tuple[Node, Operator]] = []
        sources: list[tuple[Node, Box]] = []
        if not chain.unknowns:
            sources = [(cells.placed(chain.outer), {})]
        elif len(chain.unknowns) == 2:
            products = in_time_and_space(cells.placed(chain.outer), chain.origin)
            operators = [(f, weighted(g, {}, cells)) for f, g in products]
        else:
            ((name, order),) = chain.unknowns
            term = Discretized(chain, fields[name], scheme)
            operators, sources = term.operators, [] if order else term.sources
            if order and any("t" in c.axes for c in fields[name].values(chain.axes)):
                message = f"a derivative of {name}_t needs boundary values that do not depend on t"
                raise error_at(chain.origin, message)
        for f, A in operators:
            for factor, signal in signals_of(f, cells.T):
                self.couplings.append(Coupling(row, chain.unknowns, signal, factor * A))
        _add_pieces(self._pieces, row, sources, cells, chain.origin)


def _add_pieces(
    pieces: Pieces, row: Unknown, new: list[tuple[Node, Box]], cells: Cells, origin: ast.AST | None
) -> None:
    for c, box in new:
        for f, g in in_time_and_space(c, origin):
            for factor, signal in signals_of(f, cells.T):
                piece = make("*", factor, g), box
                pieces.setdefault(signal, {}).setdefault(row, []).append(piece)


def _lifts(fields: Mapping[str, Extension], cells: Cells) -> Vectors:
    """A lift only saves gates, so a PDE whose polynomial cannot be stated goes without one."""
    pieces: Pieces = {}
    try:
        for name, field in fields.items():
            _add_pieces(pieces, (name, 0), [(lift_of(field), {})], cells, None)
        return _as_states(pieces, cells)
    except QodeError:
        return {}


def _as_states(pieces: Pieces, cells: Cells) -> Vectors:
    return {f: {u: on_boxes(own, cells) for u, own in rows.items()} for f, rows in pieces.items()}


class _Slots:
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

    def operator(self, couplings: Sequence[Coupling], columns: _Slots, sign: int) -> Any:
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
