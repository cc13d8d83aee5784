"""Linear combinations of encodings, at 3 CX a term and with no Toffoli gate."""

from __future__ import annotations

import cmath
import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import flip_if, phase_if
from qode.gates.multiplexor import multiplex


class Summand(Block):
    """A controlled encoding of one term, whose alpha is `weight`.

    Its qubits stand for the system qubits in `support`, then its ancillas, then its control.
    """

    def __init__(
        self,
        name: str,
        weight: float,
        support: Sequence[int],
        num_ancillas: int = 0,
        num_work: int = 0,
    ) -> None:
        super().__init__(name, len(support) + num_ancillas + 1, num_work)
        self.weight, self.support, self.num_ancillas = weight, tuple(support), num_ancillas

    @property
    def estimate(self) -> float:
        """About `cx`, where that is slow to count."""
        return self.cx


class Constant(Summand):
    """A multiple of the identity."""

    def __init__(self, value: complex) -> None:
        super().__init__("constant", abs(value), ())
        self.angle = cmath.phase(value)

    def build(self, c: Builder) -> None:
        phase_if(c, self.angle, {0: 1})


@dataclass(frozen=True)
class _Fork:
    """The sum of two terms or forks."""

    first: Summand | _Fork
    second: Summand | _Fork
    weight: float
    num_ancillas: int


class Combination(Encoding):
    """A sum of terms; alpha is the sum of their weights.

    The terms are the leaves of a binary tree. A fork rotates a fresh ancilla under its control,
    so this ancilla alone controls one branch and, after a CX, the other. A branch that is
    switched off keeps its ancillas in 0 or out of 0, so all forks of one height share a qubit.
    """

    def __init__(self, terms: Sequence[Summand], num_system_qubits: int) -> None:
        self.terms = [term for term in terms if term.weight]
        self.num_system_qubits = num_system_qubits
        self._root = _shallowest_tree(self.terms or [Constant(0)])
        self.alpha = float(self._root.weight)
        self.num_ancillas = self._root.num_ancillas

    def cost(self, *, controlled: bool) -> float:
        forks = max(len(self.terms) - 1, 0)
        saved = any(isinstance(term, Constant) for term in self.terms) if controlled else 3
        return sum(term.estimate for term in self.terms) + max(3 * forks - saved, 0)

    def build(self, c: Builder, control: int | None) -> None:
        self._add(c, self._root, control)

    def _add(self, c: Builder, node: Summand | _Fork, control: int | None) -> None:
        ancillas = range(self.num_system_qubits, self.num_system_qubits + node.num_ancillas)
        if isinstance(node, _Fork):
            self._add_fork(c, node, ancillas[-1], control)
        elif isinstance(node, Constant):
            phase_if(c, node.angle, {} if control is None else {control: 1})
        elif control is not None:
            c.add(node, *node.support, *ancillas, control)
        else:
            with c.work(1) as (one,):
                c.x(one)
                c.add(node, *node.support, *ancillas, one)
                c.x(one)

    def _add_fork(self, c: Builder, fork: _Fork, choice: int, control: int | None) -> None:
        first, second = fork.first, fork.second
        angle = 2 * math.atan2(math.sqrt(second.weight), math.sqrt(first.weight))
        c.ops += _rotation(angle, choice, control).ops
        self._add(c, second, choice)
        if isinstance(first, Constant):
            self._add(c, first, control)
            phase_if(c, -first.angle, {choice: 1})
        else:
            flip_if(c, choice, {} if control is None else {control: 1})
            self._add(c, first, choice)
            angle = math.pi - angle
        c.undo(_rotation(angle, choice, control).ops)


def _rotation(angle: float, target: int, control: int | None) -> Builder:
    """RY on a `target` in 0, under `control` if there is one."""
    c = Builder(0)
    if control is None:
        c.ry(angle, target)
    else:
        multiplex(c, "y", np.array([0, angle]), target, [control], fresh=True)
    return c


def _shallowest_tree(terms: Sequence[Summand]) -> Summand | _Fork:
    """The tree with the fewest ancillas: join the two nodes that have the fewest, and repeat."""
    heap: list[tuple[int, int, Summand | _Fork]]
    heap = sorted((term.num_ancillas, order, term) for order, term in enumerate(terms))
    for order in range(len(terms), 2 * len(terms) - 1):
        first, second = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
        fork = _Fork(first, second, first.weight + second.weight, second.num_ancillas + 1)
        heapq.heappush(heap, (fork.num_ancillas, order, fork))
    return heap[0][2]
