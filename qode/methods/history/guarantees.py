"""From a scheme to a solver of C x = z, with its cost and what it guarantees."""

from __future__ import annotations

import math
import sys
from typing import TypeAlias

import numpy as np

from qode.encodings.system import SystemEncoding
from qode.inversion.amplification import Interval
from qode.methods.design import Design
from qode.methods.history.cost import query_cx
from qode.methods.history.equal_steps import EqualSteps
from qode.methods.history.solver import HistorySolver, SystemNorms, Tuning
from qode.methods.history.varying.steps import FittedSteps
from qode.methods.task import ROUNDOFF
from qode.system.bounds import inverse_norm_bound
from qode.system.scheme import Scheme

Steps: TypeAlias = EqualSteps | FittedSteps

MAX_KAPPA = 1e18
MAX_NORM = 1e120  # so that a product of two norms does not overflow


def history_norms(steps: Steps, scheme: Scheme, *, rough: bool) -> tuple[Interval, Interval]:
    """Bounds on the norm of the unknowns in all the Taylor slots, and on |x_{m,0}|."""
    low, high, final = steps.term_norms(scheme, rough=rough)
    units = np.maximum(scheme.weights * scheme.scales, 1e-300)
    with np.errstate(over="ignore"):
        return Interval(math.hypot(*low / units), math.hypot(*high / units)), final


def score(solver: type[HistorySolver], steps: Steps, scheme: Scheme) -> tuple[float, float]:
    """The rank of a scheme, from bounds in closed form and a formula for its gates."""
    task, truncation = steps.task, steps.truncation(scheme)
    # A bound too large to use may still shrink when it is certified.
    bound = min(_inverse_bound(steps, scheme), MAX_KAPPA / 1e3)
    norms = _system_norms(steps, scheme, bound, rough=True)
    if norms is None:
        return math.inf, math.inf
    tuning, system = solver.estimate(norms, _tolerance(steps, truncation)), steps.encoding(scheme)
    cx = _run_cx(solver, steps, system, tuning)
    amplitude, chosen, cx = task.amplified(tuning.amplitude, tuning.error, cx, system.width)
    miss = truncation if truncation > 0.99 * task.budget else 0.0
    return task.rank(cx, tuning.degree * chosen.runs, chosen.least_probability(amplitude), miss)


def design(
    solver: type[HistorySolver], steps: Steps, scheme: Scheme, delta: float = math.inf
) -> Design | None:
    """The design with true bounds, and an inversion error of at most `delta`; None if C is too
    ill conditioned."""
    inverse_norm = steps.certified(scheme, _inverse_bound(steps, scheme))
    norms = _system_norms(steps, scheme, inverse_norm, rough=False)
    if norms is None:
        return None
    task, truncation, system = steps.task, steps.truncation(scheme), steps.encoding(scheme)
    first = solver.estimate(norms, min(delta, _tolerance(steps, truncation)))
    rounding = _rounding(system, norms, first)
    charged = task.charged(rounding)
    tuning = solver.tune(norms, min(delta, _tolerance(steps, truncation, charged)))
    error = tuning.error + charged
    at_steps, between = _trajectory_errors(steps, scheme, norms, error, tuning.scale_error)
    inversion = tuning.error * (1 + truncation)
    return Design.of(
        task,
        solver(steps.oracles, system, tuning),
        tuning.amplitude,
        {"truncation": truncation, "inversion": inversion, "rounding": rounding},
        _run_cx(solver, steps, system, tuning),
        spread=error,
        scale_error=tuning.scale_error,
        trajectory_error=at_steps,
        dense_error=between,
        kappa=norms.kappa,
        m=scheme.m,
        k=scheme.k,
        p=scheme.p,
        notes=_notes(scheme),
    )


def _inverse_bound(steps: Steps, scheme: Scheme) -> float:
    return inverse_norm_bound(scheme, steps.bounds(scheme).gains(scheme))  # type: ignore[arg-type]


def _system_norms(
    steps: Steps, scheme: Scheme, inverse_norm: float, *, rough: bool
) -> SystemNorms | None:
    known, (history, answer) = steps.known, history_norms(steps, scheme, rough=rough)
    weight = scheme.copies_norm
    if not known.keeps_all:  # what the readout discards of the copies counts as history
        slack = steps.truncation(scheme) * known.answer.low
        (low, high), rest = known.answer, known.discarded
        answer = Interval(max(low - slack, low / 2), high + slack)
        discarded = weight * max(rest.low - slack, 0.0), weight * (rest.high + slack)
        history = Interval(*map(math.hypot, history, discarded))
    good = Interval(weight * answer.low, weight * answer.high)
    kappa = scheme.alpha * max(inverse_norm, scheme.spare / scheme.spare_entry)
    extremes = kappa, history.high / max(good.low, 1e-150)
    if not all(value < MAX_KAPPA for value in extremes) or not good.high < MAX_NORM:
        return None
    source = math.hypot(*scheme.source_norms(known.x0_norm, known.b_norm))
    return SystemNorms(scheme.alpha, kappa, source, history, good)


def _tolerance(steps: Steps, truncation: float, rounding: float = 0.0) -> float:
    """What these errors leave to the inversion."""
    left = steps.task.budget - truncation - rounding
    return left / (1 + truncation) if left > 0 else steps.task.budget / 2


def _run_cx(
    solver: type[HistorySolver], steps: Steps, system: SystemEncoding, tuning: Tuning
) -> float:
    """About the CX of one run."""
    each = steps.query_cx + query_cx(system) + solver.phases_cx(steps.oracles, system)
    return tuning.degree * each + steps.oracles.source_cx(system.scheme)


def _rounding(system: SystemEncoding, norms: SystemNorms, tuning: Tuning) -> float:
    """The relative error from rounding, to first order.

    Rounded angles encode C + E, with the same E in every query, and that moves the solution by
    |C^-1| |E| of its norm. E is a unit roundoff of alpha, plus the rounding of A's encoding times
    its largest link. The phases and the simulator's arithmetic differ from query to query, so they
    add as a random walk on the whole state, of which the good part is a share.
    """
    scheme = system.scheme
    link = float((scheme.links * scheme.scales[:-1]).max())
    moved = ROUNDOFF + system.A.roundoff * (scheme.size + abs(scheme.shift)) * link / norms.alpha
    whole_over_good = math.hypot(norms.history.high, norms.good.low) / norms.good.low
    walk = 2 * ROUNDOFF * math.sqrt(tuning.degree) / tuning.amplitude.low
    return moved * norms.kappa * whole_over_good + walk


def _trajectory_errors(
    steps: Steps, scheme: Scheme, norms: SystemNorms, error: float, scale_error: float
) -> tuple[float, float]:
    """Bounds on the absolute error of y(ih), and of y(t) between the steps.

    The slots are read as (x + r) / (1 + d), with |r| <= `error` |good| and |d| <= `scale_error`.
    A row is a sum of one step's slots, whose coefficients have the norm `reach`. So it errs by
    (reach |r| + |d| |row|) / (1 - |d|), besides its truncation.
    """
    at_steps, between, peak = steps.trajectory_bounds(scheme)
    unweighting, units = max(1.0, scheme.ratio**scheme.m), scheme.weights * scheme.scales
    series = math.hypot(*units) * max(1.0, scheme.carry / scheme.ratio)
    whole = math.hypot(norms.history.high, norms.good.high)

    def bound(reach: float, truncation: float) -> float:
        reach = max(unweighting * reach, 1 / scheme.copies_norm)  # the last row is x(T)
        row = min(reach * whole, peak + truncation)
        inversion = (reach * error * norms.good.high + scale_error * row) / (1 - scale_error)
        return min(steps.known.unit * (truncation + inversion), sys.float_info.max)

    return bound(float(units[0]), at_steps), bound(series, between)


def _notes(scheme: Scheme) -> dict[str, str]:
    notes = {}
    if not scheme.has_equal_steps:
        notes["time dependence"] = f"A has degree {scheme.num_bands - 1} in t on each step"
        lengths = np.diff(scheme.times)
        if lengths.max() > 1.001 * lengths.min():
            notes["step lengths"] = f"from {lengths.min():.3g} to {lengths.max():.3g}"
    if scheme.ratio != 1:
        rate = math.log(scheme.ratio) / scheme.h
        notes["step weights"] = f"exp({rate:.3g} t), or {scheme.ratio:.4g} a step"
    if scheme.shift:
        notes["shift"] = f"each step expands A {scheme.shift:+.4g} I"
    return notes
