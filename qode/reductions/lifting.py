"""Solving for y = x - w, where the lift w is known and lies near the solution.

    dy/dt = A y + (b + A w - dw/dt),    y(0) = x0 - w(0),    x(T) = y(T) + w(T).

A boundary value is a b of size 1 / h^2 in one cell, and a run keeps only |x| / (T |b|) of its
amplitude. A w that meets the boundary value cancels that b. Any w gives the same x(T), so choosing
one is a matter of cost alone; see `fitting`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from qode.methods.readout import Reduction
from qode.operators import Operator, as_operator
from qode.operators.algebra import diagonal, kron
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.drives import derivative, has_derivative, product
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.states import State
from qode.problems.varying import Term, terms_of
from qode.support.arrays import norm

RATIOS = np.geomspace(0.03, 30, 61)  # of w to the multiple of it that is stacked on y


@dataclass(frozen=True, eq=False)
class Lifted:
    """The vectors of the equation for y, and the lift at its two ends.

    Attributes:
        b: The terms of the source of y.
        start: w(0); likewise `final` is w(T). Both are None without a lift.
        rates: The terms of dw/dt.
        followed: The terms of w whose signals have no derivative. They are in `b` as A w, and not
            in the rest, so the response to -A w must still be added; see `flows`.
    """

    x0: State
    b: Sequence[Term]
    start: np.ndarray | None = None
    final: np.ndarray | None = None
    rates: Sequence[Term] = ()
    followed: Sequence[Term] = ()
    notes: dict[str, str] = field(default_factory=dict)


def lifted(problem: LinearODE, lift: Sequence[Term], name: str = "") -> Lifted:
    """The `problem` less a `lift`, whose terms are arrays."""
    if not lift:
        return Lifted(problem.x0, terms_of(problem.b))
    A, b = problem.entries()
    smooth, zero = [term for term in lift if has_derivative(term.signal)], np.zeros(problem.size)
    start, final = (sum((w * (f(t) if f else 1) for w, f in smooth), zero) for t in (0, problem.T))
    rates = [Term(w * factor, g) for w, f in smooth if f for factor, g in [derivative(f)]]
    followed = [term for term in lift if not has_derivative(term.signal)]
    # b and A w nearly cancel. They are added in extended precision, so that the rounding of their
    # sum stays far below that of A's own entries, which every method accounts for.
    terms = [Term(_extended(v), f) for v, f in b] + [Term(-v, f) for v, f in rates]
    terms += [Term(M @ _extended(w), product(g, f)) for M, g in A for w, f in lift]
    sums: dict[Signal | None, np.ndarray] = {}
    for vector, signal in terms:
        sums[signal] = sums.get(signal, 0) + vector
    source = [Term(v.astype(complex if np.iscomplexobj(v) else float), f) for f, v in sums.items()]
    x0 = states.to_vector(problem.x0, problem.size) - start
    notes = {"lift": f"{name}; added back in the circuit"}
    return Lifted(x0, source, start, final, rates, followed, notes)


def stacked(
    problem: LinearODE, reduction: Reduction, data: Lifted, memory: float
) -> tuple[LinearODE, Reduction]:
    """The equation for (y, w / ratio), which any method takes, and the readout that adds the two.

    A acts on the first half alone. The ratio is the one that leaves the most amplitude, for an
    equation that forgets its source within the time `memory`.
    """
    assert data.start is not None and data.final is not None and not data.followed
    n, T = problem.num_qubits, problem.T
    driven = sum(states.norm(b) * (f.curve(T).peak if f else 1) for b, f in data.b) * memory
    initial = np.hypot(states.norm(data.x0), max(norm(data.start), norm(data.final)) / RATIOS)
    ratio = float(RATIOS[np.argmin((initial + driven) * np.hypot(1, RATIOS))])
    rates: dict[Signal | None, np.ndarray] = {}
    for vector, signal in data.rates:
        rates[signal] = rates.get(signal, 0) + vector / ratio
    b = [Term(states.stacked(vector, rates.get(f), n), f) for vector, f in data.b]
    both = LinearODE(
        joined([Term(_on_first_half(A, n), f) for A, f in problem.A_terms]),
        states.stacked(data.x0, data.start / ratio, n),
        T,
        joined([term for term in b if states.norm(term.value)]),
    )
    return both, replace(
        reduction,
        readout=reduction.readout.adding(n, ratio),
        notes=reduction.notes | data.notes,
        growth=None,  # it bounds another matrix
    )


def _on_first_half(A: Operator, num_qubits: int) -> Operator:
    if A.size < 2**num_qubits:
        padding = sparse.csr_array((2**num_qubits - A.size,) * 2)
        A = as_operator(sparse.csr_array(sparse.block_diag([A.matrix, padding])))
    return kron(diagonal([1.0, 0.0]), A)


def _extended(vector: np.ndarray) -> np.ndarray:
    return vector.astype(np.clongdouble if np.iscomplexobj(vector) else np.longdouble)
