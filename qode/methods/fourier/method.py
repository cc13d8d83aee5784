"""Circuits in Fourier space as a method."""

from __future__ import annotations

from qode.errors import InputError
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.fourier import equation
from qode.methods.fourier.candidates import FourierCandidates
from qode.methods.fourier.search import SplitSearch, direct_designs
from qode.methods.options import Options
from qode.methods.task import Task
from qode.methods.trotter.formulas import ORDERS


class FourierMethod(Method):
    """Multiplies each wave by a function of its symbol, in split steps if A also has profiles."""

    name = "fourier"
    makes_queries = False

    def check(self, options: Options) -> None:
        if options.parameters == "paper" or options.p is not None:
            raise InputError(
                'method="fourier" has no linear system, so p and parameters="paper" do not apply '
                "to it; choose another method, or set only the steps m and the order k"
            )
        if options.k not in (None, *ORDERS):
            raise InputError(
                'for method="fourier", k is the order of the split steps and must be one of '
                f"{', '.join(map(str, ORDERS))}; got {options.k}"
            )

    def misfit(self, task: Task) -> str | None:
        return equation.misfit(task)

    def designs(self, task: Task) -> list[Design]:
        made, options = FourierCandidates(task), task.options
        if not made.grid.alternating and (options.m or options.k):
            raise InputError(
                'method="fourier" takes no steps here, since one basis makes A diagonal; '
                "leave out m and k"
            )
        if (options.k or 2) > 2 and not made.grid.is_unitary:
            raise InputError(
                f"split steps of order {options.k} run partly backward in time, which only unitary "
                "factors can; this equation damps or grows, so leave k out or set it to 2"
            )
        return SplitSearch(made).designs() if made.grid.alternating else direct_designs(made)


FOURIER = FourierMethod()
