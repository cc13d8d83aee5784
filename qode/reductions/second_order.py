"""The ways to pose a second-order equation."""

from __future__ import annotations

from qode.errors import InputError, QodeError
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.problems.linear import LinearODE
from qode.problems.second_order import SecondOrderODE
from qode.reductions.first_order import first_order_tasks
from qode.reductions.frames import frame_of
from qode.reductions.linear import linear_tasks
from qode.reductions.mass import without_mass
from qode.reductions.simplifying import simplified
from qode.reductions.waves import friction_of, wave_task


def second_order_tasks(
    problem: SecondOrderODE, options: Options, reduction: Reduction
) -> list[Task]:
    """The tasks for `problem`, whose solution u `reduction` reads."""
    if problem.T == 0 and problem.u0 is None:
        raise InputError(
            "u0 is zero and T is 0, so u(T) is zero and no quantum state represents it"
        )
    if problem.T == 0:
        return linear_tasks(LinearODE(problem.K_terms[0].value, problem.u0, 0), options, reduction)
    massive, reduction = simplified(problem, options, reduction)
    problem, reduction = without_mass(massive, reduction)
    friction = None if problem.is_varying else friction_of(massive)
    waves: list[Task] = []
    if friction is not None:
        frame = frame_of(massive, problem.stiffness, rescale=options.rescale)
        if frame and not (frame.symmetry.turned or frame.symmetry.constant):
            waves = [wave_task(problem, options, reduction, frame, friction)]
    try:
        return [*first_order_tasks(problem, options, reduction), *waves]
    except QodeError:
        if not waves:
            raise
        return waves
