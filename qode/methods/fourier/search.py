"""The search over windows, tolerances, formulas and steps."""

from __future__ import annotations

import itertools
from contextlib import suppress

from qode.errors import LimitError
from qode.methods.design import Design
from qode.methods.fourier.assembly import Assembled, Schedule, assemble
from qode.methods.fourier.axes import Window
from qode.methods.fourier.candidates import FourierCandidates, work_of
from qode.methods.fourier.commutators import SplittingBound
from qode.methods.fourier.windows import MAX_PLAIN_BITS, stepping_window
from qode.methods.trotter.formulas import FORMULAS, STRANG, ProductFormula
from qode.methods.trotter.search import MAX_STEPS, NOTICEABLE_ERROR, least_steps

WINDOW_SHARES = (0.3, 0.85)  # of the error; each is tried
SPLITTING_SHARE = 0.7
DETAIL_SHARE = 0.05  # of the error, for the profiles' finest detail; within SPLITTING_SHARE
MAX_WORK = 2e8  # amplitude updates in computing errors
# A small problem at a loose epsilon may be meant for a device, which gets shorter circuits too.
MAX_DEVICE_QUBITS = 8
TRANSFORM_TOLERANCES = (0.0, 0.25, 0.65, 1.3, 2.5)
TABLE_TOLERANCES = (0.01, 0.06, 0.15)


def direct_designs(made: FourierCandidates) -> list[Design]:
    """The designs for an A that one basis makes diagonal, with a few widths of window."""
    choices = [made.windows(share * made.allowed) for share in WINDOW_SHARES]
    choices.append(
        {
            a: w if a.ring_bits > MAX_PLAIN_BITS else Window(a.ring_bits)
            for a, w in choices[0].items()
        }
    )
    schedule, found = Schedule.of(made.equation, None, 1), []
    narrowest, *others = sorted(
        {tuple(own.items()): own for own in choices}.values(),
        key=lambda own: sum(window.bits for window in own.values()),
    )
    found.append(made.design(made.within(narrowest, schedule, made.allowed)))
    for windows in others:
        wider = sum(windows[axis].bits - narrowest[axis].bits for axis in windows)
        if found[0].miss or wider <= 3 * len(windows):
            with suppress(LimitError):
                found.append(made.design(made.within(windows, schedule, made.allowed)))
    small = made.grid.width <= MAX_DEVICE_QUBITS and made.task.knowledge.computed
    if small and made.task.budget > NOTICEABLE_ERROR:
        found += _shortened(made, schedule)
    return found


def _shortened(made: FourierCandidates, schedule: Schedule) -> list[Design]:
    """Circuits that leave out more than any bound allows, and whose errors are computed.

    A longer one is kept only if it is clearly more exact than all shorter ones.
    """
    found: list[Assembled] = []
    for cut in range(max(axis.ring_bits for axis in made.grid.axes)):
        windows = {a: Window(max(a.ring_bits - cut, 1), tested=False) for a in made.grid.axes}
        for tolerances in itertools.product(TRANSFORM_TOLERANCES, TABLE_TOLERANCES):
            own = made.computed(assemble(made.equation, made.unit, windows, schedule, tolerances))
            if made.error(own) <= made.allowed:
                found.append(own)
            elif tolerances == (TRANSFORM_TOLERANCES[0], TABLE_TOLERANCES[0]):
                break
    kept, least = [], made.allowed
    for own in sorted(found, key=lambda own: (own.solver.evolution.cx, made.error(own))):
        if (error := made.error(own)) <= least:
            kept.append(made.design(own))
            least = 0.6 * error if error > NOTICEABLE_ERROR * made.task.knowledge.answer.low else 0
    return kept


class SplitSearch:
    """Takes the steps that the bound asks for, and fewer where their error is quick to compute."""

    def __init__(self, made: FourierCandidates) -> None:
        self.made, self.options = made, made.task.options
        self.rest = (1 - SPLITTING_SHARE) * made.allowed
        self.windows = made.windows(WINDOW_SHARES[0] * self.rest)
        (self.source,) = made.equation.sources.values()
        detail = DETAIL_SHARE * made.allowed / self.source.norm
        self.bound = SplittingBound(made.grid.within(self.windows), made.equation.time, detail)
        self.formulas = [
            formula
            for formula in FORMULAS
            if self.options.k in (None, formula.order)
            and (made.grid.is_unitary or formula.order == 2)
        ]

    def designs(self) -> list[Design]:
        made = self.made
        bounded = (f for f in self.formulas if made.grid.is_unitary or f is STRANG)
        proved = {formula: self._proved_steps(formula) for formula in bounded}
        formula, steps = min(proved.items(), key=lambda pair: pair[0].cycles * pair[1])
        own = self._stepped(formula, steps)
        own.errors["truncation"] = self._proved_error(formula, steps)
        found = [made.design(own, formula, steps)]
        if not made.task.knowledge.computed:
            return found
        cycles, work = formula.cycles * steps, work_of(own.solver) / (formula.cycles * steps + 1)
        for formula in self.formulas:
            affordable = (MAX_WORK - made.work) / 4 / work / formula.cycles
            most = self.options.m or int(min((cycles - 1) / formula.cycles, affordable))
            if not 1 <= most <= affordable:
                continue
            design = self._by_computed_error(formula, most if len(found) > 1 else 4, most)
            if self.options.m or not design.miss:
                found.append(design)
                cycles = min(cycles, design.m * formula.cycles)
        return found

    def _proved_error(self, formula: ProductFormula, steps: int) -> float:
        return self.source.norm * self.bound(formula, steps)

    def _proved_steps(self, formula: ProductFormula) -> int:
        def excess(steps: int) -> float:
            return self._proved_error(formula, steps) / (SPLITTING_SHARE * self.made.allowed)

        return self.options.m or least_steps(excess, formula.order, 16, MAX_STEPS)

    def _by_computed_error(self, formula: ProductFormula, guess: int, most: int) -> Design:
        made, tried = self.made, {}

        def excess(steps: int) -> float:
            tried[steps] = made.computed(self._stepped(formula, steps))
            return made.error(tried[steps]) / made.allowed

        if steps := self.options.m:
            excess(steps)
        else:
            steps = least_steps(excess, formula.order, guess, most)
        return made.design(tried[steps], formula, steps)

    def _stepped(self, formula: ProductFormula, steps: int) -> Assembled:
        equation = self.made.equation
        schedule = Schedule.of(equation, formula, steps)
        turns = [(time, count) for (layer, time), count in schedule.turns if layer == 1]
        least, count = min(time for time, _ in turns), sum(count for _, count in turns)
        tolerance = WINDOW_SHARES[0] * self.rest / len(equation.grid.alternating)
        own = {
            axis: stepping_window(equation, axis, least, count, tolerance)
            for axis in equation.grid.alternating
        }
        return self.made.within(self.windows | own, schedule, self.rest)
