"""What every kind of problem tells the rest of qode."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, Self

import numpy as np

from qode.arrays import qubits_for
from qode.errors import InputError


class Problem(ABC):
    """An initial-value problem whose answer is a vector x(T). Subclasses are frozen dataclasses."""

    T: float
    description: str
    expected: np.ndarray | None

    @property
    @abstractmethod
    def size(self) -> int:
        """N, the length of the answer."""

    @property
    def num_qubits(self) -> int:
        """The qubits of the register that holds the answer."""
        return qubits_for(self.size)

    @property
    @abstractmethod
    def has_reference(self) -> bool:
        """Whether the problem is small enough to form classically."""

    @property
    @abstractmethod
    def is_real(self) -> bool:
        """Whether the data are known to be real, and so the answer too."""

    @abstractmethod
    def reference(self, times: Any = None) -> np.ndarray:
        """SciPy's x(T), or one row x(t) for each of `times`."""

    def until(self, T: float) -> Self:
        """The same equation with another final time."""
        return replace(self, T=T, expected=None)  # type: ignore[type-var]


def as_problem(value: object) -> Problem:
    """Check that `value` is one of qode's problems."""
    if not isinstance(value, Problem):
        raise InputError(
            f"the problem must be a LinearODE or another of qode's problems, got "
            f"{type(value).__name__}; qode.load reads one from a file"
        )
    return value
