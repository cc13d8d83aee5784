"""A controlled gate with its control held at 1, as exactly the same unitary on one qubit fewer.

An encoding's plain and controlled gates agree in their block alone. Signal processing that mixes
the two needs them to agree everywhere, so it takes this gate in place of the plain one.
"""

from __future__ import annotations

import cmath

import numpy as np
from qiskit.circuit import Gate

from qode.gates.arithmetic import Increment, increment
from qode.gates.block import Adjoint, Block, Builder, Op, ops_of
from qode.gates.logic import Conditional, flip_if, phase_if, rotate_if
from qode.gates.multiplexor import Multiplexor, diagonal, multiplex


class _Unpinned(Exception):
    """A gate takes the held qubit out of its basis state."""


def pinned(gate: Block) -> Block:
    """What `gate` does where its last qubit, which it leaves as it is, holds 1."""
    try:
        return _pinned(gate, gate.width - 1, 1)
    except _Unpinned:
        c = Builder(gate.width - 1)
        _add_with_spare(c, gate, list(range(c.width)), c.width, 1)
        return c.block(gate.name)


def _pinned(gate: Block, held: int, value: int) -> Block:
    if isinstance(gate, Adjoint):
        return _pinned(gate.base, held, value).adjoint
    c, start = Builder(gate.width - 1), value
    c.phase = gate.body.phase
    with c.work(gate.num_work):
        for part, qubits in gate.body.ops:
            wires = [q - (q > held) for q in qubits if q != held]
            if held not in qubits:
                c.ops.append(Op(part, tuple(wires)))
            elif part.name == "x":
                value ^= 1
            else:
                _add(c, part, wires, qubits.index(held), value)
    if value != start:
        raise _Unpinned
    return c.block(gate.name)


def _add(c: Builder, gate: Gate, wires: list[int], held: int, value: int) -> None:
    """Add `gate` with its qubit number `held` at `value`; `wires` are its other qubits."""
    if not isinstance(gate, Block):
        _add_standard(c, gate, wires, held, value)
    elif held >= gate.width:
        raise _Unpinned
    elif isinstance(gate, Multiplexor) and held:
        target, *controls = wires
        angles = gate.angles.reshape(-1, 2, 1 << held - 1)[:, value].ravel()
        if gate.flipped and held < gate.width - 1:
            c.add(Multiplexor(gate.axis, angles, flipped=True), *wires)
        else:
            multiplex(c, gate.axis, angles, target, controls)
            c.x(*[target] * (gate.flipped and value))
    elif isinstance(gate, Multiplexor) and gate.axis == "z" and not gate.flipped:
        diagonal(c, (value - 0.5) * gate.angles, wires)
    elif isinstance(gate, Conditional) and (held or gate.kind == "p"):
        _add_conditional(c, gate, wires[: gate.width - 1], held, value)
    else:
        inner = _pinned_arithmetic(gate, held, value) or _pinned(gate, held, value)
        spare = wires[inner.width : inner.num_qubits]
        if len(spare) == inner.num_work:
            c.ops.append(Op(inner, (*wires[: inner.width], *spare)))
        else:
            c.add(inner, *wires[: inner.width])


def _pinned_arithmetic(gate: Block, held: int, value: int) -> Block | None:
    """An increment under no control is a shorter one under the lowest bit."""
    base = gate.base if isinstance(gate, Adjoint) else gate
    if not (isinstance(base, Increment) and held == base.bits):
        return None
    c = Builder(base.bits)
    if value and base.bits > 1:
        c.add(increment(base.bits - 1), *range(1, base.bits), 0)
    c.x(*[0] * value)
    return c.block("increment") if gate is base else c.block("increment").adjoint


def _add_conditional(
    c: Builder, gate: Conditional, wires: list[int], held: int, value: int
) -> None:
    if gate.kind == "mark":  # whose signs depend on how many controls it has
        _add_with_spare(c, gate, wires, held, value)
        return
    values = [1, *gate.values]
    if values.pop(held) != value:
        return
    condition = dict(zip(wires, values, strict=True))
    if gate.kind == "p":
        phase_if(c, gate.angle, condition)
        return
    del condition[wires[0]]
    if gate.kind == "x":
        flip_if(c, wires[0], condition)
    else:
        rotate_if(c, gate.kind, gate.angle, wires[0], condition)


def _add_standard(c: Builder, gate: Gate, wires: list[int], held: int, value: int) -> None:
    matrix = gate.to_matrix()
    kept = (np.arange(len(matrix)) >> held & 1) == value
    if np.abs(matrix[~kept][:, kept]).max() > 0:
        raise _Unpinned
    own = matrix[kept][:, kept]
    if np.array_equal(own, own[0, 0] * np.eye(len(own))):
        c.phase += cmath.phase(own[0, 0])
    elif gate.name in ("cx", "ccx"):
        flip_if(c, wires[-1], dict.fromkeys(wires[:-1], 1))
    elif len(own) == 2 and own[0, 0] == 1 and gate.name in ("cz", "cp"):
        phase_if(c, cmath.phase(own[1, 1]), {wires[0]: 1})
    elif gate.name == "cy":
        c.add(gate.base_gate, *wires)
    else:
        whole = Builder(gate.num_qubits)
        whole.ops, whole.phase = ops_of(gate.definition), float(gate.definition.global_phase)
        c.add(_pinned(whole.block(gate.name), held, value), *wires)


def _add_with_spare(c: Builder, gate: Block, wires: list[int], held: int, value: int) -> None:
    with c.work(1) as (spare,):
        c.x(*[spare] * value)
        c.add(gate, *wires[:held], spare, *wires[held:])
        c.x(*[spare] * value)
