"""The identity, diagonal matrices, and a few single entries, each at any N."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.formulas.formula import MAX_VALUES, Formula
from qode.operators.base import MAX_ENTRIES, Bounds, Operator, proportion
from qode.operators.matrix import MatrixOperator
from qode.support import checks
from qode.support.arrays import as_rectangle, as_vector


class Diagonal(Operator):
    """The matrix with `values` on its diagonal, which are an array or a `Formula`.

    A formula is kept as it is given, and a number in front of it as a `Scaled`.
    """

    is_diagonal = True
    row_entries = 1
    values: np.ndarray | Formula

    def __init__(self, values: Any) -> None:
        self.value = self
        if isinstance(values, Formula):
            self.values = values
            return
        given = as_rectangle("a diagonal", values)
        if given.ndim != 1 or not given.shape[0]:
            raise InputError(f"a diagonal must be a vector or a Formula, got shape {given.shape}")
        self.values = as_vector("a diagonal", given, given.shape[0])

    @property
    def size(self) -> int:
        return self.values.size

    @property
    def has_matrix(self) -> bool:
        return self.size <= MAX_VALUES or not isinstance(self.values, Formula)

    @property
    def is_real(self) -> bool:
        values = self.values
        return values.is_real if isinstance(values, Formula) else np.isrealobj(values)

    @cached_property
    def norm_bound(self) -> float:
        return self._norm_bound()

    @cached_property
    def spectrum(self) -> Bounds:
        if isinstance(self.values, Formula):
            return self.values.bounds
        return float(self.values.real.min()), float(self.values.real.max())

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        return -Diagonal(self.values.real), -Diagonal(self.values.imag)

    @cached_property
    def scalar(self) -> complex | None:
        if isinstance(self.values, Formula):
            return self.values.constant
        return self.values[0].item() if (self.values == self.values[0]).all() else None

    def adjoint(self) -> Operator:
        return self if self.is_hermitian else Diagonal(self.values.conj())

    def scaled(self, factor: complex) -> Operator:
        if isinstance(self.values, Formula):
            return super().scaled(factor)
        return Diagonal(factor * self.values)

    def plus(self, other: Operator) -> Operator | None:
        if other.scalar is not None and not isinstance(self.values, Formula):
            return Diagonal(self.values + other.scalar)
        return Diagonal(self.values + other.value.values) if self._is_like(other) else None

    def times(self, other: Operator) -> Operator | None:
        return Diagonal(self.values * other.value.values) if self._is_like(other) else None

    def ratio(self, other: Operator) -> complex | None:
        if not self._is_like(other):
            return None
        if isinstance(self.values, Formula):
            return 1.0 if self.values == other.value.values else None
        return proportion(self.values, other.value.values)

    def _is_like(self, other: Operator) -> bool:
        """Whether both are arrays, or both are formulas on one grid."""
        return isinstance(other, Diagonal) and self._axes == other._axes

    @property
    def _axes(self) -> list[Any]:
        """Those of a formula, as a list, since their order decides that of the values."""
        return list(self.values.domain.items()) if isinstance(self.values, Formula) else []

    def _entries(self) -> Any:
        return sparse.diags_array(np.asarray(self.values))

    def _form(self) -> str:
        return f"diagonal {self.values}" if isinstance(self.values, Formula) else "diagonal"

    def _norm_bound(self) -> float:
        if isinstance(self.values, Formula):
            return self.values.peak
        return float(np.abs(self.values).max())


class Identity(Operator):
    """The identity of any size."""

    scalar = 1.0
    is_real = True
    row_entries = 1
    norm_bound = 1.0
    spectrum = (1.0, 1.0)

    def __init__(self, size: int) -> None:
        self.value, self._size = self, checks.integer("size", size, 1)

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_matrix(self) -> bool:
        return self.size <= MAX_ENTRIES

    @property
    def parts(self) -> tuple[Operator, Operator]:
        return -self, 0 * self

    def adjoint(self) -> Operator:
        return self

    def _entries(self) -> Any:
        return sparse.eye_array(self.size)

    def _form(self) -> str:
        return "the identity"

    def _norm_bound(self) -> float:
        return 1.0


class Entries(Operator):
    """The matrix that is 0 but for a few `entries`, each under its (row, column)."""

    def __init__(self, entries: Mapping[tuple[int, int], complex], size: int) -> None:
        self.value, self._size = self, checks.integer("size", size, 1)
        if not all(0 <= index < size for place in entries for index in place):
            raise InputError(f"the entries {checks.brief(entries)} lie outside {size:,} x {size:,}")
        values = as_vector("the entries", list(entries.values()), len(entries)).tolist()
        pairs = zip(entries, values, strict=True)
        self.entries = {(int(i), int(j)): value for (i, j), value in sorted(pairs) if value}

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_matrix(self) -> bool:
        return self.size <= MAX_ENTRIES

    @property
    def row_entries(self) -> float:
        return 1 + len(self.entries) / self.size

    @property
    def is_real(self) -> bool:
        return not any(value.imag for value in self.entries.values())

    @property
    def is_diagonal(self) -> bool:
        return all(i == j for i, j in self.entries)

    @property
    def scalar(self) -> complex | None:
        if not self.entries:
            return 0.0
        return self._corner.scalar if len(self.entries) == self.size else None

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        half = self / 2
        return -(half + half.adjoint()), 1j * (half - half.adjoint())

    @cached_property
    def spectrum(self) -> Bounds:
        return self._corner.spectrum

    def adjoint(self) -> Operator:
        return Entries({(j, i): v.conjugate() for (i, j), v in self.entries.items()}, self.size)

    def scaled(self, factor: complex) -> Operator:
        return Entries({place: factor * v for place, v in self.entries.items()}, self.size)

    def plus(self, other: Operator) -> Operator | None:
        if not isinstance(other, Entries):
            return None
        total = {place: v + self.entries.get(place, 0) for place, v in other.entries.items()}
        return Entries(self.entries | total, self.size)

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, Entries) or self.entries.keys() != other.entries.keys():
            return None
        return proportion(list(self.entries.values()), list(other.entries.values()))

    @cached_property
    def _corner(self) -> Operator:
        """The rows and columns in use, and one that is not if there is one: it has A's bounds."""
        used = sorted({index for place in self.entries for index in place})
        corner = np.zeros((min(len(used) + 1, self.size),) * 2, complex)
        for (i, j), value in self.entries.items():
            corner[used.index(i), used.index(j)] = value
        return MatrixOperator(corner)

    def _entries(self) -> Any:
        places = np.array(list(self.entries), dtype=int).reshape(-1, 2).T
        return sparse.coo_array((list(self.entries.values()), tuple(places)), (self.size,) * 2)

    def _form(self) -> str:
        return f"{len(self.entries):,} nonzero entries"

    def _norm_bound(self) -> float:
        return self._corner.norm_bound
