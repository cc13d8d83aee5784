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

from qode.methods.readout import Reduction
from qode.methods.task import LinearTask, Task
from qode.operators import Operator
from qode.operators.algebra import diagonal, kron, padded
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.drives import derivative, has_derivative, product
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.states import State, TrainState
from qode.problems.varying import Term, terms_of
from qode.reductions.applying import applied

REMAINDER_SHARE = 0.05  # of the error, for leaving out what a lift leaves of b
RATIOS = np.geomspace(0.03, 30, 61)  # of w to the multiple of it that is stacked on y


@dataclass(frozen=True, eq=False)
class Lifted:
    """The vectors of the equation for y, and the lift at its two ends; None is zero.

    Attributes:
        b: The terms of the source of y.
        start: w(0); likewise `final` is w(T).
        rates: The terms of dw/dt.
        followed: The terms of w whose signals have no derivative. They are in `b` as A w, and not
            in the rest, so the response to -A w must still be added; see `flows`.
    """

    x0: State | None
    b: Sequence[Term]
    start: State | None = None
    final: State | None = None
    rates: Sequence[Term] = ()
    followed: Sequence[Term] = ()
    notes: dict[str, str] = field(default_factory=dict)


def lifted(
    problem: LinearODE, lift: Sequence[Term], name: str = "", source: Sequence[Term] | None = None
) -> Lifted:
    """The `problem`, which has no mass, less a `lift` whose terms are arrays or tensor trains.

    `source` has the terms of A w + b, if they are known in closed form.
    """
    if not lift:
        return Lifted(problem.x0, terms_of(problem.b))
    smooth = [term for term in lift if has_derivative(term.signal)]
    start, final = (
        _sum([states.times(f(t).item() if f else 1, w) for w, f in smooth]) for t in (0, problem.T)
    )
    rates = [Term(states.times(c, w), g) for w, f in smooth if f for c, g in [derivative(f)]]
    if source is None:
        products = (Term(_times(A, w), product(g, f)) for A, g in problem.A_terms for w, f in lift)
        source = [*products, *terms_of(problem.b)]
    terms = [*source, *(Term(states.times(-1, v), f) for v, f in rates)]
    return Lifted(
        x0=_sum([states.times(-1, start), problem.x0]),
        b=_by_signal(terms),
        start=start,
        final=final,
        rates=_by_signal(rates),
        followed=[term for term in lift if not has_derivative(term.signal)],
        notes={"lift": f"{name}; added back in the circuit"},
    )


def without_remainder(data: Lifted, plain: Task, reduction: Reduction) -> tuple[Lifted, Reduction]:
    """The same with no b, if next to nothing is left of it. `plain` is the task without the lift.

    A constant source r moves x(t) by at most |r| times the integral of |exp(As)| up to T.
    """
    assert isinstance(plain, LinearTask)
    left, known = 0.0, plain.knowledge
    for vector, _ in data.b:
        left += states.norm(vector) + (vector.train.error if isinstance(vector, TrainState) else 0)
    answer = known.answer.low * known.unit
    if not 0 < left * plain.problem.T < plain.budget * answer:
        return data, reduction
    moved = left * min(growth.integral(plain.problem.T) for growth in known.growths)
    if not moved < REMAINDER_SHARE * plain.budget * answer:
        return data, reduction
    return replace(data, b=()), replace(
        reduction,
        errors=reduction.errors | {"lift": moved / answer * (1 + reduction.error)},
        trajectory_error=reduction.trajectory_error + reduction.readout.scale * moved,
    )


def stacked(
    problem: LinearODE, reduction: Reduction, data: Lifted, memory: float
) -> tuple[LinearODE, Reduction]:
    """The equation for (y, w / ratio), which any method takes, and the readout that adds the two.

    A acts on the first half alone. The ratio is the one that leaves the most amplitude, for an
    equation that forgets its source within the time `memory`.
    """
    assert not data.followed
    n, T = problem.num_qubits, problem.T
    driven = memory * sum(states.norm(b) * _peak(f, T) for b, f in data.b)
    largest = max(map(states.norm, (data.start, data.final)))
    initial = np.hypot(states.norm(data.x0), largest / RATIOS)
    ratio = float(RATIOS[np.argmin((initial + driven) * np.hypot(1, RATIOS))])
    rates = {f: states.times(1 / ratio, vector) for vector, f in data.rates}
    b = [Term(states.stacked(vector, rates.get(f), n), f) for vector, f in data.b]
    x0 = states.stacked(data.x0, states.times(1 / ratio, data.start), n)
    both = LinearODE(
        joined([Term(kron(diagonal([1.0, 0.0]), padded(A)), f) for A, f in problem.A_terms]),
        states.entries({}, 2 ** (n + 1)) if x0 is None else x0,
        T,
        joined([term for term in b if states.norm(term.value)]),
    )
    return both, replace(
        reduction,
        readout=reduction.readout.adding(n, ratio),
        notes=reduction.notes | data.notes,
        growth=None,  # it bounds another matrix
    )


def _times(A: Operator, w: State) -> State:
    """A w. It nearly cancels b, so for arrays it is kept in extended precision until it has.

    The rounding of the sum then stays far below that of A's own entries, which every method
    accounts for. A train carries its own `error`, which `loading` charges.
    """
    if isinstance(w, TrainState):
        return TrainState(applied(A, w.train), w.size)
    assert isinstance(w, np.ndarray)
    return A.matrix @ w.astype(np.result_type(w, np.longdouble))


def _sum(vectors: Sequence[State | None]) -> State | None:
    """Their sum, in the form of the first."""
    given = [vector for vector in vectors if vector is not None]
    if not (given and isinstance(given[0], np.ndarray)):
        return states.summed(given)
    total = sum((states.to_vector(vector, len(given[0])) for vector in given[1:]), given[0])
    return total.astype(complex if np.iscomplexobj(total) else float)


def _by_signal(terms: Sequence[Term]) -> list[Term]:
    signals = dict.fromkeys(signal for _, signal in terms)
    return [Term(_sum([v for v, g in terms if g == f]), f) for f in signals]


def _peak(signal: Signal | None, T: float) -> float:
    return signal.curve(T).peak if signal else 1.0
