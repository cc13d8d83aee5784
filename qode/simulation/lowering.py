"""Blocks as Aer's native instructions: each lowered once, and long ones streamed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Adjoint, Block, Op
from qode.gates.logic import Conditional
from qode.gates.stream import Stream
from qode.simulation.native import Native, Step, elementary_steps, native_steps, unitary_cost

MAX_KEPT_COST = 2000  # a longer block is walked each time, so memory does not grow with it
MAX_FUSED_QUBITS = 5


class Lowered(NamedTuple):
    """A gate's instructions (None if too many to keep), their cost, and the qubits they span.

    Native gates under many controls need no work qubits, so these are often not spanned.
    """

    steps: list[Step] | None
    cost: float
    span: int


class Lowering:
    """Lowers gates for a simulator; `wide` says that it has gates with any number of controls.

    With `decompose`, nothing is replaced or fused: the instructions are one-qubit gates and CX.
    """

    def __init__(self, *, wide: bool = True, decompose: bool = False) -> None:
        self.wide, self.decompose = wide, decompose
        self._known: dict[int, tuple[Gate, Lowered]] = {}  # holding the gate keeps its id unique

    def of(self, gate: Gate) -> Lowered:
        if id(gate) in self._known:
            return self._known[id(gate)][1]
        lowered = self._lower(gate)
        if isinstance(gate, Block) and not isinstance(gate, Conditional):
            self._known[id(gate)] = gate, lowered
        return lowered

    def measure(self, ops: Iterable[Op]) -> tuple[float, int]:
        """The cost of `ops`, and the qubits that they span."""
        cost, span = 0.0, 0
        for gate, qubits in ops:
            lowered = self.of(gate)
            cost += lowered.cost
            span = max(span, max(qubits[: lowered.span], default=-1) + 1)
        return cost, span

    def walk(self, gate: Gate, wires: Sequence[int], *, inverse: bool = False) -> Iterator[Step]:
        """The instructions of `gate`, or of its inverse, on `wires`."""
        steps = self.of(gate).steps
        if steps is not None:
            for native, qubits in reversed(steps) if inverse else steps:
                yield Step(native.adjoint if inverse else native, tuple(wires[q] for q in qubits))
        elif isinstance(gate, Adjoint):
            yield from self.walk(gate.base, wires, inverse=not inverse)
        else:
            yield from self._expand(gate, wires, inverse)

    def _expand(self, block: Block, wires: Sequence[int], inverse: bool) -> Iterator[Step]:
        ops: Iterable[Op]
        if isinstance(block, Stream):
            ops = block.steps(backwards=inverse)
        else:
            ops = reversed(block.body.ops) if inverse else block.body.ops
            if phase := block.body.phase:
                yield Step(Native("phase", 0, -phase if inverse else phase), ())
        for gate, qubits in ops:
            yield from self.walk(gate, [wires[q] for q in qubits], inverse=inverse)

    def _lower(self, gate: Gate) -> Lowered:
        if isinstance(gate, Adjoint):
            base = self.of(gate.base)
            steps = base.steps and list(self.walk(gate.base, range(base.span), inverse=True))
            return base._replace(steps=steps)
        steps = elementary_steps(gate) if self.decompose else native_steps(gate, wide=self.wide)
        if steps is not None:
            return Lowered(steps, _cost(steps), getattr(gate, "width", gate.num_qubits))
        if isinstance(gate, Stream):
            parts = [(self.of(part), part, times) for part, times in gate.tally()]
            work = max(found.span - getattr(part, "width", found.span) for found, part, _ in parts)
            return Lowered(None, sum(found.cost * n for found, _, n in parts), gate.width + work)
        cost, span = self.measure(gate.body.ops)
        span = max(span, gate.width)
        if cost > MAX_KEPT_COST:
            return Lowered(None, cost, span)
        steps = list(self._expand(gate, range(gate.num_qubits), False))
        largest = 0 if self.decompose else MAX_FUSED_QUBITS if self.wide else 2
        saving = cost - unitary_cost(gate.width) / (2 if span > gate.width else 1)
        if 0 < gate.width <= largest and span <= largest + 3 and saving > 0:
            fused = Native("unitary", gate.width, _product(steps, gate.width, span))
            return Lowered([Step(fused, tuple(range(gate.width)))], fused.cost, gate.width)
        return Lowered(steps, cost, span)


def _cost(steps: list[Step]) -> float:
    return sum(step.native.cost for step in steps)


def _product(steps: list[Step], width: int, span: int) -> np.ndarray:
    """The unitary of `steps` on the first `width` qubits, with the work qubits 0."""
    columns = np.eye(2**span, 2**width, dtype=complex).reshape([2] * span + [-1])
    for native, qubits in steps:
        axes = [span - 1 - qubit for qubit in reversed(qubits)]
        moved = np.moveaxis(columns, axes, range(len(axes)))
        product = native.matrix() @ moved.reshape(2 ** len(axes), -1)
        columns = np.moveaxis(product.reshape(moved.shape), range(len(axes)), axes)
    return columns.reshape(2**span, -1)[: 2**width]
