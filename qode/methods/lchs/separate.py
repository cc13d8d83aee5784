"""H + kL as a sum of two encodings, one of H and one of L."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qode.encodings.hermitian import HermitianEncoding
from qode.gates.block import Builder
from qode.gates.logic import Condition, phase_if, single_control
from qode.methods.evolutions.grid import Grid
from qode.methods.lchs.family import Family, turn
from qode.operators import Operator


class Separate(Family):
    """A query is one use of each of the two encodings, which together make one of A.

    The top ancilla chooses between H and k L, so the two share all other ancillas. If `centre`
    is below the middle of L, the ancilla under it chooses between L and the identity.
    """

    def __init__(
        self, A: Operator, centre: float, H: HermitianEncoding, L: HermitianEncoding, grid: Grid
    ) -> None:
        super().__init__(A, centre, grid)
        self.H, self.L, self.offset = H, L, H.offset
        self._lift = L.offset - centre
        self._turns = grid.num_qubits > 1  # two nodes differ only in their sign
        radius = grid.radius if self._turns else float(grid.nodes[-1])
        self._of_L = radius * (L.alpha + self._lift)
        self.alpha = H.alpha + self._of_L
        self.kind = (
            " and ".join(dict.fromkeys(part.kind for part in (H, L) if part.alpha)) or H.kind
        )
        self._chooses = bool(H.alpha and self._of_L)
        self._lifts = bool(self._of_L and self._lift)
        shared = max(
            H.num_ancillas * bool(H.alpha), (L.num_ancillas + self._turns) * bool(self._of_L)
        )
        self.num_ancillas = shared + self._lifts + self._chooses

    @property
    def roundoff(self) -> float:
        return max(self.H.roundoff, self.L.roundoff)

    def cost(self, *, controlled: bool) -> float:
        both = self._chooses
        total = self.H.cost(controlled=both or controlled) if self.H.alpha else 0
        if self._of_L:
            total += self.L.cost(controlled=both or controlled or self._lifts)
            total += 2 * (self.grid.num_qubits - 1) + both * (1 + self._turns + 2 * self._lifts)
        return total + 12 * (controlled and both)

    def build(self, c: Builder, control: int | None) -> None:
        active = {} if control is None else {control: 1}
        if not self._chooses:
            if self._of_L:
                self._add_kL(c, active)
            elif self.H.alpha:
                self._add(c, self.H, active)
            return
        choice = self.width - 1
        angle = 2 * math.atan2(math.sqrt(self._of_L), math.sqrt(self.H.alpha))
        c.ry(angle, choice)
        self._add(c, self.H, active | {choice: 0})
        with single_control(c, active | {choice: 1}) as chosen:
            self._add_kL(c, {chosen: 1})
        c.ry(-angle, choice)

    def _add_kL(self, c: Builder, active: Condition) -> None:
        _, gray, ancillas = self.registers
        if self._turns:
            self._add_modulus(c, gray[:-1], ancillas[self.L.num_ancillas], active)
        phase_if(c, math.pi, {gray[-1]: 0, **active})
        if not self._lifts:
            self._add(c, self.L, active)
            return
        share = ancillas[-1 - self._chooses]
        angle = 2 * math.atan2(math.sqrt(self.L.alpha), math.sqrt(self._lift))
        c.ry(angle, share)
        self._add(c, self.L, {share: 1, **active})
        c.ry(-angle, share)

    def _add_modulus(
        self, c: Builder, gray: Sequence[int], ancilla: int, active: Condition
    ) -> None:
        """A reflection with the block sin |t|. Without its sign, `gray` holds |t| in complement."""
        *slopes, middle = self.grid.slopes.tolist()
        start = len(c.ops)
        c.ry(math.pi / 2 - middle, ancilla)
        turn(c, slopes, ancilla, gray)
        opening = c.ops[start:]
        phase_if(c, math.pi, {ancilla: 1, **active})
        c.undo(opening)

    def _add(self, c: Builder, part: HermitianEncoding, active: Condition) -> None:
        unknowns, _, ancillas = self.registers
        part.add_if(c, (*unknowns, *ancillas), active)
