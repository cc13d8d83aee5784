"""What is to be estimated, and how well."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.quantum_info import SparsePauliOp

from qode.encodings.choice import candidates
from qode.errors import InputError
from qode.gates.encoding import Encoding
from qode.methods.options import MIN_EPSILON, Options
from qode.operators import as_operator
from qode.problems.base import Problem
from qode.support import checks

MIN_PRECISION = 1e-10
DEFAULT_CONFIDENCE = 0.95
PLANNED_BIAS = 0.2  # of the precision, where epsilon is left to qode
MAX_BIAS = 0.95


class Observable(NamedTuple):
    """`paulis` is `center` plus the matrix of `encoding`, which is None if that is zero."""

    paulis: SparsePauliOp
    center: float
    encoding: Encoding | None

    @property
    def alpha(self) -> float:
        return self.encoding.alpha if self.encoding else 0.0


@dataclass(frozen=True)
class Request:
    """The norm to a relative `precision` and each observable to an absolute one, all at once.

    Attributes:
        asked: The user's precision. For a density matrix `precision` is finer, since tr(O rho)
            is an expectation times the squared norm.
    """

    observables: tuple[Observable, ...]
    precision: float
    confidence: float
    asked: float
    density_matrix: bool

    @classmethod
    def of(cls, problem: Problem, observables: Any, precision: Any, confidence: Any) -> Request:
        """Check what the user gave."""
        if precision is None:
            raise InputError(
                "give precision too: the error allowed in the norm and the observables"
            )
        precision = checks.real("precision", precision)
        if not MIN_PRECISION <= precision < 1:
            raise InputError(
                f"precision must be at least {MIN_PRECISION:g} and below 1, got {precision:g}"
            )
        confidence = checks.real(
            "confidence", DEFAULT_CONFIDENCE if confidence is None else confidence
        )
        if not 0 < confidence < 1:
            raise InputError(
                f"confidence must be above 0 and below 1, such as 0.95, got {confidence:g}"
            )
        encoded, each = tuple(map(_encoded, problem.state_observables(observables))), precision
        if problem.holds_density_matrix and encoded:
            # |x| <= 1, so for p <= 0.05 the product errs by at most p (1.25 + 2.25 |O|).
            size = max(as_operator(given).norm_bound for given in problem.observables(observables))
            each = min(0.05, precision / (1.25 + 2.25 * size))
        return cls(encoded, each, confidence, precision, problem.holds_density_matrix)

    @property
    def sensitivity(self) -> float:
        """The most that an estimate moves for each unit of `error_bound`.

        The norm is within twice that. For unit vectors, |<u|O|u> - <v|O|v>| <= 2 |O| |u - v|.
        """
        return 2 * max([1.0, *(observable.alpha for observable in self.observables)])

    @property
    def epsilon(self) -> float:
        """The error of the circuit that leaves most of the precision to the statistics."""
        return max(
            MIN_EPSILON, min(Options.epsilon, PLANNED_BIAS * self.precision / self.sensitivity)
        )

    def check(self, error_bound: float) -> None:
        """Refuse a circuit whose own error takes up the precision."""
        bias = self.sensitivity * error_bound
        if bias > MAX_BIAS * self.precision / (1 + self.precision):
            raise InputError(
                f"precision = {self.asked:g} is finer than epsilon allows: an error bound of "
                f"{error_bound:.2g} can move an estimate by {bias:.2g}; plan with "
                f"epsilon={self.epsilon:.1g}, or leave epsilon out"
            )


def _encoded(observable: SparsePauliOp) -> Observable:
    """The encoding with the least alpha, since the runs of the solver cost far more than it."""
    operator = as_operator(observable, "an observable")
    if operator.scalar is not None:
        return Observable(observable, float(operator.scalar.real), None)
    centred = [
        Observable(observable, e.center.real, e.shifted(-e.center.real))
        for e in candidates(operator)
    ]
    return min(centred, key=lambda each: each.alpha)
