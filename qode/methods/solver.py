"""What every method provides: one run of a circuit whose good part is the solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qode.encodings.source import Oracles
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Amplification, Interval
from qode.inversion.gauge import NormGauge
from qode.inversion.sequence import Advance
from qode.methods.diagram import Panel


class Outcome(NamedTuple):
    """What the amplitudes after `Solver.core` say.

    Attributes:
        good: The amplitudes that the run leaves on the system, with all other qubits 0.
        scale: x(T) is `scale` times `good`.
        trajectory: x(ih) for each step, if the method has steps.
        dense: Takes an array of times in [0, T] to the rows x(t), if the amplitudes hold them.
        times: Those of the rows of `trajectory`, if they are not equally spaced.
    """

    good: np.ndarray
    scale: float
    trajectory: np.ndarray | None = None
    dense: Callable[[np.ndarray], np.ndarray] | None = None
    times: np.ndarray | None = None


class Solver(ABC):
    """A circuit that leaves x(T), scaled, on the system where all its other qubits are 0.

    Attributes:
        registers: The size of each register, from the lowest qubit up; `system` is first.
        num_kept_qubits: The lowest qubits, whose amplitudes after `core` are read.
        queries: Uses of A's encoding in one run.
        scale: |x(T)| over the amplitude of the good part, where that is a constant.
        probe_gain: The good amplitude of `probe`, if there is one, over that of a run. A
            projection P has half that of the reflection 2P - 1.
    """

    method: str
    oracles: Oracles
    A: Encoding
    registers: dict[str, int]
    num_kept_qubits: int
    queries: int
    scale: float
    is_slow_to_build = False
    probe_gain = 0.5

    @property
    def encoding(self) -> str:
        """How A enters the gates, for `plan.encoding`."""
        return self.A.kind

    @property
    def basis(self) -> Block | None:
        """The gate that leaves the basis of A's encoding."""
        return self.A.basis

    @property
    def drawing_order(self) -> tuple[str, ...]:
        """The registers, in an order in which those of every box are neighbours."""
        return tuple(self.registers)

    @property
    def distinct_steps(self) -> int:
        """The steps of one run that have angles of their own, which an export must write out."""
        return self.queries

    @property
    def width(self) -> int:
        return sum(self.registers.values())

    @abstractmethod
    def build_core(self, c: Builder) -> None:
        """Add the gates up to the point where the amplitudes are read."""

    def build_collection(self, c: Builder) -> None:  # noqa: B027
        """Add the gates that then bring the good part to zeros on the other qubits."""

    @abstractmethod
    def core_panels(self) -> list[Panel]:
        """The outline of `build_core`, for the diagram."""

    def collection_panels(self) -> list[Panel]:
        """The outline of `build_collection`."""
        return []

    @abstractmethod
    def observe(self, kept: np.ndarray) -> np.ndarray:
        """Of the amplitudes of the kept qubits after `core`, those that `read` needs."""

    @abstractmethod
    def emulate(self, advance: Advance) -> np.ndarray:
        """What `observe` would return, without gates; `advance` counts two for each pass."""

    @abstractmethod
    def read(self, observed: np.ndarray) -> Outcome:
        """Decode the observed amplitudes."""

    @property
    def emulation_size(self) -> int:
        """Blocks of N amplitudes that `emulate` works on."""
        return 1

    @property
    def emulation_entries(self) -> float:
        """Matrix entries that `emulate` holds, and visits in each pass."""
        problem = self.oracles.problem
        return self.emulation_size * (2.0 * problem.size + problem.operator.matrix.nnz)

    @property
    def emulation_passes(self) -> int:
        """The passes of `emulate`."""
        return self.queries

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

    @property
    def probe(self) -> Block | None:
        """The circuit whose counts give the norm, if those of one run do not."""
        return None

    def gauge(self, amplification: Amplification, amplitude: Interval) -> NormGauge:
        """The rule from counts to the norm of the good part."""
        if amplification.rises(amplitude.high):
            return NormGauge(self.scale, False, amplification.rounds, amplification.damping)
        return NormGauge(self.scale, needs_probe=True)
