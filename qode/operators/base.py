"""The questions that every form of A answers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, sparse

from qode.errors import LimitError
from qode.gates.encoding import Encoding
from qode.support.arrays import as_matrix

MAX_ENTRIES = 2**25  # of a matrix that is formed from a structured operator
DENSE_SIZE = 256  # up to here, norms and eigenvalues come from dense linear algebra

Bounds: TypeAlias = tuple[float, float]


class Operator(ABC):
    """A square matrix in one of the forms that A takes.

    Attributes:
        value: The checked array or object, as `LinearODE.A` shows it.
    """

    value: Any

    @property
    @abstractmethod
    def size(self) -> int:
        """N."""

    @property
    @abstractmethod
    def has_matrix(self) -> bool:
        """Whether the matrix is small enough to form."""

    @property
    def is_small(self) -> bool:
        """Whether dense linear algebra on the matrix is quick."""
        return self.size <= DENSE_SIZE and self.has_matrix

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The matrix itself."""
        if not self.has_matrix:
            raise LimitError(
                f"A (N = {self.size:,}) is too large to form classically; plan.resources() and "
                "plan.circuit() work without its matrix"
            )
        return as_matrix("A", sparse.csr_array(self._entries()))

    @cached_property
    def norm_bound(self) -> float:
        """An upper bound on the spectral norm; the norm itself for small N."""
        return float(linalg.norm(self.matrix.toarray(), 2)) if self.is_small else self._norm_bound()

    @cached_property
    def growth_rate(self) -> float | None:
        """A mu with (A + A^dagger)/2 <= mu, so that |exp(At)| <= exp(mu t); None if unknown."""
        return self.spectrum[1] if self.is_small else self._growth_rate()

    @cached_property
    def spectrum(self) -> Bounds:
        """Bounds (low, high) on the eigenvalues of (A + A^dagger)/2, which is A if it is Hermitian.

        They hold to rounding at any N, and are the extreme eigenvalues themselves for small N.
        """
        return extreme_eigenvalues(self.matrix.toarray()) if self.is_small else self._spectrum()

    @property
    def parts(self) -> tuple[Operator, Operator] | None:
        """Hermitian L and H with A = -(L + iH), in the form of A; None for an opaque circuit."""
        return None

    @property
    def is_circuit(self) -> bool:
        """Whether A is given as gates, which any encoding that contains A must use."""
        return isinstance(self.value, Encoding)

    @property
    def scalar(self) -> complex | None:
        """The c for which A is exactly c times the identity; None if none is known."""
        return None

    @property
    def is_zero(self) -> bool:
        """Whether A is known to be exactly zero."""
        return self.scalar == 0

    def __str__(self) -> str:
        return f"{self.size:,} x {self.size:,}, {self._form()}"

    @abstractmethod
    def _entries(self) -> Any:
        """The matrix, dense or sparse."""

    @abstractmethod
    def _form(self) -> str:
        """What kind of matrix this is, in a few words."""

    @abstractmethod
    def _norm_bound(self) -> float:
        """`norm_bound` without dense linear algebra."""

    def _spectrum(self) -> Bounds:
        """`spectrum` without dense linear algebra."""
        return -self.norm_bound, self.norm_bound

    def _growth_rate(self) -> float | None:
        """`growth_rate` without dense linear algebra."""
        return self.spectrum[1]


def extreme_eigenvalues(matrix: np.ndarray) -> Bounds:
    """The least and the greatest eigenvalue of the Hermitian part."""
    values = linalg.eigvalsh((matrix + matrix.conj().T) / 2)
    return float(values[0]), float(values[-1])


def added(spectra: Iterable[Bounds]) -> Bounds:
    """Bounds for a sum of Hermitian terms (Weyl); exact if they act on different qubits."""
    lows, highs = zip((0.0, 0.0), *spectra, strict=True)
    return math.fsum(lows), math.fsum(highs)
