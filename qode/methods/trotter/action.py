"""What the gates of a product formula do to vectors, for the emulator and the measured error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qode.encodings.pauli import X, Y, Z
from qode.methods.trotter.formulas import Factor, ProductFormula
from qode.methods.trotter.splitting import CommutingStrings, Splitting


class Pairing(NamedTuple):
    """L + iH for strings that flip the same qubits: row i has `phase` values[i] at partners[i]."""

    partners: np.ndarray | None  # None on the diagonal
    values: np.ndarray
    phase: complex


class Propagation:
    """Applies factors to arrays whose axes are the node k, the splitting's qubits, and columns."""

    def __init__(self, splitting: Splitting) -> None:
        self.splitting, self.size = splitting, 2**splitting.num_qubits

    @cached_property
    def groups(self) -> list[list[Pairing]]:
        n = self.splitting.num_qubits
        return [
            [p for part in group for p in _pairings(part, n)] for group in self.splitting.groups
        ]

    def apply(
        self, factors: Sequence[Factor], h: float, nodes: np.ndarray, states: np.ndarray
    ) -> np.ndarray:
        """The image of `states` under the factors, for each node."""
        states = np.array(
            np.broadcast_to(states, (len(nodes), *states.shape[1:])), complex, order="C"
        )
        turned = np.empty_like(states)
        for group, weight, _ in factors:
            for partners, values, phase in self.groups[group]:
                angles = (weight * h * (values.imag + nodes[:, None] * values.real))[..., None]
                if partners is None:
                    states *= np.exp(-1j * angles)
                else:
                    states.take(partners, axis=1, out=turned, mode="clip")  # which needs no buffer
                    turned *= -1j * phase * np.sin(angles)
                    states *= np.cos(angles).astype(complex)
                    states += turned
        return states

    def power(self, formula: ProductFormula, steps: int, nodes: np.ndarray) -> np.ndarray:
        """The matrix of all steps, for each node."""
        identity = np.eye(self.size)[None]
        step = self.apply(formula.factors(len(self.groups)), 1 / steps, nodes, identity)
        return np.linalg.matrix_power(step, steps)


def _pairings(part: CommutingStrings, n: int) -> Iterator[Pairing]:
    """A string is i^(its Ys) X^flips Z^signs, in the part's frame."""
    points, bits = np.arange(2**n), 1 << np.arange(n + 1)
    images = part.frame.images(points, n) if part.frame else points
    origins = np.argsort(images % 2**n)
    flips, signs = ((part.letters & letter > 0) @ bits for letter in (X, Z))
    ys = (part.letters == Y).sum(axis=1)
    for flip, odd in sorted({*zip(flips.tolist(), (ys % 2).tolist(), strict=True)}):
        values, partners = np.zeros(2**n, dtype=complex), images ^ flip
        for row in np.flatnonzero((flips == flip) & (ys % 2 == odd)):
            negated = (np.bitwise_count(partners & signs[row]) + ys[row] // 2) % 2
            values += np.where(negated, -part.values[row], part.values[row])
        yield Pairing(origins[partners % 2**n] if flip else None, values, 1j**odd)
