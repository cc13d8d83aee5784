"""The ways to pose a linear equation: in the user's units or better ones, and until it settles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Goal
from qode.methods.task import LinearTask, Task
from qode.problems.linear import LinearODE
from qode.reductions.settling import settled
from qode.reductions.units import goal_in_units, in_units, promising_units


def linear_tasks(problem: LinearODE, options: Options, goal: Goal) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `goal` reads."""
    stated = options.final_norm is not None or options.growth_rate is not None
    plain = _task(problem, options, goal, None) if stated else None  # checks what the user stated
    tasks, errors = [], []
    for units in promising_units(problem, options, goal):
        try:
            tasks.append(plain if plain and units is None else _task(problem, options, goal, units))
        except QodeError as error:
            errors.append(error)
    if not (tasks or plain):
        raise errors[-1]
    return tasks or [plain]  # type: ignore[list-item]


def _task(problem: LinearODE, options: Options, goal: Goal, units: np.ndarray | None) -> Task:
    if units is not None:
        problem, goal = in_units(problem, units), goal_in_units(goal, units)
        options = replace(options, growth_rate=None)  # it bounds another matrix
    problem, goal = settled(problem, options, goal) or (problem, goal)
    return LinearTask(problem, options, goal)
