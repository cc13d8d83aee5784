"""The diagonal matrix of a function, in about log N gates for each harmonic that it needs."""

from __future__ import annotations

from functools import cached_property

from scipy import sparse

from qode.formulas.cosines import Cosines, interval_for
from qode.formulas.formula import MAX_VALUES, Formula, fits_table
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.harmonics import apply_blocks
from qode.support.arrays import qubits_for

EXACT = 1e-10  # the relative error of a function that was given no tolerance
EXACT_CX = 3000  # about what that costs


def function_encoding(f: Formula) -> Encoding | None:
    """An encoding of diag(f) for a real `f`; None where a table of its values must do."""
    if not isinstance(f, Cosines) and (
        fits_table(f.size) or f.has_array or not f.is_real or len(f.shape) > 1
    ):
        return None
    centred = FunctionEncoding(f)
    return centred.shifted(centred.offset)


class FunctionEncoding(Encoding):
    """f less `offset` as the amplitude of one ancilla, by signal processing on a linear phase.

    `Cosines` are encoded exactly. Any other formula is encoded to rounding, which takes more gates,
    and so `reductions.entries` first spends a share of epsilon on it.
    """

    kind = "function"
    num_ancillas = 1
    has_exact_control = True

    def __init__(self, f: Formula) -> None:
        self.f, self.num_system_qubits = f, qubits_for(f.size)
        self.offset, self.alpha = (
            (f.offset, f.radius) if isinstance(f, Cosines) else interval_for(f)
        )
        self.has_matrix = f.size <= MAX_VALUES

    @cached_property
    def cosines(self) -> Cosines:
        return self.f if isinstance(self.f, Cosines) else Cosines(self.f, EXACT * self.alpha)

    @property
    def size(self) -> int:
        return self.f.size

    @property
    def roundoff(self) -> float:
        if isinstance(self.f, Cosines):
            return max(block.deviation for block in self.f.blocks)
        return 2 * EXACT

    def matrix(self) -> sparse.csr_array:
        return sparse.diags_array(self.alpha * self.cosines.padded, format="csr")

    def cost(self, *, controlled: bool) -> float:
        return super().cost(controlled=controlled) if isinstance(self.f, Cosines) else EXACT_CX

    def build(self, c: Builder, control: int | None) -> None:
        count = self.num_system_qubits
        apply_blocks(c, self.cosines.blocks, range(count), count, control)
