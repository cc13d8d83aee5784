"""Any polynomial of a Hermitian block, with two queries more than its degree.

On the plane of an eigenvalue x = cos t, the walk (a query, then a reflection about zeros on the
ancillas) has the eigenvalues z = exp(+-it), and a polynomial of degree d in x is one in z and 1/z.
Generalized signal processing (arXiv:2308.01501) makes that from 2d layers, each of which applies
z where the qubit `signal` is 1. A query can apply z or 1/z, which differ by z^2, so it does the
work of two layers once the qubit `parity` holds the power of z modulo 2. Queries alternate between
the encoding and its inverse, so the encoding need not be Hermitian itself. See docs/chebyshev.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import RXGate, SdgGate, SGate
from scipy import sparse

from qode.gates.block import Builder, Op
from qode.gates.encoding import Encoding
from qode.gates.multiplexor import multiplex
from qode.gates.stream import Stream
from qode.gates.toggle import toggle
from qode.inversion.phases import layer_angles, layer_coefficients
from qode.inversion.sequence import Advance
from qode.inversion.series import Series, powers

SIGNAL_QUBITS = 2


def walk_cx(encoding: Encoding, degree: int, branches: int = 1) -> float:
    """About the CX gates of a `Walk`, with none built."""
    count = encoding.num_ancillas
    layers = (
        2 + max(2 * count, 6 * (count - 1)) + (branches > 1) * 4 * 2 ** (branches - 1).bit_length()
    )
    middle = max(degree, 1) * (encoding.cost(controlled=False) + layers)
    return middle + layers + 2 * encoding.cost(controlled=True)


class Walk(Stream):
    """Applies `branches[j]` over its scale to the block of `encoding`, where a register holds j.

    The qubits are the encoding's, `signal`, `parity`, and that register. The polynomial is the
    block in which the encoding's ancillas, `signal` and `parity` are 0. The branches are all
    turned or all not. The encoding's controlled gate must be the same unitary as its plain one.
    """

    def __init__(self, encoding: Encoding, branches: Sequence[Series]) -> None:
        self.encoding, self.branches = encoding, branches
        self.degree = max(1, *(series.degree for series in branches))
        self.turned = branches[0].target.turned
        self._signal, self._parity = encoding.width, encoding.width + 1
        width = encoding.width + SIGNAL_QUBITS + (len(branches) - 1).bit_length()
        self._choice = range(self._parity + 1, width)
        self._toggle = toggle(encoding.num_ancillas)
        parts = encoding.gate, encoding.controlled_gate, self._toggle
        super().__init__("walk", width, max(part.num_work for part in parts))

    @property
    def queries(self) -> int:
        return self.degree + 2

    @cached_property
    def angles(self) -> np.ndarray:
        """A row of 2d + 1 for each branch."""
        rows = []
        for series in self.branches:
            half = np.pad(series.coefficients, (0, self.degree - series.degree)) / series.scale / 2
            below = half * (-1 if self.turned else 1) ** np.arange(self.degree + 1)
            rows.append(layer_angles(np.concatenate([below[:0:-1], 2 * half[:1], half[1:]])))
        return np.array(rows)

    @property
    def num_steps(self) -> int:
        return self.queries

    def build_step(self, c: Builder, index: int) -> None:
        layers = 2 * index + np.arange(-1, 2)
        inside = (layers >= 0) & (layers <= 2 * self.degree)
        self._step(c, index, inside * self.angles.take(layers, axis=1, mode="clip"))

    def period(self) -> tuple[list[Op], int]:
        return self._sample(1) + self._sample(2 if self.degree > 2 else 1), self.num_steps // 2

    def tally(self) -> Iterable[tuple[Gate, int]]:
        d = self.degree
        for index, times in (0, 1), (1, d - 1), (d, 1), (d + 1, 1):
            yield from ((op.gate, times) for op in self._sample(index) if times)

    def apply(self, block: sparse.csr_array, states: np.ndarray, advance: Advance) -> np.ndarray:
        """The sum over j of what the angles of branch j leave of `states[j]`, without gates."""
        weights = np.array([layer_coefficients(row)[self.degree :] for row in self.angles])
        weights = weights * powers(self.degree, turned=self.turned)
        later = latest = np.zeros(states.shape[1])
        for column in weights.T[:0:-1]:  # Clenshaw's recurrence
            later, latest = latest, 2 * (column @ states + block @ latest) - later
            advance(2)
        advance(4)
        return weights[:, 0] @ states + block @ latest - later

    def _sample(self, index: int) -> list[Op]:
        """A step with angles that have nothing special about them."""
        c = Builder(self.width)
        angles = np.random.default_rng(0).random((len(self.branches), 3))
        self._step(c, index, angles * [index > 0, 1, index < self.degree])
        return c.ops

    def _step(self, c: Builder, index: int, angles: np.ndarray) -> None:
        """A query, and the layers up to the next. In between, Z on `signal` stands for its Y."""
        signal, parity = self._signal, self._parity
        if index == 0:
            c.h(parity)
            self._controlled_query(c, index)
            c.x(parity)
            c.add(SGate(), parity)
            c.add(RXGate(math.pi / 2), signal)
        elif index <= self.degree:
            gate = self.encoding.gate
            c.add(gate.adjoint if index % 2 else gate, *range(signal))
            c.ry(math.pi * self.turned, signal)
        else:
            c.add(RXGate(-math.pi / 2), signal)
            c.x(signal)
            c.add(SdgGate(), parity)
            self._controlled_query(c, index)
            c.h(parity)
            return
        self._layers(c, angles, reflect=0 < index < self.degree)

    def _controlled_query(self, c: Builder, index: int) -> None:
        """The query at either end, which gives `parity` its meaning or takes it away."""
        gate = self.encoding.controlled_gate
        c.add(gate.adjoint if index % 2 else gate, *range(self._signal), self._parity)
        if self.turned:
            c.add(SGate() if index else SdgGate(), self._parity)

    def _layers(self, c: Builder, angles: np.ndarray, *, reflect: bool) -> None:
        """The end of a layer, a whole one and the start of a third, reversed off the block.

        Half a turn more, taken back outside, is the reflection about zeros on the ancillas.
        """
        signal, parity = self._signal, self._parity
        tested = signal, *range(self.encoding.num_system_qubits, signal)
        unused = np.full((2 ** len(self._choice) - len(angles), 3), np.nan)
        first, second, third = np.concatenate([angles, unused]).T
        c.add(self._toggle, *tested)
        multiplex(c, "z", math.pi * reflect - first - third, signal, self._choice)
        c.cx(signal, parity)
        for axis, turns in ("z", -first), ("y", -2 * second), ("z", third):
            multiplex(c, axis, turns, parity, self._choice)
        c.cx(signal, parity)
        c.add(self._toggle.adjoint, *tested)
        c.rz(math.pi * reflect, signal)
