"""Pauli sums and matrices, split into groups of commuting strings."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

from qode.encodings.pauli import X, Y, pauli_expansion
from qode.methods.trotter.splitting import CommutingStrings, Splitting, split
from qode.support.arrays import qubits_for

NOISE = 1e-15  # of the largest coefficient, below which a real or imaginary part is rounding


def matrix_strings(matrix: sparse.csr_array, limit: int) -> SparsePauliOp | None:
    """The matrix as at most `limit` strings, padded with its mean diagonal; None if too many."""
    spare = 2 ** qubits_for(matrix.shape[0]) - matrix.shape[0]
    if spare:
        mean = (matrix.diagonal() / matrix.shape[0]).sum()
        matrix = sparse.block_diag([matrix, mean * sparse.eye_array(spare)], format="csr")
    return pauli_expansion(matrix, limit)


def string_splittings(paulis: SparsePauliOp, T: complex, *, of_matrix: bool) -> list[Splitting]:
    """Splittings of -T `paulis`.

    Strings that flip the same qubits and have the same parity of Y commute, and the sum of each
    such class is the real or the imaginary part of some of the entries. A matrix keeps its classes
    whole, so that no gate leads into its padding. A Pauli sum may also be grouped bond by bond.
    """
    letters = np.pad(paulis.paulis.x + 2 * paulis.paulis.z, [(0, 0), (0, 1)]).astype(np.uint8)
    values = -T * paulis.coeffs
    cutoff = NOISE * np.abs(values[letters.any(axis=1) | of_matrix]).max(initial=0)
    real, imaginary = (np.where(np.abs(v) > cutoff, v, 0) for v in (values.real, values.imag))
    everything = CommutingStrings(letters, real + 1j * imaginary)
    noise = float(np.abs(values - everything.values).sum())
    everything = everything.only(everything.values != 0)

    letters = everything.letters
    classes = _classes(np.column_stack([(letters == Y).sum(axis=1) % 2, letters & X]))
    orders = [classes, sorted(classes, key=lambda rows: not everything.values[rows].real.any())]
    if of_matrix:
        noise += cutoff * len(classes) * 2**paulis.num_qubits  # the strings that were not listed
    else:
        bonds = _classes(np.column_stack([letters > 0, (letters > 0).sum(axis=1) == 1]))
        orders.append([row for rows in bonds for row in rows[:, None]])
    clashes = anticommuting(letters, letters)
    colourings = dict.fromkeys(_coloured(order, clashes) for order in orders)
    kind, n = "pauli", paulis.num_qubits
    return [
        split(kind, n, [(everything.only(np.array(rows)),) for rows in groups], noise=noise)
        for groups in colourings
    ]


def anticommuting(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Whether each row of letters in `first` anticommutes with each in `second`."""
    left = np.hstack([first & 1, first >> 1]).astype(np.float32)
    right = np.hstack([second >> 1, second & 1]).astype(np.float32)
    return (left @ right.T).astype(np.int16) & 1 == 1


def _classes(keys: np.ndarray) -> list[np.ndarray]:
    """The rows that share each key, in the order of the keys read from their last column."""
    distinct, labels = np.unique(keys[:, ::-1], axis=0, return_inverse=True)
    return [np.flatnonzero(labels == label) for label in range(len(distinct))]


def _coloured(sets: Iterable[np.ndarray], clashes: np.ndarray) -> tuple[tuple[int, ...], ...]:
    """Groups of rows, where each set joins the first group that it commutes with."""
    groups: list[list[int]] = []
    barred = np.zeros_like(clashes)
    for rows in sets:
        index = int(barred[: len(groups) + 1, rows].any(axis=1).argmin())
        if index == len(groups):
            groups.append([])
        groups[index] += rows.tolist()
        barred[index] |= clashes[rows].any(axis=0)
    return tuple(tuple(sorted(group)) for group in groups)
