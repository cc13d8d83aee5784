"""The ways to sort a matrix's entries off the diagonal into routes, and to move along them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.sparse import matchings
from qode.encodings.walks.tables import condition_cx, look_up, step, step_cx, table_cx
from qode.gates.block import Builder
from qode.gates.logic import equals, single_control
from qode.gates.permutation import benes_layers
from qode.support.arrays import qubits_for


class Routes(ABC):
    """`count` permutations of the cells, one of which takes each entry's column to its row."""

    count: int

    def __init__(self, entries: sparse.coo_array) -> None:
        self.entries, self.num_qubits = entries, qubits_for(entries.shape[0])

    @property
    @abstractmethod
    def labels(self) -> np.ndarray:
        """The route of each entry, counted from 0."""

    @abstractmethod
    def cx(self, coin_bits: int) -> int:
        """About the CX gates of `move`."""

    @abstractmethod
    def move(self, c: Builder, cell: Sequence[int], coin: Sequence[int]) -> np.ndarray | float:
        """Take route r where the coin holds r + 1; returns the signs left, by coin and cell."""


class BandRoutes(Routes):
    """A route for each diagonal, which adds its offset to the cell's number."""

    def __init__(self, entries: sparse.coo_array) -> None:
        super().__init__(entries)
        size, offsets = entries.shape[0], entries.row.astype(int) - entries.col
        around = (offsets + 1) % size - 1
        is_ring = np.abs(around).max() == 1 < np.abs(offsets).max()
        self._period = size if is_ring else 2**self.num_qubits
        half = self._period // 2
        self._offsets, self._labels = np.unique(
            (offsets + half) % self._period - half, return_inverse=True
        )
        self.count = len(self._offsets)

    @property
    def labels(self) -> np.ndarray:
        return self._labels

    def cx(self, coin_bits: int) -> int:
        return self._adders_cx + self.count * condition_cx(coin_bits)

    @cached_property
    def _adders_cx(self) -> int:
        """An increment for each nonzero digit of each offset, written with the digits 0 and +-1."""
        n, distances = self.num_qubits, np.abs(self._offsets)
        if self._period < 2**n:
            return self.count * step_cx(self._period, n)
        digits = (3 * distances ^ distances) >> 1
        return sum(
            int((digits >> bit & 1).sum()) * step_cx(2 ** (n - bit), n - bit) for bit in range(n)
        )

    def move(self, c: Builder, cell: Sequence[int], coin: Sequence[int]) -> float:
        for route, offset in enumerate(self._offsets.tolist()):
            with single_control(c, equals(coin, route + 1)) as chosen:
                step(c, offset, self._period, cell, chosen)
        return 1.0


class MatchingRoutes(Routes):
    """As many routes as the fullest row or column has entries, each a network of flips."""

    def __init__(self, entries: sparse.coo_array) -> None:
        super().__init__(entries)
        self.count = max(int(np.bincount(at).max()) for at in (entries.row, entries.col))

    @cached_property
    def _images(self) -> np.ndarray:
        """Where each route takes each cell."""
        pattern = sparse.csr_array((np.ones(self.entries.nnz), self.entries.coords))
        pattern.resize((2**self.num_qubits,) * 2)
        return np.array([matching.rows for matching in matchings(pattern)])

    @cached_property
    def labels(self) -> np.ndarray:
        return np.argmax(self._images[:, self.entries.col] == self.entries.row, axis=0)

    def cx(self, coin_bits: int) -> int:
        return (2 * self.num_qubits - 1) * table_cx(self.num_qubits - 1, coin_bits, self.count)

    def move(self, c: Builder, cell: Sequence[int], coin: Sequence[int]) -> np.ndarray:
        states = np.arange(2 ** len(cell))
        signs = np.ones((2 ** len(coin), len(states)))
        for layer in zip(*map(benes_layers, self._images), strict=True):
            bit, flips = layer[0][0], np.zeros(signs.shape, dtype=bool)
            flips[1 : self.count + 1] = [flipped for _, flipped in layer]
            low = states >> bit & 1 == 0
            look_up(c, np.pi * flips[:, low], cell[bit], [*cell[:bit], *cell[bit + 1 :]], coin)
            # RY(pi) takes 0 to 1, and 1 to minus 0.
            signs = np.where(flips, signs[:, states ^ 1 << bit] * np.where(low, -1, 1), signs)
        return signs
