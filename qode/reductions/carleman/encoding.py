"""The lifted matrix and its states as gates, from the encodings and oracles of the equation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from qode.encodings.blocks import Blocks, Entry
from qode.encodings.choice import candidates, encode, overshoot
from qode.encodings.combination import SumEncoding, encoded_sum
from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.matrices import price
from qode.encodings.products import ProductEncoding
from qode.encodings.source import state_oracle
from qode.gates.arithmetic import increment
from qode.gates.block import Block, Builder, registers
from qode.gates.encoding import Encoding
from qode.gates.logic import equals, flip_if
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.gates.wrappers import AdjointEncoding, GateEncoding
from qode.operators.quadratic import Squares
from qode.problems import states
from qode.problems.states import State, StateOracle
from qode.reductions.carleman.lift import Lift
from qode.support.arrays import qubits_for

MAX_LOSS = 30.0  # an overshoot costs at most this factor, since the methods that invert C ignore it


class LiftEncoding(SumEncoding):
    """The matrix of `lift` plus `shift` I, on the states that it reaches.

    It is a sum of F1 on each register in use, one term that lowers the level by F2, and one that
    raises it by F0. So it takes about `order` queries of each.
    """

    def __init__(self, lift: Lift, shift: complex = 0.0, total: SumEncoding | None = None) -> None:
        self.lift, self.shift, self._total = lift, shift, total or _lifted(lift)
        super().__init__("carleman", self._total.parts, self._total.constant + shift, False)
        self.has_matrix = lift.has_matrix

    @property
    def known_bounds(self) -> tuple[float, tuple[float, float]]:
        (low, high), moved = self.lift.spectrum, complex(self.shift).real
        return self.lift.norm_bound + abs(self.shift), (low + moved, high + moved)

    def _shifted(self, s: complex) -> Encoding:
        return LiftEncoding(self.lift, self.shift + s, self._total)

    def matrix(self) -> sparse.csr_array:
        """The other states get a diagonal entry of the matrix, which changes none of its bounds."""
        own, places = self.lift.matrix.tocoo(), self.lift.places
        diagonal = np.full(self.size, self.lift.matrix[0, 0])
        diagonal[places] = 0
        placed = sparse.csr_array((own.data, (places[own.row], places[own.col])), (self.size,) * 2)
        return placed + sparse.diags_array(diagonal + self.shift, format="csr")


def _lifted(lift: Lift) -> SumEncoding:
    """Each F1 is centred together with the 0 of the levels that lack it, so none overshoots."""
    problem, n, (*factors, level) = lift.problem, lift.num_qubits, _registers(lift)
    F1, F2, levels = _linear(lift), problem.quadratic.operator, np.arange(2 ** len(level))
    quadratic = encode(F2) if F2.scalar is None else ProductEncoding([], F2.scalar, size=F2.size)

    def product(factor: float, *parts: tuple[Encoding, Sequence[int]], qubits: int = n) -> Encoding:
        encodings, supports = zip(*parts, strict=True)
        return ProductEncoding(encodings, factor, size=2**qubits, supports=supports)

    def gate(add: Callable[[Builder, int], None], ancillas: int = 0) -> tuple[Encoding, range]:
        return GateEncoding(add, n, ancillas), range(n)

    def from_level(least: int) -> tuple[Encoding, Sequence[int]]:
        return DiagonalEncoding(1.0 * (least <= levels) * (levels < lift.order)), level

    def linear(i: int) -> Encoding:
        entry = Entry(1.0, product(1.0, (F1, factors[i]), qubits=level[0]))
        return Blocks({(j, j): entry for j in levels[i:].tolist()}, level[0], len(levels))

    def squared(i: int) -> Encoding:
        """Takes registers i and 0 to F2 of them in register i, where register 0 then reads 0."""
        if not isinstance(problem.quadratic, Squares):
            return product(lift.unit, (quadratic, factors[i] + factors[0]), from_level(i))

        def compare(c: Builder, control: int) -> None:
            for own, other in zip(factors[i], factors[0], strict=True):
                flip_if(c, other, {own: 1, control: 1})

        return product(lift.unit, (quadratic, factors[i]), gate(compare), from_level(i))

    def overlap(i: int, oracle: Block) -> Encoding:
        """Brings register i to the place of register 0, where F0 becomes 0."""

        def add(c: Builder, control: int) -> None:
            if i:
                _swap(c, factors[0], factors[i], control)
            c.add(oracle.adjoint, *factors[0], control)

        return product(states.norm(problem.F0) / lift.unit, gate(add), from_level(max(i, 1)))

    def lower(c: Builder, control: int) -> None:
        """Register 0 must read 0, and moves to the top as the level falls."""
        flip_if(c, n, {control: 1})
        flip_if(c, n, equals(factors[0]) | {control: 1})
        for low, high in pairwise(factors):
            _swap(c, low, high, control)
        c.add(increment(len(level)).adjoint, *level, control)

    def lowered(terms: Sequence[Encoding]) -> Encoding:
        return product(1.0, gate(lower, 1), (encoded_sum(terms), range(n)))

    terms = [product(1.0, (F1, factors[0])), *map(linear, range(1, lift.order))]
    if problem.linear.scalar is not None:  # then one table over the level does for all
        table = DiagonalEncoding(problem.linear.scalar * np.arange(1, lift.order + 1))
        terms = [product(1.0, (table, level))]
    terms.append(lowered([squared(i) for i in range(1, lift.order)]))
    if problem.F0 is not None:
        oracle = state_oracle("F0", problem.F0, problem.num_qubits, 1)
        terms.append(AdjointEncoding(lowered([overlap(i, oracle) for i in range(lift.order)])))
    total = encoded_sum(terms)
    assert isinstance(total, SumEncoding)
    return total


def _linear(lift: Lift) -> Encoding:
    """The encoding of F1 with the least price, times what a series loses to its overshoot."""
    found = candidates(lift.problem.linear)
    losses = np.array([overshoot(F1) for F1 in found]) * lift.order * lift.problem.T
    losses = np.exp(np.minimum(losses - losses.min(), math.log(MAX_LOSS)))
    return found[int(np.argmin(losses * [price(F1) for F1 in found]))]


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
