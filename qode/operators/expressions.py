"""Multiples, sums, products and Kronecker products of operators, at any N.

These classes hold an expression and bound it. `algebra` builds them, and simplifies as it does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from operator import matmul
from typing import Any

from scipy import sparse

from qode.operators import algebra
from qode.operators.base import ROUNDING, Bounds, Operator, added, multiplied
from qode.operators.composite import Expression
from qode.support.arrays import qubits_for


class Scaled(Expression):
    """`factor` times a `base` that cannot take the number in."""

    def __init__(self, factor: complex, base: Operator) -> None:
        super().__init__(base)
        self.factor, self.base = factor if factor.imag else factor.real, base

    @property
    def scalar(self) -> complex | None:
        return None if self.base.scalar is None else self.factor * self.base.scalar

    @property
    def is_real(self) -> bool:
        return not self.factor.imag and self.base.is_real

    def spectrum_times(self, factor: complex) -> Bounds:
        return self.base.spectrum_times(factor * self.factor)

    def _adjoint(self) -> Operator:
        return self.base.adjoint() * self.factor.conjugate()

    def scaled(self, factor: complex) -> Operator:
        return self.base * (factor * self.factor)

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return children[0] * self.factor

    def _entries(self) -> Any:
        return self.factor * self.base.matrix

    def _form(self) -> str:
        return f"{self.factor:.4g} times {self.base._form()}"

    def _norm_bound(self) -> float:
        return abs(self.factor) * self.base.norm_bound


class Sum(Expression):
    """The sum of two or more `terms`, of which none is a sum."""

    def __init__(self, terms: Sequence[Operator]) -> None:
        super().__init__(*terms)
        self.terms = self.children

    @property
    def row_entries(self) -> float:
        return min(sum(term.row_entries for term in self.terms), self.size)

    def spectrum_times(self, factor: complex) -> Bounds:
        return added(term.spectrum_times(factor) for term in self.terms)

    def _adjoint(self) -> Operator:
        return algebra.summed([term.adjoint() for term in self.terms])

    def scaled(self, factor: complex) -> Operator:
        return Sum([term * factor for term in self.terms])

    def ratio(self, other: Operator) -> complex | None:
        """The terms may come in any order."""
        if not isinstance(other, Sum) or len(other.terms) != len(self.terms):
            return None
        found = []
        for term in self.terms:
            ratios = (algebra.ratio(term, others) for others in other.terms)
            if (c := next(filter(None, ratios), None)) is None:
                return None
            found.append(c)
        return found[0] if all(abs(c / found[0] - 1) <= 2 * ROUNDING for c in found) else None

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return algebra.summed(children)

    def _entries(self) -> Any:
        return sum(term.matrix for term in self.terms)

    def _form(self) -> str:
        return f"sum of {len(self.terms)} operators"

    def _norm_bound(self) -> float:
        return sum(term.norm_bound for term in self.terms)


class Product(Expression):
    """The product of two or more `factors`, of which the last acts first."""

    def __init__(self, factors: Sequence[Operator]) -> None:
        super().__init__(*factors)
        self.factors = self.children

    def spectrum_times(self, factor: complex) -> Bounds:
        if self.is_diagonal and all(each.is_hermitian for each in self.factors):
            spectra = (each.spectrum for each in self.factors)
            return reduce(multiplied, spectra, (factor.real, factor.real))
        return -abs(factor) * self.norm_bound, abs(factor) * self.norm_bound

    def _adjoint(self) -> Operator:
        return algebra.product([each.adjoint() for each in reversed(self.factors)])

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return algebra.product(children)

    def _entries(self) -> Any:
        return reduce(matmul, (each.matrix for each in self.factors))

    def _form(self) -> str:
        return f"product of {len(self.factors)} operators"


class Kron(Expression):
    """The Kronecker product of two or more `factors`, of which the last index runs fastest."""

    def __init__(self, factors: Sequence[Operator]) -> None:
        super().__init__(*factors)
        self.factors = self.children

    @property
    def size(self) -> int:
        return math.prod(each.size for each in self.factors)

    def spectrum_times(self, factor: complex) -> Bounds:
        """With a Hermitian P, the Hermitian part of P (x) Q is P (x) that of Q."""
        *others, last = sorted(self.factors, key=lambda each: not each.is_hermitian)
        if not others[-1].is_hermitian:
            return -abs(factor) * self._norm_bound(), abs(factor) * self._norm_bound()
        return reduce(multiplied, (each.spectrum for each in others), last.spectrum_times(factor))

    def _adjoint(self) -> Operator:
        return algebra.kron(*(each.adjoint() for each in self.factors))

    def times(self, other: Operator) -> Operator | None:
        """(P (x) Q) (R (x) S) = PR (x) QS."""
        if not isinstance(other, Kron) or self._sizes != other._sizes:
            return None
        return algebra.kron(*map(matmul, self.factors, other.factors))

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return algebra.kron(*children)

    @property
    def _sizes(self) -> list[int]:
        return [each.size for each in self.factors]

    def _entries(self) -> Any:
        return reduce(lambda P, Q: sparse.kron(P, Q, "csr"), (f.matrix for f in self.factors))

    def _form(self) -> str:
        return f"Kronecker product of sizes {' x '.join(f'{n:,}' for n in self._sizes)}"


class Gram(Expression):
    """B^dagger `weight` B, for a Hermitian `weight` with no negative eigenvalue, or B^dagger B.

    No eigenvalue of it is negative, however large B is, and its encodings keep that edge.
    """

    def __init__(self, B: Operator, weight: Operator | None = None) -> None:
        super().__init__(B, *([] if weight is None else [weight]))
        self.B, self.weight = B, weight

    @property
    def row_entries(self) -> float:
        return min(super().row_entries * self.B.row_entries, self.size)

    def spectrum_times(self, factor: complex) -> Bounds:
        return multiplied((factor.real, factor.real), (0.0, self._norm_bound()))

    def _adjoint(self) -> Operator:
        return self

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, Gram) or (c := super().ratio(other)) is None:
            return None
        inner = algebra.ratio(self.B, other.B)
        return inner and c * inner.conjugate()

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return algebra.product([children[0].adjoint(), *children[1:], children[0]])

    def _entries(self) -> Any:
        B = self.B.matrix
        matrix = B.conj().T @ (B if self.weight is None else self.weight.matrix @ B)
        return (matrix + matrix.conj().T) / 2  # which undoes rounding

    def _form(self) -> str:
        return f"B^dagger {'W ' * (self.weight is not None)}B, where B is a {self.B._form()}"

    def _norm_bound(self) -> float:
        return super()._norm_bound() * self.B.norm_bound


class Padded(Expression):
    """`base` with zeros up to a power of two, so that it can be a block of a larger matrix.

    No state may reach the padding, since an encoding holds there whatever costs the least.
    """

    def __init__(self, base: Operator) -> None:
        super().__init__(base)
        self.base = base

    @property
    def size(self) -> int:
        return 2 ** qubits_for(self.base.size)

    def spectrum_times(self, factor: complex) -> Bounds:
        low, high = self.base.spectrum_times(factor)
        return min(low, 0.0), max(high, 0.0)

    def _adjoint(self) -> Operator:
        return algebra.padded(self.base.adjoint())

    def scaled(self, factor: complex) -> Operator:
        return Padded(factor * self.base)

    def plus(self, other: Operator) -> Operator | None:
        alike = isinstance(other, Padded) and other.base.size == self.base.size
        return algebra.padded(self.base + other.children[0]) if alike else None

    def rebuilt(self, children: Sequence[Operator]) -> Operator:
        return algebra.padded(children[0])

    def _entries(self) -> Any:
        matrix = self.base.matrix.copy()
        matrix.resize(self.size, self.size)
        return matrix

    def _form(self) -> str:
        return self.base._form()
