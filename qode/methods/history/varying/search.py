"""The search over steps, weights and copies, where A and b depend on time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from qode.encodings.clock import Clock
from qode.encodings.system import coupling_norm
from qode.encodings.varying.source import source_table_cx
from qode.encodings.varying.system import VaryingEncoding
from qode.errors import InputError
from qode.inversion.amplification import Interval
from qode.methods.design import Design
from qode.methods.history.cost import run_cx
from qode.methods.history.designer import SchemeDesigner, Steps
from qode.methods.history.search import SHARES, TYPICAL_SHARE
from qode.methods.history.solver import HistorySolver, Tuning
from qode.methods.history.varying.solver import SOLVERS
from qode.methods.history.varying.task import VaryingTask
from qode.methods.history.weights import MAX_FOLDS, MIN_FOLDS
from qode.system.scheme import Scheme
from qode.system.varying.bounds import VaryingBounds
from qode.system.varying.scheme import VaryingScheme

MAX_BLIND_SPAN = 4.0  # the integral of |A| up to which its exponential is a usable bound
OMEGAS = (0.5, 0.7, 1.0, 1.4, 2.0)  # over the mean size of a step


def varying_designs(solver: type[HistorySolver], task: VaryingTask) -> list[Design]:
    """The best few candidates of the method whose `solver` takes constant coefficients."""
    known = task.knowledge
    if not known.growth_is_known and known.span > MAX_BLIND_SPAN:
        raise InputError(
            "the plan needs a bound on the growth of solutions, which a circuit for A does not "
            "reveal; pass growth_rate, a bound on the top eigenvalue of (A + A^dagger)/2 at all t"
        )
    options = replace(task.options, weighted=True)
    return VaryingSearch(SOLVERS[solver.method], task, task.A, task.oracles, options).designs()


@dataclass(frozen=True, eq=False)
class VaryingSearch(SchemeDesigner):
    """Prices the task's ways to cut [0, T] into steps."""

    task: VaryingTask  # type: ignore[assignment]

    def designs(self, count: int = 3) -> list[Design]:
        """The best few candidates; none if C is too ill conditioned for any."""
        folds = self._best_folds()
        typical = [self._weighted(bounds, 1.0, folds) for bounds in self.task.steppings]
        finalists = []
        for first in sorted(typical, key=self._typical)[: 2 * count]:
            weighted = (self._weighted(first.bounds, omega, folds) for omega in OMEGAS)
            for steps in sorted(weighted, key=self._typical)[:2]:
                schemes = dict.fromkeys(self._padded(steps, share) for share in SHARES)
                scored = [(self._score(steps, scheme), steps, scheme) for scheme in schemes]
                finalists += sorted(scored, key=lambda triple: triple[0])[:2]
        finalists.sort(key=lambda triple: triple[0])
        designs = []
        for _, steps, scheme in finalists[: 2 * count if self.task.problem.size <= 8 else count]:
            if design := self._design(steps, scheme):
                designs.append(design)
                if design.solver.is_slow_to_build:  # and so the rest would be slow to tune
                    break
        return designs

    def _typical(self, steps: Steps) -> tuple[float, float]:
        return self._score(steps, self._padded(steps, TYPICAL_SHARE))

    def _best_folds(self) -> float:
        """The e-folds by which the weights fall from the first step to the last.

        As for a constant A, the best lie between the growth of x and that of the propagator.
        """
        known, steppings = self.task.knowledge, self.task.steppings
        solution = math.log(known.final.low / known.x0_norm) if known.x0_norm else 0.0
        growth = float(known.envelope.logs[-1])
        lowest, highest = max(min(solution, 0), -MAX_FOLDS), min(max(growth, 0), MAX_FOLDS)
        if not self.options.rescale or highest - lowest < MIN_FOLDS:
            return 0.0
        tried = np.clip([0, solution / 2, *np.linspace(solution, growth, 5)], lowest, highest)
        return min(
            dict.fromkeys(tried.tolist()),
            key=lambda folds: min(self._typical(self._weighted(s, 1.0, folds)) for s in steppings),
        )

    def _weighted(self, bounds: VaryingBounds, omega: float, folds: float) -> Steps:
        known, expansion = self.task.knowledge, bounds.expansion
        m = expansion.m
        size = max(float(np.abs(expansion.series).sum(axis=(0, 2)).mean()), 0.5)
        scheme = VaryingScheme(
            m,
            bounds.k,
            1,
            known.problem.T / m,
            omega * size,
            ratio=math.exp(-folds / m),
            expansion=expansion,
        )
        *terms, final = known.term_norms(bounds)
        weights = np.outer(scheme.step_weights, 1 / scheme.weights)
        with np.errstate(all="ignore"):
            history = Interval(*(float(np.linalg.norm(weights * norms)) for norms in terms))
        truncation = float(bounds.errors[-1]) / known.answer.low
        coupling = coupling_norm(scheme, self.A.alpha)
        return Steps(scheme, coupling, bounds.gains(scheme), history, final, truncation, bounds)

    def _inverse_norm(self, steps: Steps, scheme: Scheme) -> float:
        return self.task.knowledge.inverse_norm(
            cast(VaryingScheme, scheme), self._inverse_bound(steps, scheme)
        )

    def _system(self, scheme: Scheme) -> VaryingEncoding:
        return VaryingEncoding(self.task.A, Clock(scheme, self.method.needs_spare_slot))

    def _solver(self, scheme: Scheme, tuning: Tuning) -> HistorySolver:
        return self.method(self.oracles, self._system(scheme), tuning)

    def _run_cx(self, scheme: Scheme, tuning: Tuning) -> tuple[float, int]:
        """With the tables of A's and b's coefficients."""
        system = self._system(scheme)
        sources = 1 + tuning.degree * self.method.sources_per_query
        query_cx = self._query_cx + system.table_cx
        cx, qubits = run_cx(system.clock, self.A, query_cx, self.oracles, tuning.degree, sources)
        return cx + sources * source_table_cx(system.scheme), qubits + system.band_bits

    def _slot_errors(self, steps: Steps) -> tuple[float, float, float]:
        return float(steps.bounds.errors.max()), steps.bounds.dense_error, steps.bounds.peak

    def _notes(self, scheme: Scheme) -> dict[str, str]:
        lengths = np.diff(scheme.times)
        notes = {"time dependence": f"A has degree {scheme.num_bands - 1} in t on each step"}
        if lengths.max() > 1.001 * lengths.min():
            notes["step lengths"] = f"from {lengths.min():.3g} to {lengths.max():.3g}"
        if scheme.ratio != 1:
            notes["step weights"] = f"{scheme.ratio:.4g} a step"
        return notes
