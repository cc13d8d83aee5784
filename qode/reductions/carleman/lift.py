"""The linear equation for y_j = unit (x / unit)^(kron j), j = 1, ..., order, as numbers.

y_j has the level j - 1 in the top qubits, and its factors in the lowest j registers below. The
other registers hold 0. The circuits never leave those states, whose indices are `places`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import numpy as np
from scipy import linalg, sparse

from qode.operators.base import Bounds, extreme_eigenvalues
from qode.problems import states
from qode.problems.quadratic import QuadraticODE
from qode.problems.reference import exact_solution
from qode.problems.states import State
from qode.support.arrays import qubits_for

MAX_FORMED_QUBITS = 21
MAX_FORMED_ENTRIES = 2**24
DENSE_COUNT = 512


@dataclass(frozen=True, eq=False)
class Lift:
    """The truncated system; `rate` bounds the Hermitian part of F1."""

    problem: QuadraticODE
    order: int
    unit: float
    rate: float

    @property
    def num_qubits(self) -> int:
        return self.order * self.problem.num_qubits + qubits_for(self.order)

    @property
    def count(self) -> int:
        """The unknowns."""
        return sum(self.problem.size**j for j in range(1, self.order + 1))

    @property
    def entries(self) -> float:
        """About the nonzero entries of `matrix`; infinite if it cannot be formed."""
        problem = self.problem
        if not problem.has_reference or self.count > MAX_FORMED_ENTRIES:
            return math.inf
        per_row = (problem.linear.matrix.nnz + problem.quadratic.entries.nnz) / problem.size
        return self.count * self.order * (per_row + (problem.F0 is not None))

    @property
    def has_matrix(self) -> bool:
        """Whether it can be formed on all the states of the qubits."""
        return self.num_qubits <= MAX_FORMED_QUBITS and self.entries <= MAX_FORMED_ENTRIES

    def shares(self, size: float) -> np.ndarray:
        """|y_j| for each j, where |x| = `size`."""
        return size * (size / self.unit) ** np.arange(self.order)

    @cached_property
    def couplings(self) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the blocks that lower the level to each l, and that raise it from l."""
        j, problem = np.arange(1, self.order), self.problem
        lowering = j * problem.quadratic.norm_bound * self.unit
        return lowering, (j + 1) * states.norm(problem.F0) / self.unit

    @property
    def spectrum(self) -> Bounds:
        """Of the Hermitian part. The norms of a vector's levels obey a tridiagonal majorant."""
        if self.count <= DENSE_COUNT and self.problem.has_reference:
            return extreme_eigenvalues(self.matrix.toarray())
        j, beside = np.arange(1, self.order + 1), np.add(*self.couplings) / 2
        ends = -self.problem.linear.spectrum[0], self.rate
        low, high = (linalg.eigvalsh_tridiagonal(j * end, beside)[-1] for end in ends)
        return -float(low), float(high)

    @property
    def reach(self) -> float:
        """About where the interval of its encoding ends, whose terms add up their norms."""
        lowering, raising = self.couplings
        return max(self.rate, self.order * self.rate) + float(lowering[-1] + raising[-1])

    @property
    def norm_bound(self) -> float:
        lowering, raising = self.couplings
        own = np.arange(1, self.order + 1) * self.problem.linear.norm_bound
        return float(linalg.norm(np.diag(own) + np.diag(lowering, 1) + np.diag(raising, -1), 2))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """On the unknowns alone. It serves for norms and the emulator, and enters no gate."""
        blocks: list[list[sparse.sparray | None]] = [[None] * self.order for _ in range(self.order)]
        F1 = self.problem.linear.matrix
        for j in range(1, self.order + 1):
            blocks[j - 1][j - 1] = reduce(partial(sparse.kronsum, format="csr"), [F1] * j)
            if j > 1:
                blocks[j - 2][j - 1] = self.unit * self._lowering(j)
            if j > 1 and self.problem.F0 is not None:
                blocks[j - 1][j - 2] = self._raising(j) / self.unit
        return sparse.block_array(blocks, format="csr")

    @cached_property
    def places(self) -> np.ndarray:
        """The basis state of each unknown."""
        q, digits = self.problem.num_qubits, np.arange(self.problem.size)
        levels = [digits]
        while len(levels) < self.order:
            levels.append(np.add.outer(levels[-1] << q, digits).ravel())
        return np.concatenate([own + (level << q * self.order) for level, own in enumerate(levels)])

    def vector(self, state: State | None, levels: int) -> np.ndarray:
        """The unknowns for x = `state`, with zeros after the first `levels`."""
        x = states.to_vector(state, self.problem.size) / self.unit
        powers = np.concatenate([reduce(np.kron, [x] * j) for j in range(1, levels + 1)])
        return self.unit * np.pad(powers, (0, self.count - len(powers)))

    def solution(self, times: np.ndarray) -> np.ndarray:
        """A row y_1(t) for each time, classically."""
        sources = self.vector(self.problem.x0, self.order), self.vector(self.problem.F0, 1)
        return exact_solution(self.matrix, *sources, times)[:, : self.problem.size]

    def _lowering(self, j: int) -> sparse.csr_array:
        """F2 on each register i > 0 and register 0, which is then dropped."""
        N, F2 = self.problem.size, self.problem.quadratic.entries
        # The encoding of F2 has register i as its low half.
        turned = sparse.csr_array((F2.data, (F2.row, F2.col % N * N + F2.col // N)), F2.shape)
        first = sparse.kron(sparse.eye_array(N ** (j - 2)), turned, format="csr")
        return sum(
            first[_swapped(N, 0, i, j - 1)][:, _swapped(N, 1, i + 1, j)] for i in range(j - 1)
        )

    def _raising(self, j: int) -> sparse.csr_array:
        """F0 as a new register 0, which then changes places with each register."""
        N = self.problem.size
        column = states.to_vector(self.problem.F0, N)[:, None]
        first = sparse.kron(sparse.eye_array(N ** (j - 1)), column, format="csr")
        return sum(first[_swapped(N, 0, i, j)] for i in range(j))


def _swapped(N: int, first: int, second: int, count: int) -> np.ndarray:
    """Each index of `count` registers, with two of them exchanged."""
    index = np.arange(N**count)
    return index + (index // N**second % N - index // N**first % N) * (N**first - N**second)
