"""The ways to pose a linear equation: in better units, less a lift, and until it settles."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import sparse

from qode.errors import LimitError, QodeError
from qode.methods import registry
from qode.methods.history.varying.task import VaryingTask
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import LinearTask, Task
from qode.problems import states
from qode.problems.drives import has_derivative
from qode.problems.linear import LinearODE
from qode.problems.varying import Term, Varying
from qode.reductions.driving import with_signals_as_unknowns
from qode.reductions.fitting import PricedLift, Prices, best_lift, given_lift
from qode.reductions.flows import flow_task
from qode.reductions.frames import HermitianFrame, frame_of
from qode.reductions.lifting import lifted, stacked, without_remainder
from qode.reductions.mass import without_mass
from qode.reductions.settling import settled
from qode.reductions.simplifying import simplified
from qode.reductions.units import FEW_CELLS, in_units, promising_units, reduction_in_units
from qode.reductions.varying import varying_in_units, varying_units

WORTH_STACKING = 2.0  # the gain of a lift that pays for one more control on every query
SOURCE_PENALTY = 1.7  # about what the other methods pay for having a b at all
WIDE_UNITS = 100.0  # a symmetrizer with this range may lose more than its method gains
POLYNOMIALS = (registry.AUTO, "chebyshev")  # the methods that take a sum of functions of A
SERIES = ("taylor", "lchs")  # they lose the amplitude by which x could grow
LONG_SPAN = 16.0  # the |A| T from which that matters for signals as unknowns
STIFF_SPAN = 1000.0  # and from which polynomials plainly beat other ways to take a drive
INSENSITIVE = "kernel"  # its cost does not depend on the size of b

Posed = tuple[LinearODE, Options, Reduction]


def linear_tasks(problem: LinearODE, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `reduction` reads."""
    if problem.T == 0:
        problem = LinearODE(problem.A_terms[0].value, problem.x0, 0)
    massive, reduction = simplified(problem, options, reduction)
    problem, reduction = without_mass(massive, reduction)
    # The user's own lift is always used. That of a PDE is one more candidate.
    is_given = isinstance(reduction.problem, LinearODE) and massive.lift is not None
    may_fit = not (is_given or reduction.readout.lift or options.parameters == "paper")
    given = None
    if is_given:
        try:
            given = given_lift(problem, massive.lift, options.epsilon)
        except LimitError as error:
            reduction = replace(reduction, notes=reduction.notes | {"lift": f"not used: {error}"})
    as_stated = cache(partial(_posed, problem, options, reduction, None))
    plain = None
    if not problem.is_varying and (options.final_norm, options.growth_rate) != (None, None):
        plain = _task(as_stated())  # this checks both numbers in the user's units
    frame = None
    if options.method in POLYNOMIALS and problem.T and not isinstance(problem.A, Varying):
        frame = frame_of(massive, problem.operator, rescale=options.rescale)

    tasks: list[Task] = []
    errors: list[QodeError] = []
    polynomials: list[Task] = []
    if frame:
        with _noted_in(errors):
            lift = _polynomial_lift(as_stated(), frame) if may_fit else given
            polynomials = _polynomial_tasks(as_stated(), frame, lift, massive.M is not None)
        is_stiff = not frame.symmetry.turned and _span(problem) > STIFF_SPAN
        if polynomials and problem.is_varying and is_stiff and _is_narrow(frame):
            return polynomials
    choose = varying_units if problem.is_varying else promising_units
    for units in choose(problem, options, reduction):
        posed = as_stated() if units is None else _posed(problem, options, reduction, units)
        with _noted_in(errors):
            if given:
                tasks += _lifted_tasks(posed, units, given, is_given=True)
            elif units is None:
                tasks.append(plain := plain or _task(posed))
            else:
                tasks.append(_task(posed))
    if problem.is_varying and not given:
        tasks += _with_signals_as_unknowns(problem, options, reduction)
    if may_fit and _may_stack(problem, options, frame, plain):
        with _noted_in(errors):  # in the last of the units, which are the user's if those are kept
            if lift := _fitted_lift(problem, posed, units):
                tasks += _lifted_tasks(posed, units, lift, is_given=False)
    tasks += polynomials
    if not (tasks or plain):
        raise errors[0]
    return tasks or [plain]  # type: ignore[list-item]


@contextmanager
def _noted_in(errors: list[QodeError]) -> Iterator[None]:
    """One way to pose the problem may be refused where another serves."""
    try:
        yield
    except QodeError as error:
        errors.append(error)


def _posed(
    problem: LinearODE, options: Options, reduction: Reduction, units: np.ndarray | None
) -> Posed:
    """The problem in these units, up to the time at which it has settled."""
    if units is not None:
        problem = (varying_in_units if problem.is_varying else in_units)(problem, units)
        reduction = reduction_in_units(reduction, units)
        options = replace(options, growth_rate=None)  # it bounds another matrix
    if not problem.is_varying:
        problem, reduction = settled(problem, options, reduction) or (problem, reduction)
    return problem, options, reduction


def _task(posed: Posed) -> Task:
    return VaryingTask(*posed) if posed[0].is_varying else LinearTask(*posed)


def _lifted_tasks(
    posed: Posed, units: np.ndarray | None, lift: PricedLift, *, is_given: bool
) -> list[Task]:
    """The equation for x - w, with the lift w as further unknowns."""
    problem, options, reduction = posed
    # Here a lift must solve an equation of its own, so one with no derivative is held at w(T).
    terms = [
        Term(w, f) if not f or has_derivative(f) else Term(states.times(f(problem.T).item(), w))
        for w, f in lift.terms
    ]
    if units is not None:
        terms = [Term(states.to_vector(w, problem.size) / units, f) for w, f in terms]
    data = lifted(problem, terms, lift.name)
    if not (problem.is_varying or data.rates):
        data, reduction = without_remainder(data, _task(posed), reduction)
    both, reduction = stacked(problem, reduction, data, Prices(problem, _rate(problem)).memory)
    # The second half does not decay, and no further units may come after the lift.
    rate = None if options.growth_rate is None else max(options.growth_rate, 0.0)
    options = replace(options, growth_rate=rate, rescale=False)
    if not both.is_varying:
        return [LinearTask(both, options, reduction)]
    joint = _with_signals_as_unknowns(both, options, reduction)
    return [VaryingTask(both, options, reduction), *joint] if is_given else joint


def _may_stack(
    problem: LinearODE, options: Options, frame: HermitianFrame | None, plain: Task | None
) -> bool:
    """Whether a lift that nobody asked for is worth fitting, other than for polynomials."""
    if options.method in (INSENSITIVE, "chebyshev") or not problem.b_norm:
        return False
    if not _is_narrow(frame):
        return True
    # Polynomials beat the other methods here, except for circuits in Fourier space.
    return bool(plain and not registry.get("fourier").misfit(plain))


def _fitted_lift(original: LinearODE, posed: Posed, units: np.ndarray | None) -> PricedLift | None:
    """The best lift, fitted in the user's units, if it pays in those of `posed`."""
    problem, options, _ = posed
    into = None if units is None else sparse.diags_array(units.max() / units, format="csr")
    prices = Prices(original.until(problem.T), _rate(problem), into, SOURCE_PENALTY)
    lift = best_lift(prices, options.epsilon)
    return lift if lift and lift.gain > WORTH_STACKING else None


def _polynomial_lift(posed: Posed, frame: HermitianFrame) -> PricedLift | None:
    """The best lift for a sum of functions of the frame's matrix."""
    (problem, options, _), into = posed, frame.into
    if into is not None and problem.b_norm and frame.output:
        into = into * frame.output.alpha
    return best_lift(Prices(problem, frame.symmetry.A.spectrum[1], into), options.epsilon)


def _polynomial_tasks(
    posed: Posed, frame: HermitianFrame, lift: PricedLift | None, has_mass: bool
) -> list[Task]:
    """That sum, unless a plain task in the frame's units gives the same circuit."""
    problem = posed[0]
    is_plain = frame.into is None or (frame.units is not None and not has_mass)
    if is_plain and not (lift or frame.receivers or problem.is_varying):
        return []
    data = lifted(problem, lift.terms, lift.name) if lift else lifted(problem, [])
    return [flow_task(*posed, frame, data)]


def _with_signals_as_unknowns(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[Task]:
    """The equation with constant coefficients, where its signals allow."""
    if isinstance(problem.A, Varying):
        return []
    is_grid = options.method == registry.AUTO and problem.size > FEW_CELLS
    weak = (is_grid or options.method in SERIES) and _span(problem) > LONG_SPAN
    if not (joint := with_signals_as_unknowns(problem, weak=weak)):
        return []
    notes = reduction.notes | {"time dependence": "b's signals are unknowns"}
    options, reduction = replace(options, growth_rate=None), replace(reduction, notes=notes)
    try:
        if reduction.readout.lift:
            return [LinearTask(joint, options, reduction)]
        systems = promising_units(joint, options, reduction)
        return [_task(_posed(joint, options, reduction, units)) for units in systems]
    except QodeError:
        return []


def _is_narrow(frame: HermitianFrame | None) -> bool:
    """Whether there is a frame, and its units lose little amplitude."""
    return frame is not None and (frame.units is None or frame.units.max() <= WIDE_UNITS)


def _span(problem: LinearODE) -> float:
    return problem.operator.norm_bound * problem.T


def _rate(problem: LinearODE) -> float:
    """About the slowest rate of decay, for a price."""
    return 0.0 if isinstance(problem.A, Varying) else problem.operator.growth_rate or 0.0
