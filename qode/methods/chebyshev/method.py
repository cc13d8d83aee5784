"""Polynomials of a Hermitian matrix as a method."""

from __future__ import annotations

from qode.inversion.amplification import Interval
from qode.methods.base import Method
from qode.methods.chebyshev.search import Search
from qode.methods.chebyshev.symmetry import symmetry_of
from qode.methods.chebyshev.waves import WaveTask
from qode.methods.design import Design, shortlist
from qode.methods.options import Options
from qode.methods.polynomials.candidates import Contribution, Flow, check_options
from qode.methods.task import LinearTask, Task


class ChebyshevMethod(Method):
    """Applies the Chebyshev series of the solution, as a function of A or of K."""

    name = "chebyshev"

    def check(self, options: Options) -> None:
        check_options(self.name, options)

    def misfit(self, task: Task) -> str | None:
        if isinstance(task, WaveTask):
            return None
        if not isinstance(task, LinearTask):
            return super().misfit(task)
        A = task.problem.operator
        if symmetry_of(A):
            return None
        hint = "; if your circuit's is, declare that as symmetry=" * (not (A.parts or A.has_matrix))
        return f"it needs an A that is Hermitian or anti-Hermitian up to a shift{hint}"

    def designs(self, task: LinearTask | WaveTask) -> list[Design]:
        searches = _of_waves(task) if isinstance(task, WaveTask) else _of_flow(task)
        return shortlist([design for search in searches for design in search.designs()])


def _of_flow(task: LinearTask) -> list[Search]:
    symmetry, flow, T = symmetry_of(task.problem.operator), Flow(task), task.problem.T
    assert symmetry

    def parts(centre: float, radius: float) -> list[Contribution]:
        return flow.parts(T * symmetry.centre(centre), T * radius, turned=symmetry.turned)

    spectrum = None if symmetry.turned else task.knowledge.spectrum
    return [Search(task, symmetry, f, parts, T, spectrum) for f in symmetry.forms(task.encodings)]


def _of_waves(task: WaveTask) -> list[Search]:
    spectrum, slope = Interval(*task.problem.stiffness.spectrum), task.problem.T**2 / 2
    forms = task.symmetry.forms(task.encodings)
    return [Search(task, task.symmetry, form, task.parts, slope, spectrum) for form in forms]


CHEBYSHEV = ChebyshevMethod()
