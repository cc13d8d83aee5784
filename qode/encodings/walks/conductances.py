"""Diffusion along a line or a ring in conservation form, in one table of N angles."""

from __future__ import annotations

import cmath
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from qode.encodings.walks.chains import ChainEncoding
from qode.encodings.walks.tables import AND_CX, TappedIncrement, look_up, step, step_cx, table_cx
from qode.gates.block import Builder
from qode.gates.logic import equals, fold, phase_if, rotate_if
from qode.gates.multiplexor import multiplex

TAP_CX = 8


class ConductanceEncoding(ChainEncoding):
    """H = level I - sum_i w_i (e_i - e_(i+1)) (e_i - e_(i+1))^T less leaks at the ends, in N CX.

    Each cell is split evenly between its halves. On a link, the sum of the two halves is multiplied
    by `level`, and their difference by `level` - 4 w. A half that faces an end is multiplied by
    `level` - 2 leak. So if the w and the leaks share a sign, the interval ends exactly at `level`.

    Args:
        conductances: The w. The last joins the last cell to the first, and is 0 unless on a ring.
        leaks: What the first and the last cell lose besides; nothing on a ring.
    """

    num_ancillas = 2

    def __init__(
        self,
        given: sparse.csr_array,
        phase: complex,
        mismatch: float,
        level: float,
        conductances: np.ndarray,
        leaks: tuple[float, float],
    ) -> None:
        super().__init__(given, phase, mismatch)
        self.level, self.conductances, self.leaks = level, conductances, leaks
        values = level - np.concatenate([[0], 4 * conductances, 2 * np.array(leaks)])
        self.interval = float(values.min()), float(values.max())
        self.is_ring = bool(conductances[-1])
        self._period = self.size if self.is_ring else 2**self.num_system_qubits

    def matrix(self) -> sparse.csr_array:
        return self._padded(self.level + self.shift)

    def cost(self, *, controlled: bool) -> float:
        n, tapped = self.num_system_qubits, None if controlled else self._tapped
        ends = {self.ends[side] for side in (0, 1) if self.leaks[side] and side != tapped}
        leaking = len(ends) * self._end_cx(controlled) + TAP_CX * (tapped is not None)
        return table_cx(n, 1 + controlled) + 2 * (step_cx(self._period, n) + controlled) + leaking

    def build(self, c: Builder, control: int | None) -> None:
        n = self.num_system_qubits
        cell, coin, damped = range(n), n, n + 1
        gated, tapped = ({}, self._tapped) if control is None else ({control: 1}, None)
        leaks = self._angle(2 * np.array(self.leaks)) - self._angle(0.0)
        # The adder overflows at the upper end. With every bit inverted it does so at the lower
        # end instead, the halves change places, and link e has the number -e.
        mirrored, sign = ([*cell, coin], -1) if tapped == 0 else ([], 1)
        angles = np.zeros((2, 2**n))
        angles[1] = self._link_angles()[sign * np.arange(2**n)]
        stepping = Builder(c.width)
        step(stepping, 1, self._period, cell, coin)
        adder = stepping.block("step")

        c.h(coin)
        c.x(*mirrored)
        if tapped is None:
            c.inline(adder, *range(c.width))
        else:
            c.add(TappedIncrement(n, float(leaks[tapped])), *cell, coin, damped)
            leaks[tapped] = 0
        rotate_if(c, "y", float(self._angle(0.0)), damped, gated)
        for link in dict.fromkeys(self.ends):
            own, cut = leaks * (np.array(self.ends) == link), self._cuts().get(link, 0.0)
            turns = own[::sign], np.array([0, cut])
            _turn_at(c, equals(cell, sign * link) | gated, turns, coin, damped)
        c.h(coin)
        self._look_up(c, angles, control)
        c.h(coin)
        c.inline(adder.adjoint, *range(c.width))
        c.x(*mirrored)
        c.h(coin)
        phase_if(c, cmath.phase(self.phase), gated)

    @property
    def _tapped(self) -> int | None:
        """The end, 0 or 1, whose leak is applied within the adder; None if neither is."""
        sides = [side for side in (1, 0) if self.leaks[side] and not self.ends[side]]
        is_alone = len(sides) == 1 and self.num_system_qubits > 2  # two at one link share a test
        return sides[0] if is_alone else None

    @property
    def ends(self) -> tuple[int, int]:
        """The links below the first cell and above the last."""
        return 0, self.size % 2**self.num_system_qubits

    def _end_cx(self, controlled: bool) -> int:
        return AND_CX * (self.num_system_qubits + controlled) - 4

    def _link_angles(self) -> np.ndarray:
        """How much more the difference on each link turns than the sum; link e ends at cell e."""
        drops = 4 * np.roll(self.conductances, 1)
        angles = self._angle(drops) - self._angle(0.0)
        return np.pad(angles, (0, 2**self.num_system_qubits - self.size))

    def _cuts(self) -> dict[int, float]:
        """The angles that take those of `_link_angles` back, at ends where they are not zero."""
        return {}

    def _look_up(self, c: Builder, angles: np.ndarray, control: int | None) -> None:
        n = self.num_system_qubits
        look_up(c, angles, n + 1, range(n), [n], control)

    def _angle(self, drop: np.ndarray | float) -> np.ndarray:
        """The RY angle that multiplies by `level` - `drop`, shifted and over alpha."""
        return 2 * np.arccos(np.clip((self.level - drop + self.shift) / self.alpha, -1, 1))


def _turn_at(
    c: Builder, condition: dict[int, int], turns: Sequence[np.ndarray], coin: int, target: int
) -> None:
    """Where `condition` holds, turn by `turns[0][coin]`, then by `turns[1]` of the coin's sign."""
    if not np.any(turns):
        return
    with c.work(int(len(condition) > 2)) as work:
        start = len(c.ops)
        c.x(*[qubit for qubit, value in condition.items() if not value])
        controls = fold(c, list(condition), *work) if work else tuple(condition)
        folding = c.ops[start:]
        for angles in turns:
            table = np.pad(angles, (2 ** (len(controls) + 1) - 2, 0))
            multiplex(c, "y", table, target, [coin, *controls])
            c.h(coin)
        c.undo(folding)
