"""The problem: M dx/dt = A x + b, from x(0) = x0 to time T."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.operators import Operator, as_operator
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.coefficients import inverse_mass
from qode.problems.drives import with_signals
from qode.problems.integration import integrate
from qode.problems.reference import exact_solution
from qode.problems.states import State
from qode.problems.varying import Term, Varying, refuse_function, terms_of
from qode.support import checks, tables
from qode.support.arrays import as_times, as_vector, require_one_space


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LinearODE(Problem):
    """M dx/dt = A x + b with x(0) = x0, to be solved for x(T).

    Args:
        A: An array, nested list, scalar, SciPy sparse matrix, `SparsePauliOp`, `Stencil`,
            `SparseOracle` or `BlockEncoding`; real or complex. A `Varying` of these is A(t).
        x0: An array or list, a `QuantumCircuit` that prepares a unit vector, or a `StateOracle`.
        T: The final time, at least 0.
        b: The source, in any form that `x0` takes, or a `Varying` of these; None for zero.
        M: The mass: a number, its diagonal, or any form of A; constant and invertible. None
            stands for 1.
        lift: A vector w that is known to lie near the solution, in any form that `b` takes. The
            circuit solves for x - w, and adds w back. It changes the cost, and not the answer.
        description: Free text, shown in displays.
        expected: A known x(T). It serves for comparison and never enters a circuit.

    Attributes:
        inverse_mass: 1 / M as a number, or else as a sparse matrix.
    """

    A: Any
    x0: State
    T: float
    b: Any
    M: Any
    lift: Any
    description: str
    expected: np.ndarray | None

    def __init__(
        self,
        A: Any,
        x0: Any,
        T: float,
        b: Any = None,
        *,
        M: Any = None,
        lift: Any = None,
        description: str = "",
        expected: Any = None,
    ) -> None:
        refuse_function("A", A)
        refuse_function("b", b)
        refuse_function("lift", lift)
        given = {"A": A, "x0": x0, "b": b, "M": M, "lift": lift}
        require_one_space((name, v) for name, each in given.items() for v, _ in terms_of(each))
        self.inverse_mass: complex | sparse.csr_array
        operators = _operators(A)
        size = operators[0].value.size
        mass, inverse = inverse_mass(M, size, "A")
        checked = [Term(operator.value, signal) for operator, signal in operators]
        fields = {
            "A": Varying(checked, A.breaks) if isinstance(A, Varying) else checked[0].value,
            "x0": states.as_state("x0", x0, size),
            "T": checks.real("T", T),
            "b": _source("b", b, size),
            "M": mass,
            "lift": _source("lift", lift, size),
            "description": str(description),
            "expected": None if expected is None else as_vector("expected", expected, size),
        }
        vars(self).update(fields, A_terms=operators, inverse_mass=inverse)
        if self.T < 0:
            raise InputError(
                f"T must not be negative, got {self.T:g}; to go back in time negate A and b"
            )
        for name, value in (("A", self.A), ("b", self.b), ("lift", self.lift)):
            for index, (_, signal) in enumerate(terms_of(value)):
                if signal and self.T:
                    signal.curve(self.T, f"the signal of term {index} of {name}")
        if self.x0_norm == self.b_norm == 0:
            raise InputError(
                "x0 and b are both zero, so the solution is zero and no quantum state represents it"
            )

    @cached_property
    def A_terms(self) -> tuple[Term, ...]:
        """The terms of A, each an `Operator` and its signal; a constant A is one term."""
        return _operators(self.A)

    @property
    def is_varying(self) -> bool:
        """Whether A or b is a `Varying`."""
        return isinstance(self.A, Varying) or isinstance(self.b, Varying)

    @property
    def operator(self) -> Operator:
        """A constant A, as the object that answers questions about it."""
        if isinstance(self.A, Varying):
            raise InputError("this needs a constant A, and A depends on time")
        return self.A_terms[0].value

    @property
    def size(self) -> int:
        """N, the number of unknowns."""
        return self.A_terms[0].value.size

    @property
    def has_reference(self) -> bool:
        return all(operator.has_matrix for operator, _ in self.A_terms)

    @property
    def is_real(self) -> bool:
        if not self.has_reference:  # the structure may still show it
            is_plain = not self.is_varying and np.isrealobj(self.inverse_mass)
            vectors = self.x0, self.b
            return is_plain and self.operator.is_real and all(map(states.is_real, vectors))
        A, b = self.entries()
        data = [states.to_vector(self.x0, self.size), *(M.data for M, _ in A), *(v for v, _ in b)]
        data += [signal.curve(self.T).series for _, signal in (*A, *b) if signal and self.T]
        return not any(map(np.iscomplexobj, data))

    @property
    def x0_norm(self) -> float:
        """The Euclidean norm of x0."""
        return states.norm(self.x0)

    @property
    def b_norm(self) -> float:
        """The Euclidean norm of b, or a bound on that of b(t) up to T."""
        terms = terms_of(self.b)
        peaks = (f.curve(self.T).peak if f and self.T else 1 for _, f in terms)
        return sum((states.norm(b) * peak for (b, _), peak in zip(terms, peaks, strict=True)), 0.0)

    def entries(self) -> tuple[list[Term], list[Term]]:
        """The terms of A as sparse matrices, and those of b as arrays, both divided by M."""

        def divided(value: Any) -> Any:
            if sparse.issparse(self.inverse_mass):
                return self.inverse_mass @ value
            return value if self.M is None else self.inverse_mass * value

        return (
            [Term(divided(operator.matrix), f) for operator, f in self.A_terms],
            [Term(divided(states.to_vector(b, self.size)), f) for b, f in terms_of(self.b)],
        )

    def reference(self, times: Any = None) -> np.ndarray:
        """x(T) from SciPy's `expm` or `solve_ivp`, or one row x(t) for each of `times`."""
        return self._final.copy() if times is None else self._solution(as_times(times))

    def until(self, T: float) -> Self:
        earlier = super().until(T)
        vars(earlier)["A_terms"] = self.A_terms  # with all that has been learnt of them
        return earlier

    @cached_property
    def _final(self) -> np.ndarray:
        """x(T), whose norms every task of a problem asks for."""
        return self._solution(np.array([self.T]))[0]

    def _solution(self, wanted: np.ndarray) -> np.ndarray:
        A, b = self.entries()
        x0 = states.to_vector(self.x0, self.size)
        end = wanted.max(initial=self.T)
        constant = None if isinstance(self.A, Varying) else with_signals(A[0].value, x0, b, end)
        if constant:
            return exact_solution(*constant, wanted)[:, : self.size]
        return integrate(A, b, x0, wanted, end)

    def __repr__(self) -> str:
        source = "with b" if self.b_norm else "b=0"
        return (
            f"<LinearODE N={self.size}, T={self.T:g}, {source}{', with M' * (self.M is not None)}>"
        )

    def _repr_html_(self) -> str:
        def label(name: str, signal: object) -> str:
            return f"{name}, times {signal}" if signal else name

        rows = [(label("A", f), str(operator)) for operator, f in self.A_terms]
        rows.append(("x0", states.describe(self.x0)))
        rows += [(label("b", f), states.describe(b)) for b, f in terms_of(self.b)]
        rows += [(label("lift", f), states.describe(w)) for w, f in terms_of(self.lift)]
        rows.append(("T", f"{self.T:g}"))
        if self.description:
            rows.insert(0, ("description", self.description))
        mass = "M " * (self.M is not None)
        return tables.as_html(f"{mass}dx/dt = A x{' + b' if self.b_norm else ''}", rows)


def _operators(A: Any) -> tuple[Term, ...]:
    if not isinstance(A, Varying):
        return (Term(as_operator(A)),)
    terms = [Term(as_operator(M, f"term {i} of A"), f) for i, (M, f) in enumerate(A.terms)]
    sizes = [operator.size for operator, _ in terms]
    if len(set(sizes)) > 1:
        raise InputError(f"the terms of A must all have one size, got sizes {sizes}")
    return tuple(terms)


def _source(name: str, b: Any, size: int) -> State | Varying | None:
    if isinstance(b, Varying):
        return b.map(lambda value: states.as_state(f"each term of {name}", value, size))
    return None if b is None else states.as_state(name, b, size)
