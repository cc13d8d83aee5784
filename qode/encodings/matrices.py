"""The encodings of a matrix that is given by its entries."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from qode.encodings.circulant import circulant_encoding
from qode.encodings.dense import DenseEncoding
from qode.encodings.diagonal import DiagonalEncoding
from qode.encodings.pauli import PauliEncoding, pauli_expansion
from qode.encodings.regions import region_encoding
from qode.encodings.sparse import banded_encoding, matching_cx, sparse_encoding, term_counts
from qode.encodings.toeplitz import toeplitz_encoding
from qode.encodings.walks import walk_encodings
from qode.errors import InputError, LimitError
from qode.gates.encoding import Encoding
from qode.gates.synthesis import generic_cx
from qode.support.arrays import norm, qubits_for

KINDS = ("dense", "diagonal", "pauli", "toeplitz", "circulant", "banded", "sparse", "walk")

SMALL_SIZE = 64  # up to here every operator is also tried as a dense matrix
MIN_WALK_SIZE = 9  # below this a dense encoding beats a walk
MAX_DENSE_SIZE = 4096
MAX_PAULI_STRINGS = 4096  # taken from a matrix
MAX_TABLE_ENTRIES = 2**26  # over all the terms of a banded or sparse encoding
QUERY_CX = 60  # about what a solver adds to each query
ANCILLA_CX = 6  # and for each ancilla, in its reflections


def price(encoding: Encoding, beside: float = QUERY_CX) -> float:
    """Alpha times the CX gates of a query, of which `beside` are not the encoding's."""
    cx = encoding.cost(controlled=True) + ANCILLA_CX * encoding.num_ancillas + beside
    return encoding.alpha * cx


def structured_encodings(
    matrix: sparse.csr_array, weights: Sequence[np.ndarray] = ()
) -> Iterator[Encoding]:
    """The encodings that use some structure of the matrix, unless plainly dearer than dense."""
    size, n = matrix.shape[0], qubits_for(matrix.shape[0])
    bands, sparsity = term_counts(matrix)
    if sparsity <= SMALL_SIZE:
        paulis = pauli_expansion(matrix, min(4 * size, MAX_PAULI_STRINGS))
        if paulis is not None:
            yield PauliEncoding(paulis)
    if not bands:
        yield from diagonal_encodings(matrix.diagonal())
        return
    toeplitz = toeplitz_encoding(matrix)
    if toeplitz is not None:
        yield toeplitz
        if size <= MAX_DENSE_SIZE and (circulant := circulant_encoding(matrix)):
            yield circulant
        if bands <= sparsity:
            return
    elif size >= MIN_WALK_SIZE:
        yield from walk_encodings(matrix, weights)
    banded_cx, sparse_cx = bands * 2 ** (n + 1), sparsity * matching_cx(n)
    if banded_cx <= min(_dense_cx(size), 2 * sparse_cx) and bands << n <= MAX_TABLE_ENTRIES:
        yield banded_encoding(matrix)
    if sparsity < bands and sparse_cx <= _dense_cx(size) and sparsity << n <= MAX_TABLE_ENTRIES:
        yield sparse_encoding(matrix)


def diagonal_encodings(diagonal: np.ndarray) -> Iterator[Encoding]:
    """A table, and comparators if the diagonal has few regions."""
    yield DiagonalEncoding(diagonal)
    if len(diagonal) > 16 and (regions := region_encoding(diagonal)):
        yield regions


def encoding_of_kind(kind: str, matrix: sparse.csr_array) -> Encoding:
    """The encoding of one of the `KINDS`, or an error that says what it needs."""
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
        encoding = None if bands else min(diagonal_encodings(matrix.diagonal()), key=price)
    elif kind == "toeplitz":
        need = "one value along each diagonal"
        encoding = toeplitz_encoding(matrix)
    elif kind == "walk":
        need = "some entries off its diagonal, but only a few in each row"
        encoding = min(walk_encodings(matrix), key=price, default=None)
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


def dense_may_win(matrix: sparse.csr_array, rivals: list[Encoding]) -> bool:
    """Whether the dense encoding is worth the time that its norm takes to compute."""
    size = matrix.shape[0]
    if size <= SMALL_SIZE or not rivals:
        return True
    least_alpha = norm(matrix.data) / math.sqrt(size)
    least_price = least_alpha * 2 * generic_cx(qubits_for(size))
    return size <= MAX_DENSE_SIZE and least_price < min(map(price, rivals))


def _dense_cx(size: int) -> float:
    n = qubits_for(size)
    return 3 * generic_cx(n) + 2 ** (n + 1) if size <= MAX_DENSE_SIZE else math.inf
