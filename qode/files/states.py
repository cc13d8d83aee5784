"""x0 and b without an array: zero, uniform, a basis state, a formula, or an OpenQASM 2 circuit."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from qode.errors import InputError
from qode.files import numerals, objects, shapes, sources
from qode.files.arrays import find_file, read_array
from qode.files.qasm import read_qasm
from qode.files.reading import decode, located, read_bytes
from qode.formulas.formula import Formula
from qode.problems.states import StateOracle, as_state
from qode.support import checks
from qode.support.arrays import qubits_for

_FORMS = '"uniform", "basis:INDEX", OpenQASM 2 text or the name of a .qasm file'
_FORMULA_KEYS = ("formula", "domain", "coefficients")


def read_state(
    name: str, value: Any, size: int, folder: Path, shape: shapes.ArrayShape | None
) -> Any:
    """The vector `name` of length `size`, as an array or a `StateOracle`; or any of `shape`."""
    if isinstance(value, dict):
        if "formula" in objects.keyed(value, ("state", "norm", *_FORMULA_KEYS)):
            return as_state(name, _formula(value), size)
        fields = objects.keyed(value, ("state", "norm"))
        with located("norm"):
            norm = checks.positive("it", numerals.number(fields.get("norm", 1)))
        state = _named_state(fields.get("state"), norm, size, folder)
        if state is None:
            raise InputError(f'"state" must be {_FORMS}, got {checks.brief(fields.get("state"))}')
        return state
    if (state := _named_state(value, 1.0, size, folder)) is not None:
        return state
    is_zero = numerals.parse(value) == 0 if isinstance(value, str) else value == 0
    if is_zero and value is not False:
        return _basis_state(0, 0.0, size)
    return read_array(name, value, shape or shapes.vector(size), folder)


def _formula(value: dict[str, Any]) -> Formula:
    """A formula with its domain and any coefficients."""
    fields = objects.keyed(value, _FORMULA_KEYS)
    if "domain" not in fields:
        raise InputError('a formula needs a "domain", such as {"x": [0, 1, 64]}')
    return Formula(fields["formula"], fields["domain"], fields.get("coefficients"))


def _named_state(text: Any, norm: float, size: int, folder: Path) -> Any:
    if not isinstance(text, str):
        return None
    name = text.strip().lower()
    if name == "uniform":
        return _uniform_state(norm, size)
    if match := re.fullmatch(r"basis\s*:(.*)", name):
        index = numerals.whole("the index of a basis state", match[1])
        return _basis_state(checks.integer("the basis index", index, 0, size - 1), norm, size)
    if name.endswith(".qasm"):
        path = find_file(text, folder)
        with located(path), sources.noted() as note:
            circuit = read_qasm(decode(read_bytes(path), lenient=True), qubits_for(size))
            note(f"read a state from {path}: a circuit of width {circuit.num_qubits}")
        return StateOracle(circuit, norm)
    if re.search(r"openqasm\s+\d|qreg\s", name):
        return StateOracle(read_qasm(text, qubits_for(size)), norm)
    return None


def _fills_register(size: int) -> bool:
    return size == 2 ** qubits_for(size)


def _uniform_state(norm: float, size: int) -> np.ndarray | StateOracle:
    if not _fills_register(size):
        return np.full(size, norm / np.sqrt(size))
    circuit = QuantumCircuit(qubits_for(size), name="uniform")
    circuit.h(circuit.qubits)
    return StateOracle(circuit, norm)


def _basis_state(index: int, norm: float, size: int) -> np.ndarray | StateOracle:
    if not _fills_register(size):
        return np.where(np.arange(size) == index, norm, 0.0)
    circuit = QuantumCircuit(qubits_for(size), name="basis")
    for qubit in range(circuit.num_qubits):
        if index >> qubit & 1:
            circuit.x(qubit)
    return StateOracle(circuit, norm)
