"""Users' own circuits, checked and turned into blocks."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import (
    CCXGate,
    CUGate,
    CXGate,
    Initialize,
    PhaseGate,
    StatePreparation,
)
from qiskit.exceptions import QiskitError

from qode.errors import InputError
from qode.gates.block import Block, Builder
from qode.gates.preparation import prepare


def unitary_circuit(name: str, circuit: object) -> QuantumCircuit:
    """A copy of `circuit` without barriers, after checking that it is unitary and bound."""
    if isinstance(circuit, Gate):
        gate, circuit = circuit, QuantumCircuit(circuit.num_qubits)
        circuit.append(gate, circuit.qubits)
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
    """`circuit` as a block of one-qubit gates and CX; a control qubit comes last."""
    try:
        # Level 1 keeps small angles, and idle qubits of a block are not known to be 0.
        flat = transpile(
            circuit, basis_gates=["u", "cx"], optimization_level=1, qubits_initially_zero=False
        )
    except QiskitError as error:
        raise InputError(f"the circuit for {name} cannot be decomposed: {error}") from error
    control = circuit.num_qubits
    c = Builder(circuit.num_qubits + controlled)
    for instruction in flat.data:
        gate = instruction.operation
        qubits = [flat.find_bit(qubit).index for qubit in instruction.qubits]
        if not controlled:
            c.add(gate, *qubits)
        elif isinstance(gate, CXGate):
            c.add(CCXGate(), control, *qubits)
        else:
            c.add(CUGate(*gate.params, 0), control, *qubits)
    if not controlled:
        c.phase = float(flat.global_phase)
    elif flat.global_phase:
        c.add(PhaseGate(float(flat.global_phase)), control)
    return c.block(name)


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
