"""A matrix or a vector that depends on time: A(t) = A0 + f1(t) A1 + f2(t) A2 + ..."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple

import numpy as np

from qode.errors import InputError
from qode.problems.realizations import is_system
from qode.problems.samples import Samples
from qode.problems.signals import Function, Signal
from qode.support import checks
from qode.support.arrays import is_qutip


class Term(NamedTuple):
    """A constant matrix or vector times a signal, or times 1 if that is None."""

    value: Any
    signal: Signal | None = None


class Varying:
    """A0 + f1(t) A1 + f2(t) A2 + ..., as the A of a `LinearODE`, or with vectors as its b.

    Args:
        terms: `[A0, (A1, f1), ...]`, or a `QobjEvo` of that form. Each matrix or vector takes any
            form that a constant one does. Each f is a callable of t, samples `(times, values)` for
            a cubic spline, or a shape from `qode.signals`.
        breaks: The times at which a callable or sampled signal jumps. A callable can only be
            sampled, so list the ends of any pulse narrower than T / 16,000 too.
    """

    def __init__(self, terms: Sequence[Any], breaks: Any = ()) -> None:
        if is_qutip(terms, "QobjEvo"):
            terms = terms.to_list()  # type: ignore[attr-defined]
        if not isinstance(terms, list | tuple) or not terms:
            raise InputError(
                f"Varying takes a list of terms, [A0, (A1, f1), ...], got {checks.brief(terms)}"
            )
        if len(terms) == 2 and is_function(terms[1]):
            terms = [terms]
        times: Any = [] if breaks is None else np.ravel(np.array(breaks, dtype=object))
        self.breaks = tuple(sorted({checks.real("each of breaks", time) for time in times}))
        self.terms = tuple(
            Term(value, signal and signal.with_breaks(self.breaks))
            for value, signal in map(_as_term, terms)
        )

    def map(self, change: Callable[[Any], Any]) -> Varying:
        """The same signals, with `change(value)` in place of each matrix or vector."""
        return Varying([Term(change(value), signal) for value, signal in self.terms], self.breaks)

    def __repr__(self) -> str:
        return f"<Varying: {', '.join(str(signal or 'constant') for _, signal in self.terms)}>"


def terms_of(value: Any) -> tuple[Term, ...]:
    """The terms of a `Varying`, of a constant, or of None."""
    if isinstance(value, Varying):
        return value.terms
    return () if value is None else (Term(value),)


def is_function(value: Any) -> bool:
    """Whether this is a callable, other than an operator of Qiskit, QuTiP or SciPy."""
    return callable(value) and not hasattr(value, "shape") and not hasattr(value, "dim")


def refuse_function(name: str, value: Any) -> None:
    """Show the list form to a user who passes a function of time, or a bare list of terms."""
    entries = value if isinstance(value, list | tuple) else ()
    pairs = (entry for entry in entries if isinstance(entry, list | tuple) and len(entry) == 2)
    if is_system(value):
        raise InputError(
            f"{name} is a whole system with inputs and outputs ({type(value).__name__}); pass it "
            "to qode.state_space(system, u, x0, T), or pass its matrix system.A"
        )
    if is_qutip(value, "QobjEvo"):
        raise InputError(f"{name} is a QobjEvo, which depends on time; pass qode.Varying({name})")
    if is_function(value) or any(is_function(second) for _, second in pairs):
        raise InputError(
            f"{name} cannot be a bare callable or list of terms; if it depends on time, pass "
            f"qode.Varying([{name}0, ({name}1, f1), ...]) for {name}0 + f1(t) {name}1 + ..., "
            "where each f returns a number"
        )


def _as_term(entry: Any) -> Term:
    if isinstance(entry, Term):
        return entry
    if is_function(entry):
        raise InputError(
            "each callable in Varying needs the matrix or vector that it multiplies, as in "
            "Varying([A0, (A1, f1), ...])"
        )
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        return Term(entry)
    value, f = entry
    if is_function(value):
        raise InputError(
            "a term of Varying is a constant matrix or vector and a signal, not a function that "
            "returns a matrix; write it as a sum, Varying([A0, (A1, f1), ...])"
        )
    if is_function(f):
        return Term(value, f if isinstance(f, Signal) else Function(_of_time_alone(f)))
    if _is_sequence(f) and len(f) == 2 and all(map(_is_sequence, f)):
        return Term(value, Samples(*f))
    if isinstance(f, str) or _depth(value) != _depth(f):
        raise InputError(
            "the f of a term (A, f) must be a callable of t or samples (times, values), "
            f"got {checks.brief(f)}"
        )
    return Term(entry)  # the two rows of a matrix, or the two entries of a vector


def _of_time_alone(f: Callable[..., Any]) -> Callable[[float], Any]:
    """QuTiP's f(t, args) gets no arguments; a `QobjEvo` holds its own."""
    try:
        parameters = list(inspect.signature(f).parameters.values())
    except (TypeError, ValueError):
        return f
    if [p.name for p in parameters[1:] if p.default is p.empty] != ["args"]:
        return f
    return f if parameters[1].kind is parameters[1].VAR_POSITIONAL else wraps(f)(lambda t: f(t, {}))


def _is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _depth(value: Any) -> int:
    """How deeply numbers are nested in `value`; -1 for any other object."""
    if isinstance(value, list | tuple | np.ndarray) and _is_sequence(value) and len(value):
        return 1 + _depth(value[0])
    return 0 if np.isscalar(value) else -1
