"""The norms of the solution that every method takes as known."""

from __future__ import annotations

import math

import numpy as np

from qode.errors import InputError
from qode.inversion.amplification import Interval
from qode.methods.readout import Readout
from qode.operators import Operator
from qode.problems.reference import solve_work
from qode.support.arrays import norm

MAX_SOLVED_SIZE = 2**22
MAX_SOLVE_WORK = 2e9  # entries of A times |A| T


class Norms:
    """Bounds on the solution y(T) of a task, in units of `unit` so that no square overflows.

    Attributes:
        final: Bounds on |y(T)|.
        answer: On the part of it that the readout keeps. Errors and amplitudes refer to this.
        discarded: On the rest, so that answer^2 + discarded^2 = final^2.
        computed: Whether they come from a classical solve, or else from `final_norm`.
    """

    final: Interval
    answer: Interval
    discarded: Interval

    def __init__(self, unit: float, readout: Readout, size: int, *, computed: bool) -> None:
        if unit == 0:
            raise InputError("x0 is zero and T is 0, so x(T) is zero and no state represents it")
        if not math.isfinite(unit):
            raise InputError("|x0| + T |b| overflows; rescale the problem")
        self.unit, self.readout, self.computed = unit, readout, computed
        self.keeps_all = readout.size == size and readout.weights is readout.places is None

    @property
    def label(self) -> str:
        """Where the numbers came from, for `plan.knowledge`."""
        return "computed" if self.computed else "a priori"

    def obstacle(self) -> str | None:
        """What makes this problem far harder than |A| T suggests, as a clause for a message."""
        return None

    def take_solution(self, solution: np.ndarray) -> None:
        """Keep the norms of a classical y(T), and nothing else of it."""
        final, answer = (norm(y) / self.unit for y in (solution, self.readout.kept(solution)))
        if not final < 1e100:
            raise InputError("the solution grows beyond reach, by more than 1e100; shorten T")
        if answer < 1e-100:
            raise InputError(
                "the solution decays beyond reach, to under 1e-100 of |x0| + T |b|; shorten T"
            )
        discarded = 0.0 if self.keeps_all else math.sqrt(max(0.0, final**2 - answer**2))
        self.final, self.answer, self.discarded = (
            Interval(value, value) for value in (final, answer, discarded)
        )

    def take_bounds(self, final_norm: float, high: float) -> None:
        """Keep the user's lower bound on |x(T)|, and the bound `high` on |y(T)| / unit."""
        scale = self.unit * self.readout.scale
        low = final_norm / scale
        if low > high * (1 + 1e-9):
            raise InputError(
                f"final_norm must be a lower bound on |x(T)|, which is at most "
                f"{high * scale:.6g}; got {final_norm:g}"
            )
        if low < 1e-100:
            raise InputError("the solution decays beyond reach: final_norm is all but zero")
        low = min(low, high)
        self.final = self.answer = Interval(low, high)
        discarded = 0.0 if self.keeps_all else math.sqrt(high - low) * math.sqrt(high + low)
        self.discarded = Interval(0.0, discarded)


def require_solvable(A: Operator, span: float) -> None:
    """Refuse a classical solve with this matrix, over |A| T = `span`, if it would take too long."""
    solvable = A.size <= MAX_SOLVED_SIZE and A.has_matrix
    if not (solvable and (A.is_small or solve_work(A.matrix, span) <= MAX_SOLVE_WORK)):
        raise InputError(
            f"the plan needs |x(T)|, and this problem (N = {A.size:,}) is too large to "
            "solve classically; pass final_norm, a lower bound on it"
        )
