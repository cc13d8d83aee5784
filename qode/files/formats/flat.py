"""A circuit as one list of basic gates, for tools that read neither definitions nor includes."""

from collections.abc import Sequence

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, Qubit

from qode.files.formats.routines import Program, Routine, standard_gate
from qode.gates.block import ops_of

BASIC_GATES = ["h", "x", "ry", "rz", "cx"]
_WITHOUT_ADJOINTS = {"sdg": ("s", "z"), "tdg": ("t", "s", "z")}


def flattened(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same unitary in `BASIC_GATES`; no gate is merged or dropped."""
    unrolled = QuantumCircuit(*circuit.qregs, name=circuit.name)
    _unroll(Program(circuit).main, unrolled.qubits, unrolled)
    return transpile(unrolled, basis_gates=BASIC_GATES, optimization_level=0)


def to_flat_openqasm(circuit: QuantumCircuit, comment: str, *, version: int) -> str:
    """A flattened circuit as OpenQASM 2 or 3, without its global phase.

    There is one register, since pytket sorts registers by name. Version 3 is for Braket and
    PennyLane, which read no include and share no name for CX; Braket 1.41 simulates `ctrl @ x`
    wrongly. So CX is written by CZ there. Nor do they share names for the inverses of S and T.
    """
    if version == 2:
        head, register = ["OPENQASM 2.0;", 'include "qelib1.inc";'], "qreg q[{}];"
    else:
        head, register = ["OPENQASM 3.0;"], "qubit[{}] q;"
        kept = {*circuit.count_ops(), "h", "cz"} - {"cx"}
        circuit = transpile(circuit, basis_gates=sorted(kept), optimization_level=0)
    lines = [*head, "", *(f"// {line}" for line in comment.splitlines()), ""]
    lines.append(register.format(circuit.num_qubits))
    for gate, qubits in ops_of(circuit):
        angle = f"({float(gate.params[0]):.16e})" if gate.params else ""
        wires = ", ".join(f"q[{qubit}]" for qubit in qubits)
        names = _WITHOUT_ADJOINTS.get(gate.name) if version == 3 else None
        lines += [f"{name}{angle} {wires};" for name in names or [gate.name]]
    return "\n".join(lines) + "\n"


def _unroll(routine: Routine, wires: Sequence[Qubit], circuit: QuantumCircuit) -> None:
    """The transpiler would take a block for a standard gate if they share a name."""
    circuit.global_phase += routine.phase
    for called, angles, qubits in routine.calls:
        at = [wires[qubit] for qubit in qubits]
        if isinstance(called, Routine):
            _unroll(called, at, circuit)
        else:
            circuit._append(CircuitInstruction(standard_gate(called, angles), at))
