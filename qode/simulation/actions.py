"""What a gate does to the amplitudes, in one form that can be moved, merged and simplified."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

FLIP = np.array([[[0, 1], [1, 0]]], dtype=complex)
ERASE = np.zeros((1, 1, 1), dtype=complex)  # a projection, which Aer runs only as a diagonal
NOISE = 2.0**-51  # entries of a product of gates that differ by less are equal


class Action(NamedTuple):
    """`matrices[i]` on `targets` where `selects` hold i and each control holds its value.

    Registers are little-endian. With no targets the matrices are 1 x 1, and the action is diagonal.
    """

    matrices: np.ndarray
    targets: tuple[int, ...] = ()
    selects: tuple[int, ...] = ()
    controls: tuple[tuple[int, int], ...] = ()

    def on(self, wires: Sequence[int] | Mapping[int, int]) -> Action:
        """The same action, with each qubit q moved to `wires[q]`."""
        return Action(
            self.matrices,
            tuple(wires[q] for q in self.targets),
            tuple(wires[q] for q in self.selects),
            tuple((wires[q], value) for q, value in self.controls),
        )

    def adjoint(self) -> Action:
        if self.matrices is FLIP:
            return self
        return self._replace(matrices=self.matrices.conj().swapaxes(1, 2))

    def between_flips(self, flipped: Collection[int]) -> Action:
        """The action with X on each of those qubits before it and after it."""
        matrices = self.matrices
        if mask := sum(1 << bit for bit, q in enumerate(self.selects) if q in flipped):
            matrices = matrices[np.arange(len(matrices)) ^ mask]
        mask = sum(1 << bit for bit, q in enumerate(self.targets) if q in flipped)
        if mask and matrices is not FLIP:
            order = np.arange(matrices.shape[1]) ^ mask
            matrices = matrices[:, order[:, None], order]
        controls = tuple((q, value ^ (q in flipped)) for q, value in self.controls)
        return Action(matrices, self.targets, self.selects, controls)

    def given(self, qubit: int, value: int) -> Action | None:
        """The action where a qubit that is no target holds `value`; None if it does nothing."""
        if qubit in self.selects:
            bit = self.selects.index(qubit)
            halves = self.matrices.reshape(-1, 2, 1 << bit, *self.matrices.shape[1:])
            selects = self.selects[:bit] + self.selects[bit + 1 :]
            matrices = halves[:, value].reshape(-1, *self.matrices.shape[1:])
            return Action(matrices, self.targets, selects, self.controls)
        if (qubit, 1 - value) in self.controls:
            return None
        return self._replace(controls=tuple(c for c in self.controls if c[0] != qubit))

    def under(self, controls: Iterable[tuple[int, int]]) -> Action | None:
        """The action with further controls; None if they contradict its own."""
        action: Action | None = self
        for qubit, value in controls:
            if action and (action := action.given(qubit, value)):
                action = action._replace(controls=(*action.controls, (qubit, value)))
        return action


def phase(angle: float, controls: Iterable[tuple[int, int]] = ()) -> Action:
    """exp(i angle), where the controls hold."""
    return Action(np.full((1, 1, 1), np.exp(1j * angle)), controls=tuple(controls))


def flip(target: int, controls: Iterable[int] = ()) -> Action:
    """X, where the controls are all 1."""
    return Action(FLIP, (target,), (), tuple((q, 1) for q in controls))


def product(
    actions: Iterable[Action], targets: Sequence[int], selects: Sequence[int] = ()
) -> np.ndarray:
    """The matrices of `actions` in turn, which touch these qubits alone and move only `targets`."""
    qubits, size = (*targets, *selects), 2 ** len(targets)
    identity = np.tile(np.eye(size, dtype=complex), (2 ** len(selects), 1))
    return applied(actions, identity, qubits).reshape(-1, size, size)


def applied(actions: Iterable[Action], columns: np.ndarray, qubits: Sequence[int]) -> np.ndarray:
    """`actions` in turn, in place, on each column, which is a state of `qubits`."""
    tensor = columns.reshape([2] * len(qubits) + [-1])
    axis = {qubit: len(qubits) - 1 - bit for bit, qubit in enumerate(qubits)}
    for matrices, targets, selects, controls in actions:
        front = [axis[q] for q in (*(q for q, _ in controls), *selects[::-1], *targets[::-1])]
        moved = tensor.transpose([*front, *(a for a in range(tensor.ndim) if a not in front)])
        part = moved[tuple(value for _, value in controls)]
        part[...] = (matrices @ part.reshape(*matrices.shape[:2], -1)).reshape(part.shape)
    return columns


def simplified(action: Action) -> Action:
    """The same action, with each target that it does not move as a select, and each select that
    only switches it off as a control."""
    for qubit in action.targets:
        matrices, targets, selects, controls = action
        low, half = 1 << targets.index(qubit), matrices.shape[1] // 2
        blocks = matrices.reshape(len(matrices), *(half // low, 2, low) * 2)
        if max(np.abs(blocks[:, :, v, :, :, 1 - v]).max() for v in (0, 1)) < NOISE:
            kept = np.stack([blocks[:, :, v, :, :, v] for v in (0, 1)]).reshape(-1, half, half)
            action = Action(
                kept, tuple(q for q in targets if q != qubit), (*selects, qubit), controls
            )
    identity = np.eye(action.matrices.shape[1])
    for qubit in action.selects:
        for value in (0, 1):
            idle, active = action.given(qubit, value), action.under([(qubit, 1 - value)])
            if idle and active and np.abs(idle.matrices - identity).max() < NOISE:
                action = active
                break
    return action
