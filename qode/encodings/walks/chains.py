"""Hermitian matrices that link each cell to the next alone, and the encoding of any such matrix.

Each cell has two halves, told apart by the qubit `coin`: 0 faces the cell below, and 1 the cell
above. Adding the coin to the cell's number gives the number of the link that the half lies on.
So a gate on the coin, chosen by that number, acts on the two ends of every link at once.
docs/walks.md has the derivations.
"""

from __future__ import annotations

import cmath
import copy
import math

import numpy as np
from scipy import linalg, sparse

from qode.encodings.walks.tables import look_up, step, step_cx, table_cx
from qode.gates.block import Builder
from qode.gates.encoding import Encoding, Shifted
from qode.gates.logic import phase_if
from qode.gates.multiplexor import diagonal, multiplex
from qode.support.arrays import qubits_for

EPSILON = 2.0**-52
ROUNDING = 32 * EPSILON  # of the angles, and of the recursions that give them, relative to alpha
MAX_MISMATCH = 1e-13  # from a structure that rounding has blurred, relative to the largest entry


class ChainEncoding(Encoding):
    """`phase` (H + `shift` I) for a Hermitian H, whose circuit covers the `interval` round H.

    `mismatch` bounds the distance of what the circuit holds from the matrix that was given.
    """

    kind = "walk"
    has_exact_control = True
    interval: tuple[float, float]
    shift = 0.0

    def __init__(self, given: sparse.csr_array, phase: complex, mismatch: float) -> None:
        self._given, self.phase, self.mismatch = given, phase, mismatch
        self.num_system_qubits = qubits_for(self.size)

    @property
    def size(self) -> int:
        return self._given.shape[0]

    @property
    def alpha(self) -> float:  # type: ignore[override]
        return max(abs(end + self.shift) for end in self.interval)

    @property
    def center(self) -> complex:
        return self.phase * (sum(self.interval) / 2 + self.shift)

    @property
    def roundoff(self) -> float:
        return ROUNDING + (self.mismatch + EPSILON * abs(self.shift)) / self.alpha

    def _shifted(self, s: complex) -> Encoding:
        along = complex(s / self.phase)
        moved = copy.copy(self)
        moved.shift += along.real
        for cached in ("gate", "controlled_gate"):
            vars(moved).pop(cached, None)
        if abs(along.imag) > MAX_MISMATCH * moved.alpha:
            return Shifted(moved, self.phase * 1j * along.imag)
        moved.mismatch += abs(along.imag)  # rounding noise is not worth an ancilla
        return moved

    def _padded(self, value: float) -> sparse.csr_array:
        """The matrix, with `phase` times `value` on the diagonal of the padding."""
        matrix, count = self._given.copy(), 2**self.num_system_qubits
        matrix.resize((count, count))
        added = np.where(np.arange(count) < self.size, self.shift, value)
        return sparse.csr_array(matrix + sparse.diags_array(self.phase * added))


class TridiagonalEncoding(ChainEncoding):
    """Any Hermitian tridiagonal H, with one ancilla, about 3N CX, and alpha equal to its norm.

    A rotation splits each cell between its halves, a reflection mixes the two halves on each
    link, and the rotation is undone. For J = H / alpha, the angles come from the pivots of the
    Cholesky recursions of I + J and I - J, which are positive because both matrices are.

    Args:
        main: The diagonal of H.
        links: Its entries (i, i + 1).
    """

    tight = True
    num_ancillas = 1

    def __init__(
        self,
        given: sparse.csr_array,
        phase: complex,
        mismatch: float,
        main: np.ndarray,
        links: np.ndarray,
    ) -> None:
        super().__init__(given, phase, mismatch)
        self._main, self._links = main, links
        unit = max(np.abs(main).max(), np.abs(links).max())
        low, high = (
            float(unit)
            * linalg.eigvalsh_tridiagonal(
                main / unit, np.abs(links) / unit, select="i", select_range=(index, index)
            ).item()
            for index in (0, self.size - 1)
        )
        margin = ROUNDING * max(-low, high)  # keeps the pivots positive in spite of rounding
        self.interval = low - margin, high + margin

    def matrix(self) -> sparse.csr_array:
        return self._padded(0.0)

    def cost(self, *, controlled: bool) -> float:
        n = self.num_system_qubits
        tables = 4 if np.iscomplexobj(self._links) else 2
        return tables * (2**n - 1) + 2 * step_cx(2**n, n) + table_cx(n, controlled) + controlled

    def build(self, c: Builder, control: int | None) -> None:
        n = self.num_system_qubits
        cell, coin, gated = range(n), n, {} if control is None else {control: 1}
        links = np.pad(self._links, (0, 2**n - self.size + 1))
        opening = Builder(c.width)
        if np.iscomplexobj(links):  # a phase for each cell makes the links positive
            turns = np.where(links == 0, 1, links) / np.where(links == 0, 1, np.abs(links))
            diagonal(opening, np.angle(np.cumprod(np.append(1, turns[:-1]))), cell)
            links = np.abs(links)
        splits, reflections = self._angles(links / self.alpha)
        multiplex(opening, "y", splits, coin, cell, fresh=True)
        step(opening, 1, 2**n, cell, coin)
        spread = opening.block("spread")
        c.add(spread, *range(c.width))
        phase_if(c, math.pi, {coin: 1} | gated)
        look_up(c, reflections[None], coin, cell, [], control)
        c.add(spread.adjoint, *range(c.width))
        phase_if(c, cmath.phase(self.phase), gated)

    def _angles(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The RY angle of each cell, and that of each link, for the real `links` of J."""
        main = np.pad((self._main + self.shift) / self.alpha, (0, len(links) - self.size))
        plus, minus = _pivots(1 + main, links), _pivots(1 - main, links)
        upper = np.sqrt(plus + minus)
        lower = np.roll(np.abs(links) * np.sqrt(1 / plus + 1 / minus), 1)
        mixing = 2 * np.arctan2(np.sqrt(minus), np.sqrt(plus)) * np.where(links < 0, -1, 1)
        return 2 * np.arctan2(upper, lower), 2 * (math.pi - np.roll(mixing, 1))


def _pivots(main: np.ndarray, links: np.ndarray) -> np.ndarray:
    """d_i = main_i - links_(i-1)^2 / d_(i-1), for a positive definite tridiagonal matrix."""
    pivots, taken = [], 0.0
    for entry, link in zip(main.tolist(), links.tolist(), strict=True):
        pivots.append(max(entry - taken, EPSILON))
        taken = link * link / pivots[-1]
    return np.array(pivots)
