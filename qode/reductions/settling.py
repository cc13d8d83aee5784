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
    drift: float  # at least |x(T) - x(t)|
    error: float  # the same, relative to the answer at T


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
    if growth.at(T) >= 1e6:
        return None
    moment = _first_within(SHARE * left, problem, growth, options.final_norm, reduction)
    if moment is None:
        return None
    return problem.until(moment.t), replace(
        reduction,
        errors=reduction.errors | {"settling": moment.error * (1 + reduction.error)},
        trajectory_error=reduction.trajectory_error + reduction.readout.scale * moment.drift,
        notes=reduction.notes | {"settled": f"by t = {moment.t:.4g}, where the circuit stops"},
    )


def _first_within(
    allowed: float,
    problem: LinearODE,
    growth: Growth,
    final_norm: float | None,
    reduction: Reduction,
) -> _Moment | None:
    """About the first moment whose error is allowed, by doubling and then by bisection."""
    A, latest = problem.operator, LATEST * problem.T
    first_speed = growth.norm * problem.x0_norm + problem.b_norm
    before = _Moment(0.0, None, None, first_speed, math.inf, math.inf)
    if final_norm is None:
        x0, b = (states.to_vector(v, problem.size) for v in (problem.x0, problem.b))
        before = before._replace(x=x0, v=A.matrix @ x0 + b)

    def after(moment: _Moment, t: float) -> _Moment:
        x, v, speed = moment.x, moment.v, first_speed * growth.at(t)
        if x is None or v is None:
            answer = (final_norm or 0.0) * max(1 - reduction.error, 0.0) / reduction.readout.scale
        else:
            span = np.array([t - moment.t])
            (x,) = exact_solution(A.matrix, x, b, span)
            (v,) = exact_solution(A.matrix, v, 0 * b, span)
            # Forming A x0 + b rounds its terms, and that error evolves like v.
            speed, answer = norm(v) + 4 * ROUNDOFF * speed, norm(reduction.readout.kept(x))
        drift = speed * growth.integral(problem.T - t)
        error = drift / (answer - drift) if drift < answer else math.inf
        return _Moment(t, x, v, speed, drift, error)

    if A.is_small and after(before, latest).error > allowed:
        return None
    t = 2 / growth.norm
    while (found := after(before, t)).error > allowed:
        if t >= latest or _is_too_slow(problem, growth, before, found, allowed):
            return None
        before, t = found, min(2 * t, latest)
    for _ in range(REFINEMENTS):
        middle = after(before, (before.t + found.t) / 2)
        before, found = (before, middle) if middle.error <= allowed else (middle, found)
    return found


def _is_too_slow(
    problem: LinearODE, growth: Growth, before: _Moment, now: _Moment, allowed: float
) -> bool:
    """Whether a large solve is not worth going on with: decay only slows, for a normal A."""
    A, T = problem.operator, problem.T
    if now.v is None or A.is_small:
        return False
    if 4 * solve_work(A.matrix, growth.norm * now.t) > MAX_SOLVE_WORK:
        return True
    if not (before.t and before.speed and now.speed):
        return False
    rate = min(0.0, math.log(now.speed / before.speed) / (now.t - before.t))
    reach = growth.solution(T, problem.x0_norm, problem.b_norm)
    return now.drift * math.exp(2 * rate * (T - now.t)) > allowed * max(reach, problem.x0_norm)
