"""The ways to pose a linear equation: in the user's units or better ones, and until it settles."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Goal
from qode.methods.task import LinearTask, Task
from qode.problems.linear import LinearODE
from qode.reductions.driving import with_signals_as_unknowns
from qode.reductions.settling import settled
from qode.reductions.units import goal_in_units, in_units, promising_units
from qode.reductions.varying import varying_tasks


def linear_tasks(problem: LinearODE, options: Options, goal: Goal) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `goal` reads."""
    if problem.is_varying:
        return _varying_tasks(problem, options, goal)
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


def _varying_tasks(problem: LinearODE, options: Options, goal: Goal) -> list[Task]:
    """The equation as it stands, and with constant coefficients where its signals allow."""
    if problem.T == 0:
        return linear_tasks(LinearODE(problem.A_terms[0].value, problem.x0, 0), options, goal)
    tasks = varying_tasks(problem, options, goal)
    if joint := with_signals_as_unknowns(problem):
        noted = replace(goal, notes=goal.notes | {"time dependence": "b's signals are unknowns"})
        with suppress(QodeError):
            tasks += linear_tasks(joint, replace(options, growth_rate=None), noted)
    return tasks


def _task(problem: LinearODE, options: Options, goal: Goal, units: np.ndarray | None) -> Task:
    if units is not None:
        problem, goal = in_units(problem, units), goal_in_units(goal, units)
        options = replace(options, growth_rate=None)  # it bounds another matrix
    problem, goal = settled(problem, options, goal) or (problem, goal)
    return LinearTask(problem, options, goal)
