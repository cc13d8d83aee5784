"""Aer's native instructions, and the few gates that map straight onto them."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate, Instruction

from qode.gates.arithmetic import Increment
from qode.gates.block import Block, ops_of
from qode.gates.logic import And, Conditional
from qode.gates.multiplexor import Multiplexor
from qode.gates.toggle import Toggle
from qode.gates.unitary import Unitary

MAX_TABLE_QUBITS = 9  # of a condition that becomes a table of matrices
_FLIP = np.array([[0, 1], [1, 0]], dtype=complex)


class Native(Instruction):
    """An instruction that Aer runs as it stands.

    `data` is the matrix of a "unitary", the entries of a "diagonal", the 2 x 2 matrices of a
    "multiplexer" (target first), or the angle of a controlled gate (target last). A "phase" is
    global, and is not sent to Aer.
    """

    def __init__(self, name: str, num_qubits: int, data: Any = None) -> None:
        super().__init__(name, num_qubits, 0, [])
        if isinstance(data, np.ndarray):  # Aer misreads an array that is read-only or strided
            data = np.array(data, dtype=complex, order="C")
        self.data = data
        if name == "diagonal":
            self._params = data.tolist()
        elif data is not None:
            self._params = list(data) if name == "multiplexer" else [data]

    @cached_property
    def cost(self) -> float:
        """Its time on Aer, in passes of a one-qubit gate over the state."""
        if self.name == "unitary":
            return unitary_cost(self.num_qubits)
        return {"phase": 0.0, "diagonal": 3.0, "multiplexer": 4.0}.get(self.name, 0.8)

    @cached_property
    def adjoint(self) -> Native:
        if self.data is None:
            return self
        if self.name in ("unitary", "multiplexer"):
            data = self.data.conj().swapaxes(-1, -2)
        else:
            data = self.data.conj() if self.name == "diagonal" else -self.data
        return Native(self.name, self.num_qubits, data)

    def matrix(self) -> np.ndarray:
        if self.name == "unitary":
            return self.data
        if self.name in ("diagonal", "phase"):
            return np.diag(self.data if self.num_qubits else [np.exp(1j * self.data)])
        matrix = np.eye(2**self.num_qubits, dtype=complex)
        if self.name == "multiplexer":
            for index, block in enumerate(self.data):
                matrix[2 * index : 2 * index + 2, 2 * index : 2 * index + 2] = block
        else:
            ends = [len(matrix) // 2 - 1, len(matrix) - 1]
            matrix[np.ix_(ends, ends)] = _one_qubit(self.name[-1], self.data)
        return matrix


class Step(NamedTuple):
    """A native instruction and the qubits that it acts on."""

    native: Native
    qubits: tuple[int, ...]


def unitary_cost(num_qubits: int) -> float:
    return max(1.2, 0.55 * 2**num_qubits)


def native_steps(gate: Gate, *, wide: bool) -> list[Step] | None:
    """The instructions of a standard gate, or with `wide` of a block that needs no work qubits."""
    qubits = tuple(range(gate.num_qubits))
    if isinstance(gate, Unitary) and (wide or gate.width <= 2):
        return [Step(Native("unitary", gate.width, gate.unitary), qubits[: gate.width])]
    if gate.name in ("x", "cx", "ccx"):
        return [_flip(qubits)]
    if not hasattr(gate, "num_work"):
        return [Step(Native("unitary", gate.num_qubits, gate.to_matrix()), qubits)]
    if not wide:
        return None
    if isinstance(gate, Multiplexor):
        matrices = gate.matrices()
        if gate.axis == "z" and not gate.flipped:
            return [
                Step(Native("diagonal", gate.width, matrices[:, (0, 1), (0, 1)].ravel()), qubits)
            ]
        return [Step(Native("multiplexer", gate.width, matrices), qubits)]
    if isinstance(gate, Increment):
        return [_flip((gate.bits, *range(bit + 1))) for bit in reversed(range(gate.bits))]
    if isinstance(gate, Toggle):
        return _conditional(Conditional("x", np.pi, [0] * (gate.width - 1)))
    if isinstance(gate, And):
        signs = [Step(Native("mcp", len(at), np.pi), at) for at in ((0, 1), (0, 1, 2))]
        return [*signs, _flip((1, 2, 0))]
    return _conditional(gate) if isinstance(gate, Conditional) else None


def elementary_steps(gate: Gate) -> list[Step] | None:
    """A standard gate as one-qubit gates and CX, by Qiskit's definition; None for a block."""
    if isinstance(gate, Block):
        return None
    if gate.num_qubits == 1 or gate.name == "cx":
        return native_steps(gate, wide=False)
    steps = [Step(Native("phase", 0, float(gate.definition.global_phase)), ())]
    for part, wires in ops_of(gate.definition):
        steps += [Step(n, tuple(wires[q] for q in at)) for n, at in elementary_steps(part) or []]
    return steps


def _conditional(gate: Conditional) -> list[Step]:
    kind, width = "x" if gate.kind == "mark" else gate.kind, gate.width
    controls = tuple(range(1, width))
    opened = [_flip((q,)) for q, value in zip(controls, gate.values, strict=True) if not value]
    if len(opened) > 1 and width <= MAX_TABLE_QUBITS - 2 * (kind in "xy"):
        table = np.tile(np.eye(2, dtype=complex), (2 ** len(controls), 1, 1))
        table[sum(v << bit for bit, v in enumerate(gate.values))] = _one_qubit(kind, gate.angle)
        if kind in "xy":
            return [Step(Native("multiplexer", width, table), (0, *controls))]
        return [Step(Native("diagonal", width, table[:, (0, 1), (0, 1)].ravel()), (0, *controls))]
    at = (*controls, 0)
    name = "mcp" if kind == "p" else f"mcr{kind}"
    return [
        *opened,
        _flip(at) if kind == "x" else Step(Native(name, width, gate.angle), at),
        *opened,
    ]


def _flip(qubits: tuple[int, ...]) -> Step:
    name = "c" * (len(qubits) - 1) + "x" if len(qubits) <= 3 else "mcx"
    return Step(Native(name, len(qubits)), qubits)


def _one_qubit(kind: str, angle: float) -> np.ndarray:
    if kind == "x":
        return _FLIP
    if kind == "y":
        cos, sin = np.cos(angle / 2), np.sin(angle / 2)
        return np.array([[cos, -sin], [sin, cos]])
    return np.diag(np.exp(1j * angle * np.array([0, 1] if kind == "p" else [-0.5, 0.5])))
