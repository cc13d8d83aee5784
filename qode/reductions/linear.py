"""The ways to pose a linear equation."""

from __future__ import annotations

from qode.methods.options import Options
from qode.methods.readout import Goal
from qode.methods.task import LinearTask, Task
from qode.problems.linear import LinearODE


def linear_tasks(problem: LinearODE, options: Options, goal: Goal) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `goal` reads."""
    return [LinearTask(problem, options, goal)]
