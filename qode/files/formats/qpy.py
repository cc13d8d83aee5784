"""Qiskit's QPY format, from plain gates so that reading it needs nothing of qode."""

import io
from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister, qpy
from qiskit.circuit import CircuitInstruction, Gate

from qode.files.formats.routines import Names, Program, Routine, standard_gate


def to_qpy(programs: Sequence[tuple[Program, dict[str, Any]]]) -> bytes:
    """One circuit for each program and its metadata, in the oldest version that Qiskit writes."""
    circuits = [_circuit(program, metadata) for program, metadata in programs]
    file = io.BytesIO()
    qpy.dump(circuits, file, version=qpy.QPY_COMPATIBILITY_VERSION)
    return file.getvalue()


def _circuit(program: Program, metadata: dict[str, Any]) -> QuantumCircuit:
    names, gates = Names(), dict[Routine, Gate]()
    for routine in program.routines:
        gate = gates[routine] = Gate(names.new(routine.stem), routine.num_qubits, [])
        gate.definition = _filled(QuantumCircuit(gate.num_qubits, name=gate.name), routine, gates)
    registers = [QuantumRegister(size, name) for name, size in program.registers.items()]
    circuit = QuantumCircuit(*registers, name=program.main.stem, metadata=metadata)
    return _filled(circuit, program.main, gates)


def _filled(
    circuit: QuantumCircuit, routine: Routine, gates: dict[Routine, Gate]
) -> QuantumCircuit:
    wires = circuit.qubits
    for called, angles, qubits in routine.calls:
        gate = gates[called] if isinstance(called, Routine) else standard_gate(called, angles)
        circuit._append(CircuitInstruction(gate, [wires[q] for q in qubits]))
    circuit.global_phase = routine.phase
    return circuit
