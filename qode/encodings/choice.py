"""Which encodings suit an operator, and which of them is cheapest."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qode.encodings.circulant import circulant_encoding
from qode.encodings.dense import DenseEncoding
from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.pauli import PauliEncoding, pauli_expansion
from qode.encodings.sparse import banded_encoding, matching_cx, sparse_encoding, term_counts
from qode.encodings.toeplitz import StencilEncoding, toeplitz_encoding
from qode.errors import InputError, LimitError
from qode.gates.encoding import Encoding
from qode.gates.synthesis import generic_cx
from qode.operators import Operator, as_operator
from qode.operators.encoded import EncodedOperator
from qode.operators.grid import GridOperator
from qode.operators.pauli import PauliOperator
from qode.support import checks
from qode.support.arrays import norm, qubits_for

KINDS = ("dense", "diagonal", "pauli", "toeplitz", "circulant", "banded", "sparse")

SMALL_SIZE = 64  # up to here a structured operator is also tried as a plain matrix
MAX_DENSE_SIZE = 4096
MAX_PAULI_STRINGS = 4096  # taken from a matrix
MAX_TABLE_ENTRIES = 2**26  # over all the terms of a banded or sparse encoding
QUERY_CX = 60  # about what a solver adds to each query
ANCILLA_CX = 6  # and for each ancilla, in its reflections

# The encoding that follows the form in which A is given.
_NATIVE: dict[type[Operator], Callable[[Any], Encoding]] = {
    PauliOperator: PauliEncoding,
    GridOperator: StencilEncoding,
    EncodedOperator: lambda encoding: encoding,
}


def encode(A: Any, kind: str | None = None) -> Encoding:
    """A block encoding of A, which can be inspected, verified, or passed to `LinearODE` as A.

    Args:
        A: Any form that `LinearODE` takes.
        kind: "dense", "diagonal", "pauli", "toeplitz", "circulant", "banded" or "sparse". By
            default, the one with the least product of alpha and the CX gates that a query costs.
    """
    A = as_operator(A)
    if kind is None:
        return min(candidates(A), key=_price)
    native = _native(A)
    if native is not None and native.kind == kind:
        return native
    return _of_kind(checks.choice("kind", kind, KINDS), A.matrix)


def candidates(A: Operator) -> list[Encoding]:
    """The encodings of A that no other beats on alpha, CX and ancillas at once."""
    if A.is_circuit:
        return [A.value]
    native = _native(A)
    found = [] if native is None else [native]
    if native is None or native.size <= SMALL_SIZE:
        matrix = A.matrix
        found += _structured(matrix)
        if _dense_may_win(matrix, found):
            found.append(_of_kind("dense", matrix))
    return _undominated(found)


def _native(A: Operator) -> Encoding | None:
    return _NATIVE[type(A)](A.value) if type(A) in _NATIVE else None


def _structured(matrix: sparse.csr_array) -> Iterator[Encoding]:
    """The encodings that use some structure of the matrix, unless plainly dearer than dense."""
    size, n = matrix.shape[0], qubits_for(matrix.shape[0])
    bands, sparsity = term_counts(matrix)
    if sparsity <= SMALL_SIZE:
        paulis = pauli_expansion(matrix, min(4 * size, MAX_PAULI_STRINGS))
        if paulis is not None:
            yield PauliEncoding(paulis)
    if not bands:
        yield DiagonalEncoding(matrix.diagonal())
        return
    toeplitz = toeplitz_encoding(matrix)
    if toeplitz is not None:
        yield toeplitz
        if size <= MAX_DENSE_SIZE and (circulant := circulant_encoding(matrix)):
            yield circulant
        if bands <= sparsity:
            return
    banded_cx, sparse_cx = bands * 2 ** (n + 1), sparsity * matching_cx(n)
    if banded_cx <= min(_dense_cx(size), 2 * sparse_cx) and bands << n <= MAX_TABLE_ENTRIES:
        yield banded_encoding(matrix)
    if sparsity < bands and sparse_cx <= _dense_cx(size) and sparsity << n <= MAX_TABLE_ENTRIES:
        yield sparse_encoding(matrix)


def _of_kind(kind: str, matrix: sparse.csr_array) -> Encoding:
    size = matrix.shape[0]
    if kind == "dense":
        if size > MAX_DENSE_SIZE:
            raise LimitError(
                f"A (N = {size:,}) is too large for a dense encoding, whose limit is "
                f"{MAX_DENSE_SIZE:,}; give it as a Stencil, SparsePauliOp or BlockEncoding"
            )
        return DenseEncoding(matrix.toarray())
    bands, sparsity = term_counts(matrix)
    if kind in ("banded", "sparse"):
        terms = bands if kind == "banded" else sparsity
        if terms << qubits_for(size) > MAX_TABLE_ENTRIES:
            raise LimitError(
                f"a {kind} encoding of A needs {terms:,} terms of {size:,} entries, "
                f"and the limit is {MAX_TABLE_ENTRIES:,} entries in all"
            )
        return banded_encoding(matrix) if kind == "banded" else sparse_encoding(matrix)
    encoding: Encoding | None = None
    if kind == "diagonal":
        need = "no entry off its diagonal"
        encoding = None if bands else DiagonalEncoding(matrix.diagonal())
    elif kind == "toeplitz":
        need = "one value along each diagonal"
        encoding = toeplitz_encoding(matrix)
    elif kind == "circulant":
        need = "a size that is a power of two, and each row a cyclic shift of the one above"
        encoding = circulant_encoding(matrix)
    else:
        need = f"a size that is a power of two, and at most {MAX_PAULI_STRINGS:,} Pauli strings"
        paulis = pauli_expansion(matrix, MAX_PAULI_STRINGS)
        encoding = None if paulis is None else PauliEncoding(paulis)
    if encoding is None:
        raise InputError(f"for kind={kind!r}, A must have {need}; leave kind out to have it chosen")
    return encoding


def _dense_may_win(matrix: sparse.csr_array, rivals: list[Encoding]) -> bool:
    """Whether the dense encoding is worth the time that its norm takes to compute."""
    size = matrix.shape[0]
    if size <= SMALL_SIZE or not rivals:
        return True
    least_alpha = norm(matrix.data) / math.sqrt(size)
    least_price = least_alpha * 2 * generic_cx(qubits_for(size))
    return size <= MAX_DENSE_SIZE and least_price < min(map(_price, rivals))


def _dense_cx(size: int) -> float:
    n = qubits_for(size)
    return 3 * generic_cx(n) + 2 ** (n + 1) if size <= MAX_DENSE_SIZE else math.inf


def _price(encoding: Encoding) -> float:
    cx = encoding.cost(controlled=True) + ANCILLA_CX * encoding.num_ancillas + QUERY_CX
    return encoding.alpha * cx


def _undominated(encodings: list[Encoding]) -> list[Encoding]:
    """Drop each encoding that another matches or beats, both as it is and centered."""
    if len(encodings) == 1:
        return encodings
    merits = []
    for encoding in encodings:
        forms = encoding, encoding.shifted(-encoding.center)
        figures = [(e.alpha, e.cost(controlled=True), e.num_ancillas) for e in forms]
        merits.append(np.append(figures, not encoding.tight))
    kept: list[int] = []
    for index, merit in enumerate(merits):
        if not any((merits[other] <= merit * (1 + 1e-12)).all() for other in kept):
            kept = [other for other in kept if not (merit <= merits[other] * (1 + 1e-12)).all()]
            kept.append(index)
    return [encodings[index] for index in kept]
