"""The problem M u'' + C u' + K u = f, from u(0) = u0 and u'(0) = v0 to time T."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.operators import Operator
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.coefficients import inverse_mass, joined, operator_terms, optional_state
from qode.problems.linear import LinearODE
from qode.problems.states import State
from qode.problems.varying import Term, Varying, refuse_function, terms_of
from qode.support import checks, tables
from qode.support.arrays import as_vector


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SecondOrderODE(Problem):
    """M u'' + C u' + K u = f with u(0) = u0 and u'(0) = v0, to be solved for u(T).

    Args:
        K: The stiffness, in any form that the A of a `LinearODE` takes.
        u0: In any form that x0 takes; 0 or None for zero.
        v0: Likewise.
        T: The final time, at least 0.
        M: The mass: a number, its diagonal, or a constant matrix. None stands for 1.
        C: The damping: a number, its diagonal, or any form of A. None stands for 0.
        f: The force, in any form that b takes.
        description: Free text, shown in displays.
        expected: A known u(T). It serves for comparison and never enters a circuit.

    Attributes:
        K_terms: The terms of K, each an `Operator` and its signal; likewise `C_terms`.
        inverse_mass: 1 / M as a number, or else as a sparse matrix.

    Each of `u0`, `v0`, `M`, `C` and `f` is None where the equation lacks it.
    """

    K: Any
    u0: State | None
    v0: State | None
    T: float
    M: Any
    C: Any
    f: Any
    description: str
    expected: np.ndarray | None

    def __init__(
        self,
        K: Any,
        u0: Any,
        v0: Any,
        T: float,
        M: Any = None,
        C: Any = None,
        f: Any = None,
        *,
        description: str = "",
        expected: Any = None,
    ) -> None:
        refuse_function("f", f)
        self.K_terms: tuple[Term, ...]
        self.C_terms: tuple[Term, ...]
        self.inverse_mass: complex | sparse.csr_array
        stiffness = operator_terms("K", K)
        size = stiffness[0].value.size
        damping = () if C is None else operator_terms("C", C, size)
        damping = tuple(term for term in damping if not term.value.is_zero)
        mass, inverse = inverse_mass(M, size)
        force = [Term(optional_state("f", value, size), g) for value, g in terms_of(f)]
        vars(self).update(
            K=joined([Term(operator.value, g) for operator, g in stiffness]),
            u0=optional_state("u0", u0, size),
            v0=optional_state("v0", v0, size),
            T=checks.real("T", T),
            M=mass,
            C=joined([Term(operator.value, g) for operator, g in damping]),
            f=joined([term for term in force if term.value is not None]),
            description=str(description),
            expected=None if expected is None else as_vector("expected", expected, size),
            K_terms=stiffness,
            C_terms=damping,
            inverse_mass=inverse,
        )
        if self.T < 0:
            raise InputError(
                f"T must not be negative, got {self.T:g}; to go back in time negate v0 and C"
            )
        for name in "KCf":
            for index, (_, signal) in enumerate(terms_of(getattr(self, name))):
                if signal and self.T:
                    signal.curve(self.T, f"the signal of term {index} of {name}")
        if self.u0 is None and self.v0 is None and self.f is None:
            raise InputError(
                "u0, v0 and f are all zero, so u(T) is zero and no quantum state represents it"
            )

    @property
    def size(self) -> int:
        return self.K_terms[0].value.size

    @property
    def is_varying(self) -> bool:
        """Whether K, C or f depends on time."""
        return any(isinstance(value, Varying) for value in (self.K, self.C, self.f))

    @property
    def stiffness(self) -> Operator:
        """A constant K, as the object that answers questions about it."""
        if isinstance(self.K, Varying):
            raise InputError("this needs a constant K, and K depends on time")
        return self.K_terms[0].value

    @property
    def has_reference(self) -> bool:
        return all(operator.has_matrix for operator, _ in (*self.K_terms, *self.C_terms))

    @property
    def is_real(self) -> bool:
        return self.has_reference and self._classical.is_real

    def reference(self, times: Any = None) -> np.ndarray:
        """u(T) from SciPy's `expm` or `solve_ivp`, or one row u(t) for each of `times`."""
        return self._classical.reference(times)[..., : self.size]

    def first_order(self, frequency: float) -> LinearODE:
        """The equation for y = (u, u' / frequency), as matrices; each half fills its qubits."""
        half, w = 2**self.num_qubits, frequency
        zero, identity = sparse.csr_array((half, half)), sparse.eye_array(self.size, format="csr")
        inverse = self.inverse_mass
        inverse = inverse if sparse.issparse(inverse) else inverse * identity

        def placed(block: sparse.csr_array, row: int, column: int) -> sparse.csr_array:
            # The padding repeats an entry, and so stays within the numerical range.
            padding = block[0, 0] * sparse.eye_array(half - self.size)
            blocks = [[zero, zero], [zero, zero]]
            blocks[row][column] = sparse.block_diag([block, padding], format="csr")
            return sparse.block_array(blocks, format="csr")

        def stacked(u: State | None, v: np.ndarray) -> np.ndarray:
            halves = states.to_vector(u, self.size), v / w
            return np.pad(halves, ((0, 0), (0, half - self.size))).ravel()

        A = [Term(placed(w * identity, 0, 1))]
        A += [Term(placed(inverse @ K.matrix / -w, 1, 0), g) for K, g in self.K_terms]
        A += [Term(placed(-inverse @ C.matrix, 1, 1), g) for C, g in self.C_terms]
        A = [Term(sum(M for M, g in A if not g)), *(term for term in A if term.signal)]
        forces = [Term(states.to_vector(f, self.size), g) for f, g in terms_of(self.f)]
        b = [Term(stacked(None, inverse @ f), g) for f, g in forces]
        y0 = stacked(self.u0, states.to_vector(self.v0, self.size))
        return LinearODE(joined(A), y0, self.T, joined(b))

    @cached_property
    def _classical(self) -> LinearODE:
        size = sum(K.norm_bound for K, _ in self.K_terms) * np.max(abs(self.inverse_mass))
        return self.first_order(max(math.sqrt(size), 1 / (self.T or 1)))

    def __repr__(self) -> str:
        return f"<SecondOrderODE {self._equation()}, N={self.size}, T={self.T:g}>"

    def _repr_html_(self) -> str:
        def label(name: str, signal: object) -> str:
            return f"{name}, times {signal}" if signal else name

        rows = [("description", self.description)] if self.description else []
        for name, terms in (("K", self.K_terms), ("C", self.C_terms)):
            rows += [(label(name, g), str(operator)) for operator, g in terms]
        for name in ("u0", "v0", "f"):
            rows += [(label(name, g), states.describe(v)) for v, g in terms_of(getattr(self, name))]
        return tables.as_html(self._equation(), [*rows, ("T", f"{self.T:g}")])

    def _equation(self) -> str:
        mass, damping = "M " * (self.M is not None), "C u' + " * (self.C is not None)
        return f"{mass}u'' + {damping}K u = {'0' if self.f is None else 'f'}"
