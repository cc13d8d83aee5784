"""Makes a circuit within an error for given windows and steps, and a design from that."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from qode.inversion.amplification import Interval
from qode.methods.design import COMPUTED_ERROR, Design
from qode.methods.fourier.assembly import Assembled, Schedule, assemble
from qode.methods.fourier.axes import Axis, Window
from qode.methods.fourier.equation import wave_equation
from qode.methods.fourier.solver import FourierSolver
from qode.methods.fourier.windows import steady_windows
from qode.methods.task import Task
from qode.methods.trotter.formulas import ProductFormula
from qode.support.arrays import norm

TRANSFORM_SHARE = 0.3  # of what the windows leave; the multipliers have the rest
ROUNDING_SHARE = 0.02  # of the same; it is set aside before the rounding is known
PASS_WORK = 2000  # amplitudes that could be updated in the time of NumPy's calls for a pass
REFERENCE_ERROR = 1e-12  # of a classical solve, relative to the circuit's scale


class FourierCandidates:
    """Makes the candidates of one task. Errors are in the task's unit until a design is made.

    Attributes:
        allowed: The error that the task allows.
        work: The amplitude updates that computing errors has taken.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.equation = task, wave_equation(task)
        self.grid, self.unit = self.equation.grid, task.knowledge.unit
        self.allowed = task.budget * task.knowledge.answer.low
        self.work = 0.0
        steady = (axis for axis in self.grid.axes if axis not in self.grid.alternating)
        self._windows = {axis: steady_windows(self.equation, axis) for axis in steady}

    def windows(self, tolerance: float) -> dict[Axis, Window]:
        """The narrowest windows within a tolerance, on the axes that stay among the waves."""
        return {axis: own(tolerance / len(self._windows)) for axis, own in self._windows.items()}

    def within(
        self, windows: Mapping[Axis, Window], schedule: Schedule, allowed: float
    ) -> Assembled:
        """The circuit whose transforms and multipliers spend what windows and rounding leave."""
        left = allowed - sum(window.error for window in windows.values())
        scale = max(self.equation.gain(self.grid.ceiling()), 1e-300)

        def sparing(rounding: float) -> Assembled:
            tolerance = (left - rounding) / scale
            shares = TRANSFORM_SHARE * tolerance, (1 - TRANSFORM_SHARE) * tolerance
            return assemble(self.equation, self.unit, windows, schedule, shares)

        made = sparing(ROUNDING_SHARE * left)
        rounding = 1.1 * self.task.charged(made.errors["rounding"])
        return sparing(rounding) if self.error(made) > allowed and rounding < left else made

    def computed(self, made: Assembled) -> Assembled:
        """The same circuit, whose error is now its emulated distance from a classical solve."""
        solver = made.solver
        self.work += work_of(solver)
        miss = solver.scale * solver.emulate(lambda passes: None) - self._reference
        errors = {
            "truncation": norm(self.task.reduction.readout.kept(miss)) / self.unit,
            "rounding": 2 * made.errors["rounding"] + REFERENCE_ERROR * solver.scale / self.unit,
        }
        return Assembled(solver, errors, is_computed=True)

    def error(self, made: Assembled) -> float:
        """The sum of the errors that come out of the budget."""
        others = (error for name, error in made.errors.items() if name != "rounding")
        return sum(others) + self.task.charged(made.errors["rounding"])

    def design(
        self, made: Assembled, formula: ProductFormula | None = None, steps: int = 1
    ) -> Design:
        solver, answer = made.solver, self.task.knowledge.answer
        errors = {name: error / answer.low for name, error in made.errors.items()}
        exact = Interval(*(self.unit * size / max(solver.scale, 1e-300) for size in answer))
        notes = {}
        windows = [(solver.grid.window(axis), axis.ring_bits) for axis in reversed(self.grid.axes)]
        if any(bits < every for bits, every in windows):
            kept = (
                " x ".join(f"{2**bits:,}" for bits in own) for own in zip(*windows, strict=True)
            )
            notes["waves"] = "the lowest {} of {}".format(*kept)
        if formula:
            notes["split steps"] = f"{formula.name}'s formula of order {formula.order}"
        if made.is_computed:
            notes["steps" if formula else "gates"] = COMPUTED_ERROR
        order = formula.order if formula else 0
        return Design.of(
            self.task, solver, exact, errors, solver.core.cx, m=steps, k=order, notes=notes
        )

    @cached_property
    def _reference(self) -> np.ndarray:
        return self.task.problem.reference()


def work_of(solver: FourierSolver) -> float:
    """About the time of one emulation, in amplitudes updated."""
    return solver.emulation_passes * (solver.emulation_entries + PASS_WORK)
