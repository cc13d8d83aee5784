"""x(T) as a weighted sum of evolutions, all of which one walk applies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qode.gates.block import Builder, registers
from qode.inversion.amplification import Interval
from qode.inversion.sequence import Advance
from qode.methods.evolutions.weights import Weights
from qode.methods.lchs.family import Family
from qode.methods.polynomials.solver import Branch, Polynomials


class Evolutions(Polynomials):
    """Loads `weights` on the register `node`, applies the branches, and unloads them.

    `offset` is the multiple of the identity in T L that the family leaves to the weights.
    """

    method = "lchs"
    drawing_order = ("node", "ancilla", "signal", "source")
    A: Family

    def __init__(
        self, A: Family, branches: Sequence[Branch], unit: float, weights: Weights, offset: float
    ) -> None:
        super().__init__(A, branches, unit, A.block)
        self.weights, self.offset = weights, offset
        self.queries *= A.queries
        self.is_slow_to_build = A.is_slow_to_build

    @property
    def scale(self) -> float:  # type: ignore[override]
        return super().scale * self.weights.total

    @property
    def gain(self) -> Interval:
        low, high = self.weights.total_bounds
        return Interval(self.total * low, self.total * high)

    @property
    def estimated_cx(self) -> float:
        return super().estimated_cx + self.weights.cx

    @property
    def distinct_steps(self) -> int:
        return self.queries + self.weights.grid.size

    def build_core(self, c: Builder) -> None:
        node = registers(*self.registers.values())[1]
        if node:
            c.add(self.weights.load(self.offset), *node)
        super().build_core(c)
        if node:
            c.add(self.weights.unload, *node)

    def emulate(self, advance: Advance) -> np.ndarray:
        weights, padded = self.weights, 2**self.num_kept_qubits
        starts = np.pad(self._starts(), [(0, 0), (0, padded - self.size)])
        evolved = self.walk.apply(self._block(), np.tile(starts, weights.grid.size), advance)
        by_code = weights.phased(self.offset)[np.argsort(weights.grid.codes)]
        return self.observe(by_code @ evolved.reshape(-1, padded)) / weights.total

    @property
    def emulation_size(self) -> int:
        return self.weights.grid.size

    @property
    def emulation_entries(self) -> float:
        return self.emulation_size * (4.0 * self.size + 2 * self.A.A.matrix.nnz)

    @property
    def emulation_passes(self) -> int:
        return self.degree + 2
