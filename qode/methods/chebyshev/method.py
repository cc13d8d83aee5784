"""Polynomials of a Hermitian matrix as a method."""

from __future__ import annotations

from qode.methods.base import Method
from qode.methods.chebyshev.search import Search
from qode.methods.chebyshev.symmetry import symmetry_of
from qode.methods.chebyshev.task import PolynomialTask
from qode.methods.design import Design, shortlist
from qode.methods.options import Options
from qode.methods.polynomials.candidates import Contribution, Flow, check_options
from qode.methods.task import LinearTask, Task

MAX_OVERSHOOT = 1e4  # the loss of amplitude from which it is named as the cause of a refusal
MAX_RANGE = 1e6  # the same, for the units that make A symmetric


class ChebyshevMethod(Method):
    """Applies the Chebyshev series of the solution, as a function of A or of K."""

    name = "chebyshev"

    def check(self, options: Options) -> None:
        check_options(self.name, options)

    def misfit(self, task: Task) -> str | None:
        if isinstance(task, PolynomialTask):
            return None
        if not isinstance(task, LinearTask):
            return super().misfit(task)
        A = task.problem.operator
        if symmetry_of(A):
            return None
        hint = "; if your circuit's is, declare that as symmetry=" * (not (A.parts or A.has_matrix))
        return f"it needs an A that is Hermitian or anti-Hermitian up to a shift{hint}"

    def designs(self, task: LinearTask | PolynomialTask) -> list[Design]:
        return shortlist([design for search in _searches(task) for design in search.designs()])

    def obstacle(self, task: LinearTask | PolynomialTask) -> str | None:
        """Wide units or an overshoot as a clause for a refusal, if either loses much amplitude."""
        units = task.reduction.scaling
        if units is not None and units.max() > MAX_RANGE and _amplitude(task) < 1 / MAX_RANGE:
            return (
                f"A is symmetric only in units that span a factor of {units.max():.2g}, and "
                "undoing them loses nearly all the amplitude"
            )
        search = min(_searches(task), key=lambda each: each.overshoot)
        if search.overshoot < MAX_OVERSHOOT:
            return None
        assert search.spectrum
        (low, high), form = search.spectrum, search.form
        lost = "over 1e+100" if search.overshoot > 1e100 else f"{search.overshoot:.2g}"
        return (
            f"the {form.kind} encoding overshoots: it spans [{form.offset - form.alpha:.4g}, "
            f"{form.offset + form.alpha:.4g}] for a spectrum in [{low:.4g}, {high:.4g}], and so "
            f"loses a factor of {lost} in amplitude"
        )


def _amplitude(task: LinearTask | PolynomialTask) -> float:
    """The answer, over the sum of the vectors that a run loads in the task's own units."""
    if isinstance(task, LinearTask):
        return task.knowledge.answer.low
    return task.knowledge.answer.low / (sum(abs(p.factor) for p in task.parts(0.0, 0.0)) or 1)


def _searches(task: LinearTask | PolynomialTask) -> list[Search]:
    return _of_sum(task) if isinstance(task, PolynomialTask) else _of_flow(task)


def _of_flow(task: LinearTask) -> list[Search]:
    symmetry, flow, T = symmetry_of(task.problem.operator), Flow(task), task.problem.T
    assert symmetry

    def parts(centre: float, radius: float) -> list[Contribution]:
        return flow.parts(T * symmetry.centre(centre), T * radius, turned=symmetry.turned)

    spectrum = None if symmetry.turned else task.knowledge.spectrum
    return [Search(task, symmetry, f, parts, T, spectrum) for f in symmetry.forms(task.queried)]


def _of_sum(task: PolynomialTask) -> list[Search]:
    forms = task.symmetry.forms(task.queried)
    return [
        Search(task, task.symmetry, form, task.parts, task.slope, task.spectrum, task.rises)
        for form in forms
    ]


CHEBYSHEV = ChebyshevMethod()
