"""x(T) as a sum of entire functions of one Hermitian matrix, each applied to a vector."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from qode.encodings.choice import candidates
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Interval
from qode.inversion.targets import ScaledTarget
from qode.methods.chebyshev.symmetry import Symmetry
from qode.methods.norms import Norms, require_solvable
from qode.methods.options import Options
from qode.methods.polynomials.candidates import Contribution
from qode.methods.polynomials.sources import Source
from qode.methods.readout import Reduction
from qode.methods.task import Task
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.states import State


class Addend(NamedTuple):
    """`output` times a function of the matrix, times `state`, whose oracle is called `name`.

    `function` takes the centre and the radius of an interval of M, and gives its terms there.
    """

    name: str
    state: State | None
    function: Callable[[float, float], list[ScaledTarget]]
    output: Encoding | None = None


class PolynomialTask(Task):
    """The answer to `problem` is the sum of `summands`, for the Hermitian M of `symmetry`.

    Attributes:
        slope: A bound on the derivative of each function in M, over its peak.
        spectrum: Bounds on that of M, if the functions may be far larger beyond them.
        rises: Whether they are so above the spectrum, or else below it.
        highest: The value of M at which the bound on every function is largest.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        reduction: Reduction,
        symmetry: Symmetry,
        summands: Sequence[Addend],
        *,
        kind: str,
        unit: float,
        slope: float,
        spectrum: Interval | None,
        rises: bool,
    ) -> None:
        super().__init__(problem, options, reduction)
        self.kind, self.symmetry, self.slope, self.spectrum = kind, symmetry, slope, spectrum
        self.rises, self.highest = rises, spectrum[rises] if spectrum else 0.0
        # A function may change by a factor of e over 1 / slope, beyond the end where it peaks.
        reach = {"above" if rises else "below": 1 / slope} if spectrum else {}
        self.encodings = candidates(symmetry.A, **reach)
        computed = options.final_norm is None
        self.knowledge = Norms(unit, reduction.readout, problem.size, computed=computed)
        self.summands = [each for each in summands if states.norm(each.state)]

    @cached_property
    def _sources(self) -> dict[int, Source]:
        size, unit = self.problem.size, self.knowledge.unit
        return {
            id(state): Source(name, state, size, states.norm(state) / unit)
            for name, state, *_ in self.summands
            if state is not None
        }

    def find_norms(self, span: float) -> None:
        """Learn |x(T)| from a classical solve of this `span`, or else from `final_norm`."""
        known, stated = self.knowledge, self.options.final_norm
        if stated is None:
            require_solvable(self.symmetry.A, span)
            known.take_solution(self.problem.reference())
        else:
            high = sum(abs(part.factor) for part in self.parts(self.highest, 0.0))
            known.take_bounds(stated * max(1 - self.reduction.error, 0.5), high)

    def parts(self, centre: float, radius: float) -> list[Contribution]:
        """For M = centre + radius x."""
        return [
            Contribution(self._sources[id(each.state)], term, each.output)
            for each in self.summands
            for term in each.function(centre, radius)
        ]
