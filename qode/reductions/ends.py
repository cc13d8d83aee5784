"""The tasks for a PDE with boundary values on one long axis, which `ramps` lifts.

The lift comes before the diagonals of A give way to cheaper ones. Those then act on x - w alone,
whose source does not grow as the cells shrink.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from qode.errors import QodeError
from qode.formulas.formula import fits_table
from qode.methods import registry
from qode.methods.chebyshev.symmetry import symmetry_of
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.pde.chains import Unknown
from qode.pde.lowering import Equation, SemiDiscrete
from qode.problems import states
from qode.problems.coefficients import joined
from qode.problems.drives import has_derivative
from qode.problems.linear import LinearODE
from qode.problems.varying import Varying
from qode.reductions.entries import Tasks, with_loaded_entries
from qode.reductions.flows import flow_task
from qode.reductions.frames import HermitianFrame
from qode.reductions.lifting import Lifted, lifted, stacked
from qode.reductions.linear import POLYNOMIALS
from qode.reductions.ramps import closed_form


def tasks_less_a_lift(
    system: SemiDiscrete,
    equation: Equation,
    units: Mapping[Unknown, float],
    options: Options,
    reduction: Reduction,
    tasks_of: Tasks,
) -> list[Task]:
    """The tasks that solve for x - w, for the PDE's `equation` in these units.

    There are none unless it has boundary values on one axis that is too long to form A w.
    """
    cells = system.cells
    is_long = len(cells.shape) == 1 and not fits_table(cells.size)
    if not (is_long and system.lifts) or system.velocities or options.parameters == "paper":
        return []
    assert isinstance(equation, LinearODE)
    try:
        lift, source = closed_form(system, units)
    except QodeError:
        return []
    if not lift or not all(has_derivative(signal) for _, signal in lift):
        return []
    data = lifted(equation, lift, "meets the boundary values", source)
    tasks = []
    if options.final_norm and options.method in POLYNOMIALS and not isinstance(equation.A, Varying):
        with suppress(QodeError):
            b = joined([term for term in data.b if states.norm(term.value)])
            rest = LinearODE(equation.A, data.x0, equation.T, b)
            tasks = with_loaded_entries(partial(_with_branch, data), rest, options, reduction)
    # Only circuits in Fourier space can beat those polynomials, and they need a power of two.
    if tasks and (options.method != registry.AUTO or cells.size.bit_count() > 1):
        return tasks
    try:
        both, reduction = stacked(equation, reduction, data, cells.T)
        # The second half does not decay, and no further units may come after the lift.
        return tasks + tasks_of(both, replace(options, growth_rate=None, rescale=False), reduction)
    except QodeError:
        if not tasks:
            raise
    return tasks


def _with_branch(
    data: Lifted, rest: LinearODE, options: Options, reduction: Reduction
) -> list[Task]:
    """For a Hermitian A, functions of it give x - w, and one more branch adds w."""
    if not (symmetry := symmetry_of(rest.operator)):
        return []
    return [flow_task(rest, options, reduction, HermitianFrame(symmetry), data)]
