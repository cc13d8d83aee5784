"""A as its entries, dense or sparse."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from qode import tables
from qode.arrays import as_matrix
from qode.operators.base import DENSE_SIZE, Operator, top_eigenvalue


class MatrixOperator(Operator):
    """An array, a nested list, a scalar or a SciPy sparse matrix."""

    value: np.ndarray | sparse.csr_array
    has_matrix = True

    def __init__(self, entries: Any, name: str = "A") -> None:
        self.value = as_matrix(name, entries)

    @property
    def size(self) -> int:
        return self.value.shape[0]

    def __str__(self) -> str:
        return tables.as_array(self.matrix.toarray(), 4) if self.size <= 4 else super().__str__()

    def _entries(self) -> Any:
        return self.value

    def _form(self) -> str:
        return f"{self.matrix.nnz:,} nonzero entries"

    def _norm_bound(self) -> float:
        magnitudes = abs(self.value)
        return math.sqrt(magnitudes.sum(axis=0).max()) * math.sqrt(magnitudes.sum(axis=1).max())

    def _growth_rate(self) -> float:
        full = not sparse.issparse(self.value) and self.matrix.nnz > 16 * self.size
        if full or self.size <= 4 * DENSE_SIZE:
            return top_eigenvalue(self.matrix.toarray())
        hermitian = (self.matrix + self.matrix.conj().T) / 2
        diagonal = hermitian.diagonal().real
        return float((abs(hermitian).sum(axis=1) - np.abs(diagonal) + diagonal).max())  # Gershgorin
