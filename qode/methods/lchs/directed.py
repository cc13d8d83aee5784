"""H + kL as a sum of terms (k l + i h) U and their adjoints, with a qubit for the direction.

The gate |1><0| U + |0><1| U^dagger has the mean (x - iy) U / 2 plus its adjoint, in a state of
that qubit with the Bloch vector (x, y, z). A tilt sets y, and RY by t_j then makes x proportional
to k_j = R sin t_j. So a term weighs 2 |R l + i h|, and H and L share its gates.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qode.gates.block import Builder
from qode.gates.logic import equals, flip_if, phase_if
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.methods.evolutions.grid import Grid
from qode.methods.lchs.family import Family, turn
from qode.methods.lchs.terms import Reversible
from qode.operators import Operator
from qode.support.arrays import qubits_for


class Directed(Family):
    """For `terms` that add up to A + shift. The ancillas: direction, term, and the term's."""

    def __init__(
        self,
        A: Operator,
        shift: complex,
        terms: Sequence[Reversible],
        kind: str,
        rounding: float,
        grid: Grid,
    ) -> None:
        super().__init__(A, shift.real, grid)
        self.terms, self.offset, self.kind, self._rounding = terms, shift.imag, kind, rounding
        self._coefficients = np.array([grid.radius * t.in_L + 1j * t.in_H for t in terms])
        self.alpha = 2 * float(np.abs(self._coefficients).sum())
        self._index_bits = qubits_for(len(terms)) if len(terms) > 1 else 0
        self.num_ancillas = 1 + self._index_bits + max(term.num_ancillas for term in terms)
        if calls := sum(term.queries for term in terms):
            self.queries, self.name = calls, "family"

    @property
    def roundoff(self) -> float:
        return self._rounding

    def cost(self, *, controlled: bool) -> float:
        bits, nodes = self._index_bits, self.grid.num_qubits
        selecting = 6 * max(bits + controlled - 1, 0) * len(self.terms) + 4 * (2**bits - 1)
        return sum(term.cx for term in self.terms) + selecting + (2 + controlled) * nodes

    def build(self, c: Builder, control: int | None) -> None:
        if not self.alpha:
            return
        active = {} if control is None else {control: 1}
        _, gray, (direction, *rest) = self.registers
        index, own = rest[: self._index_bits], rest[self._index_bits :]
        coefficients = np.pad(self._coefficients, (0, 2 ** len(index) - len(self.terms)))
        if index:
            c.inline(prepare(np.sqrt(np.abs(coefficients))), *index)
        tilts = np.where(coefficients != 0, -np.angle(coefficients), np.nan)
        multiplex(c, "y", tilts, direction, index, fresh=True)
        c.rz(math.pi / 2, direction)
        turn(c, self.grid.slopes.tolist(), direction, gray)
        opening = list(c.ops)
        for value, term in enumerate(self.terms):
            term.add(c, direction, own, equals(index, value) | active)
        flip_if(c, direction, active)
        for qubit in gray:  # the sign that the last Z of `turn` gives the block
            phase_if(c, math.pi, {qubit: 1, **active})
        c.undo(opening)
