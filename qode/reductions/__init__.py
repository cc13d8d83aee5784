"""From the user's problem to the tasks that methods take; the plan's cost chooses among them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qode.errors import InputError
from qode.methods.options import Options
from qode.methods.readout import Goal
from qode.methods.task import Task
from qode.problems.base import Problem
from qode.problems.linear import LinearODE
from qode.reductions.linear import linear_tasks

_REDUCTIONS: dict[type[Problem], Callable[[Any, Options, Goal], list[Task]]] = {
    LinearODE: linear_tasks,
}


def tasks_for(problem: Problem, options: Options) -> list[Task]:
    """The tasks that each give the answer to `problem`, the most promising first."""
    for kind in type(problem).__mro__:
        if kind in _REDUCTIONS:
            return _REDUCTIONS[kind](problem, options, Goal.of(problem))
    raise InputError(
        f"the problem must be a qode.LinearODE or another of qode's problems, got "
        f"{type(problem).__name__}; qode.load reads one from a file"
    )
