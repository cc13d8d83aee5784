"""A as stencils on a grid."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any

from qode.operators.base import MAX_ENTRIES, Bounds, Operator, added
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
        return self.size * sum(len(part.coefficients) for part in self.stencils) <= MAX_ENTRIES

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        half = self.value / 2
        return GridOperator(-(half + half.adjoint())), GridOperator(1j * (half - half.adjoint()))

    @property
    def scalar(self) -> complex | None:
        if any(part.bands.keys() - {0} for part in self.stencils):
            return None
        return sum(part.bands.get(0, 0.0) for part in self.stencils)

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
