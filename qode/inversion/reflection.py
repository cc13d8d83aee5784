"""The reflection about the kernel of an encoded matrix, with phases in closed form.

A sequence V of n queries with the phases of fixed-point amplification moves a singular vector into
the image of the block, but for the amplitude G(x) = T_n(cosh(w) sqrt(1 - x^2)) / cosh(n w). G is 1
on the kernel and tiny beyond x = tanh w. So V, a sign on that image, and the inverse of V apply
2 G^2 - 1, which is `Filter.reflection`. It is real, so that no qubit has to take a real part.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Block, Builder, Op
from qode.gates.encoding import Encoding
from qode.gates.logic import equals, phase_if
from qode.gates.stream import Stream
from qode.gates.toggle import PhaseUnless
from qode.inversion.amplification import Amplification
from qode.inversion.polynomials import Filter


def reflection_angle(chosen: Filter, index: int) -> float:
    """The phase after query `index` of the 2n, for an odd n."""
    n = chosen.n
    if index >= n - 1:
        return math.pi if index == n - 1 else -reflection_angle(chosen, 2 * n - 2 - index)
    return Amplification(n // 2, math.atanh(1 / chosen.kappa)).angles(index // 2)[index % 2]


def reflection_angles(chosen: Filter) -> np.ndarray:
    """All 2n - 1 of them."""
    half = np.array([reflection_angle(chosen, index) for index in range(chosen.n - 1)])
    return np.concatenate([half, [math.pi], -half[::-1]])


class Reflection(Stream):
    """Reflects about the kernel of (I - |z><z|) M, where `encoding` holds M and `source` gives z.

    With `projecting` it applies the filter F itself, as a mean of the reflection and the identity.
    One more qubit then chooses between the two, and must read 0.
    """

    def __init__(
        self, encoding: Encoding, source: Block, chosen: Filter, *, projecting: bool = False
    ) -> None:
        self.encoding, self.source, self.filter = encoding, source, chosen
        self.projecting = projecting
        c = Builder(encoding.width + projecting)
        self.build_step(c, chosen.n - 1)
        super().__init__("qsvt", c.width, c.num_work)

    @property
    def num_steps(self) -> int:
        return 2 * self.filter.n

    def build_step(self, c: Builder, index: int) -> None:
        is_last = index == self.num_steps - 1
        angle = 0.0 if is_last else reflection_angle(self.filter, index)
        self._query(c, index, angle, is_middle=index == self.filter.n - 1)

    def period(self) -> tuple[list[Op], int]:
        c = Builder(self.width)
        for index in range(2):
            self._query(c, index, 1.0)
        return c.ops, self.filter.n

    def tally(self) -> Iterable[tuple[Gate, int]]:
        c = Builder(self.width)
        for index in (self.filter.n - 1, self.num_steps - 1):
            self.build_step(c, index)
        repeated = [(op.gate, self.filter.n - 1) for op in self.period()[0] if self.filter.n > 1]
        return [*repeated, *((op.gate, 1) for op in c.ops)]

    def _query(self, c: Builder, index: int, angle: float, *, is_middle: bool = False) -> None:
        """One use of the encoding or of its inverse, and then a phase on the block's subspace."""
        gate, signal = self.encoding.gate, self.encoding.width
        system = range(self.encoding.num_system_qubits)
        c.add(gate.adjoint if index % 2 else gate, *range(signal))
        if index % 2:
            phase_if(c, angle, equals(range(len(system), signal)))
            return
        mixed = is_middle and self.projecting
        turn = 2 * math.acos(math.sqrt((1 + self.filter.error) / 2)) * mixed
        tested = range(len(system), signal + mixed)
        c.ry(turn, signal)
        c.add(self.source.adjoint, *system)
        c.add(PhaseUnless(angle, len(tested), len(system)), *tested, *system)
        c.add(self.source, *system)
        c.ry(-turn, signal)
