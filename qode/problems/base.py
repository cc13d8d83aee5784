"""What every kind of problem tells the rest of qode."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from qode.errors import InputError
from qode.problems.observables import Checked, as_observables, exact_expectations
from qode.problems.quantities import Quantity, as_quantities
from qode.problems.realizations import is_system
from qode.support.arrays import norm, qubits_for


class Problem(ABC):
    """An initial-value problem whose answer is a vector x(T). Subclasses are frozen dataclasses."""

    T: float
    description: str
    expected: np.ndarray | None
    holds_density_matrix = False  # whether x is one, row by row
    quantities: tuple[Quantity, ...] = ()  # those that a run gives unless it is asked for others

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

    def observables(self, given: Any) -> tuple[Checked, ...]:
        """Check the observables that a user asks for."""
        return as_observables(given, self.num_qubits, projectors=True)

    def expectations(self, x: np.ndarray, observables: Sequence[Checked]) -> np.ndarray:
        """The value of each checked observable, for the answer x."""
        return exact_expectations(x / norm(x), observables)

    def state_observables(self, given: Any) -> tuple[Checked, ...]:
        """What counts must measure on the `system` register, to give those observables."""
        return self.observables(given)

    def checked_quantities(self, given: Any) -> tuple[Quantity, ...]:
        """The quantities that a user asks for; for None, the problem's own."""
        return self.quantities if given is None else as_quantities(given, self.size)

    def with_quantities(self, given: Any) -> Self:
        """The same problem, with these as its own quantities."""
        problem = copy.copy(self)
        vars(problem)["quantities"] = as_quantities(given, self.size)
        return problem

    def until(self, T: float) -> Self:
        """The same equation with another final time, and without the quantities of the old one."""
        return replace(self, T=T, expected=None)  # type: ignore[type-var]


def as_problem(value: object) -> Problem:
    """Check that `value` is one of qode's problems."""
    if not isinstance(value, Problem):
        advice = "qode.load reads one from a file"
        if is_system(value):
            advice = "qode.state_space(system, u, x0, T) makes one of a model"
        raise InputError(
            f"the problem must be a LinearODE or another of qode's problems, got "
            f"{type(value).__name__}; {advice}"
        )
    return value
