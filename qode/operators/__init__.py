"""The forms that A takes, one class each."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp

from qode.errors import InputError
from qode.gates.encoding import Encoding
from qode.operators.base import Operator
from qode.operators.encoded import EncodedOperator
from qode.operators.grid import GridOperator
from qode.operators.matrix import MatrixOperator
from qode.operators.pauli import PauliOperator
from qode.operators.stencil import Stencil, StencilSum

__all__ = ["Operator", "as_operator"]

_FORMS: list[tuple[Any, Callable[[Any, str], Operator]]] = [
    (Stencil | StencilSum, GridOperator),
    (SparsePauliOp | Pauli, PauliOperator),
    (Encoding, EncodedOperator),
]


def as_operator(value: Any, name: str = "A") -> Operator:
    """Check a matrix in any form that `LinearODE` takes; `name` is for the messages."""
    if isinstance(value, Operator):
        return value
    if isinstance(value, QuantumCircuit):
        raise InputError(
            f"a circuit for {name} needs its scale and its system qubits; "
            "pass qode.BlockEncoding(circuit, alpha, num_system_qubits)"
        )
    form = next((form for types, form in _FORMS if isinstance(value, types)), MatrixOperator)
    return form(value, name)
