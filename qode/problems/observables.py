"""Observables on the system register, as real sums of Pauli strings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator, PauliList, SparseObservable, SparsePauliOp, Statevector
from scipy import sparse

from qode.errors import InputError
from qode.support.arrays import entries_of, qubits_for
from qode.support.checks import brief


def as_observables(observables: Any, num_qubits: int) -> tuple[SparsePauliOp, ...]:
    """Check one observable, or a list of them; None stands for none.

    An observable is a Pauli label such as "XZ", a mapping from labels to coefficients, a `Pauli`,
    a `SparsePauliOp`, a `SparseObservable`, or a Hermitian NumPy matrix, which is zero-padded.
    """
    if observables is None:
        return ()
    listed = observables if isinstance(observables, list | tuple | PauliList) else [observables]
    return tuple(_checked(observable, num_qubits) for observable in listed)


def exact_expectations(state: np.ndarray, observables: Sequence[SparsePauliOp]) -> np.ndarray:
    """<state|O|state> for each of the checked `observables`; `state` need not be padded."""
    values = []
    for observable in observables:
        padded = np.pad(state, (0, 2**observable.num_qubits - len(state)))
        values.append(Statevector(padded).expectation_value(observable).real)
    return np.array(values)


def _checked(value: Any, num_qubits: int) -> SparsePauliOp:
    try:
        entries = entries_of("an observable", value)
        paulis = _as_paulis(entries.toarray() if sparse.issparse(entries) else entries, num_qubits)
        coefficients = paulis.coeffs.astype(complex)
    except (QiskitError, TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"an observable must be a Pauli label such as {'Z' * num_qubits!r}, a SparsePauliOp "
            f"or a square NumPy matrix of the size of A, got {brief(value)}"
        ) from error
    if paulis.num_qubits != num_qubits:
        raise InputError(
            f"an observable must act on the {num_qubits} system qubit(s), "
            f"got one on {paulis.num_qubits}"
        )
    if not np.isfinite(coefficients).all():
        raise InputError("an observable must be finite (no NaN or infinity)")
    rounding = 1e-14 * np.abs(coefficients).max(initial=0)
    paulis = SparsePauliOp(paulis.paulis, coefficients).simplify(atol=rounding, rtol=0)
    if np.abs(paulis.coeffs.imag).max() > 1e4 * rounding:
        raise InputError(f"an observable must be Hermitian, got {brief(value)}")
    return SparsePauliOp(paulis.paulis, paulis.coeffs.real)


def _as_paulis(value: Any, num_qubits: int) -> SparsePauliOp:
    if isinstance(value, Mapping):
        return SparsePauliOp.from_list(list(value.items()))
    if isinstance(value, SparseObservable):
        return SparsePauliOp.from_sparse_observable(value)
    if isinstance(value, np.ndarray | Operator):
        matrix = np.asarray(value, dtype=complex)
        if matrix.ndim != 2 or not np.isfinite(matrix).all():
            raise ValueError("not a finite matrix")
        padding = 2**num_qubits - len(matrix) if qubits_for(len(matrix)) == num_qubits else 0
        return SparsePauliOp.from_operator(np.pad(matrix, (0, padding)), atol=0, rtol=0)
    return SparsePauliOp(value)
