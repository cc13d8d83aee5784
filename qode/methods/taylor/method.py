"""The one-step series as a method."""

from __future__ import annotations

from qode.errors import InputError
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.knowledge import require_reachable
from qode.methods.options import Options
from qode.methods.task import LinearTask
from qode.methods.taylor.search import series_designs


class TaylorMethod(Method):
    """Applies the Taylor series of the whole time span as a linear combination of powers."""

    name = "taylor"

    def check(self, options: Options) -> None:
        if options.parameters == "paper" or options.m not in (None, 1) or options.p is not None:
            raise InputError(
                'method="taylor" takes one step and no padding, so m, p and parameters="paper" '
                "do not apply to it; choose another method, or set only k"
            )

    def designs(self, task: LinearTask) -> list[Design]:
        if task.options.rounding:
            require_reachable(task.knowledge.span)
        forms = task.forms if task.problem.T else [(task.encodings[0], task.oracles)]
        return [design for form in forms for design in series_designs(task, *form)]


TAYLOR = TaylorMethod()
