"""Planning only for as long as the solution still moves.

v = dx/dt obeys dv/dt = A v, so for every t between T0 and T

    |x(t) - x(T0)| <= |v(T0)| times the integral of |exp(As)| from 0 to T - T0.

|v(T0)| is a norm from a classical solve, or with `final_norm` at most |exp(A T0)| |A x0 + b|.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qode.methods.norms import MAX_SOLVE_WORK, MAX_SOLVED_SIZE
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.methods.task import ROUNDOFF
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.reference import exact_solution, solve_work
from qode.support.arrays import norm
from qode.system.growth import Growth, measured_growth

SHARE = 0.4  # of the error that is left; T0 and the queries both grow as the logarithm of theirs
LATEST = 0.75  # T0 / T; a later one saves less than its share of the error costs
MIN_SPAN = 8.0  # |A| T
REFINEMENTS = 4


class _Moment(NamedTuple):
    """What is known at time t. Without a classical solve, `x` and `v` stay those of time 0."""

    t: float
    x: np.ndarray | None
    v: np.ndarray | None
    speed: float  # at least |v(t)|
    answer: float  # at most the norm of the readout of x(t), or a priori of x(T)


def settled(
    problem: LinearODE, options: Options, reduction: Reduction
) -> tuple[LinearODE, Reduction] | None:
    """The problem up to a T0 well before T after which it has settled, if there is one."""
    A, T = problem.operator, problem.T
    rates = [rate for rate in (A.growth_rate, options.growth_rate) if rate is not None]
    fixed = options.m or options.parameters == "paper"
    left = (options.budget - reduction.error) / (1 + reduction.error)
    if fixed or left <= 0 or not rates or not MIN_SPAN < A.norm_bound * T < math.inf:
        return None
    growth = Growth(A.norm_bound, min(rates))
    if growth.rate * T < -1e-3 and not problem.b_norm:  # it decays to zero, and never settles
        return None
    if options.final_norm is None:
        if not A.has_matrix or A.size > MAX_SOLVED_SIZE:
            return None
        if A.is_small:
            growth = measured_growth(A.matrix.toarray(), T, growth)
    watch = _Watch(problem, growth, options.final_norm, reduction)
    moment = watch.first_within(SHARE * left) if growth.at(T) < 1e6 else None
    if moment is None:
        return None
    return problem.until(moment.t), replace(
        reduction,
        errors=reduction.errors | {"settling": watch.error(moment) * (1 + reduction.error)},
        trajectory_error=reduction.trajectory_error + reduction.readout.scale * watch.drift(moment),
        notes=reduction.notes | {"settled": f"by t = {moment.t:.4g}, where the circuit stops"},
    )


class _Watch:
    """Follows |x| and |dx/dt| forwards in time."""

    def __init__(
        self, problem: LinearODE, growth: Growth, final_norm: float | None, reduction: Reduction
    ) -> None:
        self.problem, self.growth, self.readout = problem, growth, reduction.readout
        self.speed = growth.norm * problem.x0_norm + problem.b_norm
        if final_norm is not None:
            answer = final_norm * max(1 - reduction.error, 0.0) / reduction.readout.scale
            self.start = _Moment(0.0, None, None, self.speed, answer)
        else:
            x0, self.b = (states.to_vector(v, problem.size) for v in (problem.x0, problem.b))
            self.start = _Moment(0.0, x0, problem.operator.matrix @ x0 + self.b, self.speed, 0.0)

    def drift(self, moment: _Moment) -> float:
        """The bound on |x(t) - x(T0)|, for T0 = `moment.t`."""
        return moment.speed * self.growth.integral(self.problem.T - moment.t)

    def error(self, moment: _Moment) -> float:
        """That bound, relative to the answer at T."""
        drift = self.drift(moment)
        return drift / (moment.answer - drift) if drift < moment.answer else math.inf

    def first_within(self, allowed: float) -> _Moment | None:
        """About the first moment whose error is allowed, by doubling and then by bisection."""
        latest = LATEST * self.problem.T
        before, t = self.start, 2 / self.growth.norm
        if self.problem.operator.is_small and self.error(self._after(before, latest)) > allowed:
            return None
        while self.error(found := self._after(before, t)) > allowed:
            if t >= latest or self._is_too_slow(before, found, allowed):
                return None
            before, t = found, min(2 * t, latest)
        for _ in range(REFINEMENTS):
            middle = self._after(before, (before.t + found.t) / 2)
            before, found = (before, middle) if self.error(middle) <= allowed else (middle, found)
        return found

    def _after(self, moment: _Moment, t: float) -> _Moment:
        if moment.x is None or moment.v is None:
            return moment._replace(t=t, speed=self.speed * self.growth.at(t))
        A, span = self.problem.operator.matrix, np.array([t - moment.t])
        (x,) = exact_solution(A, moment.x, self.b, span)
        (v,) = exact_solution(A, moment.v, 0 * self.b, span)
        # Forming A x0 + b rounds its terms, and that error evolves like v.
        speed = norm(v) + 4 * ROUNDOFF * self.speed * self.growth.at(t)
        return _Moment(t, x, v, speed, norm(self.readout.kept(x)))

    def _is_too_slow(self, before: _Moment, now: _Moment, allowed: float) -> bool:
        """Whether a large solve is not worth going on with: decay only slows, for a normal A."""
        A = self.problem.operator
        if now.v is None or A.is_small:
            return False
        if 4 * solve_work(A.matrix, self.growth.norm * now.t) > MAX_SOLVE_WORK:
            return True
        if not (before.t and before.speed and now.speed):
            return False
        rate = min(0.0, math.log(now.speed / before.speed) / (now.t - before.t))
        reach = self.growth.solution(self.problem.T, self.problem.x0_norm, self.problem.b_norm)
        hoped = self.drift(now) * math.exp(2 * rate * (self.problem.T - now.t))
        return hoped > allowed * max(reach, self.problem.x0_norm)
