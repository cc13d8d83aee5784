"""An encoding that stands in for a matrix which differs from its own by rounding."""

from __future__ import annotations

from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding


class Nearby(Encoding):
    """The gates of `base`, with the `distance` between the two matrices added to its roundoff."""

    def __init__(self, base: Encoding, distance: float) -> None:
        self.base, self.distance = base, distance
        self.kind, self.alpha, self.basis = base.kind, base.alpha, base.basis
        self.num_system_qubits, self.num_ancillas = base.num_system_qubits, base.num_ancillas
        self.has_matrix, self.has_exact_control = base.has_matrix, base.has_exact_control

    @property
    def size(self) -> int:
        return self.base.size

    @property
    def center(self) -> complex:
        return self.base.center

    @property
    def roundoff(self) -> float:
        return self.base.roundoff + self.distance / (self.alpha or 1)

    def _shifted(self, s: complex) -> Encoding:
        return Nearby(self.base.shifted(s), self.distance)

    def matrix(self) -> sparse.csr_array:
        return self.base.matrix()

    def cost(self, *, controlled: bool) -> float:
        return self.base.cost(controlled=controlled)

    def build(self, c: Builder, control: int | None) -> None:
        self.base.build(c, control)
