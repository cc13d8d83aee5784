"""Steps that are fitted to the signals of A(t) and b(t), and what is known of them."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from qode.encodings.varying.source import VaryingOracles
from qode.encodings.varying.system import TermSelector, VaryingEncoding
from qode.inversion.amplification import Interval
from qode.methods.history.varying.knowledge import VaryingKnowledge
from qode.methods.history.varying.meshes import MeshSearch
from qode.methods.task import Task
from qode.system import measured
from qode.system.scheme import Scheme
from qode.system.varying.bounds import VaryingBounds
from qode.system.varying.scheme import VaryingScheme, measured_terms


class FittedSteps:
    """The counterpart of `EqualSteps`, whose methods say what these return."""

    def __init__(
        self, task: Task, known: VaryingKnowledge, A: TermSelector, oracles: VaryingOracles
    ) -> None:
        self.task, self.known, self.A, self.oracles = task, known, A, oracles
        self.options = replace(task.options, weighted=True)
        found = MeshSearch(known, task.options, task.budget).found()
        self._bounds = {bounds.expansion: bounds for bounds in found}
        self._by_step: dict[VaryingBounds, tuple[np.ndarray, np.ndarray, Interval]] = {}

    def schemes(self, folds: float) -> list[Scheme]:
        return [self._scheme(bounds, folds) for bounds in self._bounds.values()]

    samples = schemes

    @property
    def growth_folds(self) -> float:
        return float(self.known.envelope.logs[-1])

    @cached_property
    def query_cx(self) -> float:
        return self.A.cost(controlled=True)

    def encoding(self, scheme: Scheme) -> VaryingEncoding:
        assert isinstance(scheme, VaryingScheme)
        return VaryingEncoding(self.A, scheme)

    def bounds(self, scheme: Scheme) -> VaryingBounds:
        assert isinstance(scheme, VaryingScheme)
        return self._bounds[scheme.expansion]

    def truncation(self, scheme: Scheme) -> float:
        return float(self.bounds(scheme).errors[-1]) / self.known.answer.low

    def trajectory_bounds(self, scheme: Scheme) -> tuple[float, float, float]:
        bounds = self.bounds(scheme)
        return float(bounds.errors.max()), bounds.dense_error, bounds.peak

    def term_norms(self, scheme: Scheme, *, rough: bool) -> tuple[np.ndarray, np.ndarray, Interval]:
        bounds = self.bounds(scheme)
        if bounds not in self._by_step:
            self._by_step[bounds] = self._step_norms(bounds)
        *ends, final = self._by_step[bounds]
        low, high = (measured.over_steps(norms, scheme.ratio) for norms in ends)
        return low, high, final

    def certified(self, scheme: Scheme, bound: float) -> float:
        return measured.inverse_norm(scheme, self.A.blocks, bound) if self.known.computed else bound

    def _scheme(self, bounds: VaryingBounds, folds: float) -> VaryingScheme:
        """With a first guess at the weights, which the search improves."""
        expansion, m = bounds.expansion, bounds.expansion.m
        size = min(max(float(np.abs(expansion.series).sum(axis=(0, 2)).mean()), 0.3), 10.0)
        weights = 0.85 * min(size, 1) ** 0.4, 0.8, 1.05 + 0.22 * size
        h, ratio = self.known.problem.T / m, math.exp(-folds / m)
        return VaryingScheme(m, bounds.k, 1, h, *weights, ratio=ratio, expansion=expansion)

    def _step_norms(self, bounds: VaryingBounds) -> tuple[np.ndarray, np.ndarray, Interval]:
        """Bounds below and above on |x_{i,j}|, by i and j, and on |x_{m,0}|."""
        known = self.known
        if known.computed:
            x0, b = (vector / known.unit for vector in self.oracles.vectors)
            if found := measured_terms(bounds.expansion, bounds.k, self.A.blocks, x0, b):
                return found[0], found[0], Interval(found[1], found[1])
        error, (low, high) = float(bounds.errors[-1]), known.final
        least = np.zeros_like(bounds.term_norms)
        least[0, 0] = known.x0_norm
        return least, bounds.term_norms, Interval(max(low - error, low / 2), high + error)
