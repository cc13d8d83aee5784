"""The lifted matrix and its states as gates, from the encodings and oracles of the equation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from qode.encodings.choice import encode
from qode.encodings.combination import Combination, Summand
from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.source import state_oracle
from qode.gates.arithmetic import increment
from qode.gates.block import Block, Builder, registers
from qode.gates.encoding import Encoding
from qode.gates.logic import equals, flip_if, phase_if
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.gates.scaling import damp
from qode.operators.quadratic import Squares
from qode.problems import states
from qode.problems.states import State, StateOracle
from qode.reductions.carleman.lift import Lift
from qode.support.arrays import qubits_for


class LiftEncoding(Combination):
    """The matrix of `lift` plus `shift` I, on the states that it reaches.

    It is a sum of a table over the level, F1 less its centre on each register in use, one term
    that lowers the level by F2, and one that raises it by F0. So it takes about `order` queries
    of each.
    """

    kind = "carleman"

    def __init__(self, lift: Lift, shift: complex = 0.0, parts: _Parts | None = None) -> None:
        self.lift, self.shift, self.parts = lift, shift, parts or _Parts(lift)
        self.has_matrix = lift.has_matrix
        self._table = DiagonalEncoding(np.arange(1, lift.order + 1) * self.parts.centre + shift)
        super().__init__([self.parts.on_level(self._table), *self.parts.terms], lift.num_qubits)

    @property
    def center(self) -> complex:
        return self._table.center

    @property
    def roundoff(self) -> float:
        return max(self.parts.F1.roundoff, self.parts.F2.roundoff)

    @property
    def known_bounds(self) -> tuple[float, tuple[float, float]]:
        (low, high), moved = self.lift.spectrum, complex(self.shift).real
        return self.lift.norm_bound + abs(self.shift), (low + moved, high + moved)

    def _shifted(self, s: complex) -> Encoding:
        return LiftEncoding(self.lift, self.shift + s, self.parts)

    def matrix(self) -> sparse.csr_array:
        """The other states get a diagonal entry of the matrix, which changes none of its bounds."""
        own, places = self.lift.matrix.tocoo(), self.lift.places
        diagonal = np.full(self.size, self.lift.matrix[0, 0])
        diagonal[places] = 0
        placed = sparse.csr_array((own.data, (places[own.row], places[own.col])), (self.size,) * 2)
        return placed + sparse.diags_array(diagonal + self.shift, format="csr")


class _Built(Summand):
    """A term on all of the system, with a ready decomposition."""

    def __init__(self, name: str, weight: float, system: int, body: Builder) -> None:
        super().__init__(name, weight, range(system), body.width - system - 1, body.num_work)
        self.body = body


class _Parts:
    """The terms that no shift changes. Each builder has its control last."""

    def __init__(self, lift: Lift) -> None:
        problem, self.lift, self.width = lift.problem, lift, lift.num_qubits
        *self.factors, self.level = _registers(lift)
        whole = encode(problem.linear)
        self.centre, self.F1 = whole.center, whole.shifted(-whole.center)
        self.F2 = encode(problem.quadratic.operator)

    @cached_property
    def terms(self) -> list[Summand]:
        lift, indices = self.lift, range(self.lift.order)
        terms = [self._linear(i) for i in indices if self.F1.alpha]
        terms.append(self._lowered([self._quadratic(i) for i in indices[1:]]))
        if lift.problem.F0 is not None:
            oracle = state_oracle("F0", lift.problem.F0, lift.problem.num_qubits, 1)
            lowering = self._lowered([self._overlap(i, oracle) for i in indices])
            c = Builder(lowering.width)
            c.add(lowering.adjoint, *range(c.width))
            terms.append(_Built("raise", lowering.weight, self.width, c))
        return terms

    def on_level(self, table: Encoding) -> Summand:
        c = Builder(self.width + table.num_ancillas + 1)
        c.inline(table.controlled_gate, *self.level, *range(self.width, c.width))
        return _Built("levels", table.alpha, self.width, c)

    def _from_level(self, least: int, ancillas: int) -> tuple[Builder, range]:
        """A term that keeps the levels from `least` up; and its other ancillas and its control."""
        c = Builder(self.width + bool(least) + ancillas + 1)
        levels = np.arange(2 ** len(self.level))
        if least:
            damp(
                c,
                1.0 * (least <= levels) * (levels < self.lift.order),
                self.level,
                self.width,
                c.width - 1,
            )
        return c, range(self.width + bool(least), c.width)

    def _linear(self, i: int) -> Summand:
        c, rest = self._from_level(i, self.F1.num_ancillas)
        c.add(self.F1.controlled_gate, *self.factors[i], *rest)
        return _Built("linear", self.F1.alpha, self.width, c)

    def _quadratic(self, i: int) -> Summand:
        """Takes registers i and 0 to F2 of them in register i, where register 0 then reads 0."""
        quadratic, scalar = self.lift.problem.quadratic, self.lift.problem.quadratic.operator.scalar
        c, rest = self._from_level(i, self.F2.num_ancillas * (scalar is None))
        if not isinstance(quadratic, Squares):
            c.add(self.F2.controlled_gate, *self.factors[i], *self.factors[0], *rest)
            return _Built("quadratic", self.lift.unit * self.F2.alpha, self.width, c)
        for own, other in zip(self.factors[i], self.factors[0], strict=True):
            flip_if(c, other, {own: 1, rest[-1]: 1})
        if scalar is None:
            c.add(self.F2.controlled_gate, *self.factors[i], *rest)
        else:
            phase_if(c, float(np.angle(scalar)), {rest[-1]: 1})
        size = self.F2.alpha if scalar is None else abs(scalar)
        return _Built("quadratic", self.lift.unit * size, self.width, c)

    def _overlap(self, i: int, oracle: Block) -> Summand:
        """Brings register i to the place of register 0, where F0 becomes 0."""
        c, (control,) = self._from_level(max(i, 1), 0)
        if i:
            _swap(c, self.factors[0], self.factors[i], control)
        c.add(oracle.adjoint, *self.factors[0], control)
        return _Built("overlap", states.norm(self.lift.problem.F0) / self.lift.unit, self.width, c)

    def _lowered(self, terms: Sequence[Summand]) -> Summand:
        """Their sum, where register 0 then reads 0; that moves to the top as the level falls."""
        total = _Sum(terms, self.width)
        c = Builder(total.width + 2)
        spent, control = total.width, total.width + 1
        c.inline(total.controlled_gate, *range(total.width), control)
        flip_if(c, spent, {control: 1})
        flip_if(c, spent, equals(self.factors[0]) | {control: 1})
        for low, high in pairwise(self.factors):
            _swap(c, low, high, control)
        c.add(increment(len(self.level)).adjoint, *self.level, control)
        return _Built("lower", total.alpha, self.width, c)


class _Sum(Combination):
    """Terms whose matrix nothing needs."""

    kind = "carleman"
    has_matrix = False

    def matrix(self) -> sparse.csr_array:
        raise NotImplementedError


class LiftedState(StateOracle):
    """The first `levels` of the y_j for x = `state`, from that many calls of its oracle."""

    def __init__(self, lift: Lift, state: State, levels: int) -> None:
        self.lift: Lift
        self.state: State
        self.shares: np.ndarray
        shares = lift.shares(states.norm(state))[:levels]
        vars(self).update(lift=lift, state=state, shares=shares, norm=float(np.linalg.norm(shares)))

    @property
    def num_qubits(self) -> int:
        return self.lift.num_qubits

    def block(self, name: str, *, controlled: bool) -> Block:
        """Only register 0 needs the control: without it, the level stays 0."""
        *factors, level = _registers(self.lift)
        c, own = Builder(self.num_qubits + controlled), 1 if controlled else None
        controls, q = range(self.num_qubits, c.width), len(factors[0])
        shares = np.pad(self.shares, (0, 2 ** len(level) - len(self.shares)))
        c.inline(prepare(shares, control=own), *level, *controls)
        c.add(state_oracle("factor", self.state, q, own), *factors[0], *controls)
        oracle = state_oracle("factor", self.state, q, 1)
        for i in range(1, len(self.shares)):
            with c.work(1) as (used,):
                start = len(c.ops)
                multiplex(c, "y", np.pi * (np.arange(len(shares)) >= i), used, level)
                marking = c.ops[start:]
                c.add(oracle, *factors[i], used)
                c.undo(marking)
        return c.block(name)

    @cached_property
    def _vector(self) -> np.ndarray:
        entries = self.lift.vector(self.state, len(self.shares))
        vector = np.zeros(2**self.num_qubits, dtype=entries.dtype)
        vector[self.lift.places] = entries
        return vector

    def __repr__(self) -> str:
        return f"<{len(self.shares)} powers of a state>"


def _registers(lift: Lift) -> list[tuple[int, ...]]:
    """The factors, and then the level."""
    return registers(*[lift.problem.num_qubits] * lift.order, qubits_for(lift.order))


def _swap(c: Builder, first: Sequence[int], second: Sequence[int], control: int) -> None:
    for a, b in zip(first, second, strict=True):
        c.cx(b, a)
        flip_if(c, b, {a: 1, control: 1})
        c.cx(b, a)
