"""The gates that run as their ideal action, which needs no work qubits."""

from __future__ import annotations

import numpy as np
from qiskit.circuit import Gate

from qode.gates.arithmetic import Increment
from qode.gates.block import Block, ops_of
from qode.gates.logic import And, Conditional
from qode.gates.multiplexor import Multiplexor
from qode.gates.toggle import PhaseUnless, Toggle
from qode.gates.unitary import Unitary
from qode.simulation.actions import FLIP, Action, flip, phase, simplified


def ideal_actions(gate: Gate, *, wide: bool) -> list[Action] | None:
    """The actions of a standard gate, or with `wide` of a block whose action is known."""
    if not isinstance(gate, Block):
        return [_standard(gate)]
    qubits = tuple(range(gate.width))
    if isinstance(gate, Unitary) and (wide or gate.width <= 2):
        return [Action(np.array([gate.unitary], dtype=complex), qubits)]
    if not wide:
        return None
    if isinstance(gate, Multiplexor):
        if gate.axis == "z" and not gate.flipped:
            return [Action(gate.matrices()[:, (0, 1), (0, 1)].reshape(-1, 1, 1), (), qubits)]
        return [Action(gate.matrices(), (0,), qubits[1:])]
    if isinstance(gate, Increment):
        return [flip(bit, (gate.bits, *range(bit))) for bit in reversed(range(gate.bits))]
    if isinstance(gate, Toggle):
        return [Action(FLIP, (0,), (), tuple((q, 0) for q in qubits[1:]))]
    if isinstance(gate, PhaseUnless):
        zeros = [(q, 0) for q in qubits]
        return [phase(gate.angle, zeros[: gate.count]), phase(-gate.angle, zeros)]
    if isinstance(gate, And):
        return [phase(np.pi, [(0, 1), (1, 1), (2, 0)]), flip(0, (1, 2))]
    return [_conditional(gate)] if isinstance(gate, Conditional) else None


def elementary_actions(gate: Gate) -> list[Action] | None:
    """A standard gate as one-qubit gates and CX, by Qiskit's definition; None for a block."""
    if isinstance(gate, Block):
        return None
    if gate.num_qubits == 1 or gate.name == "cx":
        return [_standard(gate)]
    actions = [phase(float(gate.definition.global_phase))]
    for part, wires in ops_of(gate.definition):
        actions += [action.on(wires) for action in elementary_actions(part) or []]
    return actions


def _standard(gate: Gate) -> Action:
    *controls, target = qubits = tuple(range(gate.num_qubits))
    if gate.name in ("x", "cx", "ccx"):
        return flip(target, controls)
    matrix = np.array(gate.to_matrix(), dtype=complex)
    if controls:
        return simplified(Action(matrix[None], qubits))
    if not (matrix[0, 1] or matrix[1, 0]):
        return Action(matrix.diagonal().reshape(2, 1, 1), (), qubits)
    return Action(matrix[None], qubits)


def _conditional(gate: Conditional) -> Action:
    controls = tuple(enumerate(gate.values, 1))
    if gate.kind in ("x", "mark"):
        return Action(FLIP, (0,), (), controls)
    if gate.kind == "p":
        return phase(gate.angle, [(0, 1), *controls])
    if gate.kind == "z":
        turns = np.exp(0.5j * gate.angle * np.array([-1, 1]))
        return Action(turns.reshape(2, 1, 1), (), (0,), controls)
    cos, sin = np.cos(gate.angle / 2), np.sin(gate.angle / 2)
    return Action(np.array([[[cos, -sin], [sin, cos]]], dtype=complex), (0,), (), controls)
