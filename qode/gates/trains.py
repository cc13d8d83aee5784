"""The state of a tensor train, prepared with no further qubits.

The circuit starts at the widest bond. It prepares that bond's singular values on k qubits, copies
them to k more, and then works outward on both sides. Each core is an isometry from the qubits
that hold its bond: it either turns one new qubit, or leaves one of the bond's qubits behind.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from scipy import linalg

from qode.gates.block import Block, Builder
from qode.gates.multiplexor import diagonal, multiplex
from qode.gates.preparation import prepare
from qode.gates.synthesis import cheapening_phases, demultiplex, generic_cx
from qode.gates.unitary import switch, transform


def prepare_train(cores: Sequence[np.ndarray], name: str, *, controlled: bool = False) -> Block:
    """The block that maps 0 to the normalized train, whose first core has the highest qubit.

    A control qubit comes last, and the block is the identity where it is 0.
    """
    count = len(cores)
    c = Builder(count + controlled)
    ends = [i for i, core in enumerate(cores) if len(core) == 1] + [count]
    for start, stop in pairwise(ends):  # a bond of 1 parts the state into factors
        qubits = [count - 1 - i for i in range(start, stop)]
        _factor(c, list(cores[start:stop]), qubits, [count] if controlled else [])
    return c.block(name)


def train_cx(widths: Sequence[int]) -> int:
    """About the CX of `prepare_train`, given the qubits that each bond needs."""
    total = 0
    ends = [0, *(i + 1 for i, k in enumerate(widths) if not k), len(widths) + 1]
    for start, stop in pairwise(ends):
        if own := list(widths[start : stop - 1]):
            top = max(own)
            middle = own.index(top)
            total += 2**top - 1 + 2 * generic_cx(top)
            for side in (own[middle::-1], own[middle:]):
                steps = [k for k, after in pairwise(_narrowing(side)) if k == after]
                total += sum({1: 2, 2: 11}.get(k, 2 * generic_cx(k) + 2 ** (k + 1)) for k in steps)
    return total


def _narrowing(widths: Sequence[int]) -> list[int]:
    """Widths outward to the end, raised so that they never grow, and fall by 1 at most."""
    falling = list(accumulate([0, *reversed(widths)], max))[::-1]
    return list(accumulate(falling, lambda before, k: max(k, before - 1)))


def _factor(c: Builder, cores: list[np.ndarray], qubits: list[int], control: list[int]) -> None:
    gate = 1 if control else None
    if len(cores) <= 2:
        vector = (cores[0] if len(cores) == 1 else np.tensordot(cores[0], cores[1], 1)).ravel()
        if len(cores) == 1 or (np.isrealobj(vector) and control):
            c.inline(prepare(vector / np.abs(vector).max(), control=gate), *qubits[::-1], *control)
            return
    middle = 1 + int(np.argmax([(len(core) - 1).bit_length() for core in cores[1:]]))
    upper, first = _outward([core.transpose(2, 1, 0) for core in reversed(cores[:middle])])
    lower, second = _outward(cores[middle:])
    left, values, right = linalg.svd(first.T @ second, full_matrices=False)
    upper[0], lower[0] = np.tensordot(left.T, upper[0], 1), np.tensordot(right, lower[0], 1)

    sides = (
        _Side(c, upper, qubits[:middle][::-1], control),
        _Side(c, lower, qubits[middle:], control),
    )
    values = np.pad(values / values[0], (0, 2 ** len(sides[0].bond) - len(values)))
    c.inline(prepare(values, control=gate), *sides[0].bond, *control)
    for source, copy in zip(sides[0].bond, sides[1].bond, strict=True):
        if control:
            multiplex(c, "y", np.array([0, 0, 0, np.pi]), copy, [source, *control], fresh=True)
        else:
            c.cx(source, copy)
    for side in sides:
        side.unfold()


def _outward(cores: list[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """Cores with orthonormal rows, and the matrix that they leave on their first bond."""
    isometries, carry = [], np.ones((1, 1))
    for core in reversed(cores):
        q, r = np.linalg.qr((core @ carry).reshape(len(core), -1).T)
        isometries.append(q.T.reshape(len(r), 2, -1))
        carry = r.T / np.abs(r).max()
    return isometries[::-1], carry


class _Side:
    """The cores on one side of the widest bond, as gates.

    Unitaries on the bond's qubits are gathered in `pending` until a rotation needs them. Under a
    control only the rotations are controlled; `idle` is what the unitaries do where it is 0, and
    is undone before a qubit leaves the bond.
    """

    def __init__(
        self, c: Builder, cores: list[np.ndarray], qubits: list[int], control: list[int]
    ) -> None:
        self.c, self.cores, self.qubits, self.control = c, cores, qubits, control
        self.widths = _narrowing([(len(core) - 1).bit_length() for core in cores])
        steps = zip(qubits, pairwise(self.widths), strict=True)
        self.bond = [qubit for qubit, (before, after) in steps if after < before][::-1]
        self.pending = self.idle = np.eye(2 ** len(self.bond))

    def unfold(self) -> None:
        for core, qubit, width in zip(self.cores, self.qubits, self.widths[1:], strict=True):
            padded = np.pad(core, ((0, 0), (0, 0), (0, 2**width - core.shape[2])))
            columns = padded.reshape(len(core), -1).T
            unitary = np.hstack([columns, linalg.null_space(columns.conj().T)])
            if qubit in self.bond:
                self._gather(unitary)
            else:
                self._turn(unitary, qubit)
        self._flush(0)

    def _turn(self, unitary: np.ndarray, qubit: int) -> None:
        """The isometry [U0 cos; U1 sin] V, with `qubit` new (the cosine-sine decomposition)."""
        half = len(unitary) // 2
        (off, on), angles, (before, _) = linalg.cossin(unitary, p=half, q=half, separate=True)
        if half == 2 and np.isrealobj(unitary) and linalg.det(off @ on) > 0:
            on, angles = on * [1, -1], angles * [1, -1]  # a reflection takes one CX, not two
        after, phases, between = demultiplex(off, on)
        bond = self.bond[: half.bit_length() - 1]
        self._gather(before)
        self._flush(len(bond))
        multiplex(self.c, "y", self._gated(2 * angles), qubit, [*bond, *self.control], fresh=True)
        self._gather(between)
        self._flush(len(bond))
        turns = self._gated(np.outer(phases, [1, -1]).ravel())
        diagonal(self.c, turns, [qubit, *bond, *self.control])
        self._gather(after)

    def _gated(self, angles: np.ndarray) -> np.ndarray:
        return np.append(np.zeros_like(angles), angles) if self.control else angles

    def _gather(self, unitary: np.ndarray) -> None:
        self.pending = np.kron(np.eye(len(self.pending) // len(unitary)), unitary) @ self.pending

    def _flush(self, width: int) -> None:
        """Apply what is pending, and go on with the lowest `width` qubits of the bond."""
        owed, shrinks = np.ones(2**width), width < len(self.bond)
        if self.control and shrinks:
            switch(self.c, self.idle.conj().T, self.pending, self.bond, *self.control)
        else:
            if width == 2 and not shrinks:  # a diagonal passes the rotations, and saves a CX
                owed = cheapening_phases(self.pending)
                self.pending = owed[:, None] * self.pending
            transform(self.c, self.pending, self.bond)
        self.idle = np.eye(2**width) if shrinks else self.pending @ self.idle
        self.bond, self.pending = self.bond[:width], np.diag(owed.conj())
