"""Users' own circuits, checked and turned into blocks."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import CUGate, Initialize, StatePreparation, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qode.errors import InputError
from qode.gates.block import Block, Builder, Op, cheapest
from qode.gates.logic import flip_if, phase_if
from qode.gates.preparation import prepare
from qode.gates.simulation import evolve
from qode.gates.synthesis import ROUNDING
from qode.gates.unitary import Unitary, switch

MAX_RESYNTHESIZED_QUBITS = 4  # a circuit this narrow may be cheaper to control as one matrix


def unitary_circuit(name: str, circuit: object) -> QuantumCircuit:
    """A copy of `circuit` without barriers, after checking that it is unitary and bound."""
    if isinstance(circuit, Gate):
        wrapped = QuantumCircuit(circuit.num_qubits)
        wrapped.append(circuit, wrapped.qubits)
        circuit = wrapped
    if not isinstance(circuit, QuantumCircuit) or not circuit.num_qubits:
        raise InputError(
            f"{name} must be a QuantumCircuit with at least one qubit, got {type(circuit).__name__}"
        )
    if circuit.parameters:
        unbound = ", ".join(parameter.name for parameter in circuit.parameters[:3])
        raise InputError(f"{name} has unbound parameters ({unbound}); call assign_parameters first")
    clean = QuantumCircuit(circuit.num_qubits, name=circuit.name, global_phase=circuit.global_phase)
    for instruction in circuit.data:
        operation = instruction.operation
        qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if operation.name in ("barrier", "delay"):
            continue
        if instruction.clbits or operation.name == "reset" or isinstance(operation, Initialize):
            hint = "use prepare_state" if operation.name == "initialize" else "remove it"
            raise InputError(f"{name} must be unitary, but it holds {operation.name!r}; {hint}")
        if not isinstance(operation, Gate) and getattr(operation, "definition", None) is not None:
            clean.compose(unitary_circuit(name, operation.definition), qubits, inplace=True)
        else:
            clean.append(operation, qubits)
    return clean


def circuit_block(name: str, circuit: QuantumCircuit, *, controlled: bool = False) -> Block:
    """`circuit` as a block of standard gates; a control qubit comes last."""
    ops, phase = _unpacked(circuit, range(circuit.num_qubits))
    width = circuit.num_qubits
    c = Builder(width + controlled)
    if not controlled:
        c.ops, c.phase = _lowered(name, ops, phase, width, ["u", "cx"])
        return c.block(name)

    outer, inner = _conjugation(ops)
    opening = _lowered(name, outer, 0.0, width, ["u", "cx"])[0]
    middle, phase = _lowered(name, inner, phase, width, ["u", "cx", "ccx"])
    c.ops += opening
    for gate, qubits in middle:
        if len(qubits) == 1:
            c.add(CUGate(*gate.params, 0), width, *qubits)
        else:
            flip_if(c, qubits[-1], dict.fromkeys([width, *qubits[:-1]], 1))
    phase_if(c, phase, {width: 1})
    c.undo(opening)
    if width > MAX_RESYNTHESIZED_QUBITS:
        return c.block(name)
    whole, identity = Builder(width + 1), np.eye(2**width)
    switch(whole, identity, evolve(circuit_block(name, circuit), identity).T, range(width), width)
    return cheapest(c.block(name), whole.block(name))


def with_stable_preparation(circuit: QuantumCircuit) -> QuantumCircuit:
    """`circuit` with qode's own state preparation for each `prepare_state` on fresh qubits.

    Qiskit's loses accuracy on smooth vectors of 128 points and fails on longer ones. The two
    agree only on the all-zero input, so this serves for states and not for block encodings.
    """
    stable = circuit.copy_empty_like()
    used: set[object] = set()
    for instruction in circuit.data:
        gate = instruction.operation
        fresh = used.isdisjoint(instruction.qubits)
        if fresh and isinstance(gate, StatePreparation) and gate.name == "state_preparation":
            numeric = not any(isinstance(value, str) for value in gate.params)
            if numeric and len(gate.params) == 2**gate.num_qubits:
                gate = prepare(np.array(gate.params, dtype=complex))
        stable.append(gate, instruction.qubits)
        used.update(instruction.qubits)
    return stable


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
    except QiskitError as error:
        raise InputError(f"the circuit for {name} cannot be decomposed: {error}") from error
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
