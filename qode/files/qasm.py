"""OpenQASM 2 programs that prepare a state.

A few lines can declare a billion qubits or nest gates that expand to 2^60, so the text is sized
up before Qiskit parses it. Only the built-in qelib1.inc can be included.
"""

import math
import re

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from qode.errors import InputError
from qode.files import limits
from qode.files.reading import parsing

_MAX_OPERATORS = 200  # in one statement; the parser recurses on them
_MAX_BITS = 10**4
_STANDARD = {gate.base_class for gate in get_standard_gate_name_mapping().values()}


def read_qasm(text: str, num_qubits: int) -> QuantumCircuit:
    """The circuit of standard gates that `text` describes, which must have `num_qubits`."""
    code = re.sub(r"//[^\n]*", "", text)
    _check_declarations(code, num_qubits)
    defined = _check_expansion(code, num_qubits) | {"u0", "delay"}
    known = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    flat = QuantumCircuit(num_qubits)
    with parsing("OpenQASM 2"):
        program = qasm2.loads(code, include_path=(), custom_instructions=known)
        _expand(program, list(range(num_qubits)), flat)
    return flat


def _check_declarations(code: str, num_qubits: int) -> None:
    if not re.match(r"\s*OPENQASM\s+2(\.0)?\s*;", code) or code.count("OPENQASM") > 1:
        raise InputError("a state's program must begin with 'OPENQASM 2.0;'")
    if re.search(r'\binclude\b(?!\s*"qelib1\.inc")', code):
        raise InputError('a state\'s program can include "qelib1.inc" only')
    if match := re.search(r"\b(measure|reset|if|opaque)\b", code):
        raise InputError(f"a state's program must be unitary, but it holds {match[1]!r}; remove it")
    if re.search(r"\[\s*\d{10}", code):
        raise InputError("a register's size or index has too many digits")
    registers = re.findall(r"\b([qc])reg\s+\w+\s*\[\s*([0-9]+)", code)
    qubits, bits = (sum(int(n) for kind, n in registers if kind == wanted) for wanted in "qc")
    limits.require_at_most(bits, _MAX_BITS, "classical bits")
    if qubits != num_qubits:
        raise InputError(f"the program must have {num_qubits} qubits to match A, got {qubits}")


def _check_expansion(code: str, num_qubits: int) -> set[str]:
    """Bound the gates that the program expands to, and return the names that it defines."""
    limits.require_at_most(sum(map(code.count, ";{}")), 2 * limits.MAX_GATES, "statements")
    sizes: dict[str, tuple[int, int]] = {}  # the gates and depth of each definition
    total, defining = 0, None
    for statement, end in re.findall(r"([^;{}]*)([;{}]|\Z)", code):
        limits.require_at_most(sum(map(statement.count, "+-*/^(")), _MAX_OPERATORS, "operators")
        first, second = [*re.findall(r"\w+", statement)[:2], "", ""][:2]
        gates, depth = sizes.get(first, (1, 0))
        if end == "{":
            defining = second
            sizes[defining] = (1, 1)
        elif end == "}":
            defining = None
        elif defining is not None:
            so_far, deepest = sizes[defining]
            sizes[defining] = (min(so_far + gates, limits.MAX_GATES + 1), max(deepest, depth + 1))
        else:
            operands = statement.rpartition(")")[2].split(",")
            total += gates * (1 if all("[" in operand for operand in operands) else num_qubits)
            limits.require_at_most(depth, limits.MAX_NESTING, "levels of nested gates")
            limits.require_at_most(total, limits.MAX_GATES, "gates")
    return set(sizes)


def _expand(circuit: QuantumCircuit, wires: list[int], flat: QuantumCircuit) -> None:
    """Append `circuit` to `flat`, so that any fault in a definition shows now."""
    flat.global_phase += circuit.global_phase
    for instruction in circuit.data:
        gate: Instruction = instruction.operation
        qubits = [wires[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        if not all(math.isfinite(angle) for angle in gate.params):
            raise InputError(f"an angle of {gate.name} is not finite")
        if gate.base_class in _STANDARD:
            flat.append(gate, qubits)
        elif gate.name != "barrier":
            _expand(gate.definition, qubits, flat)
