"""The error of the whole weighted sum as an operator norm, for small N. Only that norm is kept."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import linalg

from qode.methods.evolutions.forcing import Span
from qode.methods.evolutions.weights import Weights
from qode.methods.task import LinearTask
from qode.methods.trotter.action import Propagation
from qode.methods.trotter.formulas import ProductFormula

MAX_ENTRIES = 2**17  # of the matrices of all nodes
CALL_WORK = 3000  # entries that could be updated in the time of NumPy's calls for one pairing


class MeasuredError:
    """|sum_j c_j S_j - exp((A + floor) T)|, on the rows that the readout keeps.

    S_j is the product formula for the node k_j. No vector enters: with b, the columns of x0 and
    those of b only count by the norms of the two.
    """

    def __init__(self, task: LinearTask, span: Span, action: Propagation) -> None:
        self.task, self.span, self.action = task, span, action

    def is_quick(self, weights: Weights) -> bool:
        small = self.task.knowledge.computed and self.task.problem.operator.is_small
        return small and weights.grid.size * self.action.size**2 <= MAX_ENTRIES

    def work(self, weights: Weights, formula: ProductFormula) -> float:
        """About the time of one call, in entries updated."""
        size, pairings = self.action.size, sum(map(len, self.action.groups))
        each = weights.grid.size * size * (size + 8) + CALL_WORK
        return each * (2 * formula.cycles * pairings + 10 + size / 2)

    def __call__(self, weights: Weights, formula: ProductFormula, steps: int) -> float:
        problem, angle = self.task.problem, self.span.angle
        constant = self.action.splitting.constant
        coefficients = weights.phased(constant.real - self.span.floor * problem.T)
        powers = self.action.power(formula, steps, weights.grid.nodes)[:, : problem.size]
        summed = np.exp(-1j * constant.imag) * np.tensordot(coefficients, powers, 1)
        blocks = np.split(summed, len(self._exact), axis=1)
        kept = [
            self.task.reduction.readout.kept((block[:, : problem.size] - exact).T)
            for block, exact in zip(blocks, self._exact, strict=True)
        ]
        if len(kept) == 1:
            return _norm(kept[0])
        apart = math.cos(angle / 2) * _norm(kept[0]) + math.sin(angle / 2) * _norm(kept[1])
        return min(apart, _norm(np.vstack(kept)))

    @cached_property
    def _exact(self) -> list[np.ndarray]:
        """What multiplies x0, and what multiplies b / coupling if there is one."""
        problem, span = self.task.problem, self.span
        A = problem.operator.matrix.toarray()
        if span.coupling:
            A = np.block([[A, span.coupling * np.eye(len(A))], [np.zeros((len(A), 2 * len(A)))]])
        whole = linalg.expm((A + span.floor * np.eye(len(A))) * problem.T)
        return np.split(whole[: problem.size], len(A) // problem.size, axis=1)


def _norm(matrix: np.ndarray) -> float:
    gram = matrix.conj().T @ matrix
    return math.sqrt(abs(np.linalg.eigvalsh(gram)[-1]))
