"""Encodings whose block is Hermitian, as the walk needs. Their gates need not be."""

from __future__ import annotations

import cmath

from scipy import sparse

from qode.encodings.choice import candidates
from qode.gates.block import Builder
from qode.gates.encoding import Encoding, where
from qode.gates.logic import phase_if
from qode.gates.pinning import pinned
from qode.gates.wrappers import Wrapper
from qode.operators import Operator


class HermitianEncoding(Encoding):
    """Its block is (M - `offset`) / alpha for a Hermitian M, and `matrix()` is M - `offset`.

    Where the control is 1, its controlled gate is the same unitary as its plain one.
    """

    offset = 0.0


class Rotated(Wrapper, HermitianEncoding):
    """`phase` times a centred encoding, for a unit number that makes its matrix Hermitian."""

    center = 0.0

    def __init__(self, base: Encoding, phase: complex, offset: float) -> None:
        super().__init__(base)
        self.phase, self.offset, self.tight = phase, offset, base.tight

    def matrix(self) -> sparse.csr_array:
        return self.phase * self.base.matrix()

    def build(self, c: Builder, control: int | None) -> None:
        if control is None and not self.base.has_exact_control:
            c.inline(pinned(self.base.controlled_gate), *range(self.width))
        else:
            self.base.build(c, control)
        phase_if(c, cmath.phase(self.phase), where(control))


def hermitian_encodings(M: Operator) -> list[HermitianEncoding]:
    """The encodings of a Hermitian operator, each centred, and the cheapest first."""
    centres = [(encoding, complex(encoding.center).real) for encoding in candidates(M)]
    found = [Rotated(encoding.shifted(-centre), 1, centre) for encoding, centre in centres]
    return sorted(
        found, key=lambda e: e.alpha * (e.cost(controlled=False) + 6 * e.num_ancillas + 2)
    )
