"""A as its entries, dense or sparse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse

from qode.gates.encoding import Encoding
from qode.operators.base import (
    DENSE_SIZE,
    Bounds,
    Operator,
    extreme_eigenvalues,
    gershgorin,
    proportion,
)
from qode.support import tables
from qode.support.arrays import as_matrix


class MatrixOperator(Operator):
    """An array, a nested list, a scalar or a SciPy sparse matrix.

    Attributes:
        weights: Positive vectors p for which the entries A_ij p_j / p_i may be diagonally
            dominant; see `encodings.walks`.
    """

    value: np.ndarray | sparse.csr_array
    has_matrix = True
    known_encodings: tuple[Encoding, ...] = ()  # that came with the entries, which hide them

    def __init__(
        self, entries: Any, name: str = "A", *, weights: Sequence[np.ndarray] = ()
    ) -> None:
        self.value, self.weights = as_matrix(name, entries), weights

    @property
    def size(self) -> int:
        return self.value.shape[0]

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        half, adjoint = self.value / 2, self.value.conj().T / 2
        return self._with(-(half + adjoint)), self._with(1j * (half - adjoint))

    @cached_property
    def scalar(self) -> complex | None:
        diagonal = self.matrix.diagonal()
        constant = (diagonal == diagonal[0]).all() and self.matrix.nnz == np.count_nonzero(diagonal)
        return diagonal[0].item() if constant else None

    @cached_property
    def is_diagonal(self) -> bool:
        return self.matrix.nnz == np.count_nonzero(self.matrix.diagonal())

    def adjoint(self) -> Operator:
        return self._with(self.value.conj().T)

    def scaled(self, factor: complex) -> Operator:
        return self._with(factor * self.value)

    def plus(self, other: Operator) -> Operator | None:
        if isinstance(other, MatrixOperator):
            return self._with(self.value + other.value)
        return None if other.scalar is None else self._with(self.value + other.matrix)

    def times(self, other: Operator) -> Operator | None:
        if not isinstance(other, MatrixOperator):
            return None
        if self.size > DENSE_SIZE and self.ratio(other.adjoint()):  # B^dagger B stays a `Gram`
            return None
        return MatrixOperator(self.value @ other.value)

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, MatrixOperator):
            return None
        own, others = self.matrix, other.matrix
        alike = np.array_equal(own.indptr, others.indptr)
        alike = alike and np.array_equal(own.indices, others.indices)
        return proportion(own.data, others.data) if alike else None

    def __str__(self) -> str:
        return tables.as_array(self.matrix.toarray(), 4) if self.size <= 4 else super().__str__()

    def _with(self, entries: Any) -> Operator:
        return MatrixOperator(entries, weights=self.weights)

    def _entries(self) -> Any:
        return self.value

    def _form(self) -> str:
        return f"{self.matrix.nnz:,} nonzero entries"

    def _norm_bound(self) -> float:
        magnitudes = abs(self.value)
        return math.sqrt(magnitudes.sum(axis=0).max()) * math.sqrt(magnitudes.sum(axis=1).max())

    def _spectrum(self) -> Bounds:
        hermitian = (self.matrix + self.matrix.conj().T) / 2
        entries = hermitian.tocoo()
        if np.abs(entries.row - entries.col).max(initial=0) <= 1:
            bands = hermitian.diagonal().real, np.abs(hermitian.diagonal(1))
            scale = float(np.abs(entries.data).max(initial=0)) or 1.0
            low, high = (
                linalg.eigvalsh_tridiagonal(*(b / scale for b in bands), "i", (i, i))[0] * scale
                for i in (0, self.size - 1)
            )
            return float(low), float(high)
        full = not sparse.issparse(self.value) and self.matrix.nnz > 16 * self.size
        if full or self.size <= 4 * DENSE_SIZE:
            return extreme_eigenvalues(self.matrix.toarray())
        lows, highs = zip(*(gershgorin(self.matrix, p) for p in (None, *self.weights)), strict=True)
        return max(lows), min(highs)
