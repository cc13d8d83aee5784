"""State-space models, E dx/dt = A x + B u and y = C x + D u, whose quantities are y(T)."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.operators import as_operator, is_flat
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.quantities import Quantity, as_quantities
from qode.problems.realizations import matrices_of
from qode.problems.signals import Signal
from qode.problems.states import State
from qode.problems.varying import Term, Varying, is_function, terms_of
from qode.support import checks
from qode.support.arrays import as_rectangle, as_vector

Input = complex | Signal


class StateSpace(LinearODE):
    """A `LinearODE` whose own quantities are a model's outputs; `state_space` makes one."""

    _outputs: tuple[Quantity, ...] = ()
    _feedthrough = np.zeros((0, 0))
    _inputs: tuple[Input, ...] = ()

    def until(self, T: float) -> Self:
        """The same model, with its outputs at another time."""
        return super().until(T)._observed(self._outputs, self._feedthrough, self._inputs)

    def _observed(self, C: Sequence[Quantity], D: np.ndarray, inputs: Sequence[Input]) -> Self:
        """Each output is a row of C as its vector, and that row of D u(T) as its constant."""
        now = [u(np.array([self.T]))[0] if isinstance(u, Signal) else u for u in inputs]
        pairs = zip(C, D @ as_vector("u(T)", now, len(now)) if now else D.sum(axis=1), strict=True)
        outputs = tuple(replace(row, constant=row.constant + passed) for row, passed in pairs)
        vars(self).update(quantities=outputs, _outputs=tuple(C), _feedthrough=D, _inputs=inputs)
        return self


def state_space(
    system: Any, u: Any, x0: Any, T: float, *, description: str = "", expected: Any = None
) -> StateSpace:
    """The model dx/dt = A x + B u, y = C x + D u, as a problem whose `result.quantities` is y(T).

    Args:
        system: (A, B, C, D), with E as a fifth for E dx/dt on the left; a mapping or an object
            that has these, as in SciPy and python-control; or a transfer function of either, or
            SciPy's (num, den) or (zeros, poles, gain). Time must be continuous.
        u: For each input a number or a signal: a callable of t, samples (times, values) or a
            shape from `qode.signals`. One callable or one table of samples may give them all.
        x0: The initial state, in any form that `LinearODE` takes; 0 or None to start at rest.
        T: The final time.
        description: Free text, shown in displays.
        expected: A known x(T). It serves for comparison and never enters a circuit.
    """
    A, B, C, D, E = matrices_of(system)
    size = as_operator(terms_of(A)[0].value).size
    columns, rows = _columns(B, size), _rows(C, size)
    names = getattr(system, "output_labels", None) or [f"y[{i}]" for i in range(len(rows))]
    rows = [replace(row, label=row.label or name) for row, name in zip(rows, names, strict=True)]
    inputs = _inputs(u, len(columns))
    if x0 is None or (_is_number(x0) and x0 == 0):
        x0 = states.entries({}, size)
    b = _source(columns, inputs)
    if b is None and not states.norm(states.as_state("x0", x0, size)):
        raise InputError(
            "x0 and B u are both zero, so the model stays at rest, and no quantum state "
            "represents that; its outputs are D u"
        )
    problem = StateSpace(A, x0, T, b, M=E, description=description, expected=expected)
    return problem._observed(rows, _feedthrough(D, len(rows), len(columns)), inputs)


def _columns(B: Any, size: int) -> list[State]:
    """One state for each input. Those of a large model may be given as a list of them."""
    listed = B if isinstance(B, list | tuple) else [B]
    if any(map(_is_unformed, listed)):
        return [states.as_state("each column of B", each, size) for each in listed]
    array = _matrix("B", B)
    if array.ndim < 2:
        array = array.reshape(1, -1) if size == 1 else array.reshape(-1, 1)
    if len(array) != size:
        raise InputError(f"B must have {size:,} rows to match A, got shape {array.shape}")
    return [as_vector("B", column, size) for column in array.T]


def _rows(C: Any, size: int) -> list[Quantity]:
    """One quantity for each output."""
    listed = C if isinstance(C, list | tuple) else [C]
    if C is None or any(map(_is_unformed, listed)):
        return list(as_quantities(C, size, "each row of C"))
    array = _matrix("C", C)
    if array.ndim < 2:
        array = array.reshape(-1, 1) if size == 1 else array.reshape(1, -1)
    if array.shape[1] != size:
        raise InputError(f"C must have {size:,} columns to match A, got shape {array.shape}")
    return list(as_quantities(list(array), size))


def _feedthrough(D: Any, outputs: int, inputs: int) -> np.ndarray:
    array = _matrix("D", 0 if D is None else D)
    if array.size <= 1 and not array.any():
        return np.zeros((outputs, inputs))
    is_line = array.ndim < 2 and array.size == outputs * inputs == max(outputs, inputs)
    if array.shape != (outputs, inputs) and not is_line:
        raise InputError(
            f"D must have a row for each of the {outputs} outputs and a column for each of the "
            f"{inputs} inputs, or be 0; got shape {array.shape}"
        )
    return array.reshape(outputs, inputs)


def _matrix(name: str, value: Any) -> np.ndarray:
    array = as_rectangle(name, value)
    if array.ndim > 2:
        raise InputError(f"{name} must be a matrix, got shape {array.shape}")
    return array.toarray() if sparse.issparse(array) else array


def _is_unformed(value: Any) -> bool:
    """Whether this is a vector that is no array, such as a formula or a circuit."""
    return isinstance(value, Quantity) or any(hasattr(value, n) for n in ("num_qubits", "domain"))


def _inputs(u: Any, count: int) -> tuple[Input, ...]:
    """A number or a signal for each of `count` inputs."""
    if u is None or _is_number(u):
        u = [0 if u is None else u] * count
    elif is_function(u):
        u = [u] if isinstance(u, Signal) else _components(u)
    elif _is_table(u):
        times, values = u[0], _matrix("the values of u", u[1])
        values = values.reshape(len(values), -1)
        u = [(times, column) for column in (values.T if len(values) == len(times) else values)]
    elif isinstance(u, np.ndarray) and u.size == max(u.shape):
        u = list(u.ravel())
    if not isinstance(u, list | tuple) or len(u) != count:
        got = len(u) if isinstance(u, list | tuple) else checks.brief(u)
        raise InputError(
            f"u must give a number or a signal for each of the {count} input(s), got {got}; "
            "values over time need their times, as in u=(times, values)"
        )
    return tuple(_input(each, f"input {index} of u") for index, each in enumerate(u))


def _input(value: Any, name: str) -> Input:
    if _is_number(value) or (is_flat(value) and len(value) == 1):
        return as_vector(name, value, 1).item()
    if not (is_function(value) or _is_table(value)):
        raise InputError(
            f"{name} must be a number, a callable of t, samples (times, values) or a shape from "
            f"qode.signals, got {checks.brief(value)}"
        )
    signal = Varying([([1.0], value)]).terms[0].signal
    assert signal is not None
    return signal


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number) or getattr(value, "ndim", None) == 0


def _is_table(value: Any) -> bool:
    """Whether this is a pair (times, values)."""
    if not isinstance(value, list | tuple) or len(value) != 2:
        return False
    is_sequence = [isinstance(v, list | tuple) or getattr(v, "ndim", 0) > 0 for v in value]
    return all(is_sequence) and is_flat(value[0]) and len(value[0]) > 1


def _components(f: Callable[..., Any]) -> list[Any]:
    """A callable for each entry of what `f` returns."""
    try:
        count = np.size(f(0.0))
    except Exception:  # the signal reports it, with the time
        count = 1
    return [f] if count == 1 else [partial(_component, f, index) for index in range(count)]


def _component(f: Callable[[float], Any], index: int, t: float) -> Any:
    return np.ravel(f(t))[index]


def _source(columns: Sequence[State], inputs: Sequence[Input]) -> State | Varying | None:
    """B u(t), in which the constant inputs share one term."""
    pairs = [(column, u) for column, u in zip(columns, inputs, strict=True) if states.norm(column)]
    steady = [states.times(u, column) for column, u in pairs if u and not isinstance(u, Signal)]
    constant = states.summed(steady) if len(steady) > 1 else next(iter(steady), None)
    terms = [Term(constant)] if states.norm(constant) else []
    driven = [Term(column, u) for column, u in pairs if isinstance(u, Signal)]
    return Varying(terms + driven) if driven else constant if terms else None
