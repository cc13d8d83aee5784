"""Users' own circuits as blocks, with a control on as few of their gates as possible."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import CUGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qode.errors import InputError
from qode.gates.block import Block, Builder, Op, cheapest
from qode.gates.logic import flip_if, phase_if
from qode.gates.preparation import Amplitudes, prepare
from qode.gates.simulation import evolve
from qode.gates.synthesis import ROUNDING
from qode.gates.unitary import Unitary, switch

MAX_RESYNTHESIZED_QUBITS = 4  # a circuit this narrow may be cheaper to control as one matrix


def circuit_block(name: str, circuit: QuantumCircuit, *, controlled: bool = False) -> Block:
    """`circuit` as a block of standard gates; a control qubit comes last."""
    ops, phase = _unpacked(circuit, range(circuit.num_qubits))
    width = circuit.num_qubits
    c = Builder(width + controlled)
    ops = _without_preparations(c, ops, width if controlled else None)
    if not controlled:
        lowered, phase = _lowered(name, ops, phase, width, ["u", "cx"])
        c.ops += lowered
        c.phase += phase
        return c.block(name)

    outer, inner = _conjugation(ops)
    opening = _lowered(name, outer, 0.0, width, ["u", "cx"])[0]
    middle, phase = _lowered(name, inner, phase, width, ["u", "cx", "ccx"])
    c.ops += opening
    for gate, qubits in middle:
        if len(qubits) > 1:
            flip_if(c, qubits[-1], dict.fromkeys([width, *qubits[:-1]], 1))
        elif abs(np.trace(gate.to_matrix())) < ROUNDING:  # a reflection takes one CX, not two
            switch(c, np.eye(2), gate.to_matrix(), qubits, width)
        else:
            c.add(CUGate(*gate.params, 0), width, *qubits)
    phase_if(c, phase, {width: 1})
    c.undo(opening)
    if width > MAX_RESYNTHESIZED_QUBITS:
        return c.block(name)
    whole, identity = Builder(width + 1), np.eye(2**width)
    switch(whole, identity, evolve(circuit_block(name, circuit), identity).T, range(width), width)
    return cheapest(c.block(name), whole.block(name))


def _without_preparations(c: Builder, ops: list[Op], control: int | None) -> list[Op]:
    """Add the state preparations that open `ops` to `c`, and return the other gates."""
    rest, used = [], set[int]()
    for gate, qubits in ops:
        if not (isinstance(gate, Amplitudes) and used.isdisjoint(qubits)):
            rest.append(Op(gate, qubits))
        elif control is None:
            c.inline(gate, *qubits)
        else:
            c.inline(prepare(gate.vector, control=1), *qubits, control)
        used.update(qubits)
    return rest


def _unpacked(circuit: QuantumCircuit, wires: Sequence[int]) -> tuple[list[Op], float]:
    """The gates and global phase, with subcircuits opened and dense unitaries made exact."""
    ops, phase = [], float(circuit.global_phase)
    for instruction in circuit.data:
        gate = instruction.operation
        qubits = tuple(wires[circuit.find_bit(qubit).index] for qubit in instruction.qubits)
        if type(gate) is Gate and gate.definition is not None:
            inner, inner_phase = _unpacked(gate.definition, qubits)
            ops += inner
            phase += inner_phase
        else:
            ops.append(
                Op(Unitary(gate.to_matrix()) if isinstance(gate, UnitaryGate) else gate, qubits)
            )
    return ops, phase


def _lowered(
    name: str, ops: list[Op], phase: float, width: int, basis: list[str]
) -> tuple[list[Op], float]:
    circuit = QuantumCircuit(width, global_phase=phase)
    for gate, qubits in ops:
        circuit.append(gate, qubits)
    try:
        # Level 1 keeps small angles, and idle qubits of a block are not known to be 0.
        flat = transpile(
            circuit, basis_gates=basis, optimization_level=1, qubits_initially_zero=False
        )
    except (QiskitError, ValueError) as error:
        raise InputError(
            f"the circuit for {name} cannot be decomposed into u and cx gates; give each of its "
            f"gates a definition. Qiskit says: {str(error).partition('. ')[0][:200]}"
        ) from error
    return _unpacked(flat, range(width))


def _conjugation(ops: list[Op]) -> tuple[list[Op], list[Op]]:
    """Gates `outer` and `inner` such that `ops` is outer, inner, and the inverse of outer."""
    lanes: defaultdict[int, deque[int]] = defaultdict(deque)
    for index, op in enumerate(ops):
        for qubit in op.qubits:
            lanes[qubit].append(index)
    outer, peeled = [], set()
    for first, (gate, qubits) in enumerate(ops):
        if first in peeled or not qubits:
            continue
        last = lanes[qubits[0]][-1]
        outermost = all((lanes[q][0], lanes[q][-1]) == (first, last) for q in qubits)
        if (
            first < last
            and outermost
            and ops[last].qubits == qubits
            and _undoes(ops[last].gate, gate)
        ):
            outer.append(ops[first])
            peeled |= {first, last}
            for qubit in qubits:
                lanes[qubit].popleft()
                lanes[qubit].pop()
    return outer, [op for index, op in enumerate(ops) if index not in peeled]


def _undoes(second: Gate, first: Gate) -> bool:
    if first.num_qubits > MAX_RESYNTHESIZED_QUBITS:
        return False
    try:
        product = Operator(second).data @ Operator(first).data
    except QiskitError:  # an opaque gate, which the lowering will report
        return False
    return bool(np.abs(product - np.eye(len(product))).max() < ROUNDING)
