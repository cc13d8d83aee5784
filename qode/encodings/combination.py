"""Linear combinations of encodings, at 3 CX a term and with no Toffoli gate."""

from __future__ import annotations

import cmath
import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding, where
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

    first: _Node
    second: _Node
    weight: float
    num_ancillas: int


_Node: TypeAlias = Summand | Encoding | _Fork


class Combination(Encoding):
    """A sum of terms; alpha is the sum of their weights, and an encoding weighs its alpha.

    The terms are the leaves of a binary tree. A fork rotates a fresh ancilla under its control,
    so this ancilla alone controls one branch and, after a CX, the other. A branch that is
    switched off keeps its ancillas in 0 or out of 0, so all forks of one height share a qubit.
    """

    def __init__(self, terms: Sequence[Summand | Encoding], num_system_qubits: int) -> None:
        self.terms = [term for term in terms if _weight(term)]
        self.num_system_qubits = num_system_qubits
        self._root = _shallowest_tree(self.terms or [Constant(0)])
        self.alpha = math.fsum(map(_weight, self.terms))
        self.num_ancillas = self._root.num_ancillas

    def cost(self, *, controlled: bool) -> float:
        if isinstance(self._root, Encoding):
            return self._root.cost(controlled=controlled)
        forks = max(len(self.terms) - 1, 0)
        saved = any(isinstance(term, Constant) for term in self.terms) if controlled else 3
        own = (
            t.cost(controlled=True) if isinstance(t, Encoding) else t.estimate for t in self.terms
        )
        return sum(own) + max(3 * forks - saved, 0)

    def build(self, c: Builder, control: int | None) -> None:
        self._add(c, self._root, control)

    def _add(self, c: Builder, node: _Node, control: int | None) -> None:
        ancillas = range(self.num_system_qubits, self.num_system_qubits + node.num_ancillas)
        if isinstance(node, _Fork):
            self._add_fork(c, node, ancillas[-1], control)
        elif isinstance(node, Constant):
            phase_if(c, node.angle, where(control))
        elif isinstance(node, Encoding):
            node.add_if(c, range(node.width), where(control))
        elif control is not None:
            c.add(node, *node.support, *ancillas, control)
        else:
            with c.work(1) as (one,):
                c.x(one)
                c.add(node, *node.support, *ancillas, one)
                c.x(one)

    def _add_fork(self, c: Builder, fork: _Fork, choice: int, control: int | None) -> None:
        first, second = fork.first, fork.second
        angle = 2 * math.atan2(math.sqrt(_weight(second)), math.sqrt(_weight(first)))
        c.ops += _rotation(angle, choice, control).ops
        self._add(c, second, choice)
        if isinstance(first, Constant):
            self._add(c, first, control)
            phase_if(c, -first.angle, {choice: 1})
        else:
            flip_if(c, choice, where(control))
            self._add(c, first, choice)
            angle = math.pi - angle
        c.undo(_rotation(angle, choice, control).ops)


class SumEncoding(Combination):
    """The sum of `parts` on all of the system, plus `constant` I. `encoded_sum` makes one."""

    def __init__(self, kind: str, parts: Sequence[Encoding], constant: complex, edge: bool) -> None:
        self.kind, self.parts, self.constant, self.keeps_edge = kind, parts, constant, edge
        self.has_matrix = all(part.has_matrix for part in parts)
        super().__init__([Constant(constant), *parts], parts[0].num_system_qubits)
        self.has_exact_control = isinstance(self._root, Encoding) and self._root.has_exact_control

    @property
    def size(self) -> int:
        return self.parts[0].size

    @property
    def roundoff(self) -> float:
        return sum(part.roundoff * part.alpha for part in self.parts) / (self.alpha or 1)

    @property
    def center(self) -> complex:
        return self.constant

    def _shifted(self, s: complex) -> Encoding:
        return SumEncoding(self.kind, self.parts, self.constant + s, self.keeps_edge)

    def matrix(self) -> sparse.csr_array:
        identity = sparse.eye_array(2**self.num_system_qubits, format="csr")
        return sum((part.matrix() for part in self.parts), self.constant * identity)


def encoded_sum(parts: Sequence[Encoding]) -> Encoding:
    """The sum of `parts`. Each is centred, so the intervals of Hermitian ones add up."""
    if len(parts) == 1:
        return parts[0]
    centres = np.array([part.center for part in parts], dtype=complex)
    real, imag = math.fsum(centres.real), math.fsum(centres.imag)
    one_sided = not centres.imag.any() and (centres.real.min() > 0 or centres.real.max() < 0)
    return SumEncoding(
        " + ".join(dict.fromkeys(part.kind for part in parts if part.kind != "identity")),
        [part.shifted(-part.center) for part in parts],
        complex(real, imag) if imag else real,
        one_sided and all(part.keeps_edge for part in parts),
    )


def _weight(node: _Node) -> float:
    return node.alpha if isinstance(node, Encoding) else node.weight


def _rotation(angle: float, target: int, control: int | None) -> Builder:
    """RY on a `target` in 0, under `control` if there is one."""
    c = Builder(0)
    if control is None:
        c.ry(angle, target)
    else:
        multiplex(c, "y", np.array([0, angle]), target, [control], fresh=True)
    return c


def _shallowest_tree(terms: Sequence[Summand | Encoding]) -> _Node:
    """The tree with the fewest ancillas: join the two nodes that have the fewest, and repeat."""
    heap: list[tuple[int, int, _Node]]
    heap = sorted((term.num_ancillas, order, term) for order, term in enumerate(terms))
    for order in range(len(terms), 2 * len(terms) - 1):
        first, second = heapq.heappop(heap)[2], heapq.heappop(heap)[2]
        fork = _Fork(first, second, _weight(first) + _weight(second), second.num_ancillas + 1)
        heapq.heappush(heap, (fork.num_ancillas, order, fork))
    return heap[0][2]
