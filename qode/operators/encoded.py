"""A as a circuit."""

from __future__ import annotations

from typing import Any

from qode.gates.encoding import Encoding
from qode.operators.base import Operator
from qode.operators.matrix import MatrixOperator


class EncodedOperator(Operator):
    """A block encoding: the user's own, a sparse oracle, or one from `qode.encode`."""

    value: Encoding

    def __init__(self, encoding: Encoding, name: str = "A") -> None:
        self.value = encoding

    @property
    def size(self) -> int:
        return self.value.size

    @property
    def has_matrix(self) -> bool:
        return self.value.has_matrix

    def _entries(self) -> Any:
        return self.value.matrix()[: self.size, : self.size]

    def _form(self) -> str:
        return f"{self.value.kind} block encoding with alpha = {self.value.alpha:.4g}"

    def _norm_bound(self) -> float:
        return self.value.alpha

    def _growth_rate(self) -> float | None:
        return MatrixOperator(self.matrix).growth_rate if self.has_matrix else None
