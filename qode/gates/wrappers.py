"""Encodings that are made of one other encoding, or of plain gates."""

from __future__ import annotations

from collections.abc import Callable

from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding, simulated_matrix, where
from qode.gates.pinning import pinned


class Wrapper(Encoding):
    """An encoding that is like its `base` in all that a subclass does not change."""

    def __init__(self, base: Encoding) -> None:
        self.base, self.kind, self.alpha, self.basis = base, base.kind, base.alpha, base.basis
        self.num_system_qubits, self.num_ancillas = base.num_system_qubits, base.num_ancillas
        self.has_matrix, self.has_exact_control = base.has_matrix, base.has_exact_control
        self.keeps_edge = base.keeps_edge

    @property
    def size(self) -> int:
        return self.base.size

    @property
    def roundoff(self) -> float:
        return self.base.roundoff

    @property
    def center(self) -> complex:
        return self.base.center

    def matrix(self) -> sparse.csr_array:
        return self.base.matrix()

    def cost(self, *, controlled: bool) -> float:
        return self.base.cost(controlled=controlled)

    def build(self, c: Builder, control: int | None) -> None:
        self.base.build(c, control)


class AdjointEncoding(Wrapper):
    """M^dagger, as the inverse of the gate that encodes M."""

    @property
    def center(self) -> complex:
        return self.base.center.conjugate()

    def _shifted(self, s: complex) -> Encoding:
        return AdjointEncoding(self.base.shifted(s.conjugate()))

    def matrix(self) -> sparse.csr_array:
        return sparse.csr_array(self.base.matrix().conj().T)

    def build(self, c: Builder, control: int | None) -> None:
        gate = self.base.gate if control is None else self.base.controlled_gate
        c.inline(gate.adjoint, *range(self.width), *where(control))


class GateEncoding(Encoding):
    """The gates that `add(c, control)` gives, as a part of a larger encoding, with alpha = 1."""

    kind = "custom"
    alpha = 1.0
    has_matrix = False

    def __init__(
        self, add: Callable[[Builder, int], None], num_system_qubits: int, num_ancillas: int
    ) -> None:
        self.num_system_qubits, self.num_ancillas = num_system_qubits, num_ancillas
        add(c := Builder(self.width + 1), self.width)
        self.controlled_gate = c.block(self.name)

    def matrix(self) -> sparse.csr_array:
        return simulated_matrix(self)

    def build(self, c: Builder, control: int | None) -> None:
        if control is None:
            c.inline(pinned(self.controlled_gate), *range(self.width))
        else:
            c.inline(self.controlled_gate, *range(self.width), control)
