"""Puts transforms, tests of windows and multipliers in order, and adds up their errors."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qode.gates.block import Op
from qode.gates.fourier import shallowest_transform
from qode.methods.fourier.axes import Axis, Window
from qode.methods.fourier.equation import WaveEquation
from qode.methods.fourier.gates import WaveTransform, WindowTest
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.multipliers import Multiplier, exponential
from qode.methods.fourier.solver import FourierSolver, Passage
from qode.methods.fourier.superposition import superposed
from qode.methods.task import ROUNDOFF
from qode.methods.trotter.formulas import ProductFormula

# The index of a layer of the grid, and the time for which it acts.
Turn = tuple[int, float]


class Schedule(NamedTuple):
    """`opening`, then `step` repeated `repeats` times, then `closing`."""

    opening: list[Turn]
    step: list[Turn]
    repeats: int
    closing: list[Turn]

    @classmethod
    def of(cls, equation: WaveEquation, formula: ProductFormula | None, steps: int) -> Schedule:
        """The last factor of a step is merged with the first of the next."""
        grid, T = equation.grid, equation.time
        if formula is None:
            return cls([(0, T)], [], 0, [])
        factors = formula.factors(len(grid.layers) - 1)
        end, *inner, _ = [(factor.group + 1, factor.weight * T / steps) for factor in factors]
        return cls([(0, T), end, *inner], [(1, 2 * end[1]), *inner], steps - 1, [end])

    @property
    def turns(self) -> list[tuple[Turn, int]]:
        """Each turn, with the number of times that it is taken."""
        repeated = [(turn, self.repeats) for turn in self.step if self.repeats]
        return [(turn, 1) for turn in self.opening + self.closing] + repeated


class Assembled(NamedTuple):
    """A solver and its errors in the task's unit: bounds, unless a classical solve gave them."""

    solver: FourierSolver
    errors: dict[str, float]
    is_computed: bool = False


def assemble(
    equation: WaveEquation,
    unit: float,
    windows: Mapping[Axis, Window],
    schedule: Schedule,
    tolerances: tuple[float, float],
) -> Assembled:
    """The circuit whose transforms and multipliers keep `tolerances`, relative to its scale.

    Every factor is a contraction, so their errors add up. That of split steps is not included.
    """
    grid = equation.grid.within(windows)
    route = _Route(grid, schedule)
    transforms = {}
    for axis, count in route.uses.items():
        share = tolerances[0] / len(route.uses) / count
        ring = shallowest_transform(axis.ring_bits, grid.window(axis), axis.half, share)
        transforms[axis] = WaveTransform(ring, axis.sign)
    shortened = sum(route.uses[axis] * gate.ring.error for axis, gate in transforms.items())
    uses = [(turn, count) for turn, count in schedule.turns if grid.layers[turn[0]]]
    tolerance = tolerances[1] / sum(count for _, count in uses)
    if equation.is_exponential:
        turns = dict(schedule.turns)
        made = {turn: exponential(grid, grid.layers[turn[0]], turn[1], tolerance) for turn in turns}
        growth = equation.time * grid.constant + sum(count * made[t].growth for t, count in uses)
        peaks, phase = [math.exp(min(growth.real, 700))], growth.imag
    else:
        whole, peaks = superposed(grid, list(equation.sources), equation.time, tolerance)
        made, phase = {schedule.opening[0]: whole}, 0.0
    tests = {
        axis: Op(WindowTest(len(low), list(grid.selector.values())), (*low, *grid.selector))
        for axis, own in windows.items()
        if own.tested and (low := grid.ring(axis)[: axis.ring_bits - own.bits])
    }
    sources = list(equation.sources.values())
    sizes = [source.norm * peak for source, peak in zip(sources, peaks, strict=True)]
    scale, passages = sum(sizes), route.passages(transforms, tests, made)
    shares = [size / (scale or 1.0) for size in sizes]
    solver = FourierSolver(grid, sources, shares, passages, phase, unit * scale)
    # Each gate adds a few roundings, and the constant's exponent is rounded once.
    gates = sum(route.uses[axis] * gate.cx for axis, gate in transforms.items())
    rounding = 4 * ROUNDOFF * (gates + 8 * grid.width + equation.time * abs(grid.constant))
    rounding += sum(count * made[turn].rounding for turn, count in uses)
    # A change of the operator by d moves y(T) by at most (exp(time d) - 1) times the sensitivity.
    drift = math.expm1(min(equation.time * grid.defect, 700))
    errors = {
        "wavenumbers": sum(own.error for own in windows.values()),
        "transforms": scale * shortened,
        "multipliers": scale * sum(count * made[turn].error for turn, count in uses),
        "rounding": scale * rounding + drift * equation.sensitivity(),
    }
    return Assembled(solver, errors)


class _Route:
    """The changes of basis before each turn. An axis changes only when a layer needs it to."""

    def __init__(self, grid: WaveGrid, schedule: Schedule) -> None:
        self.grid = grid
        self._waves = set(grid.axes) - grid.alternating
        self._steady = sorted(self._waves)
        # Each leg lists (axis, whether it goes to the waves), and the turns between them.
        first = [(axis, True) for axis in self._steady]
        self.legs = [(first + self._leg(schedule.opening), 1)]
        self.legs.append((self._leg(schedule.step), schedule.repeats))
        closing = self._leg(schedule.closing)
        self.legs.append((closing + [(axis, False) for axis in sorted(self._waves)], 1))
        self.uses = dict.fromkeys(grid.axes, 0)
        for leg, times in self.legs:
            for axis, _ in leg:
                if isinstance(axis, Axis):
                    self.uses[axis] += times

    def _leg(self, turns: Sequence[Turn]) -> list[tuple[Axis, bool] | Turn]:
        leg: list[tuple[Axis, bool] | Turn] = []
        for turn in turns:
            terms = self.grid.layers[turn[0]]
            cells = set().union(*(term.cells for term in terms))
            leaving = {axis for axis in self._waves if cells.intersection(axis.qubits)}
            entering = _axes(terms) - self._waves
            self._waves = self._waves - leaving | entering
            leg += [(axis, axis in entering) for axis in sorted(leaving | entering)]
            leg.append(turn)
        return leg

    def passages(
        self,
        transforms: Mapping[Axis, WaveTransform],
        tests: Mapping[Axis, Op],
        multipliers: Mapping[Turn, Multiplier],
    ) -> list[Passage]:
        """A window is tested each time that its axis comes to the waves."""
        found = []
        for leg, times in self.legs:
            ops = []
            for first, second in leg if times else []:
                if not isinstance(first, Axis):
                    ops += multipliers[first, second].ops
                    continue
                gate = transforms[first]
                ops.append(Op(gate if second else gate.adjoint, self.grid.ring(first)))
                ops += [tests[first]] if second and first in tests else []
            found.append(Passage(ops, times))
        return found


def _axes(terms: Sequence[GridTerm]) -> set[Axis]:
    return {axis for term in terms for axis in term.symbols}
