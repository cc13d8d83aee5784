"""The classical solution by SciPy's integrators: implicit where stiff, and within a limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import BDF, DOP853

from qode.errors import InputError, LimitError
from qode.problems.batches import piece_by_piece
from qode.problems.varying import Term
from qode.support.arrays import norm

DENSE_SIZE = 64
MANY_PIECES, MAX_BATCHED_SIZE = 1000, 32  # of the signals, and of x, for steps taken all at once
MIN_STRETCHES = 16  # each has its own absolute tolerance, which so follows a decaying solution
MAX_STRETCHES = 256  # for each signal
STIFF = 1500  # the fastest decay rate times a stretch, from which implicit steps are quicker
INSTANT = 2.0**-44  # of the whole time: a stretch that only holds a jump, and takes one plain step
BLOW_UP = 1e290
# Work is counted in entries of a matrix product; Python takes CALL_WORK of them for each slope.
CALL_WORK, MAX_WORK = 2e4, 3e10


def follow(
    slope: Callable[[float, np.ndarray], np.ndarray],
    jacobian: Callable[[float, np.ndarray], Any],
    x0: np.ndarray,
    stops: np.ndarray,
    *,
    drive: float = 0.0,
    tolerance: float = 1e-13,
) -> tuple[list[np.ndarray], float]:
    """x at each of the increasing `stops`, from x0 at the first, and the time that was reached.

    There are fewer rows if x blows up.

    The integrator restarts at each stop, and sees only its own side of a jump there. `drive`
    bounds the norm of the source. A `LimitError` says that the whole would take too long.
    """
    if 0 < stops[-1] < 2.0**-100 or stops[-1] > 2.0**100:  # SciPy squares the slopes
        unit = 2.0 ** math.floor(math.log2(stops[-1]))
        rows, reached = follow(
            lambda t, x: unit * slope(unit * t, x),
            lambda t, x: unit * jacobian(unit * t, x),
            x0,
            stops / unit,
            drive=drive * unit,
            tolerance=tolerance,
        )
        return rows, reached * unit
    rows, spent, whole = [x0], 0.0, stops[-1] - stops[0]
    for first, last in pairwise(stops.tolist()):
        x, length, inside = rows[-1], last - first, np.nextafter(last, 0)
        if not (size := norm(x) + length * drive) < BLOW_UP:
            return rows, first
        if length <= INSTANT * stops[-1] and length * _rate(jacobian(first, x)) < 1e-6:
            rows.append(x + length * slope((first + last) / 2, x))
            continue

        def within(f: Callable[..., Any], first: float = first, end: float = inside) -> Any:
            return lambda t, y: f(min(max(t, first), end), y)

        matrix = jacobian((first + last) / 2, x)
        decay = length * max(0.0, -float(matrix.diagonal().real.min()))
        # A jump of b cannot be placed better than t is known.
        floor = 8 * np.spacing(last) * drive + 1e-300
        with np.errstate(all="ignore"):
            if decay > STIFF:  # the slope is rounded in proportion to that rate
                rtol = min(max(tolerance, 2.0**-56 * decay), 1e-8)
                limits = {"rtol": rtol, "atol": rtol * size / len(x) ** 0.5 / 10 + floor}
                solver = BDF(within(slope), first, x, last, jac=within(jacobian), **limits)
            else:
                limits = {"rtol": tolerance, "atol": tolerance * size / 100 + floor}
                solver = DOP853(within(slope), first, x, last, first_step=length, **limits)
            each = (CALL_WORK + matrix.size) * (5 if decay > STIFF else 1)
            while solver.status == "running":
                solver.step()
                _require_progress(spent + each * solver.nfev, (solver.t - stops[0]) / whole)
        if solver.status == "failed":
            return rows, solver.t
        spent += each * solver.nfev
        rows.append(solver.y)
    return rows, stops[-1]


def _rate(matrix: Any) -> float:
    return float(abs(matrix).sum(axis=1).max())


def _require_progress(work: float, done: float) -> None:
    """Give up as soon as a fair trial shows that the whole would pass the limit."""
    if work > MAX_WORK / 10 and work > MAX_WORK * done:
        raise LimitError(
            "the classical solution would take too long, since it turns or changes too many times "
            "before T; to plan without it, pass final_norm, a lower bound on |x(T)|"
        )


def integrate(
    A: Sequence[Term],
    b: Sequence[Term],
    x0: np.ndarray,
    times: np.ndarray,
    T: float,
    *,
    start: float = 0.0,
    tolerance: float = 1e-13,
) -> np.ndarray:
    """x at each of `times` in [start, T], for terms that hold sparse matrices and vectors.

    The stops are the jumps, and enough of the signals' pieces to notice a pulse. x0 may be a
    matrix, whose columns are then followed together.
    """
    end = times.max(initial=start)
    if end == start:
        return np.array([x0] * len(times))
    signals = [signal for _, signal in (*A, *b) if signal]
    matrices = [
        (M.toarray() if len(x0) <= DENSE_SIZE else M, f.curve(T) if f else None) for M, f in A
    ]
    vectors = [(vector, f.curve(T) if f else None) for vector, f in b]
    drive = sum(norm(vector) * (f.peak if f else 1) for vector, f in vectors)

    def slope(t: float, x: np.ndarray) -> np.ndarray:
        parts = [*((M @ x.reshape(x0.shape), f) for M, f in matrices), *vectors]
        return np.ravel(sum(f(t) * part if f else part for part, f in parts))

    def jacobian(t: float, _: np.ndarray) -> Any:
        whole = sum(f(t) * M if f else M for M, f in matrices)
        return whole if x0.ndim == 1 else sparse.kron(whole, sparse.eye_array(x0.shape[1]), "csc")

    kinds = [value.dtype for value, _ in (*A, *b)] + [f.curve(T).series.dtype for f in signals]
    x0 = x0.astype(np.result_type(x0, *kinds))
    if signals and len(x0) <= MAX_BATCHED_SIZE and (x0.ndim == 1 or not b):
        edges = np.concatenate([times, [start], *(f.curve(T).edges for f in signals)])
        grid = np.unique(edges.clip(start, end))
        if len(grid) > MANY_PIECES:
            found = piece_by_piece(matrices, vectors, x0, grid, tolerance)
            if found is not None and norm(found) < BLOW_UP:
                return found[grid.searchsorted(times)]

    stops = [times, np.linspace(0, T, MIN_STRETCHES + 1), np.array([start])]
    for signal in signals:
        edges = signal.curve(T).edges
        instants = np.flatnonzero(np.diff(edges) <= INSTANT * T)  # where no polynomial fits it
        stops += [signal.jumps(T), edges[:: 1 + len(edges) // MAX_STRETCHES]]
        stops += [edges[instants], edges[instants + 1]]
    grid = np.unique(np.concatenate(stops).clip(start, end))
    rows, near = follow(slope, jacobian, x0.ravel(), grid, drive=drive, tolerance=tolerance)
    if len(rows) < len(grid):
        raise InputError(f"the solution grows beyond reach near t = {near:.6g}; shorten T")
    return np.array([rows[index].reshape(x0.shape) for index in grid.searchsorted(times)])
