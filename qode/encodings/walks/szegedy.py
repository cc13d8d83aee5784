"""Any sparse matrix as a step of a walk, with an alpha that follows from sums of its moduli.

The entries off the diagonal are sorted into routes, each with at most one entry in any row and
column. From column j, the register `coin` takes each route with the root of that entry's modulus
as its amplitude. The route moves j to the entry's row i, where the coin is unprepared from like
amplitudes. What is left of the norm on either side stays in place, and gives the diagonal.
docs/walks.md has the derivation (Szegedy; arXiv:1804.02321).
"""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.walks.chains import EPSILON
from qode.encodings.walks.routes import Routes
from qode.encodings.walks.tables import look_up, table_cx
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import phase_if
from qode.gates.multiplexor import diagonal
from qode.gates.preparation import split_phases


class SzegedyEncoding(Encoding):
    """diag(`main`) plus the entries of `routes`.

    The entry M_ij weighs |M_ij| p_i / p_j in its column and |M_ij| p_j / p_i in its row, for the
    positive `weights` p. With C_i and R_i the sums of these weights in column and row i, alpha is
    the least number for which (alpha - C_i) (alpha - R_i) >= |M_ii|^2 for every i. For a Hermitian
    matrix, the centred encoding therefore covers just the union of Gershgorin's discs.
    """

    kind = "walk"
    has_exact_control = True

    def __init__(
        self,
        main: np.ndarray,
        routes: Routes,
        weights: np.ndarray,
        sums: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        self._main, self._routes, self._weights = main, routes, weights
        self._sums = columns, rows = sums or weighted_sums(routes.entries, weights)
        self.num_system_qubits = routes.num_qubits
        least = (columns + rows) / 2 + np.hypot((columns - rows) / 2, np.abs(main))
        self.alpha = float(least.max()) * (1 + 4 * EPSILON)
        self._left_in, self._left_out = 1 - columns / self.alpha, 1 - rows / self.alpha
        spare = np.sqrt(self._left_in * self._left_out) - np.abs(main) / self.alpha
        self._has_slack = bool(spare.max() > 32 * EPSILON)
        self._count = 1 + routes.count + self._has_slack  # the values that the coin takes
        self.num_ancillas = (self._count - 1).bit_length()

    @property
    def size(self) -> int:
        return len(self._main)

    @property
    def roundoff(self) -> float:
        return (64 + 4 * self._count) * EPSILON

    @property
    def center(self) -> complex:
        radii = (self._sums[0] + self._sums[1]) / 2
        real, imag = (_middle(part, radii) for part in (self._main.real, self._main.imag))
        return complex(real, imag) if imag else real

    def _shifted(self, s: complex) -> Encoding:
        if abs(s.imag) < 4 * EPSILON * self.alpha:  # rounding noise would make the tables complex
            s = s.real
        return SzegedyEncoding(self._main + s, self._routes, self._weights, self._sums)

    def matrix(self) -> sparse.csr_array:
        count = 2**self.num_system_qubits
        entries = self._routes.entries.tocsr(copy=True)
        entries.resize((count, count))
        main = np.append(self._main, np.full(count - self.size, self._phase * self.alpha))
        return sparse.csr_array(entries + sparse.diags_array(main))

    def cost(self, *, controlled: bool) -> float:
        n, bits = self.num_system_qubits, self.num_ancillas
        total = self._routes.cx(bits) + (not self._is_real) * 2 ** (n + bits + controlled)
        for count in (1 + self._routes.count, self._count):
            for bit in range(bits):
                forks = (count + 2**bit - 1) >> bit + 1
                total += table_cx(n, bits - bit - 1 + controlled, forks)
        return total

    def build(self, c: Builder, control: int | None) -> None:
        cell, coin = range(self.num_system_qubits), range(self.num_system_qubits, self.width)
        leaving, arriving = self._amplitudes()
        _spread(c, leaving, cell, coin, control)
        arriving = arriving * self._routes.move(c, cell, coin)
        if not self._is_real:
            arriving, phases = split_phases(arriving)
            phases = np.nan_to_num(phases).ravel()
            if control is None:
                diagonal(c, phases, range(self.width))
            else:
                diagonal(c, np.append(0 * phases, phases), [*range(self.width), control])
        start = len(c.ops)
        _spread(c, arriving.real, cell, coin, control)
        spreading, c.ops[start:] = c.ops[start:], []
        c.undo(spreading)
        phase_if(c, cmath.phase(self._phase), {} if control is None else {control: 1})

    @cached_property
    def _phase(self) -> complex:
        """i if every entry is imaginary, so that the tables are real; otherwise 1."""
        return 1.0 if self._main.real.any() or self._routes.entries.data.real.any() else 1j

    @cached_property
    def _is_real(self) -> bool:
        parts = self._main, self._routes.entries.data
        return self._phase != 1 or not any(part.imag.any() for part in parts)

    def _amplitudes(self) -> tuple[np.ndarray, np.ndarray]:
        """Of each value of the coin in each cell, before and after the move.

        The value 0 stays in place, and the routes follow. The slack comes last: nothing leaves
        that way, so it takes up the norm that the diagonal has no use for.
        """
        shape, size = (2**self.num_ancillas, 2**self.num_system_qubits), self.size
        leaving, arriving = np.zeros(shape), np.zeros(shape, dtype=complex)
        leaving[0] = arriving[0] = 1
        entries, route = self._routes.entries, 1 + self._routes.labels
        values = entries.data / (self.alpha * self._phase)
        roots = np.sqrt(np.abs(values) * (self._weights[entries.row] / self._weights[entries.col]))
        leaving[route, entries.col] = roots
        arriving[route, entries.row] = values / np.where(roots > 0, roots, 1)
        leaving[0, :size] = np.sqrt(self._left_in)
        arriving[0, :size] = self._main / (self.alpha * self._phase) / leaving[0, :size]
        if self._has_slack:
            slack = self._left_out - np.abs(arriving[0, :size]) ** 2
            arriving[self._count - 1, :size] = np.sqrt(np.maximum(slack, 0))
        return leaving, arriving


def weighted_sums(entries: sparse.coo_array, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """C and R of `SzegedyEncoding`."""
    moduli, ratios = np.abs(entries.data), weights[entries.row] / weights[entries.col]
    columns = np.bincount(entries.col, moduli * ratios, len(weights))
    return columns, np.bincount(entries.row, moduli / ratios, len(weights))


def _middle(centres: np.ndarray, radii: np.ndarray) -> float:
    """The middle of the union of some intervals; exactly their centre if they share it."""
    low, high = (centres - centres[0] - radii).min(), (centres - centres[0] + radii).max()
    return float(centres[0] + (low + high) / 2)


def _spread(
    c: Builder,
    amplitudes: np.ndarray,
    cell: Sequence[int],
    coin: Sequence[int],
    control: int | None,
) -> None:
    """Take the coin from 0 to the real unit vector `amplitudes[:, cell]`, a bit at a time."""
    levels = []
    for _ in coin:
        even, odd = amplitudes[0::2], amplitudes[1::2]
        forks = odd.any(axis=1, keepdims=True) | (len(odd) == 1)  # elsewhere signs are passed up
        levels.append(2 * np.arctan2(odd, even) * forks)
        amplitudes = np.where(forks, np.hypot(even, odd), even)
    for bit in reversed(range(len(coin))):
        look_up(c, levels[bit], coin[bit], cell, coin[bit + 1 :], control)
