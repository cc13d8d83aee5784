"""What all expressions share: bounds and Hermitian parts that follow from their children."""

from __future__ import annotations

import math
from abc import abstractmethod
from functools import cached_property

from qode.operators.base import MAX_ENTRIES, Bounds, Operator
from qode.operators.matrix import MatrixOperator

MAX_BOUNDED_ENTRIES = 2**19  # up to here the entries of an expression sharpen its bounds


class Expression(Operator):
    """An operation on its `children`. Its bounds follow from theirs."""

    def __init__(self, *children: Operator) -> None:
        self.value, self.children = self, children
        self._conjugate: Operator | None = None

    @property
    def size(self) -> int:
        return self.children[0].size

    @cached_property
    def has_matrix(self) -> bool:
        formed = self.size <= MAX_ENTRIES and all(child.has_matrix for child in self.children)
        return formed and self.size * self.row_entries <= MAX_ENTRIES

    @property
    def row_entries(self) -> float:
        return min(math.prod(child.row_entries for child in self.children), self.size)

    @cached_property
    def is_circuit(self) -> bool:
        return any(child.is_circuit for child in self.children)

    @property
    def is_real(self) -> bool:
        return all(child.is_real for child in self.children)

    @cached_property
    def is_diagonal(self) -> bool:
        return all(child.is_diagonal for child in self.children)

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        """The terms that an adjoint leaves alone, or negates, cancel from one of these sums."""
        half = self / 2
        adjoint = half.adjoint()
        return -(half + adjoint), 1j * (half - adjoint)

    @cached_property
    def norm_bound(self) -> float:
        return min(self._norm_bound(), self._formed.norm_bound if self._formed else math.inf)

    @cached_property
    def spectrum(self) -> Bounds:
        low, high = self._spectrum()
        if self._formed is None:
            return low, high
        least, most = (min(max(end, low), high) for end in self._formed.spectrum)
        return least, most

    def adjoint(self) -> Operator:
        if self._conjugate is None:  # kept, since every product asks for those of its factors
            self._conjugate = self._adjoint()
            if isinstance(self._conjugate, Expression) and self._conjugate._conjugate is None:
                self._conjugate._conjugate = self
        return self._conjugate

    @abstractmethod
    def _adjoint(self) -> Operator:
        """The same operation on the adjoints of the children."""

    @abstractmethod
    def spectrum_times(self, factor: complex) -> Bounds:
        """From the structure alone."""

    def ratio(self, other: Operator) -> complex | None:
        """Child by child, as for any kind of product."""
        from qode.operators.algebra import ratio  # which needs this class

        if type(other) is not type(self) or len(other.children) != len(self.children):
            return None
        total: complex = 1.0
        for own, others in zip(self.children, other.children, strict=True):
            if (c := ratio(own, others)) is None:
                return None
            total *= c
        return total

    @cached_property
    def _formed(self) -> Operator | None:
        quick = self.has_matrix and self.size * self.row_entries <= MAX_BOUNDED_ENTRIES
        return MatrixOperator(self.matrix) if quick else None

    def _spectrum(self) -> Bounds:
        """Two bounds hold, and the second gains where terms cancel from the Hermitian part."""
        (low, high), (least, most) = self.spectrum_times(1), self.parts[0].spectrum_times(-1)
        return max(low, least), min(high, most)

    def _growth_rate(self) -> float | None:
        known = self.has_matrix or all(leaf.growth_rate is not None for leaf in self.leaves())
        return self.spectrum[1] if known or self.spectrum[1] <= 0 else None

    def _norm_bound(self) -> float:
        return math.prod(child.norm_bound for child in self.children)
