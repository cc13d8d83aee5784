"""A as a circuit."""

from __future__ import annotations

from typing import Any

from qode.errors import InputError
from qode.gates.encoding import Encoding
from qode.gates.wrappers import AdjointEncoding
from qode.operators.base import Bounds, Operator
from qode.operators.matrix import MatrixOperator


class EncodedOperator(Operator):
    """A block encoding: the user's own, a sparse oracle, or one from `qode.encode`."""

    value: Encoding

    def __init__(self, encoding: Encoding, name: str = "A") -> None:
        self.value = encoding
        if encoding.symmetry and self.has_matrix:
            sign = 1 if encoding.symmetry == "hermitian" else -1
            excess = abs(self.matrix - sign * self.matrix.conj().T).max() / 2
            if excess > 1e-10 * encoding.alpha:
                raise InputError(
                    f'{name} is declared "{encoding.symmetry}", but an entry of its block is '
                    f"{excess:.2g} from that; correct the circuit or leave symmetry out"
                )

    @property
    def size(self) -> int:
        return self.value.size

    @property
    def has_matrix(self) -> bool:
        return self.value.has_matrix

    @property
    def is_hermitian(self) -> bool:
        return self.value.symmetry == "hermitian"

    def adjoint(self) -> Operator:
        if self.value.symmetry:
            return self if self.is_hermitian else -self
        given = self.value
        return EncodedOperator(
            given.base if isinstance(given, AdjointEncoding) else AdjointEncoding(given)
        )

    def ratio(self, other: Operator) -> complex | None:
        own, others = self.value, other.value
        if isinstance(own, AdjointEncoding) and isinstance(others, AdjointEncoding):
            own, others = own.base, others.base
        return 1.0 if own is others else None

    def _entries(self) -> Any:
        return self.value.matrix()[: self.size, : self.size]

    def _form(self) -> str:
        return f"{self.value.kind} block encoding with alpha = {self.value.alpha:.4g}"

    def _norm_bound(self) -> float:
        bounds = self.value.known_bounds
        return min(self.value.alpha, bounds[0]) if bounds else self.value.alpha

    def _spectrum(self) -> Bounds:
        if bounds := self.value.known_bounds:
            return bounds[1]
        if self.has_matrix:
            return MatrixOperator(self.matrix).spectrum
        return (0.0, 0.0) if self.value.symmetry == "anti-hermitian" else super()._spectrum()

    def _growth_rate(self) -> float | None:
        known = (
            self.has_matrix or self.value.symmetry == "anti-hermitian" or self.value.known_bounds
        )
        return self.spectrum[1] if known else None
