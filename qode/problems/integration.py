"""The classical solution where A or b depends on time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from qode.errors import InputError
from qode.problems.varying import Term
from qode.support.arrays import norm

DENSE_SIZE = 64
MIN_STRETCHES = 16  # each has its own absolute tolerance, which so follows a decaying solution
MAX_STRETCHES = 256  # for each signal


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

    The integrator restarts at each jump, and at enough of the signals' pieces to notice a pulse.
    """
    end = times.max(initial=start)
    if end == start:
        return np.array([x0] * len(times))
    signals = [signal for _, signal in (*A, *b) if signal]
    matrices = [(M.toarray() if len(x0) <= DENSE_SIZE else M, f and f.curve(T)) for M, f in A]
    vectors = [(vector, f and f.curve(T)) for vector, f in b]
    drive = sum(norm(vector) * (f.peak if f else 1) for vector, f in vectors)

    def slope(t: float, x: np.ndarray, first: float, last: float) -> np.ndarray:
        t, x = min(max(t, first), last), x.reshape(x0.shape)  # the stretch's own side of a jump
        parts = [*((M @ x, f) for M, f in matrices), *vectors]
        return np.ravel(sum(f(t) * part if f else part for part, f in parts))

    stops = [times, np.linspace(0, T, MIN_STRETCHES + 1), np.array([start])]
    for signal in signals:
        edges = signal.curve(T).edges
        stops += [signal.jumps(T), edges[:: 1 + len(edges) // MAX_STRETCHES]]
    grid = np.unique(np.concatenate(stops).clip(start, end))
    kinds = [value.dtype for value, _ in (*A, *b)] + [f.curve(T).series.dtype for f in signals]
    x = x0.astype(np.result_type(x0, *kinds)).ravel()
    found, wanted = {start: x}, set(times.tolist())
    for first, last in pairwise(grid.tolist()):
        if not (size := norm(x) + (last - first) * drive) < 1e290:
            break
        blur = 8 * np.spacing(last) * drive  # a jump of b cannot be placed better than t is known
        with np.errstate(all="ignore"):
            run = solve_ivp(
                slope,
                (first, last),
                x,
                "DOP853",
                args=(first, np.nextafter(last, 0)),
                rtol=tolerance,
                atol=tolerance * size / 100 + blur + 1e-300,
                first_step=last - first,
            )
        if not run.success:
            break
        x = run.y[:, -1]
        if last in wanted:
            found[last] = x
    else:
        return np.array([found[time].reshape(x0.shape) for time in times.tolist()])
    raise InputError(f"the solution grows beyond reach near t = {first:.6g}; shorten T")
