"""A trigonometric polynomial of a register's value, as the amplitude of one ancilla.

The ancilla turns about Z by an angle theta that is linear in the register, which takes one CX a
bit. With fixed rotations between e such turns, the sequence V takes 0 to (P, Q), two polynomials
of degree e in exp(i theta). Then V^dagger Z V has the amplitude F = |P|^2 - |Q|^2 in 0, which is
real, and is any trigonometric polynomial of degree e with |F| < 1 (Fejer and Riesz). This is
quantum signal processing. To control it, or to keep it to a block of indices, only Z is controlled.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import polynomial

from qode.gates.block import Builder
from qode.gates.logic import mark_if, phase_if
from qode.gates.multiplexor import multiplex

BRANCH_CX = 8  # to mark each half of a block in turn, and to clear the mark


@dataclass(frozen=True, eq=False)
class Harmonics:
    """F on the block of 2^level indices from `start`.

    The block's top bits choose one of its parts, and so a row of `series`. On a part, theta runs
    from -reach to reach, in steps that the next `bits` bits choose; lower bits are not read.

    Attributes:
        series: For each part, the c_0, ..., c_e of F = Re sum_k c_k exp(i k theta).
    """

    start: int
    level: int
    series: np.ndarray
    reach: float
    bits: int

    @property
    def selectors(self) -> int:
        return len(self.series).bit_length() - 1

    def values(self) -> np.ndarray:
        """F at each index of the block."""
        theta = self.reach * ((2 * np.arange(2**self.bits) + 1) / 2**self.bits - 1)
        steps = polynomial.polyval(np.exp(1j * theta), self.series.T).real
        return np.repeat(steps.ravel(), 2 ** (self.level - self.selectors - self.bits))

    @cached_property
    def angles(self) -> np.ndarray:
        """For each part, the angles about Y and then Z of each fixed rotation."""
        return np.array([_angles(row) for row in self.series])

    @cached_property
    def deviation(self) -> float:
        """A bound on the difference, from rounding in `angles`, between F and what they give."""
        pairs = zip(self.series, self.angles, strict=True)
        return max(float(np.abs(row - _series(angles)).sum()) for row, angles in pairs)

    def apply(self, c: Builder, qubits: Sequence[int], ancilla: int, control: int | None) -> None:
        """V^dagger Z V, for the block's own `qubits`."""
        part = self.level - self.selectors
        selectors, read = qubits[part:], qubits[part - self.bits : part][::-1]
        start, degree = len(c.ops), self.series.shape[1] - 1
        # Each qubit takes its difference from the one above, so that adding the qubits to the
        # ancilla one after another adds each of the original bits in turn. That leaves the lowest
        # bit added, which a rotation about X does not mind, and the next turn walks back.
        if degree % 2 and read:
            c.cx(read[-1], ancilla)
        for above, below in reversed(list(pairwise(read))):
            c.cx(above, below)
        for step, (tilts, turns) in enumerate(self.angles.transpose(1, 2, 0)):
            c.rz(math.pi / 2, ancilla)
            multiplex(c, "y", tilts, ancilla, selectors)
            c.rz(-math.pi / 2, ancilla)
            if step == degree:
                break
            if (degree - step) % 2 == 0:
                multiplex(c, "z", turns, ancilla, selectors)
                for bit, qubit in enumerate(read):
                    c.cx(qubit, ancilla)
                    c.rz(-self.reach / 2 ** (bit + 1), ancilla)
            else:
                for bit, qubit in reversed(list(enumerate(read))):
                    c.rz(-self.reach / 2 ** (bit + 1), ancilla)
                    c.cx(qubit, ancilla)
                multiplex(c, "z", turns, ancilla, selectors)
        sequence = c.ops[start:]
        phase_if(c, math.pi, {ancilla: 1} | ({} if control is None else {control: 1}))
        c.undo(sequence)


def harmonics_cx(selectors: int, degree: int, bits: int) -> int:
    """About the CX of `Harmonics.apply`."""
    fixed = (2 * degree + 1) * 2**selectors if selectors else 0
    return 2 * (fixed + (degree + 1) * bits) + 1


def apply_blocks(
    c: Builder,
    blocks: Sequence[Harmonics],
    qubits: Sequence[int],
    ancilla: int,
    control: int | None,
) -> None:
    """Apply each of the blocks, which cover the register in order, where the index lies in it.

    The range is halved as often as the blocks are, which around a jump makes a comparator.
    """
    if len(blocks) == 1:
        blocks[0].apply(c, qubits, ancilla, control)
        return
    *rest, top = qubits
    low, high = ([b for b in blocks if b.start >> len(rest) & 1 == bit] for bit in (0, 1))
    if control is None:
        apply_blocks(c, high, rest, ancilla, top)
        c.x(top)
        apply_blocks(c, low, rest, ancilla, top)
        c.x(top)
        return
    with c.work(1) as (mark,):
        start = len(c.ops)
        mark_if(c, mark, {control: 1, top: 1})
        marking = c.ops[start:]
        apply_blocks(c, high, rest, ancilla, mark)
        c.cx(control, mark)
        apply_blocks(c, low, rest, ancilla, mark)
        c.cx(control, mark)
        c.undo(marking)


def _angles(series: np.ndarray) -> np.ndarray:
    """Strips one rotation at a time from (P, Q): its first column is their constant terms."""
    one = np.eye(1, len(series))[0]
    pair = np.array([_root((one + sign * series) / 2) for sign in (1, -1)])
    angles = []
    while pair.size:
        (p, q), (r, s) = pair[:, 0], pair[:, -1]
        if math.hypot(abs(r), abs(s)) > math.hypot(abs(p), abs(q)):  # the two ends are orthogonal
            p, q = s.conjugate(), -r.conjugate()
        angles.append((2 * math.atan2(abs(q), abs(p)), np.angle(q) - np.angle(p)))
        pair = _rotation(*angles[-1]).conj().T @ pair
        pair = np.array([pair[0, :-1], pair[1, 1:]])
    return np.array(angles[::-1])


def _root(series: np.ndarray) -> np.ndarray:
    """The polynomial with no zero in the unit disc whose |.|^2 is this positive series."""
    own = polynomial.polytrim(series, 1e-15)
    roots = polynomial.polyroots(np.concatenate([own[:0:-1].conj(), [2 * own[0].real], own[1:]]))
    inside = roots[np.argsort(np.abs(roots))[: len(own) - 1]]
    root = np.pad(polynomial.polyfromroots(inside.conj())[::-1], (0, len(series) - len(own)))
    root = (root * math.sqrt(own[0].real) / np.linalg.norm(root)).astype(complex)
    for _ in range(2):  # Newton's steps restore the digits that the roots lost
        steps = [*np.eye(len(root)), *(1j * np.eye(len(root)))]
        slopes = np.transpose([_square(root, step) + _square(step, root) for step in steps])
        miss = series - _square(root, root)
        real = np.linalg.lstsq(
            np.vstack([slopes.real, slopes.imag]), np.append(miss.real, miss.imag)
        )
        root = root + real[0] @ steps
    return root


def _square(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The series of a product with a conjugate, if that product is real."""
    products = np.correlate(first, second, "full")[len(first) - 1 :]
    return np.append(products[0], 2 * products[1:])


def _series(angles: np.ndarray) -> np.ndarray:
    pair = _rotation(*angles[0])[:, :1]
    for step in angles[1:]:
        pair = _rotation(*step) @ [np.append(pair[0], 0), np.append(0, pair[1])]
    return _square(pair[0], pair[0]) - _square(pair[1], pair[1])


def _rotation(tilt: float, turn: float) -> np.ndarray:
    cos, sin = math.cos(tilt / 2), math.sin(tilt / 2)
    return np.exp([[-0.5j * turn], [0.5j * turn]]) * [[cos, -sin], [sin, cos]]
