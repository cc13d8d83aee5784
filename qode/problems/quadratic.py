"""The problem dx/dt = F0 + F1 x + F2 kron(x, x), from x(0) = x0 to time T."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.operators import Operator, as_operator
from qode.operators.quadratic import Quadratic, as_quadratic
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.coefficients import optional_state
from qode.problems.integration import MIN_STRETCHES, follow
from qode.problems.states import State
from qode.problems.varying import Varying, is_function
from qode.support import checks, tables
from qode.support.arrays import as_times, as_vector, norm, qubits_for, require_one_space

MAX_ORDER = 64


@dataclass(frozen=True, eq=False, init=False, repr=False)
class QuadraticODE(Problem):
    """dx/dt = F0 + F1 x + F2 kron(x, x) with x(0) = x0, solved by Carleman linearization.

    Args:
        F1: In any form that the constant A of a `LinearODE` takes.
        F2: An N x N^2 matrix or N x N x N array; a `BlockEncoding` on two registers of x, whose
            first N rows are F2; a number or a vector c for c * x * x; or `Pointwise(G)`.
        x0: In any form that the x0 of a `LinearODE` takes.
        T: The final time, at least 0.
        F0: The constant source, in any form that x0 takes; None for zero.
        order: Fixes the Carleman order, unless a plan is given another.
        description: Free text, shown in displays.
        expected: A known x(T). It serves for comparison and never enters a circuit.

    Attributes:
        linear: F1, as the object that answers questions about it; likewise `quadratic` for F2.
    """

    F1: Any
    F2: Any
    x0: State
    T: float
    F0: State | None
    order: int | None
    description: str
    expected: np.ndarray | None

    def __init__(
        self,
        F1: Any,
        F2: Any,
        x0: Any,
        T: float,
        F0: Any = None,
        *,
        order: int | None = None,
        description: str = "",
        expected: Any = None,
    ) -> None:
        self.linear: Operator
        self.quadratic: Quadratic
        for name, value in (("F0", F0), ("F1", F1), ("F2", F2)):
            if isinstance(value, Varying) or is_function(value):
                raise InputError(f"{name} of a QuadraticODE must be constant, and not a function")
        require_one_space([("F1", F1), ("x0", x0), ("F0", F0)])
        linear = as_operator(F1, "F1")
        quadratic, size = as_quadratic(F2, linear.size), linear.size
        start = optional_state("x0", x0, size, "F1")
        vars(self).update(
            F1=linear.value,
            F2=quadratic.value,
            x0=states.zero(qubits_for(size)) if start is None else start,
            T=checks.real("T", T),
            F0=optional_state("F0", F0, size, "F1"),
            order=None if order is None else checks.integer("order", order, 1, MAX_ORDER),
            description=str(description),
            expected=None if expected is None else as_vector("expected", expected, size),
            linear=linear,
            quadratic=quadratic,
        )
        if self.T < 0:
            raise InputError(f"T must not be negative, got {self.T:g}")
        if start is None and self.F0 is None:
            raise InputError(
                "x0 and F0 are both zero, so the solution is zero and no state represents it"
            )

    @property
    def size(self) -> int:
        return self.linear.size

    @property
    def has_reference(self) -> bool:
        return self.linear.has_matrix and self.quadratic.operator.has_matrix

    @property
    def is_real(self) -> bool:
        if not self.has_reference:
            return False
        data = self.linear.matrix.data, self.quadratic.operator.matrix.data, *self._vectors()
        return not any(map(np.iscomplexobj, data))

    def reference(self, times: Any = None) -> np.ndarray:
        """x(T) from SciPy's integrators, or one row x(t) for each of `times`."""
        wanted = np.array([self.T]) if times is None else as_times(times)
        F1, (x, F0) = self.linear.matrix, self._vectors()
        x = x.astype(float if self.is_real else complex)

        def slope(_: float, x: np.ndarray) -> np.ndarray:
            return F0 + F1 @ x + self.quadratic(x)

        def jacobian(_: float, x: np.ndarray) -> Any:
            F2 = self.quadratic.entries
            slow, fast = np.divmod(F2.col, self.size)
            values = np.append(F2.data * x[slow], F2.data * x[fast])
            at = np.tile(F2.row, 2), np.append(fast, slow)
            return F1 + sparse.csr_array((values, at), F1.shape)

        grid = np.union1d(wanted, np.linspace(0, wanted.max(initial=0), MIN_STRETCHES + 1))
        rows, reached = follow(slope, jacobian, x, grid, drive=norm(F0))
        if len(rows) < len(grid):
            raise InputError(
                f"the solution blows up near t = {reached:.4g}, before T = {self.T:g}; shorten T"
            )
        found = np.array(rows)[grid.searchsorted(wanted)]
        return found[0] if times is None else found

    def _vectors(self) -> tuple[np.ndarray, np.ndarray]:
        return states.to_vector(self.x0, self.size), states.to_vector(self.F0, self.size)

    def __repr__(self) -> str:
        return f"<QuadraticODE N={self.size}, T={self.T:g}>"

    def _repr_html_(self) -> str:
        rows = [("description", self.description)] if self.description else []
        rows += [("F1", str(self.linear)), ("F2", str(self.quadratic))]
        rows += [("F0", states.describe(self.F0))] if self.F0 is not None else []
        rows += [("x0", states.describe(self.x0)), ("T", f"{self.T:g}")]
        return tables.as_html("dx/dt = F0 + F1 x + F2 kron(x, x)", rows)
