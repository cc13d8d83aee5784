"""One-qubit gates under many controls, at 6 CX a control and with one clean work qubit.

A condition maps each control qubit to the value that it must hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
from qiskit.circuit.library import CCXGate, CPhaseGate, CXGate, CZGate, PhaseGate

from qode.gates.block import Block, Builder, Op
from qode.gates.multiplexor import diagonal, multiplex

Condition = Mapping[int, int]


class And(Block):
    """A Toffoli from qubits 1 and 2 to qubit 0, with 3 CX and the sign of |t=1, 1, 0> flipped."""

    def __init__(self) -> None:
        super().__init__("and_gate", 3)

    def build(self, c: Builder) -> None:
        _and(c, 0, 2, Op(CXGate(), (1, 0)))

    def inverse(self, annotated: bool = False) -> Block:
        return self


AND = And()


class Conditional(Block):
    """A gate on qubit 0, applied when the other qubits hold `values`.

    `kind` is "y" or "z" for a rotation by `angle`, "p" for a phase on the target's 1, "x" for
    a flip, or "mark" for a flip that may change the sign of a target in 1 that it leaves alone.
    """

    def __init__(self, kind: str, angle: float, values: Sequence[int]) -> None:
        direct = 2 if kind in ("x", "p") else 3
        super().__init__(f"if_{kind}", len(values) + 1, int(len(values) > direct))
        self.kind, self.angle, self.values = kind, angle, tuple(values)

    def build(self, c: Builder) -> None:
        controls = list(range(1, self.width))
        if self.kind in "yz" and not self.num_work:
            angles = np.zeros(2 ** len(controls))
            angles[sum(value << bit for bit, value in enumerate(self.values))] = self.angle
            multiplex(c, self.kind, angles, 0, controls)
            return
        opened = [qubit for qubit, value in zip(controls, self.values, strict=True) if not value]
        c.x(*opened)
        qubits = [0, *controls]
        if not self.num_work:
            self._apply(c, qubits)
        else:
            kept = 2 if self.kind in ("y", "z", "mark") else 1
            with c.work(1) as (work,):
                start = len(c.ops)
                pair = fold(c, qubits[kept:], work)
                folding = c.ops[start:]
                self._apply(c, [*qubits[:kept], *pair])
                c.undo(folding)
        c.x(*opened)

    def _apply(self, c: Builder, qubits: Sequence[int]) -> None:
        target, *controls = qubits
        if self.kind in "yz":
            multiplex(c, self.kind, np.append(np.zeros(7), self.angle), target, controls)
        elif self.kind == "p" and len(controls) == 1:
            c.add(CZGate() if self.angle == math.pi else CPhaseGate(self.angle), *qubits)
        elif self.kind == "p" and self.angle == math.pi:
            c.h(target)
            c.add(CCXGate(), *controls, target)
            c.h(target)
        elif self.kind == "p":
            diagonal(c, np.append(np.zeros(7), self.angle), qubits)
        elif len(controls) == 1:
            c.cx(controls[0], target)
        elif self.kind == "x":
            c.add(CCXGate(), *controls, target)
        elif len(controls) == 2:
            c.add(AND, *qubits)
        else:
            _and(c, target, controls[0], Op(CCXGate(), (*controls[1:], target)))


def rotate_if(c: Builder, axis: str, angle: float, target: int, condition: Condition) -> None:
    """RY or RZ on `target` where `condition` holds."""
    if not condition:
        (c.ry if axis == "y" else c.rz)(angle, target)
    elif angle:
        c.add(Conditional(axis, angle, list(condition.values())), target, *condition)


def flip_if(c: Builder, target: int, condition: Condition) -> None:
    """X on `target` where `condition` holds."""
    _flip(c, "x", target, condition)


def mark_if(c: Builder, target: int, condition: Condition) -> None:
    """`flip_if` with 3 or 4 CX fewer, for a target that is 0 wherever `condition` fails."""
    _flip(c, "mark", target, condition)


def phase_if(c: Builder, angle: float, condition: Condition) -> None:
    """The phase exp(i angle) where `condition` holds."""
    if not condition:
        c.phase += angle
    elif angle:
        (target, value), *rest = condition.items()
        c.x(*[target][value:])
        if rest:
            c.add(Conditional("p", angle, [v for _, v in rest]), target, *[q for q, _ in rest])
        else:
            c.add(PhaseGate(angle), target)
        c.x(*[target][value:])


@contextmanager
def single_control(c: Builder, condition: Condition) -> Iterator[int]:
    """A qubit that is 1 exactly where the non-empty `condition` holds."""
    if len(condition) == 1:
        ((qubit, value),) = condition.items()
        c.x(*[qubit][value:])
        yield qubit
        c.x(*[qubit][value:])
        return
    with c.work(1) as (qubit,):
        mark_if(c, qubit, condition)
        marking = c.ops[-1:]
        yield qubit
        c.undo(marking)


def equals(qubits: Sequence[int], value: int = 0) -> dict[int, int]:
    """The condition that a little-endian register holds `value`."""
    return {qubit: value >> bit & 1 for bit, qubit in enumerate(qubits)}


def below(qubits: Sequence[int], bound: int) -> list[dict[int, int]]:
    """Disjoint conditions, one of which holds exactly when the register is below `bound`."""
    if bound >> len(qubits):
        return [{}]
    ones = [bit for bit in range(len(qubits)) if bound >> bit & 1]
    return [equals(qubits[bit:], (bound >> bit) - 1) for bit in ones]


def _and(c: Builder, target: int, control: int, flip: Op) -> None:
    """Turn the X that `flip` applies to `target` into a Z where `control` is 0."""
    start = len(c.ops)
    c.ry(math.pi / 4, target)
    c.cx(control, target)
    c.ry(math.pi / 4, target)
    opening = c.ops[start:]
    c.ops.append(flip)
    c.undo(opening)


def _flip(c: Builder, kind: str, target: int, condition: Condition) -> None:
    if not condition:
        c.x(target)
    elif list(condition.values()) == [1]:
        c.cx(next(iter(condition)), target)
    else:
        c.add(Conditional(kind, math.pi, list(condition.values())), target, *condition)


def fold(c: Builder, controls: Sequence[int], work: int) -> tuple[int, int]:
    """Two qubits that are both 1 exactly when all of three or more controls are, until undone.

    Once the AND of two controls is stored, they are known to be 1 wherever that AND matters,
    so they serve as work qubits for the next (Khattar and Gidney's conditionally clean qubits).
    """

    def store(target: int, first: int, second: int) -> int:
        c.x(target)
        c.add(AND, target, first, second)
        return target

    def joined(rest: Sequence[int], free: Sequence[int]) -> int:
        if len(rest) == 1:
            return rest[0]
        head = store(free[0], rest[0], rest[1])
        return head if len(rest) == 2 else store(free[1], head, joined(rest[2:], rest[:2]))

    c.add(AND, work, controls[0], controls[1])
    return work, joined(controls[2:], controls[:2])
