"""Units D for which D^-1 A D is balanced, from the moduli of A's entries alone.

With w_ij = |a_ij|^2 off the diagonal and s = D^2, each candidate minimizes

    sum_ij w_ij s_j / s_i - level^2 sum_i log s_i,    0 < s_i <= 1.

The first sum is the squared Frobenius norm, whose minimum is the matrix nearest to normal. The
second lets a unit shrink only while that shrinks entries above `level`. So a ladder of levels
leads from the identity to full balancing, and a triangular A, which has no balance, has a
minimum at each level.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qode.reductions.symmetrizing import even_units

LEVEL_RATIO = 3.0
MAX_LEVELS = 16
SWEEP_WORK = 2e7  # entries visited at each level
MAX_LOG_UNIT = 200.0


class Units(NamedTuple):
    """The diagonal of D, whose largest entry is 1, and whether it balances every cycle of A."""

    values: np.ndarray
    exact: bool


class _Graph(NamedTuple):
    size: int
    rows: np.ndarray
    columns: np.ndarray
    logs: np.ndarray  # of |a_ij|


def candidate_units(A: sparse.csr_array, T: float) -> list[Units]:
    """Units from near the identity to full balancing; none if A is balanced as it stands."""
    entries = sparse.coo_array(A)
    off = (entries.row != entries.col) & (entries.data != 0)
    if not (off.any() and T):
        return []
    graph = _Graph(A.shape[0], entries.row[off], entries.col[off], np.log(abs(entries.data[off])))
    logs = np.zeros(graph.size)
    if np.abs(_step(graph, logs, -math.inf)).max() < 0.01:
        return []
    top = float(graph.logs.max())
    bottom = min(top - 1, -math.log(2 * T))  # entries below 1 / T hardly act
    count = min(MAX_LEVELS, math.ceil((top - bottom) / math.log(LEVEL_RATIO)))
    ladder = []
    for level in np.linspace(top, bottom, count + 1)[1:]:
        logs = _relax(graph, logs, level, sweeps=25)
        ladder.append(logs)
    found = [(logs, False) for logs in ladder] + [(logs, True) for logs in _exact(graph, ladder)]
    distinct = {(exact, np.round(4 * logs).tobytes()): logs for logs, exact in found}
    return [
        Units(np.exp(logs), exact)
        for (exact, _), logs in distinct.items()
        if -MAX_LOG_UNIT < logs.min() < -0.01
    ]


def flow_units(A: sparse.csr_array) -> list[Units]:
    """Units in which transport at a varying speed v cannot grow, as it does in the user's.

    By upwind differences, u_t = -(v u)_x never raises the sum of v u^2, and u_t = -v u_x never that
    of u^2 / v. The speeds are the sums of the moduli off the diagonal, by column in the first case
    and by row in the second. An end cell that lacks them has its speed on the diagonal.
    """
    main, found = np.abs(A.diagonal()), []
    moduli = abs(A - sparse.diags_array(A.diagonal()))
    for axis, power in (0, -0.5), (1, 0.5):
        speeds = np.where((sums := moduli.sum(axis=axis)) > 0, sums, main)
        if 1e-100 * speeds.max() < speeds.min() < 0.98 * speeds.max():
            units = (speeds / speeds.max()) ** power
            found.append(Units(units / units.max(), exact=False))
    return found


def rescaled_matrix(A: sparse.csr_array, units: np.ndarray) -> sparse.csr_array:
    """D^-1 A D, whose diagonal is exactly that of A."""
    entries = sparse.coo_array(A)
    values = entries.data * (units[entries.col] / units[entries.row])
    return sparse.csr_array((values, (entries.row, entries.col)), shape=A.shape)


def _exact(graph: _Graph, ladder: list[np.ndarray]) -> list[np.ndarray]:
    """Each rung, with every strongly connected set of unknowns balanced under its top unit."""
    size, rows, columns, logs = graph
    pattern = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    count, labels = connected_components(pattern, connection="strong")
    inner = labels[rows] == labels[columns]
    if not inner.any():
        return []
    cycles = _Graph(size, rows[inner], columns[inner], logs[inner])
    moduli = np.exp(cycles.logs - cycles.logs.max())
    even = even_units(sparse.csr_array((moduli, (cycles.rows, cycles.columns)), shape=(size, size)))
    balanced = _relax(cycles, ladder[-1], -math.inf, sweeps=400) if even is None else np.log(even)

    def tops(values: np.ndarray) -> np.ndarray:
        highest = np.full(count, -math.inf)
        np.maximum.at(highest, labels, values)
        return highest[labels]

    return [balanced - tops(balanced) + tops(rung) for rung in ladder]


def _relax(graph: _Graph, logs: np.ndarray, level: float, sweeps: int) -> np.ndarray:
    """Move all unknowns at once, each halfway to its own optimum, which cannot overshoot."""
    ceiling = 0.0 if level > -math.inf else math.inf
    for _ in range(min(sweeps, 3 + int(SWEEP_WORK / len(graph.logs)))):
        moved = np.minimum(logs + _step(graph, logs, level) / 2, ceiling)
        logs, before = moved - moved.max(), logs
        if np.abs(logs - before).max() < (1e-2 if ceiling == 0 else 1e-16):
            break
    return logs


def _step(graph: _Graph, logs: np.ndarray, level: float) -> np.ndarray:
    """For each unknown alone, the change of its log unit that gives the minimum.

    Its square s solves column s^2 - level^2 s - row = 0, for its squared column and row norms.
    """
    moduli = graph.logs + logs[graph.columns] - logs[graph.rows]
    peak = max(float(moduli.max()), level)
    squares = np.exp(2 * (moduli - peak))
    row, column = (np.bincount(at, squares, graph.size) + 1e-150 for at in graph[1:3])
    floor = math.exp(2 * (level - peak))
    return np.log((floor + np.sqrt(floor**2 + 4 * row * column)) / (2 * column)) / 2
