"""The solution of a linear equation as a sum of functions of its Hermitian frame.

For dz/dt = H z + sum_k f_k(t) b_k, z(T) is exp(HT) z0 plus the response to each f_k, applied to
b_k. A receiver with the rate c and the inflow C z takes the integral of exp(c (T - t)) C z(t).
Convolutions commute, so that is C times the response to the signal exp(ct) for z0, and to f_k
filtered by the rate c for b_k. A lift is added with a constant polynomial. Where its signal f
has no derivative, b f = (b + A w) f - A w f is used as it stands, since -A times the response to f
is about as small as f.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from qode.errors import LimitError
from qode.inversion.amplification import Interval
from qode.inversion.targets import ExponentialTarget, ScaledTarget, exponential, mean_exponential
from qode.methods.chebyshev.responses import DriveResponse, Following, response
from qode.methods.chebyshev.symmetry import Symmetry
from qode.methods.chebyshev.task import Addend, PolynomialTask
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.problems import states
from qode.problems.curves import MANY_PIECES
from qode.problems.drives import Filtered
from qode.problems.linear import LinearODE
from qode.problems.signals import Signal
from qode.problems.states import State
from qode.reductions.frames import HermitianFrame
from qode.reductions.lifting import Lifted

MAX_COEFFICIENTS = 2**16  # of the pieces of a drive
MAX_INTEGRATED_SPAN = 1e5  # |A| T, for the classical solve of a drive that has no formula

Function = Callable[[float, float], list[ScaledTarget]]


def flow_task(
    problem: LinearODE, options: Options, reduction: Reduction, frame: HermitianFrame, data: Lifted
) -> PolynomialTask:
    """The task for a `problem` with a constant A, whose vectors less any lift are `data`."""
    symmetry, T, H = frame.symmetry, problem.T, frame.symmetry.A
    drives = [signal for _, signal in data.b if signal]
    span = H.norm_bound * T
    stepped = any(signal.generator(T) is None for signal in drives)
    if stepped and options.final_norm is None and span > MAX_INTEGRATED_SPAN:
        raise LimitError(
            f"the plan needs |x(T)|, and |A| T = {span:.3g} is too large to integrate this drive "
            "classically; pass final_norm, a lower bound on it"
        )
    notes = frame.notes | data.notes
    if drives:
        notes["time dependence"] = "b's signals are functions of A"
    low, high = H.spectrum
    if frame.into is None and options.growth_rate is not None:
        high = max(low, min(high, options.growth_rate))
    task = PolynomialTask(
        problem,
        options,
        replace(reduction, notes=reduction.notes | notes, scaling=frame.units),
        symmetry,
        list(_summands(frame, data, T)),
        kind="a sum of functions of A",
        unit=problem.x0_norm + T * problem.b_norm,
        slope=T,
        spectrum=None if symmetry.turned else Interval(low, high),
        rises=True,
    )
    task.find_norms(span)
    return task


def _summands(frame: HermitianFrame, data: Lifted, T: float) -> Iterator[Addend]:
    symmetry = frame.symmetry
    start = frame.entered(data.x0)
    sources = [(frame.entered(b), signal) for b, signal in data.b]
    for b, signal in sources:
        yield Addend("O_b", b, _driven(symmetry, signal, T), frame.output)
    yield Addend("O_x", start, _free(symmetry, T), frame.output)
    for w, signal in data.followed:
        following = _driven(symmetry, signal, T, Following)
        yield Addend("O_w", frame.entered(w), following, frame.output)
    yield Addend("O_w", data.final, _constant(symmetry, 1.0))
    for each in frame.receivers:

        def own(state: State | None, mask: np.ndarray = each.mask) -> np.ndarray:
            return mask * states.to_vector(state, len(mask))

        decay = Filtered.impulse(each.rate)
        yield Addend("O_x", start, _driven(symmetry, decay if each.rate else None, T), each.inflow)
        yield Addend("O_x", own(data.x0), _constant(symmetry, decay(T).item()))
        for (b, signal), (whole, _) in zip(sources, data.b, strict=True):
            filtered = Filtered.of(signal, each.rate, T)
            yield Addend("O_b", b, _driven(symmetry, filtered, T), each.inflow)
            yield Addend("O_b", own(whole), _constant(symmetry, filtered(T).item()))


def _free(symmetry: Symmetry, T: float) -> Function:
    """exp(AT)."""
    return lambda centre, radius: [
        exponential(T * symmetry.centre(centre), T * radius, turned=symmetry.turned)
    ]


def _driven(
    symmetry: Symmetry, signal: Signal | None, T: float, kind: type[DriveResponse] = DriveResponse
) -> Function:
    """The integral of exp(A (T - t)) times the signal, or 1 for None; `Following` adds -A."""
    curve = signal.curve(T).coarse if signal else None
    if curve and (curve.series.size > MAX_COEFFICIENTS or len(curve.series) > MANY_PIECES):
        raise LimitError(f"the signal {signal} has too many pieces to be a function of A")

    def function(centre: float, radius: float) -> list[ScaledTarget]:
        z, turned = (T * symmetry.centre(centre), T * radius), symmetry.turned
        means = (
            response(*z, curve, turned=turned, kind=kind)
            if curve
            else mean_exponential(*z, turned=turned)
        )
        return [
            ScaledTarget(factor if kind is Following else T * factor, target)
            for factor, target in means
        ]

    return function


def _constant(symmetry: Symmetry, value: complex) -> Function:
    return lambda centre, radius: [ScaledTarget(value, ExponentialTarget(0.0, symmetry.turned))]
