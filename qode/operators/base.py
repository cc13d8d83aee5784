"""The questions that every form of A answers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, sparse

from qode.errors import LimitError
from qode.gates.encoding import Encoding
from qode.operators.arithmetic import Multiples, is_no_term
from qode.support.arrays import as_matrix

MAX_ENTRIES = 2**25  # of a matrix that is formed from a structured operator
DENSE_SIZE = 256  # up to here, norms and eigenvalues come from dense linear algebra

ROUNDING = 2.0**-50  # relative; numbers that differ by less came from the same one

Bounds: TypeAlias = tuple[float, float]


class Operator(Multiples, ABC):
    """A square matrix in one of the forms that A takes, or an expression of such forms.

    Operators have `+`, `-` and `@` with every form, and multiples. A form says how it merges with
    its like in `scaled`, `plus`, `times` and `ratio`; `algebra` does the rest.

    Attributes:
        value: The checked array or object, as `LinearODE.A` shows it.
        children: The operators of which an expression is made; none for a leaf.
    """

    value: Any
    children: tuple[Operator, ...] = ()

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

    @property
    def is_real(self) -> bool:
        """Whether every entry is known to be real."""
        return self.has_matrix and np.isrealobj(self.matrix.data)

    @property
    def is_hermitian(self) -> bool:
        """Whether A is known to equal its adjoint."""
        return self.parts is not None and self.parts[1].is_zero

    @property
    def is_diagonal(self) -> bool:
        """Whether A is known to have no entry off its diagonal."""
        return self.scalar is not None

    @property
    def row_entries(self) -> float:
        """About how many nonzero entries a row has."""
        return self.matrix.nnz / self.size if self.has_matrix else self.size

    def spectrum_times(self, factor: complex) -> Bounds:
        """Bounds on the eigenvalues of the Hermitian part of `factor` times A."""
        if not factor.imag:
            return multiplied((factor.real,) * 2, self.spectrum)
        if not (turned := self.scaled(factor)).children:
            return turned.spectrum
        rest = 0.0 if self.is_hermitian else abs(factor.imag) * self.norm_bound
        return added([self.spectrum_times(factor.real), (-rest, rest)])

    @abstractmethod
    def adjoint(self) -> Operator:
        """The conjugate transpose."""

    def scaled(self, factor: complex) -> Operator:
        """A times a number other than 0 and 1."""
        from qode.operators.expressions import Scaled

        return Scaled(factor, self)

    def plus(self, other: Operator) -> Operator | None:
        """A + `other` as one operator of the form of A, if it is one."""
        return None

    def times(self, other: Operator) -> Operator | None:
        """A @ `other` as one operator of the form of A, if it is one."""
        return None

    def ratio(self, other: Operator) -> complex | None:
        """The c with A = c `other`, if their structure shows one."""
        return 1.0 if self.value is other.value else None

    def leaves(self) -> Iterator[Operator]:
        """The forms of which A is made, from left to right."""
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()

    def replaced(self, change: Callable[[Operator], Operator]) -> Operator:
        """The same expression with `change(leaf)` in the place of each leaf."""
        if not self.children:
            return change(self)
        return self.rebuilt([child.replaced(change) for child in self.children])

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        """The same operation on other `children`, simplified."""
        return self

    def __add__(self, other: Any) -> Operator:
        return self if is_no_term(other) else _algebra().summed([self, other])

    __radd__ = __add__

    def __sub__(self, other: Any) -> Operator:
        return self if is_no_term(other) else self + -_algebra().operator(other)

    def __rsub__(self, other: Any) -> Operator:
        return -self + other

    def __mul__(self, factor: Any) -> Operator:
        return _algebra().multiple(factor, self)

    def __matmul__(self, other: Any) -> Operator:
        return _algebra().product([self, other])

    def __rmatmul__(self, other: Any) -> Operator:
        return _algebra().product([other, self])

    def __repr__(self) -> str:
        return f"<operator: {self.size:,} x {self.size:,}, {self._form()}>"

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


def gershgorin(matrix: sparse.csr_array, weights: np.ndarray | None = None) -> Bounds:
    """Bounds on the eigenvalues of the Hermitian part H, from Gershgorin's discs.

    They are those of the similar matrix H_ij p_j / p_i, for any positive `weights` p.
    """
    hermitian = (matrix + matrix.conj().T) / 2
    diagonal = hermitian.diagonal().real
    p = np.ones(len(diagonal)) if weights is None else weights
    radii = abs(hermitian - sparse.diags_array(diagonal)) @ p / p
    return float((diagonal - radii).min()), float((diagonal + radii).max())


def added(spectra: Iterable[Bounds]) -> Bounds:
    """Bounds for a sum of Hermitian terms (Weyl); exact if they act on different qubits."""
    lows, highs = zip((0.0, 0.0), *spectra, strict=True)
    return math.fsum(lows), math.fsum(highs)


def multiplied(first: Bounds, second: Bounds) -> Bounds:
    """Bounds on the product of two real numbers."""
    corners = [a * b for a in first for b in second]
    return min(corners) + 0.0, max(corners) + 0.0


def proportion(first: Any, second: Any) -> complex | None:
    """The c with `first` = c `second` to rounding, entry by entry, for arrays of numbers."""
    first, second = np.ravel(first), np.ravel(second)
    if first.shape != second.shape or not second.any():
        return None
    largest = np.abs(second).argmax()
    c = (first[largest] / second[largest]).item()
    c = next((unit for unit in (1.0, -1.0, 1j, -1j) if abs(c - unit) <= ROUNDING), c)
    return c if (np.abs(first - c * second) <= 2 * ROUNDING * np.abs(first)).all() else None


def _algebra() -> Any:
    """The module that combines operators, which itself needs every form."""
    from qode.operators import algebra

    return algebra
