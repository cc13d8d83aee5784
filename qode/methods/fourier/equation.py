"""A task as circuits in Fourier space see it: a grid, and the vectors with their responses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qode.methods import registry
from qode.methods.chebyshev.task import PolynomialTask
from qode.methods.fourier.grid import WaveGrid
from qode.methods.fourier.reading import grid_of
from qode.methods.fourier.responses import Response
from qode.methods.norms import Norms, require_solvable
from qode.methods.options import Options
from qode.methods.polynomials.sources import Source
from qode.methods.readout import Reduction
from qode.methods.task import LinearTask, Task
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import State

ONE_BASIS = "only where one basis makes all terms diagonal, and here they need split steps"


@dataclass(frozen=True, eq=False)
class WaveEquation:
    """y(T) is the sum of each source under its response to `time` times the grid's symbol."""

    grid: WaveGrid
    time: float
    sources: dict[Response, Source]

    @property
    def is_exponential(self) -> bool:
        """Whether y(T) is exp(AT) y(0), which is a product over commuting terms."""
        return list(self.sources) == [Response(0)]

    def gain(self, ceiling: float) -> float:
        """A bound on |y(T)|, in the sources' unit, if the symbol's real part has this ceiling."""
        top = self.time * ceiling
        return sum(source.norm * response.ceiling(top) for response, source in self.sources.items())

    def sensitivity(self) -> float:
        """A bound on the change of y(T), over that of `time` times the operator."""
        top = np.array([self.time * self.grid.ceiling()])
        return sum(s.norm * float(r.curvature(top)[0]) for r, s in self.sources.items())


def misfit(task: Task) -> str | None:
    """Why the task has no `WaveEquation`; None if it has."""
    if isinstance(task.problem, SecondOrderODE):
        return second_order_misfit(task.problem)
    if not isinstance(task, LinearTask):
        return f"it needs {LinearTask.kind}, and this is {task.kind}"
    grid = grid_of(task.problem.operator)
    if isinstance(grid, str):
        return grid
    return f"it takes b {ONE_BASIS}" if grid.alternating and task.problem.b_norm else None


def second_order_misfit(problem: SecondOrderODE) -> str | None:
    """`misfit` for a second-order equation, whose mass the reductions have divided by."""
    if problem.is_varying or problem.M is not None:
        return "it needs one mass, and coefficients and forces that do not depend on time"
    if _damping(problem) is None:
        return "it needs a damping that is one number, and not negative"
    grid = grid_of(problem.stiffness)
    if isinstance(grid, str):
        return grid
    if grid.constant.imag or any(term.turns for term in grid.terms):
        return "it needs a Hermitian K"
    return f"it takes a second order in time {ONE_BASIS}" if grid.alternating else None


def wave_equation(task: Task) -> WaveEquation:
    """The equation of a task that fits, with the sources' norms in the task's unit."""
    problem, unit = task.problem, task.knowledge.unit
    if isinstance(problem, SecondOrderODE):
        equation = _of_second_order(problem, unit)
        if isinstance(task, PolynomialTask):  # its own vectors may be nearby ones, cheaper to load
            for (response, source), own in zip(
                equation.sources.items(), task.summands, strict=True
            ):
                assert own.state is not None
                equation.sources[response] = replace(source, state=own.state)
        return equation
    assert isinstance(task, LinearTask)
    grid, problem = grid_of(task.problem.operator), task.problem
    assert isinstance(grid, WaveGrid)
    vectors = ("O_x", problem.x0), ("O_b", problem.b)
    return WaveEquation(grid, problem.T, _sources(problem, vectors, None, unit))


class DampedWaveTask(Task):
    """u'' + c u' + K u = f for a number c, where each wave of K is a damped oscillator."""

    kind = "a damped second-order equation"

    def __init__(self, problem: SecondOrderODE, options: Options, reduction: Reduction) -> None:
        super().__init__(problem, options, reduction)
        equation, computed = _of_second_order(problem, 1.0), options.final_norm is None
        unit = sum(source.norm for source in equation.sources.values())
        self.knowledge = Norms(unit, reduction.readout, problem.size, computed=computed)
        if options.final_norm is None:
            K = problem.stiffness
            require_solvable(K, problem.T * (K.norm_bound**0.5 + (_damping(problem) or 0.0)))
            self.knowledge.take_solution(problem.reference())
        else:
            low = options.final_norm * max(1 - reduction.error, 0.5)
            self.knowledge.take_bounds(low, equation.gain(equation.grid.ceiling()) / unit)


def damped_wave_tasks(
    problem: SecondOrderODE, options: Options, reduction: Reduction
) -> list[Task]:
    """The task for circuits in Fourier space, if they are considered and can take the problem."""
    if options.method not in ("fourier", registry.AUTO) or second_order_misfit(problem):
        return []
    return [DampedWaveTask(problem, options, reduction)]


def _of_second_order(problem: SecondOrderODE, unit: float) -> WaveEquation:
    grid, damping = grid_of(problem.stiffness), _damping(problem)
    assert isinstance(grid, WaveGrid)
    assert damping is not None
    vectors = ("O_x", problem.u0), ("O_x", problem.v0), ("O_b", problem.f)
    sources = _sources(problem, vectors, damping * problem.T, unit)
    return WaveEquation(grid.negated(), problem.T**2, sources)


def _sources(
    problem: Problem,
    vectors: Sequence[tuple[str, State | None]],
    damping: float | None,
    unit: float,
) -> dict[Response, Source]:
    """The vectors that are not 0. One that gives the j-th derivative of y is scaled by T^j."""
    return {
        Response(power, damping): Source(name, vector, problem.size, norm * problem.T**power / unit)
        for power, (name, vector) in enumerate(vectors)
        if vector is not None and (norm := states.norm(vector))
    }


def _damping(problem: SecondOrderODE) -> float | None:
    values = [C.scalar for C, _ in problem.C_terms]
    if any(value is None or value.imag or value.real < 0 for value in values):
        return None
    return float(sum(value.real for value in values))
