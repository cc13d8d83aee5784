"""Observables on the system register, as real sums of Pauli strings or of projectors."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import (
    Operator,
    Pauli,
    PauliList,
    SparseObservable,
    SparsePauliOp,
    Statevector,
)
from scipy import sparse

from qode.errors import InputError, LimitError
from qode.support.arrays import entries_of, qubits_for
from qode.support.checks import brief

MAX_SHORT_EXPANSION = 64  # Pauli strings; projectors that would take more stay as they are
MAX_EXPANSION = 2**20

# For each letter of a term, the basis that measures it, and its value where that reads 0 and 1.
AXES = dict(zip("IXYZ+-rl01", "IXYZXXYYZZ", strict=True))
OUTCOMES = {"I": (1, 1)} | dict.fromkeys("XYZ", (1, -1))
OUTCOMES |= dict.fromkeys("+r0", (1, 0)) | dict.fromkeys("-l1", (0, 1))

Checked: TypeAlias = SparsePauliOp | SparseObservable


def as_observables(
    observables: Any, num_qubits: int, *, projectors: bool = False
) -> tuple[Checked, ...]:
    """Check one observable, or a list of them; None stands for none.

    An observable is a Pauli label such as "XZ", a mapping from labels to coefficients, a `Pauli`,
    a `SparsePauliOp`, a `SparseObservable`, or a Hermitian NumPy matrix, which is zero-padded.
    Each becomes a `SparsePauliOp`, unless `projectors` lets a `SparseObservable` stay one.
    """
    if observables is None:
        return ()
    listed = observables if isinstance(observables, list | tuple | PauliList) else [observables]
    return tuple(
        _kept(each, num_qubits)
        if projectors and _expansion(each) > MAX_SHORT_EXPANSION
        else _checked(each, num_qubits)
        for each in listed
    )


def labelled_terms(observable: Checked) -> dict[str, float]:
    """The coefficients of a checked observable by label, with qubit 0 on the right."""
    if isinstance(observable, SparsePauliOp):
        return {label: float(value.real) for label, value in observable.to_list()}
    terms = {}
    for letters, qubits, value in observable.to_sparse_list():
        placed = dict(zip(qubits, letters, strict=True))
        label = "".join(placed.get(q, "I") for q in reversed(range(observable.num_qubits)))
        terms[label] = float(value.real)
    return terms


def exact_expectations(state: np.ndarray, observables: Sequence[Checked]) -> np.ndarray:
    """<state|O|state> for each of the checked `observables`; `state` need not be padded."""
    values = []
    for observable in observables:
        padded = np.pad(state, (0, 2**observable.num_qubits - len(state)))
        if isinstance(observable, SparsePauliOp):
            values.append(Statevector(padded).expectation_value(observable).real)
        else:
            terms = labelled_terms(observable).items()
            values.append(sum(value * _term_mean(padded, label) for label, value in terms))
    return np.array(values)


def _term_mean(state: np.ndarray, label: str) -> float:
    image = state
    for qubit, letter in enumerate(label[::-1]):
        first, second = OUTCOMES[letter]
        matrix = (first + second) * np.eye(2) + (first - second) * Pauli(AXES[letter]).to_matrix()
        image = (matrix / 2 @ image.reshape(-1, 2, 2**qubit)).ravel()
    return float(np.vdot(state, image).real)


def _expansion(value: Any) -> int:
    """The Pauli strings that the projectors of a `SparseObservable` stand for; else 0."""
    if not isinstance(value, SparseObservable):
        return 0
    counts = (sum(each not in "XYZ" for each in term[0]) for term in value.to_sparse_list())
    return sum(2**count for count in counts if count)


def _kept(value: SparseObservable, num_qubits: int) -> SparseObservable:
    _require_width(value.num_qubits, num_qubits)
    if not np.isfinite(value.coeffs[:]).all():
        raise InputError("an observable must be finite (no NaN or infinity)")
    value = value.simplify(tol=0)
    coefficients = np.asarray(value.coeffs[:])
    if np.abs(coefficients.imag).max() > 1e-10 * np.abs(coefficients).max():
        raise InputError(f"an observable must be Hermitian, got {brief(value)}")
    return value


def _require_width(found: int, num_qubits: int) -> None:
    if found != num_qubits:
        raise InputError(
            f"an observable must act on the {num_qubits} system qubit(s), got one on {found}"
        )


def _checked(value: Any, num_qubits: int) -> SparsePauliOp:
    if _expansion(value) > MAX_EXPANSION:
        raise LimitError(
            f"this observable's projectors stand for {_expansion(value):,} Pauli strings, and "
            f"this kind of problem takes at most {MAX_EXPANSION:,}"
        )
    try:
        entries = entries_of("an observable", value)
        paulis = _as_paulis(entries.toarray() if sparse.issparse(entries) else entries, num_qubits)
        coefficients = paulis.coeffs.astype(complex)
    except (QiskitError, TypeError, ValueError, IndexError) as error:
        raise InputError(
            f"an observable must be a Pauli label such as {'Z' * num_qubits!r}, a SparsePauliOp "
            f"or a square NumPy matrix of the size of A, got {brief(value)}"
        ) from error
    _require_width(paulis.num_qubits, num_qubits)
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
