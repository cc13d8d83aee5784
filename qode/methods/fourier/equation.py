"""A task as circuits in Fourier space see it: a grid, and the vectors with their responses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qode.methods.chebyshev.task import PolynomialTask
from qode.methods.fourier.grid import WaveGrid
from qode.methods.fourier.reading import grid_of
from qode.methods.fourier.responses import Response
from qode.methods.polynomials.sources import Source
from qode.methods.task import LinearTask, Task
from qode.pde.problem import PDE
from qode.problems import states
from qode.problems.second_order import SecondOrderODE
from qode.problems.states import State

NO_SOURCE = (
    "it takes b only where one basis makes all terms diagonal, and here they need split steps"
)
NO_OSCILLATORS = (
    "for a second order in time it needs a Hermitian K with constant coefficients along each axis, "
    "a power of two of cells on each, and a damping that is one number and not negative"
)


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
        return None if _is_oscillators(task.problem) else NO_OSCILLATORS
    if not isinstance(task, LinearTask):
        return f"it needs {LinearTask.kind}, and this is {task.kind}"
    grid = grid_of(task.problem.operator)
    if isinstance(grid, str):
        given = task.reduction.problem  # the task may be its first-order form
        equation = given.equation if isinstance(given, PDE) else given
        return NO_OSCILLATORS if isinstance(equation, SecondOrderODE) else grid
    return NO_SOURCE if grid.alternating and task.problem.b_norm else None


def _is_oscillators(problem: SecondOrderODE) -> bool:
    """Whether each wave is a damped oscillator of its own. The reductions have divided by M."""
    grid = grid_of(problem.stiffness)
    if isinstance(grid, str) or _damping(problem) is None:
        return False
    return not (grid.alternating or grid.constant.imag or any(term.turns for term in grid.terms))


def wave_equation(task: Task) -> WaveEquation:
    """The equation of a task that fits, with the sources' norms in the task's unit."""
    problem = task.problem
    if isinstance(task, LinearTask):
        grid, own = grid_of(task.problem.operator), task.problem
        assert isinstance(grid, WaveGrid)
        return WaveEquation(grid, own.T, _sources(task, [("O_x", own.x0), ("O_b", own.b)], None))
    assert isinstance(task, PolynomialTask) and isinstance(problem, SecondOrderODE)
    grid, damping = grid_of(problem.stiffness), _damping(problem)
    assert isinstance(grid, WaveGrid) and damping is not None
    # The task lists the vectors that are not 0, or nearby ones that are cheaper to load.
    loaded = iter((each.name, each.state) for each in task.summands)
    given = problem.u0, problem.v0, problem.f
    vectors = [next(loaded) if states.norm(each) else ("", None) for each in given]
    return WaveEquation(grid.negated(), problem.T**2, _sources(task, vectors, damping * problem.T))


def _sources(
    task: Task, vectors: Sequence[tuple[str, State | None]], damping: float | None
) -> dict[Response, Source]:
    """The vectors that are not 0. One that gives the j-th derivative of y is scaled by T^j."""
    problem, unit = task.problem, task.knowledge.unit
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
