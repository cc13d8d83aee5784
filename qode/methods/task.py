"""What a method is asked to solve."""

from __future__ import annotations

import math
from functools import cached_property

from qode.encodings.choice import candidates
from qode.encodings.eigenbasis import solver_forms
from qode.encodings.source import Oracles
from qode.gates.encoding import Encoding
from qode.inversion.amplification import Amplification, Interval
from qode.methods.knowledge import Knowledge
from qode.methods.norms import Norms
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.pde.problem import PDE
from qode.problems.base import Problem
from qode.problems.linear import LinearODE

ROUNDOFF = 2.0**-52
REFLECTION_CX = 6  # for each qubit that a reflection tests; see `gates.logic`


class Task:
    """A problem in a form that methods take, with the way back to the user's.

    A method solves `problem` for y(T). Its errors and its amplitude refer to
    `knowledge.answer`, the norm of what the reduction's readout keeps of y(T).

    Attributes:
        kind: The kind of equation, for the message of a method that cannot take it.
        unloaded: The task with the exact vectors, if this one has nearby ones in their place.
    """

    kind: str
    knowledge: Norms
    encodings: list[Encoding]
    unloaded: Task | None = None

    def __init__(self, problem: Problem, options: Options, reduction: Reduction) -> None:
        self.problem, self.options, self.reduction = problem, options, reduction

    @property
    def budget(self) -> float:
        """The error left to the method: with the reduction's e, its own d makes e + (1 + e) d."""
        left = (self.options.budget - self.reduction.error) / (1 + self.reduction.error)
        return left if left > 0 else self.options.budget / 2

    @property
    def queried(self) -> list[Encoding]:
        """The forms in which a solver may query the `encodings` of A.

        A PDE is never solved in an eigenbasis that was found classically: its circuit on a small
        grid should be the one that a fine grid would get.
        """
        if isinstance(self.reduction.problem, PDE):
            return self.encodings
        return [form for A in self.encodings for form in solver_forms(A)]

    def charged(self, rounding: float) -> float:
        """How much of a rounding error comes out of the budget: none with `rounding=False`."""
        return rounding if self.options.rounding else 0.0

    def amplified(
        self, exact: Interval, error: float, run_cx: float, qubits: int
    ) -> tuple[Interval, Amplification, float]:
        """The amplitude's range given its relative `error`, its amplification, and the CX in all.

        A round repeats the run twice, and reflects twice about zeros.
        """
        high = min(1.0, exact.high * (1 + error))
        low = max(min(high, exact.low * max(1 - error, 0.1)), ROUNDOFF)  # a smaller one is refused
        amplitude = Interval(low, max(low, high))
        chosen = Amplification.for_amplitude(amplitude) if self.options.amplify else Amplification()
        runs = chosen.runs * (run_cx + self.reduction.readout.cx)
        return amplitude, chosen, runs + chosen.rounds * 2 * REFLECTION_CX * qubits

    def rank(self, cx: float, queries: float, success: float, miss: float) -> tuple[float, float]:
        """The order of candidates by estimated cost a success, after those with no `miss`.

        Args:
            cx: Of the whole circuit, with its amplification; likewise `queries`.
            miss: The error of a candidate that exceeds what is allowed, and otherwise 0.
        """
        cost = queries + 1e-9 * cx if self.options.objective == "queries" else cx + 1
        return miss, cost / max(success, 1e-300)


class LinearTask(Task):
    """dy/dt = A y + b with constant A and b."""

    kind = "a linear equation with constant coefficients"
    problem: LinearODE
    knowledge: Knowledge

    def __init__(self, problem: LinearODE, options: Options, reduction: Reduction) -> None:
        super().__init__(problem, options, reduction)
        self.encodings = candidates(
            problem.operator, above=1 / problem.T if problem.T else math.inf
        )
        self.knowledge = Knowledge(
            problem, options, min(A.alpha for A in self.encodings), reduction
        )
        self.oracles = Oracles(problem)

    @cached_property
    def forms(self) -> list[tuple[Encoding, Oracles]]:
        """Each way to query A, with the oracles in its basis."""
        return [(A, self.oracles.in_basis(A.basis)) for A in self.queried]
