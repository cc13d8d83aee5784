"""Product formulas as a method."""

from __future__ import annotations

from qode.errors import InputError, LimitError
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.knowledge import require_reachable
from qode.methods.options import Options
from qode.methods.task import LinearTask, Task
from qode.methods.trotter.choice import MAX_STRINGS, splittings
from qode.methods.trotter.formulas import ORDERS
from qode.methods.trotter.search import FormulaSearch

MAX_PROMISING_STRINGS = 300  # a matrix with more costs less by its block encoding


class TrotterMethod(Method):
    """Sums evolutions under H + k L, each a product of rotations by Pauli strings or bands."""

    name = "trotter"
    makes_queries = False

    def check(self, options: Options) -> None:
        if options.parameters == "paper" or options.p is not None:
            raise InputError(
                'method="trotter" has no linear system, so p and parameters="paper" do not apply '
                "to it; choose another method, or set only the steps m and the order k"
            )
        if options.k not in (None, *ORDERS):
            raise InputError(
                f'for method="trotter", k is the order of the product formula and must be one of '
                f"{', '.join(map(str, ORDERS))}; got {options.k}"
            )

    def misfit(self, task: Task) -> str | None:
        if not isinstance(task, LinearTask):
            return super().misfit(task)
        if task.problem.operator.is_circuit:
            return "it needs the terms of A, and a block encoding hides them"
        if not splittings(task.problem.operator, task.problem.T):
            return (
                f"it needs A as at most {MAX_STRINGS:,} Pauli strings, or as stencils whose "
                "insulated ends reach only their neighbours"
            )
        return None

    def designs(self, task: LinearTask) -> list[Design]:
        if task.options.rounding:
            require_reachable(task.knowledge.span)
        limit = MAX_PROMISING_STRINGS if task.options.method == registry.AUTO else MAX_STRINGS
        if not (found := splittings(task.problem.operator, task.problem.T, limit)):
            raise LimitError(f"A has over {limit} Pauli strings, too many for a product formula")
        return FormulaSearch(task, found).designs()


TROTTER = TrotterMethod()
