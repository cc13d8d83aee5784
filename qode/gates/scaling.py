"""Multiplication of basis states by numbers of modulus at most 1, within an ancilla's 0."""

from collections.abc import Sequence

import numpy as np

from qode.gates.block import Builder
from qode.gates.logic import phase_if
from qode.gates.multiplexor import diagonal, multiplex
from qode.gates.preparation import split_phases

ROUNDING = 4e-15  # a modulus this near to 1, or a phase this near to 0, is taken as exact


def needs_ancilla(values: np.ndarray) -> bool:
    """Whether the moduli differ, so that no multiple of diag(values) is unitary."""
    moduli = np.abs(values)
    return bool(moduli.min() < moduli.max() * (1 - ROUNDING))


def scale(
    c: Builder, values: np.ndarray, qubits: Sequence[int], ancilla: int, control: int | None
) -> None:
    """Apply diag(values) / max |values| to `qubits`, where `control` is 1 if there is one.

    `ancilla` is left alone unless the values need one.
    """
    peak = values[np.argmax(np.abs(values))]
    if not peak:
        return
    phase_if(c, float(np.angle(peak)), {} if control is None else {control: 1})
    values = values / peak
    values = np.where(np.abs(values.imag) < ROUNDING, values.real, values)
    idle = np.zeros(len(values))
    if needs_ancilla(values):
        cosines, phases = split_phases(values)
        if control is not None and len(values) > 2 and np.any(np.abs(phases) > 0):
            idle = -damp_with_phases(c, cosines, qubits, ancilla, control)
        else:
            damp(c, cosines, qubits, ancilla, control)
    else:
        phases = np.angle(values)
    if control is None:
        diagonal(c, phases, qubits)
    else:
        diagonal(c, np.column_stack([idle, phases]).ravel(), [control, *qubits])


def damp(
    c: Builder, cosines: np.ndarray, qubits: Sequence[int], ancilla: int, control: int | None
) -> None:
    """Apply the real diag(cosines) with RY gates: N - 1 CX, or 2N - 1 with a control."""
    angles = 2 * _arccos(cosines)
    if control is not None:
        angles, qubits = np.append(np.zeros_like(angles), angles), [*qubits, control]
    multiplex(c, "y", angles, ancilla, qubits, fresh=True)


def damp_with_phases(
    c: Builder, cosines: np.ndarray, qubits: Sequence[int], ancilla: int, control: int
) -> np.ndarray:
    """`damp` in N + 2 CX, but with phases where `control` is 0, which are returned.

    An RZ by 2 theta has the mean cos theta in the state +, and is the phase -theta in 0.
    """
    angles = _arccos(cosines)
    start = len(c.ops)
    multiplex(c, "y", np.array([0, np.pi / 2]), ancilla, [control], fresh=True)
    opening = c.ops[start:]
    multiplex(c, "z", 2 * angles, ancilla, qubits)
    c.undo(opening)
    return -angles


def _arccos(cosines: np.ndarray) -> np.ndarray:
    return np.arccos(np.where(np.abs(cosines) > 1 - ROUNDING, np.sign(cosines), cosines))
