"""The ways to pose a linear equation: in better units, less a lift, and until it settles."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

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
from qode.reductions.units import in_units, promising_units, reduction_in_units
from qode.reductions.varying import varying_in_units, varying_units

WORTH_STACKING = 2.0  # the gain of a lift that pays for one more control on every query
SOURCE_PENALTY = 1.7  # about what the other methods pay for having a b at all
WIDE_UNITS = 100.0  # a symmetrizer with this range may lose more than its method gains
POLYNOMIALS = (registry.AUTO, "chebyshev")  # the methods that take a sum of functions of A
INSENSITIVE = "kernel"  # its cost does not depend on the size of b


def linear_tasks(problem: LinearODE, options: Options, reduction: Reduction) -> list[Task]:
    """The tasks for a linear `problem`, whose solution `reduction` reads."""
    if problem.T == 0:
        problem = LinearODE(problem.A_terms[0].value, problem.x0, 0)
    problem, reduction = simplified(problem, options, reduction)
    poser = _Poser(problem, options, reduction)
    stated = options.final_norm is not None or options.growth_rate is not None
    plain = poser.plain(None) if stated and not problem.is_varying else None  # checks them
    tasks, errors = [], []
    for make in poser.makers():
        try:
            tasks += make()
        except QodeError as error:
            errors.append(error)
    if not (tasks or plain):
        raise errors[0]
    return tasks or plain  # type: ignore[return-value]


class _Poser:
    """Makes the tasks of one problem, and shares between them what they have in common."""

    def __init__(self, problem: LinearODE, options: Options, reduction: Reduction) -> None:
        self.massive, self.options = problem, options
        self.problem, self.reduction = without_mass(problem, reduction)
        # The user's own lift is always used. That of a PDE is one more candidate.
        is_given = isinstance(reduction.problem, LinearODE) and problem.lift is not None
        self.may_choose = not is_given and options.parameters != "paper"
        self.given = None
        try:
            if is_given:
                self.given = given_lift(self.problem, problem.lift, options.epsilon)
        except LimitError as error:
            notes = self.reduction.notes | {"lift": f"not used: {error}"}
            self.reduction = replace(self.reduction, notes=notes)
        self._posed: dict[int, tuple[LinearODE, Options, Reduction]] = {}
        self._plain: dict[int, Task] = {}

    def makers(self) -> Iterator[Callable[[], list[Task]]]:
        """For each way to pose the problem, a function that gives its tasks."""
        problem, options = self.problem, self.options
        choose = varying_units if problem.is_varying else promising_units
        systems = choose(problem, options, self.reduction)
        if self.given:
            yield from (partial(self.lifted, units) for units in systems)
        else:
            yield from (partial(self.plain, units) for units in systems)
            if problem.is_varying:
                yield partial(_with_signals_as_unknowns, problem, options, self.reduction)
            if self._may_stack:
                yield partial(self.lifted, systems[-1])
        if self._frame:
            yield self.polynomials

    def plain(self, units: np.ndarray | None) -> list[Task]:
        """The equation as it stands, in these units."""
        if id(units) not in self._plain:
            kind = VaryingTask if self.problem.is_varying else LinearTask
            self._plain[id(units)] = kind(*self._in(units))
        return [self._plain[id(units)]]

    def lifted(self, units: np.ndarray | None) -> list[Task]:
        """The equation for x - w, with w as further unknowns, if that is asked for or pays."""
        problem, options, reduction = self._in(units)
        prices = Prices(problem, _rate(problem))
        lift = self.given or self._stacked_lift(prices, units)
        if lift is None:
            return []
        # Here a lift must solve an equation of its own, so one with no derivative is held at w(T).
        terms = [
            Term(w, f) if not f or has_derivative(f) else Term(states.times(f(problem.T).item(), w))
            for w, f in lift.terms
        ]
        if units is not None:
            terms = [Term(states.to_vector(w, problem.size) / units, f) for w, f in terms]
        data = lifted(problem, terms, lift.name)
        if not (problem.is_varying or data.rates):
            data, reduction = without_remainder(data, self.plain(units)[0], reduction)
        both, reduction = stacked(problem, reduction, data, prices.memory)
        # The second half does not decay, and no further units may come after the lift.
        rate = None if options.growth_rate is None else max(options.growth_rate, 0.0)
        options = replace(options, growth_rate=rate, rescale=False)
        if not both.is_varying:
            return [LinearTask(both, options, reduction)]
        joint = _with_signals_as_unknowns(both, options, reduction)
        return [VaryingTask(both, options, reduction), *joint] if self.given else joint

    def polynomials(self) -> list[Task]:
        """The sum of functions of a Hermitian matrix, if it has more to offer than `plain`."""
        frame = self._frame
        assert frame
        problem, options, reduction = self._in(None)
        is_plain = frame.into is None or (frame.units is not None and self.massive.M is None)
        into = frame.into
        if into is not None and frame.output and problem.b_norm:
            into = into * frame.output.alpha
        prices = Prices(problem, frame.symmetry.A.spectrum[1], into)
        lift = best_lift(prices, options.epsilon) if self.may_choose else self.given
        if is_plain and not (lift or frame.receivers or problem.is_varying):
            return []
        data = lifted(problem, lift.terms, lift.name) if lift else lifted(problem, [])
        return [flow_task(problem, options, reduction, frame, data)]

    @cached_property
    def _frame(self) -> HermitianFrame | None:
        problem, options = self.problem, self.options
        if options.method not in POLYNOMIALS or isinstance(problem.A, Varying) or not problem.T:
            return None
        return frame_of(self.massive, problem.operator, rescale=options.rescale)

    @property
    def _may_stack(self) -> bool:
        """Whether a lift that nobody asked for is worth fitting, other than for polynomials."""
        frame = self._frame
        if not self.may_choose or self.options.method in (INSENSITIVE, "chebyshev"):
            return False
        if not self.problem.b_norm:
            return False
        if not frame or (frame.units is not None and frame.units.max() > WIDE_UNITS):
            return True
        # Polynomials beat the other methods here, except for circuits in Fourier space.
        plain = self._plain.get(id(None))
        return bool(plain and not registry.get("fourier").misfit(plain))

    def _stacked_lift(self, prices: Prices, units: np.ndarray | None) -> PricedLift | None:
        """The best lift, fitted in the user's units, if it pays in these."""
        into = None if units is None else sparse.diags_array(units.max() / units, format="csr")
        lift = best_lift(
            Prices(self.problem.until(prices.problem.T), prices.rate, into, SOURCE_PENALTY),
            self.options.epsilon,
        )
        return lift if lift and lift.gain > WORTH_STACKING else None

    def _in(self, units: np.ndarray | None) -> tuple[LinearODE, Options, Reduction]:
        """The problem in these units, up to the time at which it has settled."""
        if id(units) not in self._posed:
            problem, options, reduction = self.problem, self.options, self.reduction
            if units is not None:
                problem = (varying_in_units if problem.is_varying else in_units)(problem, units)
                reduction = reduction_in_units(reduction, units)
                options = replace(options, growth_rate=None)  # it bounds another matrix
            if not problem.is_varying:
                problem, reduction = settled(problem, options, reduction) or (problem, reduction)
            self._posed[id(units)] = problem, options, reduction
        return self._posed[id(units)]


def _with_signals_as_unknowns(
    problem: LinearODE, options: Options, reduction: Reduction
) -> list[Task]:
    """The equation with constant coefficients, where its signals allow."""
    if not (joint := with_signals_as_unknowns(problem)):
        return []
    notes = reduction.notes | {"time dependence": "b's signals are unknowns"}
    options, reduction = replace(options, growth_rate=None), replace(reduction, notes=notes)
    try:
        if reduction.readout.lift:
            return [LinearTask(joint, options, reduction)]
        poser = _Poser(joint, options, reduction)
        return [
            task
            for units in promising_units(joint, options, reduction)
            for task in poser.plain(units)
        ]
    except QodeError:
        return []


def _rate(problem: LinearODE) -> float:
    """About the slowest rate of decay, for a price."""
    return 0.0 if isinstance(problem.A, Varying) else problem.operator.growth_rate or 0.0
