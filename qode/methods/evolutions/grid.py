"""The nodes k_j that a register stands for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Grid:
    """2^num_qubits nodes that are symmetric about 0, at the positions t_j = step (j - mean j).

    Attributes:
        radius: A bound on |k_j|.
        sine: Whether k_j is radius sin(t_j), which a rotation by t_j encodes, or else t_j itself.
            The register then holds j in Gray code, which halves the CX gates of that rotation.
    """

    num_qubits: int
    radius: float
    step: float
    sine: bool = False

    @classmethod
    def spanning(cls, num_qubits: int, radius: float, sine: bool) -> Grid:
        """The grid whose outer nodes are at -radius and radius."""
        span = np.pi if sine else 2 * radius
        return cls(num_qubits, radius, span / max(2**num_qubits - 1, 1), sine)

    @property
    def size(self) -> int:
        return 2**self.num_qubits

    @property
    def slopes(self) -> np.ndarray:
        """t_j is the sum of these, each negated where its bit of j is 0."""
        return self.step * 2.0 ** np.arange(-1, self.num_qubits - 1)

    @property
    def positions(self) -> np.ndarray:
        return self.step * (np.arange(self.size) - (self.size - 1) / 2)

    @property
    def nodes(self) -> np.ndarray:
        return self.radius * np.sin(self.positions) if self.sine else self.positions

    @property
    def codes(self) -> np.ndarray:
        """The value of the register for each j."""
        j = np.arange(self.size)
        return j ^ j >> 1 if self.sine else j
