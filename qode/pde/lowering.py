"""The equations of a PDE as one ODE, whose operators are sums of Kronecker products.

The first factor of each product couples the fields, and the others act on one axis each.
"""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from qode.errors import InputError, QodeError
from qode.formulas.nodes import Node, make
from qode.formulas.syntax import error_at
from qode.operators import Operator
from qode.operators.diagonals import Identity
from qode.pde.cells import Cells
from qode.pde.chains import ONE, Chain, Unknown
from qode.pde.lift import lift_of
from qode.pde.patches import Extension
from qode.pde.rates import with_mass
from qode.pde.slots import Coupling, Slots, Vectors
from qode.pde.tensors import Box, on_boxes, weighted
from qode.pde.terms import Discretized
from qode.pde.timing import in_time_and_space, signals_of
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.signals import Signal

MAX_MASS_SIZE = 2**16  # a mass that varies is held as an array, and its units as a table

Equation = LinearODE | SecondOrderODE | QuadraticODE
# A vector that depends on time: for each signal and each unknown, functions on boxes of cells.
Pieces = dict[Signal | None, dict[Unknown, list[tuple[Node, Box]]]]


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
        self.rates, self.extensions, self.scheme = rates, fields, scheme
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
        self.lifts = {} if self._squares or self.is_second_order else lifts_of(fields, cells)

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
            u, v = Slots(self.fields, [], cells, units), Slots(self.velocities, [], cells, units)
            K, C = (v.operator(self.couplings, columns, -1) for columns in (u, v))
            u0, v0, f = u.state(self.initial), v.state(self.initial), v.source(self.sources)
            return SecondOrderODE(u.zero if K is None else K, u0, v0, T, self._mass(), C, f)
        slots = Slots(self.fields, self.velocities, cells, units)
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


def lifts_of(fields: Mapping[str, Extension], cells: Cells) -> Vectors:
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
