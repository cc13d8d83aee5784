"""The three methods that invert C."""

from __future__ import annotations

import math
from dataclasses import replace

from qode.errors import InputError
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.history import kernel, lcu, qsvt
from qode.methods.history.equal_steps import EqualSteps
from qode.methods.history.guarantees import Steps
from qode.methods.history.search import MAX_FOLDS, MIN_FOLDS, search
from qode.methods.history.solver import HistorySolver
from qode.methods.history.varying.task import VaryingTask
from qode.methods.knowledge import require_reachable
from qode.methods.options import Options
from qode.methods.task import LinearTask, Task
from qode.support import checks
from qode.system.scheme import MAX_ORDER
from qode.system.theorems import paper_parameters

MAX_BLIND_SPAN = 4.0  # the integral of |A| up to which its exponential is a usable bound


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
        if not task.knowledge.growth_is_known and task.knowledge.span > MAX_BLIND_SPAN:
            raise InputError(
                "the plan needs a bound on the growth of exp(At), which a circuit for A does not "
                "reveal; pass growth_rate, a bound on the top eigenvalue of (A + A^dagger)/2"
            )
        if isinstance(task, VaryingTask):
            return search(self.solver, [task.steps])
        if task.options.rounding:
            require_reachable(task.knowledge.span)
        options, delta, proved = task.options, math.inf, math.inf
        if options.parameters == "paper":
            paper = paper_parameters(task.problem, options.epsilon)
            delta = paper.delta
            if options.m is None and options.k is None:
                proved = paper.delta
            m, k = options.m or paper.m, options.k or min(paper.k, MAX_ORDER)
            options = replace(options, m=m, k=k, p=options.p or m)
        if options.weighted is None:
            options = replace(options, weighted=options.parameters == "tight")
        plain = [EqualSteps(task, A, oracles, options, proved=proved) for A, oracles in task.forms]
        return [made for steps in plain for made in search(self.solver, _with_shift(steps), delta)]


def _with_shift(steps: EqualSteps) -> list[Steps]:
    """These steps, and without b also those in A less the centre of its spectrum.

    Weights level the steps, but within a step the series still sums to the growth or decay. The
    shift takes that out too, and lowers alpha.
    """
    options, known = steps.options, steps.known
    shift = 0.0 if known.b_norm else -float(steps.A.center.real)
    folds = abs(shift) * steps.T
    if not (options.rescale and options.weighted and folds >= MIN_FOLDS):
        return [steps]
    if options.m and folds / options.m > MAX_FOLDS:
        return [steps]
    return [steps, EqualSteps(steps.task, steps.A.shifted(shift), steps.oracles, options, shift)]


KERNEL = HistoryMethod(kernel.Kernel)
QSVT = HistoryMethod(qsvt.QSVT)
LCU = HistoryMethod(lcu.LCU)
