"""The ways to pose a PDE: its ODE as it stands, and with each field in a unit of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError, QodeError
from qode.methods.norms import MAX_SOLVED_SIZE
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.operators.base import extreme_eigenvalues
from qode.pde import resolution
from qode.pde.chains import Unknown
from qode.pde.lowering import Equation, SemiDiscrete
from qode.pde.problem import PDE
from qode.reductions.balancing import candidate_units
from qode.reductions.ends import tasks_less_a_lift
from qode.reductions.units import reduction_in_units
from qode.reductions.wave_ends import lifted_wave_tasks

PATIENCE = 8  # seconds for a classical solve, where a norm alone gives no plan
MAX_WEIGHTS = 2**16  # of a readout with one for each unknown
# Ratios by which units shrink the largest coupling between fields.
WORTH_TRYING = 1.1
HOPELESS = 8.0

Tasks = Callable[[Any, Options, Reduction], list[Task]]


def pde_tasks(problem: PDE, options: Options, reduction: Reduction, tasks_of: Tasks) -> list[Task]:
    """The tasks for `problem`, given the function that finds those of an ODE."""
    if options.final_norm is not None or not problem.T:
        return _tasks(problem, options, reduction, tasks_of)
    if estimate := problem.estimated_norm:
        noted = replace(reduction, notes=reduction.notes | {"norm": estimate.how}, is_solved=True)
        try:
            return _tasks(problem, replace(options, final_norm=estimate.low), noted, tasks_of)
        except QodeError:  # A solve tells more than a norm, such as the error of a linearization.
            if not resolution.is_quick(problem, PATIENCE):
                raise
    elif not problem.has_reference or problem.size > MAX_SOLVED_SIZE:
        raise InputError(
            f"the plan needs |x(T)|, but {resolution.described(problem)} cells are too many to "
            "solve classically, and the grids that are quick do not resolve the problem; pass "
            "final_norm, a lower bound on it"
        )
    return _tasks(problem, options, reduction, tasks_of)


def _tasks(problem: PDE, options: Options, reduction: Reduction, tasks_of: Tasks) -> list[Task]:
    tasks, errors = [], []
    for equation, units, settings, own in _forms(problem, options, reduction):
        try:
            lifted = tasks_less_a_lift(problem.system, equation, units, settings, own, tasks_of)
            tasks += lifted or tasks_of(equation, settings, own)
        except QodeError as error:
            errors.append(error)
    with suppress(QodeError):  # a lift only saves gates
        tasks += lifted_wave_tasks(problem, options, reduction)
    if not tasks:
        raise errors[0]
    return tasks


def _forms(
    problem: PDE, options: Options, reduction: Reduction
) -> Iterator[tuple[Equation, dict[Unknown, float], Options, Reduction]]:
    system, cells = problem.system, problem.cells.size
    is_on_top = cells & (cells - 1) == 0  # whether the top qubits tell the fields apart
    units, gain = _field_units(system) if options.rescale and problem.T else ({}, 1.0)
    if gain > WORTH_TRYING and (is_on_top or problem.size <= MAX_WEIGHTS):
        shown = np.array([units[field] for field in system.fields])
        weights = shown if is_on_top else np.repeat(shown, cells)
        listed = ", ".join(f"{name} in units of {units[name, 0]:.4g}" for name in problem.fields)
        own = reduction_in_units(reduction, weights)
        own = replace(own, notes=reduction.notes | {"fields": f"{listed}; undone in the circuit"})
        yield system.equation(units), units, replace(options, growth_rate=None), own
        if gain > HOPELESS:
            return
    yield problem.equation, {}, options, reduction


def _field_units(system: SemiDiscrete) -> tuple[dict[Unknown, float], float]:
    """Units for the unknowns, and the factor by which they shrink the couplings between them.

    They come from a small matrix, with the norm of each coupling and on its diagonal each
    unknown's own rate of growth. Of the units that balance it, these are the nearest to the
    user's in which it grows about as little as it can.
    """
    unknowns, T = system.unknowns, system.cells.T
    if len(unknowns) == 1:
        return {}, 1.0
    small = np.zeros((len(unknowns),) * 2)
    for each in system.couplings:
        if len(each.columns) == 1 and each.columns[0] in unknowns:
            row = unknowns.index(each.row if each.row in unknowns else (each.row[0], 0))
            column, A = unknowns.index(each.columns[0]), each.operator
            size = A.norm_bound * (each.signal.curve(T).peak if each.signal else 1.0)
            small[row, column] += size if row != column or each.signal else A.spectrum[1]
    for name, _ in set(system.velocities) & set(unknowns):
        small[unknowns.index((name, 0)), unknowns.index((name, 1))] = 1.0
    small *= T**2 if system.is_second_order else T
    candidates = candidate_units(sparse.csr_array(small), 1.0)
    choices = [each.values for each in candidates if each.exact] or [c.values for c in candidates]
    if not choices:
        return {}, 1.0
    scaled = [small * d / d[:, None] for d in choices]
    growths = np.array([extreme_eigenvalues(matrix)[1] for matrix in scaled])
    best = int(np.argmax(growths <= growths.min() + 0.5))
    before, after = (np.abs(M - np.diag(M.diagonal())).max() + 1 for M in (small, scaled[best]))
    units = choices[best] / choices[best][: len(system.fields)].max()
    return dict(zip(unknowns, units.tolist(), strict=True)), before / after
