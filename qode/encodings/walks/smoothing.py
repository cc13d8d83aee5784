"""Conductances near to given ones, whose table of angles is a short series of Walsh functions.

A multiplexor takes a rotation and a CX for each Walsh coefficient of its angles. If those vary
smoothly along the line, most coefficients are small, and how many are not grows slowly with N.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from qode.encodings.walks.chains import EPSILON
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.encodings.walks.tables import UNCOPIED_BITS, GatedTable
from qode.gates.block import Block, Builder
from qode.gates.multiplexor import walsh

# The angle is the arc cosine of a number that reaches -1 at the largest conductance, where it is
# not smooth. A wider interval keeps clear of that point, and costs its root in queries.
WIDENINGS = (1.02, 1.06, 1.12, 1.25)
MAX_TERMS = 4096
CUT_CX = 8


class WalshRotation(Block):
    """RY on qubit 0 by sum_k turns[k] (-1)^(masks[k] . i), where the other qubits hold i."""

    def __init__(self, masks: np.ndarray, turns: np.ndarray, bits: int) -> None:
        super().__init__("walsh_rotation", bits + 1)
        self.masks, self.turns = masks, turns

    def build(self, c: Builder) -> None:
        """Each CX toggles one bit of the mask, so the nearest mask that is left comes next."""
        masks, turns, now = self.masks, self.turns, 0
        while len(masks):
            index = int(np.argmin(np.bitwise_count(masks ^ now)))
            self._toggle(c, now ^ int(masks[index]))
            c.ry(float(turns[index]), 0)
            now, masks, turns = int(masks[index]), np.delete(masks, index), np.delete(turns, index)
        self._toggle(c, now)

    def _toggle(self, c: Builder, mask: int) -> None:
        for bit in range(mask.bit_length()):
            if mask >> bit & 1:
                c.cx(bit + 1, 0)


class SmoothEncoding(ConductanceEncoding):
    """`exact` with other conductances: `top` sin^2(angle / 4) for the angles of a Walsh series.

    The series runs over the padding too, and the links at the ends are cut out of it. It serves
    the centred encoding, whose alpha is 2 |top|; with any other shift the table is a full one.
    """

    def __init__(self, exact: ConductanceEncoding, top: float, coefficients: np.ndarray) -> None:
        self._series = walsh(coefficients)
        self._links = top * np.sin(self._series / 4) ** 2
        self._cut_links = () if exact.is_ring else exact.ends
        self._links[list(self._cut_links)] = 0
        size, leaks = exact.size, np.zeros(exact.size)
        leaks[[0, -1]] = exact.leaks
        given = _diffusion(self._links[:size]) + sparse.diags_array(exact.level - leaks)
        own = np.roll(self._links[:size], -1)
        super().__init__(sparse.csr_array(given), 1.0, 0.0, exact.level, own, exact.leaks)
        self.interval = min(self.level, self.level - 4 * top), max(self.level, self.level - 4 * top)
        self._sign = math.copysign(1, top)
        read = coefficients.copy()  # less half of what the bits without a copy turn on their own
        stride = len(read) >> UNCOPIED_BITS
        read[::stride] -= walsh(self._series[::stride]) / 2 ** (UNCOPIED_BITS + 1)
        masks = np.flatnonzero(read)
        self._reader = WalshRotation(masks, self._sign * read[masks], self.num_system_qubits)

    @property
    def is_centred(self) -> bool:
        return abs(self.center) <= 4 * EPSILON * self.alpha

    def matrix(self) -> sparse.csr_array:
        padding = self._links * (np.arange(len(self._links)) >= self.size) * self.is_centred
        return sparse.csr_array(super().matrix() + _diffusion(padding))

    def cost(self, *, controlled: bool) -> float:
        whole = super().cost(controlled=controlled)
        if not self.is_centred:
            return whole
        leaking = {link for link, leak in zip(self.ends, self.leaks, strict=True) if leak}
        cuts = sum(CUT_CX if k in leaking else self._end_cx(controlled) for k in {*self._cut_links})
        return whole - len(self._series) + self._reader.cx + cuts

    @property
    def _tapped(self) -> int | None:
        return None  # the cut at the same link tests every bit in any case

    def _link_angles(self) -> np.ndarray:
        return self._sign * self._series if self.is_centred else super()._link_angles()

    def _cuts(self) -> dict[int, float]:
        return {link: -self._link_angles()[link] for link in self._cut_links if self.is_centred}

    def _angle(self, drop: np.ndarray | float) -> np.ndarray:
        if not self.is_centred:
            return super()._angle(drop)
        # In this form the angle of the sum is exactly 0 or 2 pi, as the series assumes.
        turn = 4 * np.arcsin(np.sqrt(np.abs(drop) / (2 * self.alpha)))
        return math.pi * (1 - self._sign) + self._sign * turn

    def _look_up(self, c: Builder, angles: np.ndarray, control: int | None) -> None:
        if not self.is_centred:
            super()._look_up(c, angles, control)
            return
        n, controls = self.num_system_qubits, [] if control is None else [control]
        rows = np.pad(angles, [(2 * len(controls), 0), (0, 0)])
        c.add(GatedTable(rows, self._reader), n + 1, *range(n + 1), *controls)


def smoothed_encodings(exact: ConductanceEncoding, tolerance: float) -> Iterator[SmoothEncoding]:
    """Encodings whose conductances are each within the relative `tolerance` of those of `exact`.

    There are none unless the conductances and the leaks share one sign.
    """
    count, first = 2**exact.num_system_qubits, int(not exact.is_ring)
    links = np.roll(exact.conductances, 1)[first:]
    sign = math.copysign(1, links[0])
    if (
        exact.phase != 1
        or (sign * links).min() <= 0
        or min(sign * leak for leak in exact.leaks) < 0
    ):
        return
    if exact.is_ring and exact.size < count:
        return
    largest = max(np.abs(links).max(), *(abs(leak) / 2 for leak in exact.leaks))
    for widening in WIDENINGS:
        top = sign * widening * float(largest)
        angles = 4 * np.arcsin(np.sqrt(links / top))
        # The links that are cut or in the padding are free, so they continue the others smoothly.
        angles = np.pad(angles, (first, count - exact.size), "reflect", reflect_type="odd")
        coefficients = walsh(angles) / count
        ranks = np.argsort(np.argsort(-np.abs(coefficients)))
        too_few, enough = 0, min(count, MAX_TERMS) + 1
        while enough - too_few > 1:
            terms = (too_few + enough) // 2
            series = walsh(coefficients * (ranks < terms))[first : exact.size]
            is_near = np.abs(top * np.sin(series / 4) ** 2 / links - 1).max() <= tolerance
            too_few, enough = (too_few, terms) if is_near else (terms, enough)
        if enough < min(count, MAX_TERMS):
            yield SmoothEncoding(exact, top, coefficients * (ranks < enough))


def _diffusion(links: np.ndarray) -> sparse.csr_array:
    """Minus the sum of links[e] (e_e - e_(e-1)) (e_e - e_(e-1))^T round a ring."""
    cells = np.arange(len(links))
    off = sparse.csr_array((links, (cells, np.roll(cells, 1))), shape=(len(links),) * 2)
    matrix = sparse.csr_array(off + off.T - sparse.diags_array(links + np.roll(links, -1)))
    matrix.eliminate_zeros()
    return matrix
