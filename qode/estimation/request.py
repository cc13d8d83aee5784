"""What is to be estimated, and how well."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from qiskit.quantum_info import SparseObservable

from qode.encodings.choice import candidates
from qode.errors import InputError
from qode.estimation.interference import LOADING_SHARE
from qode.estimation.projectors import Reflections
from qode.gates.encoding import Encoding
from qode.methods.options import MIN_EPSILON, Options
from qode.methods.task import Task
from qode.operators import as_operator, is_flat
from qode.problems.base import Problem
from qode.problems.quantities import Quantity, circuit_bias
from qode.support import checks

MIN_PRECISION = 1e-10
DEFAULT_CONFIDENCE = 0.95
PLANNED_BIAS = 0.2  # of the precision, where epsilon is left to qode
MAX_BIAS = 0.95
ROUGH_RATIO = 1.2  # between the ends of the norm's interval, where only quantities are asked for
MAX_NORM_RATIO = 10  # to a lower bound on |x(T)|, beyond which an upper one is taken to be loose


class Observable(NamedTuple):
    """`given` is `center` plus the matrix of `encoding`, which is None if that is zero."""

    given: Any
    center: float
    encoding: Encoding | None

    @property
    def alpha(self) -> float:
        return self.encoding.alpha if self.encoding else 0.0


@dataclass(frozen=True)
class Request:
    """What is to hold all at once, at this `confidence`.

    The norm is wanted to a relative `precision`, each observable to an absolute one, and each
    quantity to its own `atol`.

    Attributes:
        precision: None if only the quantities are wanted.
        asked: The user's precision. For a density matrix `precision` is finer, since tr(O rho)
            is an expectation times the squared norm.
        norm: About the most that |x(T)| is, once that is known.
    """

    observables: tuple[Observable, ...]
    precision: float | None
    confidence: float
    asked: float | None
    density_matrix: bool
    quantities: tuple[Quantity, ...] = ()
    atol: tuple[float, ...] = ()
    norm: float | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        observables: Any,
        precision: Any,
        confidence: Any,
        quantities: Any = None,
        atol: Any = None,
    ) -> Request:
        """Check what the user gave. A problem's own quantities are estimated only for an `atol`."""
        needs_atol = quantities is not None or (precision is None and observables is None)
        if atol is None and needs_atol and problem.checked_quantities(quantities):
            raise InputError("give atol too: the error allowed in the quantities, in their units")
        if precision is None and (atol is None or observables is not None):
            raise InputError(
                "give precision too: the error allowed in the norm and the observables"
            )
        if precision is not None:
            precision = checks.real("precision", precision)
            if not MIN_PRECISION <= precision < 1:
                raise InputError(
                    f"precision must be at least {MIN_PRECISION:g} and below 1, got {precision:g}"
                )
        measured, each = tuple(map(encoded, problem.state_observables(observables))), precision
        if problem.holds_density_matrix and measured:
            # |x| <= 1, so for p <= 0.05 the product errs by at most p (1.25 + 2.25 |O|).
            size = max(as_operator(given).norm_bound for given in problem.observables(observables))
            each = min(0.05, precision / (1.25 + 2.25 * size))
        wanted = () if atol is None else problem.checked_quantities(quantities)
        tolerances = () if atol is None else _tolerances(atol, len(wanted))
        confidence, is_matrix = as_confidence(confidence), problem.holds_density_matrix
        return cls(measured, each, confidence, precision, is_matrix, wanted, tolerances)

    def knowing(self, *tasks: Task) -> Request:
        """The same request, with what these ways of posing the problem know of |x(T)|."""
        known = [task.knowledge for task in tasks]
        sizes = [min(k.answer.high, MAX_NORM_RATIO * k.answer.low) * _unit(k) for k in known]
        return replace(self, norm=min([*sizes, self.norm or np.inf]))

    @property
    def sensitivity(self) -> float:
        """The most that the norm or an observable moves for each unit of `error_bound`.

        The norm is within twice that. For unit vectors, |<u|O|u> - <v|O|v>| <= 2 |O| |u - v|.
        """
        return 2 * max([1.0, *(observable.alpha for observable in self.observables)])

    @property
    def needed_epsilon(self) -> float:
        """The error of the circuit that leaves most of each tolerance to the statistics."""
        allowed = [] if self.precision is None else [self.precision / self.sensitivity]
        for quantity, atol in zip(self.quantities, self.atol, strict=True):
            if self.norm is None:
                continue
            size, squared = quantity.norm * MIN_EPSILON, quantity.weight is not None
            bias = circuit_bias(
                quantity.norm, self.norm, 2 * MIN_EPSILON, LOADING_SHARE * size, squared=squared
            )
            allowed += [atol * MIN_EPSILON / bias] if bias else []
        return min([Options.epsilon, *(PLANNED_BIAS * each for each in allowed)])

    @property
    def epsilon(self) -> float:
        """`needed_epsilon`, or the least that a plan takes."""
        return max(MIN_EPSILON, self.needed_epsilon)

    def check(self, error_bound: float) -> None:
        """Refuse a circuit whose own error takes up the precision."""
        bias = self.sensitivity * error_bound
        if self.precision is None and not 2 * error_bound < 1:
            raise InputError(
                f"an error bound of {error_bound:.2g} says nothing of |x(T)|, so no atol can be "
                "met; plan with a smaller epsilon, or leave epsilon out"
            )
        if self.precision is not None and bias > MAX_BIAS * self.precision / (1 + self.precision):
            raise InputError(
                f"precision = {self.asked:g} is finer than epsilon allows: an error bound of "
                f"{error_bound:.2g} can move an estimate by {bias:.2g}; plan with "
                f"epsilon={self.epsilon:.1g}, or leave epsilon out"
            )

    def check_bias(self, index: int, bias: float, rounding: float, error_bound: float) -> None:
        """Refuse a circuit whose own error, `bias`, takes up the `atol` of this quantity."""
        atol, name = self.atol[index], self.quantities[index].label or f"quantity {index}"
        if bias + rounding <= MAX_BIAS * atol:
            return
        if rounding > atol / 2:
            raise InputError(
                f"atol = {atol:g} is finer than double precision allows: rounding can move {name} "
                f"by {rounding:.2g}; raise atol"
            )
        needed = min(self.needed_epsilon, PLANNED_BIAS * error_bound * atol / bias)
        advice = f"plan with epsilon={needed:.1g}, or leave epsilon out"
        if needed < MIN_EPSILON:
            advice = f"it needs epsilon={needed:.1g}, which double precision cannot give"
        elif needed < self.needed_epsilon / 2:
            advice = f"|x(T)| is far above final_norm; plan with epsilon={needed:.1g}"
        raise InputError(
            f"atol = {atol:g} is finer than epsilon allows: an error bound of {error_bound:.2g} "
            f"can move {name} by {bias:.2g}; {advice}"
        )


def as_confidence(value: Any) -> float:
    """Check the probability with which intervals are to hold."""
    confidence = checks.real("confidence", DEFAULT_CONFIDENCE if value is None else value)
    if not 0 < confidence < 1:
        raise InputError(
            f"confidence must be above 0 and below 1, such as 0.95, got {confidence:g}"
        )
    return confidence


def encoded(observable: Any) -> Observable:
    """The encoding with the least alpha, since the runs of the solver cost far more than it."""
    if isinstance(observable, SparseObservable):
        reflections = Reflections(observable)
        return Observable(
            observable, reflections.offset, reflections if reflections.alpha else None
        )
    operator = as_operator(observable, "an observable")
    if operator.scalar is not None:
        return Observable(observable, float(operator.scalar.real), None)
    centred = [
        Observable(observable, e.center.real, e.shifted(-e.center.real))
        for e in candidates(operator)
    ]
    return min(centred, key=lambda each: each.alpha)


def _unit(known: Any) -> float:
    return known.unit * known.readout.scale


def _tolerances(atol: Any, count: int) -> tuple[float, ...]:
    if not count:
        raise InputError("atol is the error allowed in the quantities, so give quantities too")
    listed = np.ravel(np.array(atol, dtype=object)).tolist() if is_flat(atol) else [atol]
    if len(listed) not in (1, count):
        raise InputError(
            f"atol must be one number, or one for each of the {count} quantities, got {len(listed)}"
        )
    return tuple(checks.positive("atol", each) for each in listed) * (count // len(listed))
