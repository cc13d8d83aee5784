"""The forms that A takes, one class each."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp
from scipy import sparse

from qode.errors import InputError
from qode.formulas.formula import Formula
from qode.gates.encoding import Encoding
from qode.operators.base import Operator
from qode.operators.encoded import EncodedOperator
from qode.operators.grid import GridOperator
from qode.operators.matrix import MatrixOperator
from qode.operators.pauli import PauliOperator
from qode.operators.stencil import Stencil, StencilSum
from qode.support.arrays import as_vector, qubits_for

__all__ = ["Operator", "as_operator", "diagonal_or_operator", "is_flat"]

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
    if isinstance(value, Formula):
        raise InputError(f"{name} must be a matrix, got a Formula; pass qode.diagonal(formula)")
    form = next((form for types, form in _FORMS if isinstance(value, types)), MatrixOperator)
    return form(value, name)


def diagonal_or_operator(name: str, value: Any, size: int | None) -> Operator:
    """`as_operator`, where a number or a vector is a diagonal if the `size` is known."""
    if size is None or not is_flat(value):
        return as_operator(value, name)
    shape = np.shape(value)
    if shape not in ((), (1,), (size,)):
        raise InputError(
            f"{name} must be a number, a diagonal of length {size:,} or a matrix, got shape {shape}"
        )
    diagonal = as_vector(name, value, shape[0] if shape else 1)
    if len(diagonal) == 1 and size == 2 ** qubits_for(size):
        return as_operator(Stencil({0: diagonal.item()}, qubits_for(size)))
    return as_operator(sparse.diags_array(diagonal * np.ones(size)))


def is_flat(value: Any) -> bool:
    """Whether this is a number or a vector."""
    if isinstance(value, list | tuple):
        return all(isinstance(entry, numbers.Number) for entry in value)
    return isinstance(value, numbers.Number) or getattr(value, "ndim", 2) < 2
