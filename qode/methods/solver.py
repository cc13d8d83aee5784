"""What every method provides: one run of a circuit whose good part is the solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qode.encodings.source import Oracles
from qode.gates.block import Block, Builder, Op
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Amplification, Interval
from qode.inversion.gauge import NormGauge
from qode.inversion.sequence import Advance


class Reading(NamedTuple):
    """What the amplitudes after `Solver.core` say.

    Attributes:
        good: The amplitudes that the run leaves on the system, with all other qubits 0.
        scale: x(T) is `scale` times `good`.
        trajectory: x(ih) for each step, if the method has steps.
    """

    good: np.ndarray
    scale: float
    trajectory: np.ndarray | None = None


class Solver(ABC):
    """A circuit that leaves x(T), scaled, on the system where all its other qubits are 0.

    Attributes:
        registers: The size of each register, from the lowest qubit up; `system` is first.
        num_kept_qubits: The lowest qubits, whose amplitudes after `core` are read.
        queries: Uses of A's encoding in one run.
        scale: |x(T)| over the amplitude of the good part, where that is a constant.
    """

    method: str
    oracles: Oracles
    A: Encoding
    registers: dict[str, int]
    num_kept_qubits: int
    queries: int
    scale: float
    is_slow_to_build = False

    @property
    def width(self) -> int:
        return sum(self.registers.values())

    @abstractmethod
    def build_core(self, c: Builder) -> None:
        """Add the gates up to the point where the amplitudes are read."""

    def build_collection(self, c: Builder) -> None:  # noqa: B027
        """Add the gates that then bring the good part to zeros on the other qubits."""

    @abstractmethod
    def observe(self, kept: np.ndarray) -> np.ndarray:
        """Of the amplitudes of the kept qubits after `core`, those that `read` needs."""

    @abstractmethod
    def emulate(self, advance: Advance) -> np.ndarray:
        """What `observe` would return, without gates; `advance` counts two for each query."""

    @abstractmethod
    def read(self, observed: np.ndarray) -> Reading:
        """Decode the observed amplitudes."""

    @property
    def emulation_size(self) -> int:
        """Blocks of N amplitudes that `emulate` works on."""
        return 1

    @cached_property
    def core(self) -> Block:
        c = Builder(self.width)
        self.build_core(c)
        return c.block("core")

    @cached_property
    def collection(self) -> Block:
        c = Builder(self.width)
        self.build_collection(c)
        return c.block("collect")

    @cached_property
    def run(self) -> Block:
        c = Builder(self.width)
        for part in (self.core, self.collection):
            c.inline(part, *range(self.width))
        return c.block("run")

    @property
    def restoration(self) -> list[Op]:
        """The gates that follow the last run, to leave the basis of A's encoding."""
        return [Op(self.A.basis, tuple(range(self.A.basis.width)))] if self.A.basis else []

    @property
    def probe(self) -> Block:
        """The circuit whose counts give the norm where the amplified one's do not."""
        return self.run

    def gauge(self, amplification: Amplification, amplitude: Interval) -> NormGauge:
        if amplification.rises(amplitude.high):
            return NormGauge(self.scale, False, amplification.rounds, amplification.damping)
        return NormGauge(self.scale, needs_probe=True)
