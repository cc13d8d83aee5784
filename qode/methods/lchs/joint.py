"""H + kL as one dense encoding for each k, with the least possible alpha."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qode.gates.block import Builder
from qode.gates.logic import phase_if
from qode.gates.multiplexor import multiplex
from qode.gates.synthesis import demultiplex, generic_cx
from qode.gates.unitary import transform
from qode.methods.evolutions.grid import Grid
from qode.methods.lchs.family import Family
from qode.operators import Operator

MAX_COUNTED_CX = 2000  # a longer query is ranked by formula


class Joint(Family):
    """Each H + k_j L is V_j D_j V_j^dagger, with D_j as reflections of one ancilla."""

    kind = "dense"
    num_ancillas = 1

    def __init__(
        self, A: Operator, centre: float, L: np.ndarray, H: np.ndarray, grid: Grid
    ) -> None:
        super().__init__(A, centre, grid)
        # The top eigenvalue is convex in k and the bottom one concave, so the ends bound both.
        ends = np.multiply.outer([-grid.radius, grid.radius], L - centre * np.eye(len(L)))
        values = np.linalg.eigvalsh(H + ends)
        self.is_slow_to_build = self.cost(controlled=False) > MAX_COUNTED_CX
        self.offset, self.alpha = float(values.max() + values.min()) / 2, float(np.ptp(values)) / 2

    @property
    def roundoff(self) -> float:
        return 2.0**-50 * 2**self.unknown_qubits * (1 + self.grid.num_qubits)

    def cost(self, *, controlled: bool) -> float:
        n, nodes = self.unknown_qubits, self.grid.size
        return 2 * nodes * generic_cx(n) + (2 + self.grid.num_qubits) * nodes * 2**n

    def build(self, c: Builder, control: int | None) -> None:
        if not self.alpha:
            return
        unknowns, gray, (ancilla,) = self.registers
        values, vectors = self._factors
        _select(c, vectors.conj().swapaxes(1, 2), unknowns, gray)
        angles = np.arccos(np.clip(values.ravel() / self.alpha, -1, 1))
        multiplex(c, "y", angles, ancilla, [*unknowns, *gray])
        opening = list(c.ops)
        phase_if(c, np.pi, {ancilla: 1} if control is None else {ancilla: 1, control: 1})
        c.undo(opening)

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues and the V_j, with the padding kept apart from the unknowns."""
        L, H = (part.toarray() for part in self.parts())
        nodes, size, N = (
            self.grid.nodes[np.argsort(self.grid.codes)],
            2**self.unknown_qubits,
            len(L),
        )
        values = np.zeros((len(nodes), size))
        vectors = np.tile(np.eye(size, dtype=complex), (len(nodes), 1, 1))
        values[:, :N], vectors[:, :N, :N] = np.linalg.eigh(H + np.multiply.outer(nodes, L))
        return values, vectors


def _select(
    c: Builder, unitaries: np.ndarray, qubits: Sequence[int], controls: Sequence[int]
) -> None:
    """Apply `unitaries[i]` where `controls` hold i."""
    if not controls:
        transform(c, unitaries[0], qubits)
        return
    *lower, top = controls
    pairs = map(demultiplex, *np.split(unitaries, 2))
    left, phases, right = map(np.array, zip(*pairs, strict=True))
    _select(c, right, qubits, lower)
    multiplex(c, "z", -2 * phases.ravel(), top, [*qubits, *lower])
    _select(c, left, qubits, lower)
