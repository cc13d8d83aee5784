"""The classical solution across very many short pieces, such as those between samples.

An integrator that restarts on each piece spends its time in Python. The equation is linear, so one
Runge-Kutta step is a matrix, and the matrices of thousands of pieces can be formed at once.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.integrate import DOP853

from qode.problems.curves import Curve
from qode.support.arrays import norm

BATCH_ENTRIES = 2**16
MAX_SUBSTEPS = 16

Terms = Sequence[tuple[np.ndarray, Curve | None]]


def piece_by_piece(
    A: Terms, b: Terms, x0: np.ndarray, grid: np.ndarray, tolerance: float
) -> np.ndarray | None:
    """x at each time of a `grid` that holds the edges of all curves; None if steps are too long."""
    size = len(x0)
    terms = list(A)
    if b:  # one more unknown, which is constant, carries the source
        carrier = max(norm(vector) * (f.peak if f else 1) for vector, f in b) * grid[-1] or 1.0
        terms = [(np.pad(M, (0, 1)), f) for M, f in A]
        terms += [(np.pad(v[:, None] / carrier, ((0, 1), (size, 0))), f) for v, f in b]
        x0 = np.append(x0, carrier)
    rows, batch = [x0], BATCH_ENTRIES // len(x0) ** 2
    with np.errstate(all="ignore"):
        for first in range(0, len(grid) - 1, batch):
            edges = grid[first : first + batch + 1]
            steps = _propagators(terms, edges[:-1], edges[1:], tolerance, MAX_SUBSTEPS)
            if steps is None:
                return None
            for step in steps:
                rows.append(step @ rows[-1])
    return np.array(rows)[:, :size]


def _propagators(
    terms: Terms, starts: np.ndarray, ends: np.ndarray, tolerance: float, most: int
) -> np.ndarray | None:
    """The matrix that carries x across each piece, in at `most` that many steps of order 8."""
    lengths = ends - starts
    # The last stage is at the end, and must see its own side of a jump there.
    times = np.minimum(starts + np.outer(DOP853.C, lengths), np.nextafter(ends, starts))
    weights = np.stack([lengths * (f.at(times) if f else np.ones_like(times)) for _, f in terms], 2)
    slopes = np.tensordot(weights, np.array([M for M, _ in terms]), 1)
    for stage, row in enumerate(DOP853.A):
        slopes[stage] += slopes[stage] @ np.tensordot(row[:stage], slopes[:stage], 1)
    steps = np.eye(slopes.shape[-1]) + np.tensordot(DOP853.B, slopes, 1)
    # The distance to the embedded step of order 5 is far above the error.
    errors = np.abs(np.tensordot(DOP853.E5[:-1], slopes, 1)).max(axis=(1, 2))
    if (rough := ~(errors <= 10 * tolerance)).any():
        starts, middles, ends = starts[rough], (starts + lengths / 2)[rough], ends[rough]
        for low, high in ((starts, middles), (middles, ends)):
            half = _propagators(terms, low, high, tolerance, most // 2) if most > 1 else None
            if half is None:
                return None
            steps[rough] = half if low is starts else half @ steps[rough]
    return steps
