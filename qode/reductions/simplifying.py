"""Spending a share of the error on a nearby problem whose circuit is much shorter.

Smooth conductances give way to a short Walsh series, and x0 loses the tails that the units of a
symmetric matrix would magnify. docs/walks.md derives the bounds.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from qode.encodings.choice import candidates
from qode.encodings.walks import walk_encodings
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.smoothing import smoothed_encodings
from qode.errors import QodeError
from qode.gates.encoding import Encoding
from qode.methods import registry
from qode.methods.norms import require_solvable
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.operators import Operator
from qode.operators.matrix import MatrixOperator
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.second_order import SecondOrderODE
from qode.reductions.symmetrizing import symmetrizer
from qode.support.arrays import norm

SHARE = 0.3  # of the error that is left; it adds about 2% to the degree of a polynomial
SIZES = range(9, 2**16 + 1)
MIN_SMOOTHED_SIZE = 100  # below it, a table costs little beside the rest of a query
MAX_TOLERANCE = 0.1  # of a conductance
MAX_EXPONENT = 50.0
WORTH_SMOOTHING = 0.93  # the price after, over that before
WORTH_TRIMMING = 2.0  # the amplitude that it saves

Equation = TypeVar("Equation", LinearODE, SecondOrderODE)


def simplified(
    problem: Equation, options: Options, reduction: Reduction
) -> tuple[Equation, Reduction]:
    """A nearby problem with its distance charged, if one is worth it; otherwise the same."""
    is_plain = problem.M is None and not problem.is_varying and problem.size in SIZES
    keeps_all = reduction.readout.weights is None and reduction.readout.size == problem.size
    may_gain = options.method in (registry.AUTO, "chebyshev") and options.growth_rate is None
    if not (is_plain and keeps_all and may_gain and problem.T and reduction.error < options.budget):
        return problem, reduction
    A = problem.operator if isinstance(problem, LinearODE) else problem.stiffness
    if A.is_circuit or not (isinstance(A, MatrixOperator) or A.children) or not A.has_matrix:
        return problem, reduction
    try:
        found: Any = _smoothed(problem, A, options, reduction)
        if found is None and isinstance(problem, LinearODE):
            found = _trimmed(problem, options, reduction)
    except QodeError:  # |x(T)| is not known, and the planner will say why
        found = None
    return found or (problem, reduction)


def _smoothed(
    problem: Equation, A: Operator, options: Options, reduction: Reduction
) -> tuple[LinearODE | SecondOrderODE, Reduction] | None:
    """With conductances that each differ by a relative eta at most."""
    if A.size < MIN_SMOOTHED_SIZE or A.row_entries > 16 or options.objective == "queries":
        return None
    matrix = A.matrix
    chains = walk_encodings(matrix) if matrix.nnz <= 3 * A.size else []
    exact = next((each for each in chains if isinstance(each, ConductanceEncoding)), None)
    if not (exact and (slopes := _slopes(problem, exact))):
        return None
    slope, blur = slopes[0], slopes[1] * exact.mismatch
    allowed, answer = _allowed(problem, A, options, reduction)
    ratio = min((allowed - blur) / (slope or 1e-300), MAX_TOLERANCE)
    tolerance = ratio * math.sqrt(1 - ratio)
    best = min(smoothed_encodings(exact, tolerance), key=_price, default=None)
    if best is None or _price(best) > WORTH_SMOOTHING * min(map(_price, _rivals(A, exact))):
        return None
    nearby = MatrixOperator(best.matrix()[: A.size, : A.size])
    nearby.known_encodings = (best,)
    given = exact.conductances
    eta = float(np.abs(best.conductances[given != 0] / given[given != 0] - 1).max())
    note = f"each conductance within {eta:.2g} of its own, for a shorter table"
    distance = slope * eta / math.sqrt(1 - eta) + blur
    reduction = _charged(reduction, "smoothing", distance, answer, note)
    if isinstance(problem, LinearODE):
        return LinearODE(nearby, problem.x0, problem.T, problem.b, lift=problem.lift), reduction
    return SecondOrderODE(nearby, problem.u0, problem.v0, problem.T, f=problem.f), reduction


def _slopes(problem: Equation, exact: ConductanceEncoding) -> tuple[float, float] | None:
    """Bounds on how far the solution moves at any time up to T, for two kinds of change.

    The first multiplies eta / sqrt(1 - eta), and the second the norm of any change of the matrix.
    """
    T, is_damping = problem.T, exact.conductances[0] > 0
    if isinstance(problem, LinearODE):
        if not is_damping or exact.level * T > MAX_EXPONENT:
            return None
        reach = math.exp(max(exact.level, 0) * T) * (problem.x0_norm + T * problem.b_norm)
        return reach / 2, T * reach
    if is_damping or exact.level < 0 or problem.C is not None:
        return None
    u0 = states.to_vector(problem.u0, problem.size)
    stored = math.sqrt(abs(np.vdot(u0, problem.stiffness.matrix @ u0)))
    speed, push = states.norm(problem.v0), T * states.norm(problem.f) / 2
    return T * (math.hypot(stored, speed) + push), T**2 * (norm(u0) + T * (speed + push)) / 2


def _rivals(A: Operator, exact: Encoding) -> list[Encoding]:
    """The cheapest encodings of A as it stands that do not overshoot."""
    return [
        exact,
        *(e for e in candidates(A) if not e.tight and _reach(e) <= _reach(exact) + 1e-12 * e.alpha),
    ]


def _reach(encoding: Encoding) -> float:
    """How far the interval of the centred encoding reaches beyond 0."""
    return encoding.shifted(-encoding.center).alpha - abs(encoding.center)


def _price(encoding: Encoding) -> float:
    """The degree of a polynomial grows as the root of alpha."""
    centred = encoding.shifted(-encoding.center)
    return math.sqrt(centred.alpha) * (centred.cost(controlled=False) + 6 * centred.num_ancillas)


def _trimmed(
    problem: LinearODE, options: Options, reduction: Reduction
) -> tuple[LinearODE, Reduction] | None:
    """With x0 set to zero where the units that symmetrize A are the smallest."""
    A, T = problem.operator.matrix, problem.T
    if not (options.rescale and problem.x0_norm) or (units := symmetrizer(A)) is None:
        return None
    x0, order = states.to_vector(problem.x0, problem.size), np.argsort(units)
    if norm(x0 / units) < WORTH_TRIMMING * problem.x0_norm:
        return None
    # The sums of the columns bound the growth of the 1-norm, and those of the rows that of the max.
    excess, moduli = A.diagonal().real - np.abs(A.diagonal()), np.abs(x0[order])
    rates = [max(0.0, float((abs(A).sum(axis=axis) + excess).max())) for axis in (0, 1)]
    if min(rates) * T > MAX_EXPONENT:
        return None
    by_columns, by_rows = np.exp(np.minimum(np.array(rates) * T, 10 * MAX_EXPONENT))
    errors = np.minimum(
        by_columns * np.cumsum(moduli), by_rows * math.sqrt(len(x0)) * np.maximum.accumulate(moduli)
    )
    allowed, answer = _allowed(problem, problem.operator, options, reduction)
    count = int(np.searchsorted(errors, allowed))
    kept = np.where(np.isin(np.arange(len(x0)), order[:count]), 0, x0)
    if not 0 < WORTH_TRIMMING * norm(kept / units) < norm(x0 / units):
        return None
    note = f"x0 is taken as 0 in {count:,} cells, where it is tiny and its units are tinier"
    nearby = LinearODE(problem.operator, kept, T, problem.b, lift=problem.lift)
    return nearby, _charged(reduction, "trimming", float(errors[count - 1]), answer, note)


def _allowed(
    problem: Equation, A: Operator, options: Options, reduction: Reduction
) -> tuple[float, float]:
    """The distance by which the solution may move, and a lower bound on |x(T)| in its units."""
    if options.final_norm is None:
        span = problem.T * A.norm_bound ** (1 if isinstance(problem, LinearODE) else 0.5)
        require_solvable(A, span)
        answer = norm(problem.reference()) / (1 + reduction.error)
    else:
        answer = options.final_norm / reduction.readout.scale
    return SHARE * (options.budget - reduction.error) * answer, answer


def _charged(
    reduction: Reduction, name: str, distance: float, answer: float, note: str
) -> Reduction:
    return replace(
        reduction,
        errors=reduction.errors | {name: distance / answer},
        trajectory_error=reduction.trajectory_error + reduction.readout.scale * distance,
        notes=reduction.notes | {name: note},
    )
