"""The quantum Fourier transform: whole, approximate, or for the lowest wavenumbers only."""

from __future__ import annotations

import math
from functools import cache, cached_property

import numpy as np
from qiskit.circuit.library import CPhaseGate, PhaseGate

from qode.gates.block import Block, Builder

MAX_MATRIX_QUBITS = 8  # up to here, `act` multiplies by the transform's matrix


class FourierTransform(Block):
    """NumPy's `fft`, normalized, with bit i of the wavenumber k on qubit `width` - 1 - i.

    With a `window` of w bits, only the waves with -2^(w-1) <= k < 2^(w-1) are told apart. Such a
    wave leaves k on the top w qubits, in two's complement, and 0 on the rest; every other wave
    leaves something else on the rest. The top qubits find k modulo 2^w as usual. Their controlled
    phases then take the wave of that k off the lower qubits, which are left in the state +.

    A controlled phase by theta is two phases and exp(i theta Z Z / 4). That last factor is left
    out between qubits that are more than `depth` apart, which moves the unitary by theta / 4.

    With `half`, the waves are those of k + 1/2, which change sign once round the ring.
    """

    def __init__(
        self, width: int, window: int | None = None, depth: int | None = None, half: bool = False
    ) -> None:
        super().__init__("fourier", width)
        self.window = width if window is None else window
        self.depth = width if depth is None else depth
        self.half = half

    @property
    def error(self) -> float:
        """A bound on the distance from the transform that leaves nothing out."""
        far = (target for target in self._targets if target > self.depth)
        return sum(math.pi / 4 * (2.0**-self.depth - 2.0**-target) for target in far)

    def build(self, c: Builder) -> None:
        for qubit, angle in enumerate(self._first_phases):
            if angle:
                c.add(PhaseGate(angle), qubit)
        for target in self._targets:
            c.h(target)
            for low in reversed(range(max(target - self.depth, 0), target)):
                c.add(CPhaseGate(self._angle(target, low)), low, target)
            if left_out := self._left_out(target):
                c.add(PhaseGate(left_out / 2), target)
                c.phase -= left_out / 4
        for qubit in range(self.width - self.window):
            c.h(qubit)

    def act(self, columns: np.ndarray, *, inverse: bool = False) -> np.ndarray:
        """The unitary, or its inverse, times `columns`, without gates."""
        if self.width <= MAX_MATRIX_QUBITS:
            return (self._matrix.conj().T if inverse else self._matrix) @ columns
        return self._in_stages(columns, inverse)

    @property
    def _targets(self) -> range:
        return range(self.width - 1, self.width - 1 - self.window, -1)

    def _angle(self, target: int, low: int) -> float:
        """Of the controlled phase; the last bit of a window is a sign, with a negative weight."""
        return math.ldexp(math.pi if target == self.width - self.window else -math.pi, low - target)

    def _left_out(self, target: int) -> float:
        return sum(self._angle(target, low) for low in range(target - self.depth))

    @property
    def _first_phases(self) -> list[float]:
        """On each qubit: that of `half`, and its part of the controlled phases left out."""
        return [
            self.half * math.ldexp(-math.pi, low - self.width)
            + sum(self._angle(t, low) for t in self._targets if t - low > self.depth) / 2
            for low in range(self.width)
        ]

    @cached_property
    def _matrix(self) -> np.ndarray:
        return self._in_stages(np.eye(2**self.width), False)

    def _in_stages(self, columns: np.ndarray, inverse: bool) -> np.ndarray:
        """Each stage is a Hadamard gate, and the phases that follow where its qubit is 1."""
        sign = -1j if inverse else 1j
        first = np.exp(sign * _sums(self._first_phases))[:, None]
        state = np.array(columns if inverse else first * columns, dtype=complex, order="C")
        for target in range(self.width)[:: 1 if inverse else -1]:
            zero, one = np.moveaxis(state.reshape(-1, 2, 2**target, state.shape[1]), 1, 0)
            phases, constant = np.ones(1), 1.0
            if target in self._targets:
                kept = [self._angle(target, q) * (target - q <= self.depth) for q in range(target)]
                left_out = self._left_out(target)
                phases = np.exp(sign * (_sums(kept) + left_out / 2))[:, None]
                constant = np.exp(-sign * left_out / 4)
            if inverse:
                one *= phases
            zero[...], one[...] = zero + one, (zero - one) * (1 if inverse else phases)
            state *= constant / math.sqrt(2)
        return first * state if inverse else state


fourier_transform = cache(FourierTransform)  # one block of each kind serves every use


def shallowest_transform(width: int, window: int, half: bool, tolerance: float) -> FourierTransform:
    """The transform of the least depth whose error is within `tolerance`."""
    depths = (d for d in range(width) if FourierTransform(width, window, d).error <= tolerance)
    return fourier_transform(width, window, next(depths, width), half)


def _sums(weights: list[float]) -> np.ndarray:
    """For each value of the qubits, the sum of the weights of those that are 1."""
    sums = np.zeros(1)
    for weight in weights:
        sums = np.append(sums, sums + weight)
    return sums
