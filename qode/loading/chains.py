"""The few gates that come nearest to a short real vector, for a noisy device.

Every qubit starts with an RY. Each further CZ joins two neighbours, so that a line of qubits needs
no swaps, and is followed by an RY on both. Links are added one at a time, in each place, and the
angles of all these circuits are fitted together by the method of Levenberg and Marquardt.
"""

from __future__ import annotations

import numpy as np
from qiskit.circuit.library import CZGate

from qode.gates.block import Block, Builder

MAX_SIZE = 32
LEAST_TOLERANCE = 0.01  # no device could tell a nearer state from this one
MAX_LINKS = 12
KEPT = 3  # circuits that go on to the next link
ITERATIONS = 8


def shortest_chain(
    unit: np.ndarray, tolerance: float, most: int
) -> tuple[Block, np.ndarray] | None:
    """A block of at most `most` CX whose state is within `tolerance` of `unit`, and that state."""
    count, rng = len(unit).bit_length() - 1, np.random.default_rng(0)
    links, angles = np.zeros((KEPT, 0), int), np.pi / 2 + 0.3 * rng.normal(size=(KEPT, count))
    while True:
        angles, found = _fitted(unit, links, angles)
        distances = np.linalg.norm(found - unit, axis=1)
        # Circuits that end equally near are mostly the same one, with gates that commute.
        best = np.unique(np.round(np.log(distances + 1e-300), 2), return_index=True)[1][:KEPT]
        if distances[best[0]] <= tolerance:
            return _block(count, links[best[0]], angles[best[0]]), found[best[0]]
        if (length := links.shape[1]) >= min(most, MAX_LINKS):
            return None
        trials = [
            (
                np.insert(links[i], at, link),
                np.insert(angles[i], count + 2 * at, rng.normal(0, 0.5, 2)),
            )
            for i in best
            for at in {0, length // 2, length}
            for link in range(count - 1)
        ]
        links, angles = map(np.array, zip(*trials, strict=True))


def _fitted(
    unit: np.ndarray, links: np.ndarray, angles: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Better angles for each circuit, and its state."""
    rows, damping = _with_slopes(len(unit), links, angles), np.full(len(links), 0.02)
    for _ in range(ITERATIONS):
        slopes, miss = rows[:, 1:], unit - rows[:, 0]
        normal = slopes @ slopes.swapaxes(1, 2) + damping[:, None, None] * np.eye(angles.shape[1])
        moved = angles + np.linalg.solve(normal, slopes @ miss[..., None])[..., 0]
        trial = _with_slopes(len(unit), links, moved)
        better = trial[:, 0] @ unit > rows[:, 0] @ unit
        angles[better], rows[better] = moved[better], trial[better]
        damping *= np.where(better, 0.3, 8.0)
    return angles, rows[:, 0]


def _with_slopes(size: int, links: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """For each circuit, its state and then the derivative of that in each angle."""
    count, index, each = size.bit_length() - 1, np.arange(size), np.arange(len(links))[:, None]
    rows = np.zeros((len(links), size, 1 + angles.shape[1]))
    rows[:, 0, 0] = 1
    for i, halves in enumerate(angles.T / 2):
        qubits = np.full((len(links), 1), i)
        if i >= count:
            link, side = divmod(i - count, 2)
            qubits = links[:, link, None] + side
            if not side:
                rows[index >> qubits & 3 == 3] *= -1
        partners, signs = index ^ 1 << qubits, 2 * (index >> qubits & 1) - 1
        live = rows[..., : i + 1]
        turned = live[each, partners] * (np.sin(halves)[:, None] * signs)[..., None]
        live *= np.cos(halves)[:, None, None]
        live += turned
        rows[..., i + 1] = rows[each, partners, 0] * signs / 2
    return rows.swapaxes(1, 2)


def _block(count: int, links: np.ndarray, angles: np.ndarray) -> Block:
    c = Builder(count)
    for qubit in range(count):
        c.ry(angles[qubit], qubit)
    for link, pair in zip(links.tolist(), angles[count:].reshape(-1, 2), strict=True):
        c.add(CZGate(), link, link + 1)
        c.ry(pair[0], link)
        c.ry(pair[1], link + 1)
    return c.block("state")
