"""Where the slots of the linear system sit in qubits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qode.system.scheme import Scheme


@dataclass(frozen=True)
class Clock:
    """The registers `taylor` (j) and `step` (i), which together index the slots.

    The steps are numbered so that the last one carries into the top qubit of `step`. That qubit
    marks the copies of x(T), which run along `taylor`. With `spare`, one more value of `taylor`
    is left free beyond the copies.
    """

    scheme: Scheme
    spare: bool = False

    @property
    def taylor_bits(self) -> int:
        return max(self.scheme.k, self.scheme.p + self.spare).bit_length()

    @property
    def step_bits(self) -> int:
        return (self.scheme.m - 1).bit_length() + 1

    @property
    def num_qubits(self) -> int:
        return self.taylor_bits + self.step_bits

    @property
    def last_step(self) -> int:
        """The value of `step` at time T."""
        return 1 << (self.step_bits - 1)

    @property
    def first_step(self) -> int:
        """The value of `step` at time 0."""
        return self.last_step - self.scheme.m

    @property
    def slots(self) -> np.ndarray:
        """The value of both registers for each block row of C, in the paper's order."""
        starts = np.arange(self.first_step, self.last_step + 1)[:, None] << self.taylor_bits
        terms = starts[:-1] + np.arange(self.scheme.k + 1)
        return np.append(terms, starts[-1] + np.arange(self.scheme.p + 1))
