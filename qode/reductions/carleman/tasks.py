"""The choice of the order and the unit, and the linear tasks that follow."""

from __future__ import annotations

import math
import sys
from dataclasses import replace

import numpy as np

from qode.errors import InputError, QodeError
from qode.methods.norms import require_solvable
from qode.methods.options import Options
from qode.methods.readout import Readout, Reduction
from qode.methods.task import Task
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.quadratic import MAX_ORDER, QuadraticODE
from qode.reductions.carleman.encoding import MAX_LOSS, LiftedState, LiftEncoding
from qode.reductions.carleman.lift import Lift
from qode.reductions.carleman.truncation import (
    COMPUTED_TIMES,
    Majorant,
    Truncation,
    computed,
    entrywise,
    is_computable,
)
from qode.reductions.carleman.units import in_units, promising_quadratic_units
from qode.reductions.linear import linear_tasks
from qode.reductions.units import reduction_in_units
from qode.support import checks
from qode.support.arrays import norm
from qode.system.growth import Growth

SHARE = 0.8  # of the error; the rest costs a method only a logarithm
UNITS = 2 ** (np.arange(-2, 9) / 2)  # that are tried, over the size of x
OVERHEAD = 5.0  # the queries that any run takes, beside |A| T
WORTH_TRYING = 1.2  # the gain in price for which a second unit is planned
STALLED = 6  # orders without a smaller error, after which none is expected


def quadratic_tasks(problem: QuadraticODE, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks for `problem`, whose solution `reduction` reads."""
    if problem.T == 0 or not problem.quadratic.norm_bound:
        return linear_tasks(_linear_part(problem), options, replace(reduction, order=1))
    tasks, errors = [], []
    for units in promising_quadratic_units(problem, options, reduction):
        try:
            if units is None:
                tasks += _tasks(problem, options, reduction)
            else:
                unbounded = replace(options, growth_rate=None)  # it bounds another matrix
                tasks += _tasks(
                    in_units(problem, units), unbounded, reduction_in_units(reduction, units)
                )
        except QodeError as error:
            errors.append(error)
    if not tasks:
        raise errors[0]
    return tasks


def _tasks(problem: QuadraticODE, options: Options, reduction: Reduction) -> list[Task]:
    known = _Known(problem, options, reduction.readout)
    order = options.order or problem.order
    if order:
        truncation = known.truncation(checks.integer("order", order, 1, MAX_ORDER))
    else:
        order, truncation = known.least_order(SHARE * (options.budget - reduction.error))
    note = f"order {order}, R = {known.majorant.R:.3g}; truncation error: {truncation.how}"
    anywhere = reduction.trajectory_error + reduction.readout.scale * truncation.anywhere
    reduction = replace(
        reduction,
        errors=reduction.errors | {"linearization": min(truncation.final / known.answer, 1.0)},
        trajectory_error=min(anywhere, sys.float_info.max),
        notes=reduction.notes | {"Carleman": note},
        order=order,
    )
    if order == 1:
        return linear_tasks(_linear_part(problem), options, reduction)
    lifts = [Lift(problem, order, known.size * u, known.rate) for u in UNITS]
    chosen = [min(lifts, key=lambda lift: _price(lift, lift.spectrum[1]))]
    # A series loses what the encoding's interval allows for, which may favour another unit.
    prices = {lift: _price(lift, lift.reach) for lift in lifts}
    best = min(lifts, key=prices.__getitem__)
    in_reach = prices[best] < _price(chosen[0], chosen[0].spectrum[1]) + math.log(MAX_LOSS)
    if problem.size > 1 and in_reach and prices[best] < prices[chosen[0]] - math.log(WORTH_TRYING):
        chosen.append(best)
    options = replace(options, growth_rate=None)  # it bounds F1
    quick = best.has_matrix and is_computable(chosen[0])
    if options.final_norm is None and not (quick or problem.size == 1):
        options = replace(options, final_norm=known.answer * reduction.readout.scale)
        reduction = replace(reduction, is_solved=True)
    return [task for lift in chosen for task in linear_tasks(_lifted(lift), options, reduction)]


def _linear_part(problem: QuadraticODE) -> LinearODE:
    return LinearODE(problem.linear, problem.x0, problem.T, problem.F0)


class _Known:
    """Norms of the nonlinear solution: `answer` is at most what is kept of x(T); `size` typical."""

    def __init__(self, problem: QuadraticODE, options: Options, readout: Readout) -> None:
        self.problem, self.truth = problem, None
        rates = problem.linear.growth_rate, options.growth_rate, problem.linear.norm_bound
        self.rate = min(rate for rate in rates if rate is not None)
        both = Majorant(problem, self.rate), entrywise(problem, self.rate)
        self.majorants = [majorant for majorant in both if majorant]
        self.majorant = min(self.majorants, key=lambda majorant: majorant.R)
        if options.final_norm is None:
            require_solvable(problem.linear, 10 * problem.linear.norm_bound * problem.T)
            self.truth = problem.reference(np.linspace(0, problem.T, COMPUTED_TIMES))
        final = None if self.truth is None else self.truth[-1]
        stated = (options.final_norm or 0.0) / readout.scale
        self.answer = stated if final is None else norm(readout.kept(final))
        if not self.answer > 1e-100 * states.norm(problem.x0):
            raise InputError("the solution decays beyond reach, to under 1e-100 of |x0|; shorten T")
        self.size = max(states.norm(problem.x0), stated if final is None else norm(final))

    def truncation(self, order: int) -> Truncation:
        """The better of the bound and, where that is allowed and quick, the computed error."""
        bound = min(majorant.truncation(order) for majorant in self.majorants)
        lift = Lift(self.problem, order, self.size, self.rate)
        if self.truth is None or not is_computable(lift):
            return bound
        found = computed(lift, self.truth)
        return found if found.final < 0.9 * bound.final else bound

    def least_order(self, allowed: float) -> tuple[int, Truncation]:
        """The lowest order whose relative error is allowed."""
        best, least = 0, math.inf
        for order in range(1, MAX_ORDER + 1):
            truncation = self.truncation(order)
            if (error := truncation.final / self.answer) <= allowed:
                return order, truncation
            if error < least:
                best, least = order, error
            if order >= best + STALLED:
                break
        found = f"the least error found is {least:.2g}, at order {best}"
        if not best:
            found = "no bound holds, and the error cannot be computed"
            found += " with final_norm given" if self.truth is None else " at this size"
        raise InputError(
            f"the equation is too nonlinear for Carleman linearization at this epsilon: {found}. "
            f"R = (|F2| |x0| + |F0| / |x0|) / -mu is {self.majorant.R:.3g}, where mu = "
            f"{self.majorant.rate:.3g} bounds the Hermitian part of F1, and R < 1 would do. "
            "Shorten T, or give order= to run it with a warning"
        )


def _price(lift: Lift, rate: float) -> float:
    """About the logarithm of queries times the amplitude lost to growth at this `rate`."""
    problem = lift.problem
    size = lift.norm_bound
    start = norm(lift.shares(states.norm(problem.x0)))
    reach = Growth(size, rate).solution(problem.T, start, states.norm(problem.F0))
    return math.log(size * problem.T + OVERHEAD) + math.log(max(reach, 1e-300))


def _lifted(lift: Lift) -> LinearODE:
    problem = lift.problem
    if problem.size == 1:  # F0, F1 and F2 are numbers; x's qubit has a second, idle state
        vectors = lift.vector(problem.x0, lift.order), lift.vector(problem.F0, 1)
        A = np.insert(np.insert(lift.matrix.toarray(), 1, 0, axis=0), 1, 0, axis=1)
        A[1, 1] = A[0, 0]
        x0, b = (np.insert(vector, 1, 0) for vector in vectors)
        return LinearODE(A, x0, problem.T, b)
    start: states.State = states.zero(lift.num_qubits)
    if states.norm(problem.x0):
        start = LiftedState(lift, problem.x0, lift.order)
    source = None if problem.F0 is None else LiftedState(lift, problem.F0, 1)
    return LinearODE(LiftEncoding(lift), start, problem.T, source)
