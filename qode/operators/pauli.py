"""A as a sum of Pauli strings."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from qiskit.quantum_info import Pauli, PauliList, SparsePauliOp

from qode.errors import InputError
from qode.operators.base import (
    MAX_ENTRIES,
    Bounds,
    Operator,
    added,
    extreme_eigenvalues,
    proportion,
)
from qode.support.arrays import as_vector

CLUSTER_QUBITS = 6
MAX_EXPANDED = 256  # strings, up to which a product of Pauli sums is multiplied out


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
        return self.size * self.row_entries <= MAX_ENTRIES

    @property
    def row_entries(self) -> int:
        return len(np.unique(self.value.paulis.x, axis=0))

    @property
    def is_real(self) -> bool:
        """Each Y brings a factor i."""
        count = (self.value.paulis.x & self.value.paulis.z).sum(axis=1)
        return not np.where(count % 2, self.value.coeffs.real, self.value.coeffs.imag).any()

    @property
    def is_diagonal(self) -> bool:
        return not self.value.paulis.x.any()

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        strings, coefficients = self.value.paulis, -self.value.coeffs
        L, H = (SparsePauliOp(strings, part) for part in (coefficients.real, coefficients.imag))
        return PauliOperator(L), PauliOperator(H)

    @property
    def scalar(self) -> complex | None:
        strings = self.value.paulis
        return None if (strings.x | strings.z).any() else complex(self.value.coeffs[0])

    def adjoint(self) -> Operator:
        return PauliOperator(self.value.adjoint())

    def scaled(self, factor: complex) -> Operator:
        return PauliOperator(self.value * factor)

    def plus(self, other: Operator) -> Operator | None:
        if other.scalar is not None:
            constant = SparsePauliOp("I" * self.value.num_qubits, other.scalar)
            return PauliOperator(self.value + constant)
        return PauliOperator(self.value + other.value) if isinstance(other, PauliOperator) else None

    def times(self, other: Operator) -> Operator | None:
        if isinstance(other, PauliOperator) and len(self.value) * len(other.value) <= MAX_EXPANDED:
            return PauliOperator(self.value.dot(other.value))
        return None

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, PauliOperator) or len(other.value) != len(self.value):
            return None
        own, others = (A.value[A.value.paulis.argsort()] for A in (self, other))
        return proportion(own.coeffs, others.coeffs) if own.paulis == others.paulis else None

    def _entries(self) -> Any:
        return self.value.to_matrix(sparse=True)

    def _form(self) -> str:
        return f"sum of {len(self.value):,} Pauli strings"

    def _norm_bound(self) -> float:
        return float(np.abs(self.value.coeffs).sum())

    def _spectrum(self) -> Bounds:
        """The sum of the exact bounds of clusters of strings that share a few qubits."""
        strings, real = self.value.paulis, self.value.coeffs.real
        supports = strings.x | strings.z
        spectra = []
        for members in _clusters(supports, np.flatnonzero(real)):
            qubits = np.flatnonzero(supports[members].any(axis=0))
            if not len(qubits):
                spectra.append((real[members[0]],) * 2)
            elif len(members) == 1:
                spectra.append((-abs(real[members[0]]), abs(real[members[0]])))
            else:
                z, x = (bits[members][:, qubits] for bits in (strings.z, strings.x))
                cluster = SparsePauliOp(PauliList.from_symplectic(z, x), real[members])
                spectra.append(extreme_eigenvalues(cluster.to_matrix()))
        return added(spectra)


def _clusters(supports: np.ndarray, strings: np.ndarray) -> Iterator[list[int]]:
    """Runs of `strings`, in order of their lowest qubit, on at most `CLUSTER_QUBITS` each."""
    members: list[int] = []
    for index in sorted(strings, key=lambda index: tuple(np.flatnonzero(supports[index]))):
        if members and supports[[*members, index]].any(axis=0).sum() > CLUSTER_QUBITS:
            yield members
            members = []
        members.append(index)
    if members:
        yield members
