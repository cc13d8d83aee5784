"""The problem: dx/dt = A x + b, from x(0) = x0 to time T."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qode import checks, tables
from qode.arrays import as_times, as_vector
from qode.errors import InputError
from qode.operators import Operator, as_operator
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.reference import exact_solution
from qode.problems.states import State


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LinearODE(Problem):
    """dx/dt = A x + b with x(0) = x0, to be solved for x(T).

    Args:
        A: An array, nested list, scalar, SciPy sparse matrix, `SparsePauliOp`, `Stencil`,
            `SparseOracle` or `BlockEncoding`; real or complex.
        x0: An array or list, a `QuantumCircuit` that prepares a unit vector, or a `StateOracle`.
        T: The final time, at least 0.
        b: The constant source, in any form that `x0` takes; None for zero.
        description: Free text, shown in displays.
        expected: A known x(T). It serves for comparison and never enters a circuit.
    """

    A: Any
    x0: State
    T: float
    b: State | None
    description: str
    expected: np.ndarray | None

    def __init__(
        self,
        A: Any,
        x0: Any,
        T: float,
        b: Any = None,
        *,
        description: str = "",
        expected: Any = None,
    ) -> None:
        A = as_operator(A)
        size = A.size
        fields = {
            "A": A.value,
            "x0": states.as_state("x0", x0, size),
            "T": checks.real("T", T),
            "b": None if b is None else states.as_state("b", b, size),
            "description": str(description),
            "expected": None if expected is None else as_vector("expected", expected, size),
        }
        vars(self).update(fields, operator=A)
        if self.T < 0:
            raise InputError(
                f"T must not be negative, got {self.T:g}; to go back in time negate A and b"
            )
        if self.x0_norm == self.b_norm == 0:
            raise InputError(
                "x0 and b are both zero, so the solution is zero and no quantum state represents it"
            )

    @cached_property
    def operator(self) -> Operator:
        """A, as the object that answers questions about it."""
        return as_operator(self.A)

    @property
    def size(self) -> int:
        """N, the number of unknowns."""
        return self.operator.size

    @property
    def has_reference(self) -> bool:
        return self.operator.has_matrix

    @property
    def is_real(self) -> bool:
        if not self.has_reference:
            return False
        vectors = [states.to_vector(state, self.size) for state in (self.x0, self.b)]
        return not any(map(np.iscomplexobj, [self.operator.matrix.data, *vectors]))

    @property
    def x0_norm(self) -> float:
        """The Euclidean norm of x0."""
        return states.norm(self.x0)

    @property
    def b_norm(self) -> float:
        """The Euclidean norm of b."""
        return states.norm(self.b)

    def reference(self, times: Any = None) -> np.ndarray:
        """x(T) from SciPy's matrix exponential, or one row x(t) for each of `times`."""
        A = self.operator.matrix
        x0, b = (states.to_vector(state, self.size) for state in (self.x0, self.b))
        if times is None:
            return exact_solution(A, x0, b, np.array([self.T]))[0]
        return exact_solution(A, x0, b, as_times(times))

    def __repr__(self) -> str:
        source = "with b" if self.b_norm else "b=0"
        return f"<LinearODE N={self.size}, T={self.T:g}, {source}>"

    def _repr_html_(self) -> str:
        rows = [("A", str(self.operator)), ("x0", states.describe(self.x0))]
        if self.b is not None:
            rows.append(("b", states.describe(self.b)))
        rows.append(("T", f"{self.T:g}"))
        if self.description:
            rows.insert(0, ("description", self.description))
        return tables.as_html(f"dx/dt = A x{' + b' if self.b_norm else ''}", rows)
