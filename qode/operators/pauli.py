"""A as a sum of Pauli strings."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit.quantum_info import Pauli, SparsePauliOp

from qode.arrays import as_vector
from qode.errors import InputError
from qode.operators.base import MAX_ENTRIES, Operator


class PauliOperator(Operator):
    """A `SparsePauliOp`, with equal strings merged."""

    value: SparsePauliOp

    def __init__(self, paulis: SparsePauliOp | Pauli, name: str = "A") -> None:
        paulis = SparsePauliOp(paulis)
        if not paulis.num_qubits:
            raise InputError(f"{name} must act on at least one qubit")
        if paulis.parameters:
            raise InputError(f"{name} has unbound parameters; call assign_parameters first")
        coefficients = as_vector(f"the coefficients of {name}", paulis.coeffs, len(paulis))
        checked = SparsePauliOp(paulis.paulis, coefficients.astype(complex))
        self.value = checked.simplify(atol=0, rtol=0)

    @property
    def size(self) -> int:
        return 2**self.value.num_qubits

    @property
    def has_matrix(self) -> bool:
        return self.size * len(np.unique(self.value.paulis.x, axis=0)) <= MAX_ENTRIES

    def _entries(self) -> Any:
        return self.value.to_matrix(sparse=True)

    def _form(self) -> str:
        return f"sum of {len(self.value):,} Pauli strings"

    def _norm_bound(self) -> float:
        return float(np.abs(self.value.coeffs).sum())

    def _growth_rate(self) -> float:
        strings, real = self.value.paulis, self.value.coeffs.real
        identity = ~(strings.x | strings.z).any(axis=1)
        return float(np.where(identity, real, np.abs(real)).sum())
