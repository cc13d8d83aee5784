"""Named, lazily defined gates, and the builder that assembles them.

Every circuit in qode is a tree of `Block`s whose leaves are Qiskit's standard gates. A block
that occurs many times is one object, so it is defined, costed and lowered once.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import CXGate, HGate, RYGate, RZGate, XGate


class Op(NamedTuple):
    """A gate and the qubits that it acts on."""

    gate: Gate
    qubits: tuple[int, ...]


class Block(Gate):
    """A gate on `width` qubits, followed by `num_work` qubits that start and end in 0.

    Subclasses store their parameters and give their decomposition in `build`.
    """

    def __init__(self, name: str, width: int, num_work: int = 0) -> None:
        super().__init__(name, width + num_work, [])
        self.width = width
        self.num_work = num_work

    def build(self, c: Builder) -> None:
        """Add the decomposition to `c`."""
        raise NotImplementedError

    @cached_property
    def body(self) -> Builder:
        """The decomposition."""
        builder = Builder(self.width)
        self.build(builder)
        return builder

    @cached_property
    def plain(self) -> Block | None:
        """A block that does the same with more CX but fewer work qubits, for a simulator."""
        return None

    def tally(self) -> Iterable[tuple[Gate, int]]:
        """Gates that together cost what this block does, each with its multiplicity."""
        return ((op.gate, 1) for op in self.body.ops)

    @cached_property
    def cx(self) -> int:
        """The CX gates in the decomposition to u and cx."""
        return sum(cx_count(gate) * times for gate, times in self.tally())

    @cached_property
    def adjoint(self) -> Block:
        """The inverse block; always the same object."""
        return Adjoint(self)

    def inverse(self, annotated: bool = False) -> Block:
        return self.adjoint

    def _define(self) -> None:
        self.definition = self.body.fill(QuantumCircuit(self.num_qubits, name=self.name))

    def __deepcopy__(self, memo: Any = None) -> Block:
        return copy.copy(self)  # a deep copy would unroll the tree of shared blocks

    def __getstate__(self) -> dict[str, Any]:
        state = dict(self.__dict__)
        state.pop("adjoint", None)
        return state


class Composite(Block):
    """A block with a ready decomposition."""

    def __init__(self, name: str, body: Builder) -> None:
        super().__init__(name, body.width, body.num_work)
        self.body = body


class Adjoint(Block):
    """The inverse of a block."""

    def __init__(self, base: Block) -> None:
        super().__init__(f"{base.name}_dg", base.width, base.num_work)
        self.base = base

    def build(self, c: Builder) -> None:
        c.undo(self.base.body.ops)
        c.phase = -self.base.body.phase

    def tally(self) -> Iterable[tuple[Gate, int]]:
        return ((self.base, 1),)

    def inverse(self, annotated: bool = False) -> Block:
        return self.base

    @cached_property
    def adjoint(self) -> Block:
        return self.base


class Builder:
    """A list of gates on numbered qubits, with a pool of clean work qubits above `width`."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.ops: list[Op] = []
        self.phase = 0.0
        self.num_work = 0
        self._next_work = width

    def add(self, gate: Gate, *qubits: int) -> None:
        """Apply `gate`; a block gets its work qubits from the pool."""
        if isinstance(gate, Block) and gate.num_work:
            with self.work(gate.num_work) as spare:
                qubits = (*qubits, *spare)
        if len(qubits) != gate.num_qubits:
            raise ValueError(f"{gate.name} needs {gate.num_qubits} qubits, got {len(qubits)}")
        self.ops.append(Op(gate, qubits))

    def inline(self, block: Block, *qubits: int) -> None:
        """Apply the decomposition of `block`, without its name."""
        with self.work(block.num_work) as spare:
            wires = (*qubits, *spare)
        self.ops += [Op(gate, tuple(wires[q] for q in at)) for gate, at in block.body.ops]
        self.phase += block.body.phase

    def undo(self, ops: Sequence[Op]) -> None:
        """Apply the inverse of `ops`."""
        self.ops += [Op(gate.inverse(), qubits) for gate, qubits in reversed(ops)]

    @contextmanager
    def work(self, count: int) -> Iterator[tuple[int, ...]]:
        """Borrow clean qubits, which the caller returns to 0."""
        start = self._next_work
        self._next_work += count
        self.num_work = max(self.num_work, self._next_work - self.width)
        yield tuple(range(start, start + count))
        self._next_work = start

    def x(self, *qubits: int) -> None:
        for qubit in qubits:
            self.add(XGate(), qubit)

    def h(self, qubit: int) -> None:
        self.add(HGate(), qubit)

    def cx(self, control: int, target: int) -> None:
        self.add(CXGate(), control, target)

    def ry(self, angle: float, qubit: int) -> None:
        if angle:
            self.add(RYGate(angle), qubit)

    def rz(self, angle: float, qubit: int) -> None:
        if angle:
            self.add(RZGate(angle), qubit)

    def block(self, name: str) -> Block:
        """What has been built, as one named gate."""
        return Composite(name, self)

    def fill(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Append what has been built to `circuit`, and return it."""
        wires = circuit.qubits
        for gate, qubits in self.ops:
            circuit._append(CircuitInstruction(gate, [wires[q] for q in qubits]))
        circuit.global_phase += self.phase
        return circuit


def ops_of(circuit: QuantumCircuit) -> list[Op]:
    """The instructions of `circuit`, on numbered qubits."""
    return [Op(i.operation, tuple(circuit.find_bit(q).index for q in i.qubits)) for i in circuit]


def registers(*sizes: int) -> list[tuple[int, ...]]:
    """Consecutive ranges of qubits with the given sizes."""
    ends = [sum(sizes[: i + 1]) for i in range(len(sizes))]
    return [tuple(range(end - size, end)) for end, size in zip(ends, sizes, strict=True)]


def cheapest(*blocks: Block) -> Block:
    """Of several blocks that do the same, the one with the fewest CX, then work qubits."""
    return min(blocks, key=lambda block: (block.cx, block.num_work))


_STANDARD_CX = {"cx": 1}


def cx_count(gate: Gate) -> int:
    """The CX gates in a block or a standard gate."""
    if isinstance(gate, Block):
        return gate.cx
    if gate.num_qubits < 2:
        return 0
    if gate.name not in _STANDARD_CX:
        _STANDARD_CX[gate.name] = sum(cx_count(inner.operation) for inner in gate.definition)
    return _STANDARD_CX[gate.name]
