"""The three methods that invert C."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qode.errors import InputError
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.history import kernel, lcu, qsvt
from qode.methods.history.search import SchemeSearch
from qode.methods.history.solver import HistorySolver
from qode.methods.history.varying.search import varying_designs
from qode.methods.history.varying.task import VaryingTask
from qode.methods.history.weights import with_step_weights
from qode.methods.options import Options
from qode.methods.task import LinearTask, Task
from qode.support import checks
from qode.system.scheme import MAX_ORDER
from qode.system.theorems import paper_parameters

MAX_BLIND_SPAN = 4.0  # |A| T up to which exp(|A| t) is a usable bound


class HistoryMethod(Method):
    """Encodes Taylor steps in C, and solves C x = z with `solver`."""

    def __init__(self, solver: type[HistorySolver]) -> None:
        self.name, self.solver = solver.method, solver

    def check(self, options: Options) -> None:
        checks.integer("k", options.k or 1, 1, MAX_ORDER)

    def misfit(self, task: Task) -> str | None:
        if not isinstance(task, VaryingTask):
            return super().misfit(task)
        if task.options.parameters == "paper" or task.options.weighted is False:
            return f'parameters="paper" and weighted=False need {LinearTask.kind}'
        return None

    def designs(self, task: LinearTask | VaryingTask) -> list[Design]:
        if isinstance(task, VaryingTask):
            return varying_designs(self.solver, task)
        known, options = task.knowledge, task.options
        if not known.growth_is_known and known.growth.norm * task.problem.T > MAX_BLIND_SPAN:
            raise InputError(
                "the plan needs a bound on the growth of exp(At), which a circuit for A does not "
                "reveal; pass growth_rate, a bound on the top eigenvalue of (A + A^dagger)/2"
            )
        limits: dict[str, Any] = {}
        if options.parameters == "paper":
            paper = paper_parameters(task.problem, options.epsilon)
            limits["delta"] = paper.delta
            if options.m is None and options.k is None:
                limits["proved_truncation"] = paper.delta
            m, k = options.m or paper.m, options.k or min(paper.k, MAX_ORDER)
            options = replace(options, m=m, k=k, p=options.p or m)
        if options.weighted is None:
            options = replace(options, weighted=options.parameters == "tight")
        searches = [
            SchemeSearch(self.solver, task, A, oracles, options, **limits)
            for A, oracles in task.forms
        ]
        if options.rescale and options.weighted:
            searches = [each for search in searches for each in with_step_weights(search)]
        return [design for search in searches for design in search.designs()]


KERNEL = HistoryMethod(kernel.Kernel)
QSVT = HistoryMethod(qsvt.QSVT)
LCU = HistoryMethod(lcu.LCU)
