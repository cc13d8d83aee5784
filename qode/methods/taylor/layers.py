"""A series with positive coefficients, chosen by one qubit in place of a register of orders.

Rotations of the qubit `signal` alternate with queries that it controls. If a query applied the
number z, generalized signal processing would leave any polynomial p(z) with |p| < 1 on the unit
circle (arXiv:2308.01501). That is an identity between polynomials, so it holds as well for any
matrix in place of z, normal or not, provided that the ancillas read 0 after each query. With
positive coefficients, p peaks at their sum, so it keeps the amplitude that a register would.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Block, Builder
from qode.gates.multiplexor import multiplex
from qode.inversion.phases import layer_angles, layer_coefficients
from qode.inversion.product import Products

PEAK = 0.999  # of each polynomial; the angles get hard to find as it nears 1
ORDERS = range(9, 8193)  # the numbers of terms for which layers are narrower, and quick to find


class SeriesLayers(Block):
    """Applies PEAK sum_j rows[s, j] B^(first + j) / sum_j rows[s, j] for the encoded matrix B.

    The qubits are the system, `signal`, one that holds s if there are two rows, and the ancillas.
    """

    def __init__(self, products: Products, first: int, rows: np.ndarray) -> None:
        self.products, self.first, self.rows = products, first, rows
        self.order = first + rows.shape[1] - 1
        self._signal = products.encoding.num_system_qubits
        self._ancillas = range(
            self._signal + len(rows), self._signal + len(rows) + self.num_ancillas
        )
        work = max(products.encoding.controlled_gate.num_work, products.encoding.gate.num_work)
        marks = products.encoding.num_ancillas and self.num_ancillas > 4
        super().__init__("powers", self._ancillas.stop, max(work, int(marks)))

    @property
    def num_ancillas(self) -> int:
        return self.products.num_ancillas([self.order])

    @cached_property
    def angles(self) -> np.ndarray:
        return np.array([layer_angles(PEAK * row / row.sum()) for row in self.rows])

    def coefficients(self) -> np.ndarray:
        """What the angles apply, for the emulator."""
        return np.array([layer_coefficients(row) for row in self.angles])

    def build(self, c: Builder) -> None:
        self._open(c, self.angles[:, 0])
        for count, angles in enumerate(self.angles.T[1:], self.first + 1):
            self._layer(c, count, angles)
        c.x(self._signal)

    def tally(self) -> Iterable[tuple[Gate, int]]:
        """Layers cost alike if their counts end in equally many zero bits, but for the last."""
        generic = np.array([0.3, 0.7])[: len(self.rows)]
        c = Builder(self.width)
        self._open(c, generic)
        self._layer(c, self.order, generic)
        c.x(self._signal)
        yield from ((op.gate, 1) for op in c.ops)
        counts = np.arange(self.first + 1, self.order)
        for lowest, times in zip(*np.unique(counts & -counts, return_counts=True), strict=True):
            c = Builder(self.width)
            self._layer(c, int(lowest), generic)
            yield from ((op.gate, int(times)) for op in c.ops)

    def _open(self, c: Builder, angles: np.ndarray) -> None:
        """The powers below the first term, which need no control, and the first rotation."""
        done = 0
        for bit in reversed(range(self.first.bit_length())):
            if self.first >> bit & 1:
                done += 1 << bit
                self.products.extend(c, 1 << bit, done, self._ancillas)
        self._turn(c, angles)

    def _layer(self, c: Builder, count: int, angles: np.ndarray) -> None:
        last = count == self.order
        self.products.extend(c, 1, None if last else count, self._ancillas, self._signal)
        self._turn(c, angles)

    def _turn(self, c: Builder, angles: np.ndarray) -> None:
        multiplex(c, "y", 2 * angles, self._signal, range(self._signal + 1, self._ancillas.start))
