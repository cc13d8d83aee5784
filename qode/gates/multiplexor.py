"""Uniformly controlled rotations and diagonal gates, skipping every CX that is not needed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, CZGate, RYGate

from qode.gates.block import Block, Builder

NEGLIGIBLE = 2e-15  # an angle this small is rounding noise


class Multiplexor(Block):
    """RY or RZ by `angles[i]` on qubit 0 when the other qubits hold i.

    With `flipped`, X follows whenever the top control is 1, which saves the last CX.
    """

    def __init__(self, axis: str, angles: np.ndarray, *, flipped: bool = False) -> None:
        super().__init__(f"mux_r{axis}", len(angles).bit_length())
        self.axis, self.angles, self.flipped = axis, angles, flipped

    def _walk(self) -> tuple[np.ndarray, np.ndarray]:
        """The nonzero Walsh coefficients in Gray order, and the CX to apply around each."""
        count = np.arange(len(self.angles))
        masks = count ^ (count >> 1)
        turns = walsh(self.angles)[masks] / len(masks)
        keep = np.abs(turns) > NEGLIGIBLE / np.sqrt(len(masks))
        path = np.concatenate([[0], masks[keep], [len(masks) // 2 if self.flipped else 0]])
        return turns[keep], path[:-1] ^ path[1:]

    @cached_property
    def _counts(self) -> tuple[int, int]:
        """Rotations and CX. The walk is not kept, since it is twice the size of the angles."""
        turns, toggles = self._walk()
        return len(turns), int(np.bitwise_count(toggles).sum())

    def build(self, c: Builder) -> None:
        turns, toggles = self._walk()
        rotate = c.ry if self.axis == "y" else c.rz
        for turn, toggle in zip([*turns.tolist(), 0.0], toggles.tolist(), strict=True):
            for bit in range(toggle.bit_length()):
                if toggle >> bit & 1:
                    c.cx(bit + 1, 0)
            rotate(turn, 0)

    def tally(self) -> Iterable[tuple[Gate, int]]:
        rotations, cx = self._counts
        return super().tally() if rotations <= 64 else ((RYGate(1.0), rotations), (CXGate(), cx))

    @cached_property
    def cx(self) -> int:
        return self._counts[1]

    def matrices(self) -> np.ndarray:
        """The 2 x 2 unitary for each value of the controls."""
        cos, sin = np.cos(self.angles / 2), np.sin(self.angles / 2)
        zero = np.zeros_like(cos)
        if self.axis == "y":
            entries = [[cos, -sin], [sin, cos]]
        else:
            entries = [[cos - 1j * sin, zero], [zero, cos + 1j * sin]]
        stack = np.array(entries, dtype=complex).transpose(2, 0, 1).copy()
        if self.flipped:
            half = len(stack) // 2
            stack[half:] = stack[half:, ::-1].copy()
        return stack


def multiplex(
    c: Builder,
    axis: str,
    angles: np.ndarray,
    target: int,
    controls: Sequence[int],
    *,
    fresh: bool = False,
) -> None:
    """Rotate `target` by `angles[i]` when `controls` hold i; NaN marks an angle that is free.

    With `fresh`, only the action of RY on a target in 0 is kept, which can save a CX.
    """
    angles, controls = _prune(np.asarray(angles, dtype=float), list(controls))
    if not controls:
        (c.ry if axis == "y" else c.rz)(float(angles[0]), target)
        return
    gate = Multiplexor(axis, angles)
    if fresh:
        half = len(angles) // 2
        mirrored = Multiplexor(axis, np.append(angles[:half], np.pi - angles[half:]), flipped=True)
        gate = mirrored if mirrored.cx < gate.cx else gate
    c.add(gate, target, *controls)


def diagonal(c: Builder, phases: np.ndarray, qubits: Sequence[int]) -> None:
    """Multiply the state where `qubits` hold i by exp(i phases[i]); NaN marks a free phase."""
    for index, qubit in enumerate(qubits):
        if len(phases) == 4 and not np.isnan(phases).any():
            phases = _without_half_turns(c, phases, qubits[index:])
        even, odd = phases[0::2], phases[1::2]
        turns, kept = _prune(odd - even, list(range(len(qubits) - index - 1)))
        multiplex(c, "z", turns, qubit, [qubits[index + 1 + bit] for bit in kept])
        value = np.arange(len(even))
        turns = turns[sum((value >> bit & 1) << i for i, bit in enumerate(kept))]
        phases = np.where(np.isnan(even), odd - turns / 2, even + turns / 2)
    c.phase += float(np.nan_to_num(phases[0]))


def walsh(values: np.ndarray) -> np.ndarray:
    """The unnormalized Walsh-Hadamard transform along the last axis."""
    shape = values.shape
    for bit in range(shape[-1].bit_length() - 1):
        pairs = values.reshape(-1, 2, 1 << bit)
        values = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1)
    return values.reshape(shape)


def _without_half_turns(c: Builder, phases: np.ndarray, pair: Sequence[int]) -> np.ndarray:
    """The phases that remain on two qubits once a coupling of pi is spent as one CZ."""
    separable = phases[1] + phases[2] - phases[0]
    half_turns = round((phases[3] - separable) / np.pi)
    if abs(phases[3] - separable - half_turns * np.pi) > 4 * NEGLIGIBLE:
        return phases
    if half_turns % 2:
        c.add(CZGate(), *pair)
    return np.append(phases[:3], separable)


def _prune(angles: np.ndarray, controls: list[int]) -> tuple[np.ndarray, list[int]]:
    """Drop the controls that the angles do not depend on."""
    for bit in reversed(range(len(controls))):
        pairs = angles.reshape(-1, 2, 1 << bit)
        off, on = pairs[:, 0], pairs[:, 1]
        if not (np.abs(off - on) > NEGLIGIBLE).any():
            angles = np.where(np.isnan(off), on, off).ravel()
            del controls[bit]
    return np.nan_to_num(angles), controls
