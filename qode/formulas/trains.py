"""Tensor trains: vectors of 2^n entries that are held in about n small matrices.

The entry whose index has the bits b_1 ... b_n, highest first, is the product of the matrices
cores[0][:, b_1] ... cores[n - 1][:, b_n]. Their inner sizes are the bonds. Physicists call this a
matrix product state. Smooth and piecewise smooth functions have small bonds at any n.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import linalg

from qode.errors import LimitError
from qode.support import arrays

NOISE = 1e-14  # singular values below this share of the norm are rounding
MAX_BOND = 256


@dataclass(frozen=True, eq=False)
class Train:
    """A vector as a train, within the Euclidean distance `error` of the one that it stands for."""

    cores: Sequence[np.ndarray]
    error: float = 0.0

    @classmethod
    def of(cls, vector: np.ndarray, max_bond: int = MAX_BOND) -> Train:
        """The train of an array, with zeros up to a power of two."""
        count = arrays.qubits_for(len(vector))
        rest = np.pad(vector, (0, 2**count - len(vector)))[None]
        cores, error, floor = [], 0.0, NOISE * arrays.norm(vector)
        for _ in range(count - 1):
            left, _, rest, lost = _cut(rest.reshape(2 * len(rest), -1), floor)
            if len(rest) > max_bond:
                raise LimitError(f"a vector of {len(vector):,} entries is too rough to compress")
            cores.append(left.reshape(-1, 2, len(rest)))
            error = math.hypot(error, lost)
        return cls([*cores, rest.reshape(-1, 2, 1)], error)

    @classmethod
    def unit(cls, index: int, count: int) -> Train:
        """The basis vector `index` of `count` bits."""
        return cls([np.eye(2)[index >> bit & 1].reshape(1, 2, 1) for bit in range(count)][::-1])

    @classmethod
    def total(cls, terms: Iterable[Train]) -> Train:
        """The sum of one or more trains, whose bonds add."""
        first, *rest = terms
        for term in rest:
            cores = [
                np.stack([linalg.block_diag(a[:, bit], b[:, bit]) for bit in (0, 1)], axis=1)
                for a, b in zip(first.tidy.cores, term.tidy.cores, strict=True)
            ]
            cores[0] = cores[0].sum(axis=0, keepdims=True)
            cores[-1] = cores[-1].sum(axis=2, keepdims=True)
            rounding = 2.0**-50 * (first.norm + term.norm)
            first = cls(cores, first.tidy.error + term.tidy.error + rounding).tidy
        return first

    @property
    def bonds(self) -> list[int]:
        return [len(core) for core in self.cores[1:]]

    @property
    def is_real(self) -> bool:
        return not any(map(np.iscomplexobj, self.cores))

    @cached_property
    def norm(self) -> float:
        return arrays.norm(self.orthogonal[0])

    @cached_property
    def orthogonal(self) -> list[np.ndarray]:
        """The same vector, with orthonormal rows in every core but the first."""
        cores = list(self.cores)
        for i in reversed(range(1, len(cores))):
            q, r = np.linalg.qr(cores[i].reshape(len(cores[i]), -1).T)
            cores[i], cores[i - 1] = q.T.reshape(len(r), 2, -1), cores[i - 1] @ r.T
        return cores

    @cached_property
    def tidy(self) -> Train:
        """The same to rounding, with the least bonds."""
        train, lost, _ = self.truncated()
        tidy = Train(train.cores, self.error + lost)
        vars(tidy)["tidy"] = tidy
        return tidy

    def truncated(self, bonds: Sequence[int] = ()) -> tuple[Train, float, list[np.ndarray]]:
        """Its projection on a train of these bonds, their distance, and each bond's spectrum.

        The parts that are cut at the bonds are orthogonal, so their squares add (Oseledets).
        """
        cores, spectra, distance = list(self.orthogonal), [], 0.0
        for i in range(len(cores) - 1):
            matrix = cores[i].reshape(2 * len(cores[i]), -1)
            left, values, rest, lost = _cut(matrix, NOISE * self.norm, bonds[i] if bonds else None)
            cores[i] = left.reshape(-1, 2, len(rest))
            cores[i + 1] = np.tensordot(rest, cores[i + 1], 1)
            spectra.append(values)
            distance = math.hypot(distance, lost)
        return Train(cores), distance, spectra

    def times(self, factor: complex) -> Train:
        """A multiple."""
        factor = factor if factor.imag else factor.real
        return Train([factor * self.cores[0], *self.cores[1:]], abs(factor) * self.error)

    def kron(self, other: Train) -> Train:
        """The Kronecker product, with the bits of `other` lowest."""
        error = self.error * (other.norm + other.error) + self.norm * other.error
        return Train([*self.cores, *other.cores], error)

    def weighted(self, weights: Train) -> Train:
        """The product, entry by entry, with exact weights of modulus at most 1."""
        cores = [
            np.stack([np.kron(a[:, bit], b[:, bit]) for bit in (0, 1)], axis=1)
            for a, b in zip(self.cores, weights.cores, strict=True)
        ]
        return Train(cores, self.error)

    def below(self, size: int) -> Train:
        """The same with zeros from the entry `size` on, in each register that holds that many."""
        count = arrays.qubits_for(size)
        if size == 2**count:
            return self
        # The state 0 has followed the bits of `size` so far, and the state 1 has fallen below them.
        masks = np.zeros((count, 2, 2, 2))
        for mask, bit in zip(masks, f"{size:0{count}b}", strict=True):
            mask[0, int(bit), 0], mask[0, 0, 1], mask[1, :, 1] = 1, int(bit), 1
        cores = [*np.ones((len(self.cores) - count, 1, 2, 1)), masks[0][:1], *masks[1:]]
        return self.weighted(Train([*cores[:-1], cores[-1][:, :, 1:]]))

    def rolled(self, step: int) -> Train:
        """The entry i + `step` in the place i, on a ring. The bonds also hold the sum's carry."""
        cores = []
        for core, digit in zip(
            self.cores, f"{step % 2 ** len(self.cores):0{len(self.cores)}b}", strict=True
        ):
            both = np.zeros((2, len(core), 2, 2, core.shape[2]), core.dtype)
            for bit, carry in np.ndindex(2, 2):
                onward, read = divmod(bit + int(digit) + carry, 2)
                both[onward, :, bit, carry] = core[:, read]
            cores.append(both.reshape(2 * len(core), 2, -1))
        cores[0] = cores[0].sum(axis=0, keepdims=True)
        return Train([*cores[:-1], cores[-1][:, :, :1]], self.error)

    def entry(self, index: int) -> complex:
        """One entry."""
        bits = f"{index:0{len(self.cores)}b}"
        return reduce(
            np.matmul, (core[:, int(bit)] for core, bit in zip(self.cores, bits, strict=True))
        ).item()

    def vector(self) -> np.ndarray:
        """All the entries."""
        middle = len(self.cores) // 2
        left, right = np.ones((1, 1)), np.ones((1, 1))
        for core in self.cores[:middle]:
            left = np.tensordot(left, core, 1).reshape(-1, core.shape[2])
        for core in reversed(self.cores[middle:]):
            right = np.tensordot(core, right, 1).reshape(len(core), -1)
        return (left @ right).ravel()


def _cut(
    matrix: np.ndarray, floor: float, most: int | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Orthonormal columns L, the singular values, L^dagger times the matrix, and what is lost."""
    narrow = matrix
    if matrix.shape[1] > 2 * len(matrix):
        narrow = np.transpose(np.linalg.qr(matrix.T, mode="r"))
    left, values, _ = linalg.svd(narrow, full_matrices=False, lapack_driver="gesvd")
    kept = max(1, int(np.sum(values[:most] > floor)))
    left = left[:, :kept]
    return left, values, left.conj().T @ matrix, arrays.norm(values[kept:])
