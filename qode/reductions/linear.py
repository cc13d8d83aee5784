"""The ways to pose a linear equation: in the user's units or better ones, and until it settles."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from qode.errors import QodeError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import LinearTask, Task
from qode.problems.linear import LinearODE
from qode.reductions.driving import with_signals_as_unknowns
from qode.reductions.mass import without_mass
from qode.reductions.settling import settled
from qode.reductions.units import in_units, promising_units, reduction_in_units
from qode.reductions.varying import varying_tasks


def linear_tasks(problem: LinearODE, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `reduction` reads."""
    problem, reduction = without_mass(problem, reduction)
    if problem.is_varying:
        return _varying_tasks(problem, options, reduction)
    stated = options.final_norm is not None or options.growth_rate is not None
    plain = (
        _task(problem, options, reduction, None) if stated else None
    )  # checks what the user stated
    tasks, errors = [], []
    for units in promising_units(problem, options, reduction):
        try:
            tasks.append(
                plain if plain and units is None else _task(problem, options, reduction, units)
            )
        except QodeError as error:
            errors.append(error)
    if not (tasks or plain):
        raise errors[-1]
    return tasks or [plain]  # type: ignore[list-item]


def _varying_tasks(problem: LinearODE, options: Options, reduction: Reduction) -> list[Task]:
    """The equation as it stands, and with constant coefficients where its signals allow."""
    if problem.T == 0:
        return linear_tasks(LinearODE(problem.A_terms[0].value, problem.x0, 0), options, reduction)
    tasks = varying_tasks(problem, options, reduction)
    if joint := with_signals_as_unknowns(problem):
        noted = replace(
            reduction, notes=reduction.notes | {"time dependence": "b's signals are unknowns"}
        )
        with suppress(QodeError):
            tasks += linear_tasks(joint, replace(options, growth_rate=None), noted)
    return tasks


def _task(
    problem: LinearODE, options: Options, reduction: Reduction, units: np.ndarray | None
) -> Task:
    if units is not None:
        problem, reduction = in_units(problem, units), reduction_in_units(reduction, units)
        options = replace(options, growth_rate=None)  # it bounds another matrix
    problem, reduction = settled(problem, options, reduction) or (problem, reduction)
    return LinearTask(problem, options, reduction)
