"""Inversion by the quantum singular value transformation with a polynomial for 1/x."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles, prepare_source
from qode.encodings.system import SystemEncoding
from qode.gates.block import Builder
from qode.inversion.amplification import Interval
from qode.inversion.inverse import ScaledInverse
from qode.inversion.polynomials import HEADROOM, Filter
from qode.inversion.sequence import Advance, Transformation, find_phases, transform
from qode.methods.history.solver import Facts, LinearSolver, Tuning


class QSVT(LinearSolver):
    """Applies (1 - F(x)) / x, divided by the tuning's constant, to C^dagger / alpha and z."""

    method = "qsvt"

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        super().__init__(oracles, system, tuning)
        self.registers["signal"] = 1
        self.scale = self.source_norm * tuning.constant / system.alpha / self.scheme.copies_norm

    @classmethod
    def tune(cls, facts: Facts, tolerance: float) -> Tuning:
        dilution = math.hypot(facts.history.high, facts.good.low) / facts.good.low
        chosen = Filter.for_error(facts.kappa, tolerance / dilution)
        divisor = cls._divisor(chosen)
        low, high = (facts.alpha * good / (divisor * facts.source) for good in facts.good)
        return Tuning(
            chosen, 2 * chosen.n - 1, Interval(low, high), chosen.error * dilution, divisor
        )

    @classmethod
    def _divisor(cls, chosen: Filter) -> float:
        return chosen.inverse_peak / HEADROOM

    def polynomial(self, x: np.ndarray) -> np.ndarray:
        return ScaledInverse(self.tuning.filter, self.tuning.constant)(x)

    def build_core(self, c: Builder) -> None:
        c.inline(prepare_source(self.oracles, self.clock), *range(self.num_kept_qubits))
        polynomial = ScaledInverse(self.tuning.filter, self.tuning.constant)
        c.add(
            Transformation(self.system, polynomial, self.queries, of_adjoint=True), *range(c.width)
        )

    def emulate(self, advance: Advance) -> np.ndarray:
        phases = find_phases(self.polynomial, self.queries)
        return transform(sparse.csr_array(self._block().conj().T), phases, self._source(), advance)
