"""Weights for a sum of evolutions, and the gates that load and unload them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, HGate, RYGate

from qode.gates.block import Block, Builder
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.inversion.amplification import Interval
from qode.methods.evolutions.grid import Grid

MAX_COUNTED_QUBITS = 6  # a wider register is costed with no angle taken to vanish


class Weights(ABC):
    """The c_j with |exp(-L - iH) - sum_j c_j exp(-i (H + k_j L))| <= error.

    That holds for every Hermitian H and every L with its spectrum in [0, tau], for the tau that
    the weights were made for. The weight of -k is the conjugate of that of k.
    """

    grid: Grid
    error: float

    @property
    @abstractmethod
    def values(self) -> np.ndarray:
        """c_j."""

    @cached_property
    def total(self) -> float:
        """The sum of the moduli, by which the circuit divides the sum."""
        return float(np.abs(self.values).sum())

    @property
    def total_bounds(self) -> Interval:
        """Bounds on `total` that are quick for any number of nodes."""
        return Interval(self.total, self.total)

    def phased(self, offset: float) -> np.ndarray:
        """The weights for evolutions under H + k_j (L - offset)."""
        return self.values * np.exp(-1j * offset * self.grid.nodes)

    def load(self, offset: float) -> Block:
        """Maps 0 to the square roots of |c_j| / total, with the phases of `phased`."""
        return Roots(self, offset)

    @cached_property
    def unload(self) -> Block:
        """The inverse of the gate that loads the square roots alone."""
        return Roots(self, None).adjoint

    @property
    def cx(self) -> int:
        """About the CX gates of `load` and `unload` together."""
        bits = self.grid.num_qubits
        return 3 * 2 ** (bits - 1) if bits > 1 else 0


class Listed(Weights):
    """Weights that are given one by one."""

    def __init__(self, grid: Grid, values: np.ndarray, error: float) -> None:
        self.grid, self._values, self.error = grid, values, error

    @property
    def values(self) -> np.ndarray:
        return self._values


class Roots(Block):
    """Prepares the nodes k < 0, and mirrors them by the top qubit, at half the usual cost."""

    def __init__(self, weights: Weights, offset: float | None) -> None:
        super().__init__("moduli" if offset is None else "weights", weights.grid.num_qubits)
        self.weights, self.offset = weights, offset

    def build(self, c: Builder) -> None:
        *lower, top = range(self.width)
        grid = self.weights.grid
        negative = np.argsort(grid.codes[: grid.size // 2])
        c.inline(prepare(np.sqrt(np.abs(self.weights.values[negative]))), *lower)
        c.h(top)
        if self.offset is not None:
            multiplex(c, "z", -2 * np.angle(self.weights.phased(self.offset)[negative]), top, lower)
        if not grid.sine:  # in Gray code, k and -k differ in the top bit alone
            for qubit in lower:
                c.cx(top, qubit)

    def tally(self) -> Iterable[tuple[Gate, int]]:
        if self.width <= MAX_COUNTED_QUBITS:
            return super().tally()
        angles = 2 ** (self.width - 1) * (1 if self.offset is None else 2) - 1
        mirroring = 0 if self.weights.grid.sine else self.width - 1
        return (RYGate(1.0), angles), (CXGate(), angles + 1 - self.width + mirroring), (HGate(), 1)
