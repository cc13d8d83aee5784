"""Functions of qubits as Walsh series, whose terms are rotations by parities.

A polynomial of degree p in a register has terms of at most p qubits, and the terms of any smooth
function fall quickly with the number of low bits that they involve. So few are needed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qode.errors import LimitError
from qode.gates.multiplexor import walsh

MAX_TABLE_BITS = 20  # a function of more qubits is never held value by value
MAX_TERMS = 2**21
MAX_BITS = 62  # a mask is a machine integer


@dataclass(frozen=True, eq=False)
class WalshSeries:
    """The sum over j of `weights[j]` times -1 to the parity of the qubits in `masks[j]`.

    Bit i of a mask stands for `qubits[i]`. The sum is within `error` of the function that it
    stands for, everywhere.
    """

    qubits: tuple[int, ...]
    masks: np.ndarray
    weights: np.ndarray
    error: float = 0.0

    @classmethod
    def of_table(cls, values: np.ndarray, qubits: Sequence[int]) -> WalshSeries:
        """The function that is `values[i]` where the qubits hold i."""
        weights = walsh(np.asarray(values, dtype=float)) / len(values)
        (masks,) = np.nonzero(weights)
        return cls(tuple(qubits), masks, weights[masks])

    @classmethod
    def of_pieces(
        cls, pieces: np.ndarray, qubits: Sequence[int], tolerance: float, error: float = 0.0
    ) -> WalshSeries:
        """A piecewise polynomial, whose `error` may grow to `tolerance`; no value is visited.

        The top qubits choose a row of `pieces`, which has the coefficients of the powers of t.
        The value v of the other L qubits gives t = (2 v + 1) / 2^L - 1. With z = +-1 for the
        highest of them, t = (t' - z) / 2, where t' is the t of those below. So a polynomial in t
        is one in t', plus z times another. The smallest are dropped after each qubit.
        """
        require_few(len(qubits) <= MAX_BITS)
        low = len(qubits) - (len(pieces).bit_length() - 1)
        rows = (walsh(pieces.T.copy()) / len(pieces)).T
        masks = np.arange(len(pieces)) << low
        powers = range(rows.shape[1])
        halved = np.array([[math.comb(p, q) / 2**p for q in powers] for p in powers])
        odd = np.add.outer(powers, powers) % 2
        for bit in reversed(range(-1, low)):
            sizes = np.abs(rows).sum(axis=1)
            order = np.argsort(sizes)
            dropped = np.cumsum(sizes[order])
            count = np.searchsorted(dropped, (tolerance - error) / (bit + 2), side="right")
            error += dropped[count - 1] if count else 0.0
            rows, masks = rows[order[count:]], masks[order[count:]]
            if bit >= 0:
                require_few(2 * len(rows) <= MAX_TERMS // 4)
                rows = np.vstack([rows @ (halved * (1 - odd)), -rows @ (halved * odd)])
                masks = np.append(masks, masks | 1 << bit)
        return cls(tuple(qubits), masks, rows[:, 0], float(error))

    @property
    def size(self) -> float:
        """A bound on the modulus of the sum."""
        return float(np.abs(self.weights).sum())

    def table(self) -> np.ndarray:
        """The sum at each value of the qubits."""
        return walsh(np.bincount(self.masks, self.weights, 2 ** len(self.qubits)))

    def scaled(self, factor: float) -> WalshSeries:
        return replace(self, weights=factor * self.weights, error=abs(factor) * self.error)

    def on(self, qubits: Sequence[int]) -> WalshSeries:
        """The same sum, as a function of other qubits, which include all that it depends on."""
        require_few(len(qubits) <= MAX_BITS)
        masks = np.zeros_like(self.masks)
        for bit, qubit in enumerate(self.qubits):
            if qubit in qubits:
                masks |= (self.masks >> bit & 1) << qubits.index(qubit)
        return replace(self, qubits=tuple(qubits), masks=masks)

    def __add__(self, other: WalshSeries) -> WalshSeries:
        qubits = tuple(dict.fromkeys(self.qubits + other.qubits))
        masks = np.append(self.on(qubits).masks, other.on(qubits).masks)
        weights = np.append(self.weights, other.weights)
        return _collected(qubits, masks, weights, self.error + other.error)

    def __mul__(self, other: WalshSeries) -> WalshSeries:
        require_few(len(self.masks) * len(other.masks) <= MAX_TERMS)
        qubits = tuple(dict.fromkeys(self.qubits + other.qubits))
        masks = np.bitwise_xor.outer(self.on(qubits).masks, other.on(qubits).masks)
        error = self.error * (other.size + other.error) + self.size * other.error
        return _collected(qubits, masks, np.outer(self.weights, other.weights), error)

    def shortened(
        self, tolerance: float, effect: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> WalshSeries:
        """About the fewest of the largest terms that add at most `tolerance` to the error.

        The sum of the dropped terms is looked at value by value where the qubits are few, and
        bounded by its weights otherwise. `effect` takes those values to the errors that they
        cause, which must be no larger.
        """
        sizes = np.abs(self.weights)
        order = np.argsort(-sizes, kind="stable")
        tails = np.append(np.cumsum(sizes[order][::-1])[::-1], 0.0)

        def part(terms: np.ndarray, error: float = 0.0) -> WalshSeries:
            return WalshSeries(self.qubits, self.masks[terms], self.weights[terms], error)

        high = int(np.argmax(tails <= max(tolerance, 0.0)))
        low, error = -1, float(tails[high])
        while len(self.qubits) <= MAX_TABLE_BITS and high - low > 1 + high // 16:
            count = (low + high) // 2 if high < 8 * (low + 8) else math.isqrt(high * (low + 8))
            dropped = part(order[count:]).table()
            found = float(np.abs(effect(dropped) if effect else dropped).max())
            if found <= tolerance:
                high, error = count, found
            else:
                low = count
        return part(order[:high], self.error + error)


def spread(table: np.ndarray, qubits: Sequence[int], among: Sequence[int]) -> np.ndarray:
    """A table of `qubits`, shaped to broadcast over an axis for each of `among`, last first."""
    order = sorted(range(len(qubits)), key=lambda axis: -among.index(qubits[-1 - axis]))
    shape = [2 if qubit in qubits else 1 for qubit in reversed(among)]
    return table.reshape([2] * len(qubits)).transpose(order).reshape(shape)


def widened(table: np.ndarray, qubits: Sequence[int], among: Sequence[int]) -> np.ndarray:
    """A table of `qubits` as a table of `among`, which includes them."""
    return np.broadcast_to(spread(table, qubits, among), [2] * len(among)).ravel()


def _collected(
    qubits: tuple[int, ...], masks: np.ndarray, weights: np.ndarray, error: float
) -> WalshSeries:
    distinct, places = np.unique(masks.ravel(), return_inverse=True)
    return WalshSeries(qubits, distinct, np.bincount(places, weights.ravel(), len(distinct)), error)


def require_few(fits: bool) -> None:
    """Refuse a series that would be too long."""
    if not fits:
        raise LimitError(
            'method="fourier" needs too many rotations here: the grid is so fine that a multiplier '
            "changes quickly over millions of waves, which x0 and b have and nothing damps"
        )
