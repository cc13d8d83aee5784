"""Where the steps begin and end: at every jump, and so that each carries about the same load."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qode.errors import LimitError

MAX_STEPS = 2**15  # each has angles of its own in every query
FREE_ROUNDS = 8  # in which steps may move and merge; after them they are only split
MAX_ROUNDS = 40
OVERLOAD = 1.25


def fixed_times(times: np.ndarray, T: float) -> np.ndarray:
    """0, T and the `times` between them, less those that differ only by rounding."""
    inner = np.unique(times[(times > 1e-14 * T) & (times < T * (1 - 1e-14))])
    return np.concatenate([[0], inner[np.diff(inner, prepend=0) > 1e-14 * T], [T]])


def balanced(
    edges: np.ndarray, fixed: np.ndarray, loads: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Edges, with the `fixed` ones among them, whose steps have `loads` of about 1.

    This is de Boor's equidistribution. A load should be about proportional to its step's length.
    """
    for turn in range(MAX_ROUNDS):
        measured = np.nan_to_num(loads(edges), nan=np.inf)
        if turn < FREE_ROUNDS:
            moved = spread(edges, fixed, np.clip(measured, 0.25, 8) ** 0.9)
        else:
            moved = spread(edges, edges, np.where(measured > OVERLOAD, 2.0, 1.0))
        if measured.max() <= OVERLOAD and len(moved) > 0.93 * len(edges):
            break
        edges = moved
    return edges


def spread(
    edges: np.ndarray, fixed: np.ndarray, loads: np.ndarray, count: int | None = None
) -> np.ndarray:
    """Edges that share the `loads` of the old steps evenly between each two `fixed` times.

    There are `count` steps, and at least one between fixed times; by default, loads of at most 1.
    """
    totals = np.append(0, loads.cumsum())
    marks = np.interp(fixed, edges, totals)
    shares = np.diff(marks)
    require_few(count or totals[-1])
    if count is None:
        counts = np.maximum(np.ceil(shares - 1e-9), 1).astype(int)
    else:
        counts = 1 + (max(count - len(shares), 0) * shares / totals[-1]).astype(int)
        for _ in range(count - counts.sum()):
            counts[(shares / counts).argmax()] += 1
    ends = np.append(0, counts.cumsum())
    moved = np.interp(np.interp(np.arange(ends[-1] + 1), ends, marks), totals, edges)
    moved[ends] = fixed
    return np.unique(moved)


def require_few(steps: float) -> None:
    """Refuse more steps than the tables of coefficients can hold."""
    if steps > MAX_STEPS:
        raise LimitError(
            f"A and b vary, so each step has coefficients of its own, and more than the limit of "
            f"{MAX_STEPS:,} steps are needed; shorten T, or give smoother signals"
        )
