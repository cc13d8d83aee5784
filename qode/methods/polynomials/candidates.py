"""From functions of a Hermitian block to a design: its branches, errors and amplitude."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qode.errors import InputError
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.inversion.series import MAX_SUMMED_DEGREE
from qode.inversion.targets import ScaledTarget, exponential, mean_exponential
from qode.methods.design import Design
from qode.methods.options import Options
from qode.methods.polynomials.solver import Branch, Polynomials
from qode.methods.polynomials.sources import Source
from qode.methods.task import ROUNDOFF, LinearTask, Task

FINEST = 1e-17  # of a target's peak; a closer polynomial would be lost in rounding


class Contribution(NamedTuple):
    """A function of the block, applied to a source, and then perhaps the matrix of `output`."""

    source: Source
    function: ScaledTarget
    output: Encoding | None = None

    @property
    def factor(self) -> complex:
        return self.source.norm * self.function.factor * (self.output.alpha if self.output else 1)


def check_options(name: str, options: Options) -> None:
    """Refuse the options of the linear system."""
    if options.parameters == "paper" or options.m not in (None, 1) or options.p is not None:
        raise InputError(
            f'method="{name}" takes no steps and no padding, so m, p and parameters="paper" do '
            "not apply to it; choose another method, or set only the degree k"
        )


class Flow:
    """x(T) = exp(z) x0 + T (exp(z) - 1) / z b for z = A T, as parts."""

    def __init__(self, task: LinearTask) -> None:
        problem, known = task.problem, task.knowledge
        self.initial = Source("O_x", problem.x0, problem.size, known.x0_norm)
        self.driving = Source("O_b", problem.b, problem.size, known.b_norm * problem.T)

    def parts(self, centre: complex, radius: float, *, turned: bool) -> list[Contribution]:
        """For z = centre + radius x, or centre - i radius x if `turned`; those of b come first."""
        driven = mean_exponential(centre, radius, turned=turned) if self.driving.norm else []
        free = [exponential(centre, radius, turned=turned)] if self.initial.norm else []
        return [Contribution(self.driving, f) for f in driven] + [
            Contribution(self.initial, f) for f in free
        ]


def tolerances(parts: Sequence[Contribution], allowed: float) -> list[float]:
    """An error for each part's target, such that those of the parts add up to `allowed`."""
    each = allowed / len(parts)
    return [min(max(each / max(abs(part.factor), 1e-300), FINEST), 0.5) for part in parts]


def cut(parts: Sequence[Contribution], allowed: float, degree: int | None) -> list[Branch]:
    """The Chebyshev series of each part, within `allowed` in all or else of the given degree."""
    branches = []
    for part, error in zip(parts, tolerances(parts, allowed), strict=True):
        series = part.function.target.cut(error, degree)
        if series.degree <= MAX_SUMMED_DEGREE:
            series = min(series, series.measured(), key=lambda each: each.scale)
        branches.append(Branch(part.source, part.factor, series, part.output))
    return branches


def polynomial_error(branches: Sequence[Branch]) -> float:
    """How far their sum may be from that of their targets."""
    return sum(abs(branch.factor) * branch.series.error for branch in branches)


def rounding_error(solver: Polynomials, slope: float, asymmetry: float = 0.0) -> float:
    """The error of a run's good part from rounding, in the task's unit; see docs/chebyshev.md.

    Args:
        slope: A bound on the derivative of each target over its peak, which magnifies the
            rounding of the block.
        asymmetry: The norm of the anti-Hermitian part of the block.
    """
    steps = solver.degree + 2
    moved = (8 * steps + 2 * slope + 32) * ROUNDOFF + (steps + slope) * solver.A.roundoff
    moved += max((output.roundoff + 32 * ROUNDOFF for output in solver.outputs), default=0.0)
    return solver.gain.high * (moved + steps**2 * asymmetry)


def design_for(
    task: Task, solver: Polynomials, errors: dict[str, float], notes: dict[str, str]
) -> Design:
    """The design of a solver, whose `errors` are in the task's unit."""
    low, high = task.knowledge.answer
    errors = {name: error / low for name, error in errors.items()}
    exact = Interval(low / solver.gain.high, high / solver.gain.low)
    return Design.of(task, solver, exact, errors, solver.estimated_cx, k=solver.degree, notes=notes)
