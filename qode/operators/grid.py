"""A as stencils on a grid."""

from __future__ import annotations

from typing import Any

import numpy as np

from qode.operators.base import MAX_ENTRIES, Operator
from qode.operators.stencil import Stencil, StencilSum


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

    def _entries(self) -> Any:
        return self.value.to_sparse()

    def _form(self) -> str:
        if self.stencils != [self.value]:
            return f"sum of {len(self.stencils)} stencils"
        (stencil,) = self.stencils
        bands = ", ".join(f"{d}: {value:.4g}" for d, value in list(stencil.bands.items())[:9])
        return f"{stencil.boundary} stencil {{{bands}{', ...' * (len(stencil.bands) > 9)}}}"

    def _norm_bound(self) -> float:
        return sum(abs(value) for part in self.stencils for value in part.bands.values())

    def _growth_rate(self) -> float:
        return sum(_symbol_maximum(part.bands) for part in self.stencils)


def _symbol_maximum(bands: dict[int, complex]) -> float:
    """A bound on the real part of sum_d c_d exp(i d theta), which holds for either boundary."""
    pairs = {d: bands.get(d, 0) + np.conj(bands.get(-d, 0)) for d in {abs(d) for d in bands} - {0}}
    triangle = sum(abs(value) for value in pairs.values())
    if len(pairs) > 1 and max(pairs) < 1000:
        theta, spacing = np.linspace(0, 2 * np.pi, 2**16, endpoint=False, retstep=True)
        sampled = np.max(sum((c * np.exp(1j * d * theta)).real for d, c in pairs.items()))
        between = sum(abs(c) * d**2 for d, c in pairs.items()) * spacing**2 / 8
        triangle = min(triangle, sampled + between)
    return float(np.real(bands.get(0, 0)) + triangle)
