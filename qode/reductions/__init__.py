"""From the user's problem to the tasks that methods take; the plan's cost chooses among them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qode.errors import InputError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.pde.problem import PDE
from qode.problems.base import Problem, as_problem
from qode.problems.lindblad import Lindblad
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.second_order import SecondOrderODE
from qode.reductions.carleman.tasks import quadratic_tasks
from qode.reductions.entries import with_loaded_entries
from qode.reductions.lindblad import lindblad_tasks
from qode.reductions.linear import linear_tasks
from qode.reductions.loading import with_loaded_states
from qode.reductions.pde import pde_tasks
from qode.reductions.reachable import reachable_part
from qode.reductions.second_order import second_order_tasks


def _reachable_tasks(problem: LinearODE, options: Options, reduction: Reduction) -> list[Task]:
    whole = problem, options, reduction
    return linear_tasks(*(reachable_part(*whole) or whole))


_REDUCTIONS: dict[type[Problem], Callable[[Any, Options, Reduction], list[Task]]] = {
    Lindblad: lindblad_tasks,
    LinearODE: _reachable_tasks,
    QuadraticODE: quadratic_tasks,
    SecondOrderODE: second_order_tasks,
}


def tasks_for(problem: Problem, options: Options, *, queries: bool = True) -> list[Task]:
    """The tasks that each give the answer to `problem`, the most promising first.

    For methods that make `queries`, large diagonals give way to nearby ones with cheap encodings.
    """
    equation = problem.equation if isinstance(problem, PDE) else as_problem(problem)
    kind = next(kind for kind in type(equation).__mro__ if kind in _REDUCTIONS)
    if options.order and kind is not QuadraticODE:
        raise InputError("order is that of Carleman linearization, and needs a QuadraticODE")
    reduction = Reduction.of(problem)
    if options.objective == "t_count":
        reduction = replace(reduction, errors={"synthesis": options.synthesis_share})
    tasks_of = partial(with_loaded_entries, _REDUCTIONS[kind]) if queries else _REDUCTIONS[kind]
    if isinstance(problem, PDE):
        tasks_of = partial(pde_tasks, tasks_of=tasks_of)
    return [with_loaded_states(task) for task in tasks_of(problem, options, reduction)]
