"""A as stencils on a grid."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from itertools import product
from typing import Any

from qode.operators.base import MAX_ENTRIES, Bounds, Operator, added, proportion
from qode.operators.stencil import BOUNDARIES, Stencil, StencilSum
from qode.operators.symbols import axis_spectrum, stencil_norm

MAX_EXPANDED = 256  # pairs of bands, up to which a product of stencils is multiplied out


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

    @property
    def is_real(self) -> bool:
        return not any(c.imag for part in self.stencils for c in part.coefficients.values())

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
        if len(first.bands) * len(second.bands) > MAX_EXPANDED:
            return None
        bands: defaultdict[int, complex] = defaultdict(float, {0: 0.0})
        for (d, a), (e, b) in product(first.bands.items(), second.bands.items()):
            bands[d + e] += a * b
        return GridOperator(Stencil(bands, first.num_qubits).placed(low, self.value.num_qubits))

    def ratio(self, other: Operator) -> complex | None:
        if not isinstance(other, GridOperator) or self._bands.keys() != other._bands.keys():
            return None
        return proportion(list(self._bands.values()), [other._bands[key] for key in self._bands])

    @property
    def insulated_step(self) -> int | None:
        """The d = 1 or -1 for which A is a multiple of u[i + d] - u[i] between insulated ends."""
        first, *others = self.stencils
        if others or first.boundary != "neumann" or sum(first.bands.values()):
            return None
        return next((d for d in (1, -1) if first.bands.keys() == {0, d}), None)

    def insulated_gram(self) -> Operator | None:
        """A^dagger A for such a difference, which is minus the second difference."""
        if self.insulated_step is None:
            return None
        ((stencil, low),) = self.value.terms
        second = Stencil({-1: -1, 0: 2, 1: -1}, stencil.num_qubits, "neumann")
        return abs(stencil.bands[0]) ** 2 * GridOperator(second.placed(low, self.value.num_qubits))

    @cached_property
    def _bands(self) -> dict[tuple[int, ...], complex]:
        """Every band, under a key that is the same for any multiple of A."""
        terms = sorted(
            (low, s.num_qubits, s.boundary, max(map(abs, s.bands.values())), index)
            for index, (s, low) in enumerate(self.value.terms)
            if s.bands
        )
        return {
            (rank, low, n, BOUNDARIES.index(boundary), offset): value
            for rank, (low, n, boundary, _, index) in enumerate(terms)
            for offset, value in self.stencils[index].bands.items()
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
