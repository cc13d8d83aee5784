"""The check that a user's circuit is unitary."""

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, Gate, Instruction
from qiskit.circuit.library import StatePreparation

from qode.errors import InputError
from qode.gates.preparation import Amplitudes


def unitary_circuit(name: str, circuit: object, *, from_zero: bool = False) -> QuantumCircuit:
    """A copy of `circuit` without barriers, after checking that it is unitary and bound.

    With `from_zero` only its action on all zeros is kept. Qubits that no gate has touched may
    then be reset or initialized, and qode's own state preparation stands in for Qiskit's, which
    loses accuracy on smooth vectors of 128 points or more.
    """
    if isinstance(circuit, Instruction):
        wrapped = QuantumCircuit(circuit.num_qubits, circuit.num_clbits)
        wrapped.append(circuit, wrapped.qubits, wrapped.clbits)
        circuit = wrapped
    if not isinstance(circuit, QuantumCircuit) or not circuit.num_qubits:
        raise InputError(
            f"{name} must be a QuantumCircuit with at least one qubit, got {type(circuit).__name__}"
        )
    if circuit.parameters:
        unbound = ", ".join(parameter.name for parameter in circuit.parameters[:3])
        raise InputError(f"{name} has unbound parameters ({unbound}); call assign_parameters first")
    wires = range(circuit.num_qubits)
    clean = QuantumCircuit(len(wires), name=circuit.name)
    _copy(name, circuit, wires, clean, set(wires) if from_zero else set())
    return clean


def _copy(
    name: str, source: QuantumCircuit, wires: Sequence[int], clean: QuantumCircuit, fresh: set[int]
) -> None:
    """Add `source` to `clean` on `wires`; `fresh` holds the qubits that are still known to be 0."""
    clean.global_phase += source.global_phase
    for instruction in source.data:
        operation = instruction.operation
        qubits = [wires[source.find_bit(qubit).index] for qubit in instruction.qubits]
        untouched = fresh.issuperset(qubits)
        if operation.name in ("barrier", "delay") or (operation.name == "reset" and untouched):
            continue
        if operation.name == "initialize" and not untouched:
            raise _refusal(name, operation, "use prepare_state")
        if isinstance(operation, ControlFlowOp):
            raise _refusal(name, operation, "write it out as gates")
        if isinstance(operation, Instruction) and not isinstance(operation, Gate):
            if operation.definition is None:
                raise _refusal(name, operation, "remove it")
            _copy(name, operation.definition, qubits, clean, fresh)
        elif type(operation) is Gate and operation.definition and not fresh.isdisjoint(qubits):
            _copy(name, operation.definition, qubits, clean, fresh)
        else:
            if untouched and _prepares_vector(operation):
                operation = Amplitudes(np.array(operation.params, dtype=complex))
            clean.append(operation, qubits)
            fresh.difference_update(qubits)


def _prepares_vector(gate: Gate) -> bool:
    """Whether this prepares a list of amplitudes; Qiskit's labels and integers are exact."""
    forward = isinstance(gate, StatePreparation) and gate.name == "state_preparation"
    return forward and len(gate.params) == 2**gate.num_qubits


def _refusal(name: str, operation: Instruction, advice: str) -> InputError:
    return InputError(f"{name} must be unitary, but it holds {operation.name!r}; {advice}")
