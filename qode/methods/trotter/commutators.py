"""A bound on a product formula's error from nested commutators; docs/trotter.md derives it.

For a symmetric formula, a step of length h errs by at most the integral up to h of
|K(t) + K(-t)|. K starts as -G / 2, and each factor exp(-i a t G_j) of the first half step
conjugates it and adds a G_j. Its Taylor coefficients are nested commutators.
"""

from __future__ import annotations

from itertools import islice

import numpy as np

from qode.methods.evolutions.weights import Weights
from qode.methods.trotter.formulas import ProductFormula
from qode.methods.trotter.levels import Level, levels
from qode.methods.trotter.splitting import Splitting

FURTHER_ORDERS = 3  # of K, beyond that of the formula, which are expanded before the remainder
MAX_SUMMED_NODES = 2**14


class CommutatorError:
    """A bound on |sum_j c_j (S_j - exp(-i (H + k_j L)))|, for the product formulas S_j."""

    def __init__(self, splitting: Splitting) -> None:
        self.groups, self.unit = len(splitting.groups), splitting.norm_bound(1.0)
        self._levels: list[Level] = []
        self._deeper = levels(splitting, self.unit)
        self._expansions: dict[ProductFormula, tuple[np.ndarray, np.ndarray]] = {}
        self._moments: dict[tuple[Weights, int], np.ndarray] = {}

    def __call__(self, weights: Weights, formula: ProductFormula, steps: int) -> float:
        if self.groups < 2:
            return 0.0
        if formula not in self._expansions:
            self._expansions[formula] = self._expand(formula)
        coefficients, remainders = self._expansions[formula]
        key = weights, coefficients.shape[1]
        if key not in self._moments:
            self._moments[key] = _moments(*key)
        q = np.arange(len(coefficients))
        scales = 2 * (self.unit / steps) ** q * self.unit / (q + 1)
        terms = np.where((q >= formula.order) & (q % 2 == 0), coefficients @ self._moments[key], 0)
        before = np.cumsum(np.append(0, scales * terms))[:-1]
        return float((before + scales * (remainders @ self._moments[key]))[formula.order :].min())

    def _expand(self, formula: ProductFormula) -> tuple[np.ndarray, np.ndarray]:
        """By degree q and power of k, bounds on K_q, and on K less its terms below q, over t^q."""
        top = formula.order + FURTHER_ORDERS
        self._levels += islice(self._deeper, max(0, top + 1 - len(self._levels)))
        used = self._levels[: top + 1]
        groups = [column.toarray().ravel() for column in used[0].maps]
        series = [-np.sum(groups, axis=0) / 2, *(np.zeros(len(level.powers)) for level in used[1:])]
        remainders = np.zeros((top + 1, top + 2))
        factors = formula.factors(self.groups)
        half = factors[: len(factors) // 2 + 1]
        half[-1] = half[-1]._replace(weight=half[-1].weight / 2)
        for group, weight, _ in half:
            # Column r holds (i weight ad)^(q - r) K_r / (q - r)!, as q rises.
            columns = series[0][:, None]
            for q, level in enumerate(used[1:], 1):
                columns = level.commuted(group, columns * (weight / np.arange(q, 0, -1)))
                remainders[q] += level.norms(np.abs(columns).sum(axis=1), top + 2)
                columns = np.column_stack([columns, series[q]])
                series[q] = columns.sum(axis=1)
            series[0] = series[0] + weight * groups[group]
        norms = [level.norms(np.abs(K), top + 2) for level, K in zip(used, series, strict=True)]
        return np.array(norms), remainders


def _moments(weights: Weights, count: int) -> np.ndarray:
    """Bounds on sum_j |c_j| |k_j|^r, for each r below `count`."""
    powers = np.arange(count)
    if weights.grid.size > MAX_SUMMED_NODES:
        return weights.total_bounds.high * weights.grid.radius**powers
    return np.abs(weights.values) @ np.abs(weights.grid.nodes[:, None]) ** powers
