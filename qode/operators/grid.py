"""A as stencils on a grid."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import product
from typing import Any

from qode.operators.base import MAX_ENTRIES, Bounds, Operator, added, proportion
from qode.operators.stencil import Stencil, StencilSum
from qode.operators.symbols import axis_spectrum, stencil_norm


class GridOperator(Operator):
    """A `Stencil`, or a sum of them along the axes of a grid."""

    value: Stencil | StencilSum

    def __init__(self, stencil: Stencil | StencilSum, name: str = "A") -> None:
        self.value = stencil
        self.stencils = [part for part, _ in stencil.terms]

    @property
    def size(self) -> int:
        return 2**self.value.num_qubits

    @property
    def has_matrix(self) -> bool:
        return self.size * self.row_entries <= MAX_ENTRIES

    @property
    def row_entries(self) -> int:
        return sum(len(part.coefficients) for part in self.stencils)

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        half = self.value / 2
        return GridOperator(-(half + half.adjoint())), GridOperator(1j * (half - half.adjoint()))

    @property
    def scalar(self) -> complex | None:
        if any(part.bands.keys() - {0} for part in self.stencils):
            return None
        return sum(part.bands.get(0, 0.0) for part in self.stencils)

    def adjoint(self) -> Operator:
        return GridOperator(self.value.adjoint())

    def scaled(self, factor: complex) -> Operator:
        return GridOperator(self.value * factor)

    def plus(self, other: Operator) -> Operator | None:
        if other.scalar is not None:
            first, low = self.value.terms[0]
            constant = Stencil({0: other.scalar}, first.num_qubits, first.boundary)
            return GridOperator(self.value + constant.placed(low, self.value.num_qubits))
        return GridOperator(self.value + other.value) if isinstance(other, GridOperator) else None

    def times(self, other: Operator) -> Operator | None:
        """Periodic stencils along one axis multiply as polynomials in the shift."""
        if not isinstance(other, GridOperator) or len(self.stencils + other.stencils) > 2:
            return None
        (first, low), (second, others_low) = *self.value.terms, *other.value.terms
        same_axis = (low, first.num_qubits) == (others_low, second.num_qubits)
        if not (same_axis and first.boundary == second.boundary == "periodic"):
            return None
        bands: defaultdict[int, complex] = defaultdict(float, {0: 0.0})
        for (d, a), (e, b) in product(first.bands.items(), second.bands.items()):
            bands[d + e] += a * b
        return GridOperator(Stencil(bands, first.num_qubits).placed(low, self.value.num_qubits))

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, GridOperator) or self._bands.keys() != other._bands.keys():
            return None
        return proportion(list(self._bands.values()), [other._bands[key] for key in self._bands])

    @cached_property
    def _bands(self) -> dict[tuple[int, int, str, int], complex]:
        return {
            (low, stencil.num_qubits, stencil.boundary, offset): value
            for stencil, low in self.value.terms
            for offset, value in stencil.bands.items()
        }

    def _entries(self) -> Any:
        return self.value.to_sparse()

    def _form(self) -> str:
        if self.stencils != [self.value]:
            return f"sum of {len(self.stencils)} stencils"
        (stencil,) = self.stencils
        bands = ", ".join(f"{d}: {value:.4g}" for d, value in list(stencil.bands.items())[:9])
        return f"{stencil.boundary} stencil {{{bands}{', ...' * (len(stencil.bands) > 9)}}}"

    def _norm_bound(self) -> float:
        return sum(map(stencil_norm, self.stencils))

    def _spectrum(self) -> Bounds:
        axes = defaultdict(list)
        for stencil, low in self.value.terms:
            axes[low, stencil.num_qubits].append(stencil)
        return added(map(axis_spectrum, axes.values()))
