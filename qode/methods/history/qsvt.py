"""Inversion by the quantum singular value transformation with a polynomial for 1/x."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.block import Builder
from qode.inversion.amplification import Interval
from qode.inversion.inverse import ScaledInverse
from qode.inversion.polynomials import HEADROOM, Filter
from qode.inversion.sequence import Advance, Transformation, find_phases, transform
from qode.methods.diagram import Box, Panel, oracles_label
from qode.methods.history.solver import (
    BACKWARD,
    FORWARD,
    HADAMARD,
    PHASE,
    STATE,
    HistorySolver,
    SystemNorms,
    Tuning,
)


class QSVT(HistorySolver):
    """Applies (1 - F(x)) / x, divided by the tuning's divisor, to C^dagger / alpha and z."""

    method = "qsvt"

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        super().__init__(oracles, system, tuning)
        self.registers["signal"] = 1
        self.scale = self.source_norm * tuning.divisor / system.alpha / self.scheme.copies_norm

    @classmethod
    def tune(cls, norms: SystemNorms, tolerance: float) -> Tuning:
        whole_over_good = math.hypot(norms.history.high, norms.good.low) / norms.good.low
        chosen = Filter.for_error(norms.kappa, tolerance / whole_over_good)
        divisor = cls._divisor(chosen)
        low, high = (norms.alpha * good / (divisor * norms.source) for good in norms.good)
        return Tuning(
            chosen,
            2 * chosen.n - 1,
            Interval(low, high),
            chosen.error * whole_over_good,
            divisor=divisor,
        )

    @classmethod
    def _divisor(cls, chosen: Filter) -> float:
        return chosen.inverse_peak / HEADROOM

    def polynomial(self, x: np.ndarray) -> np.ndarray:
        return ScaledInverse(self.tuning.filter, self.tuning.divisor)(x)

    def target(self, x: np.ndarray) -> tuple[np.ndarray, str]:
        return 1 / (self.tuning.divisor * x), rf"$1 / ({self.tuning.divisor:.3g}\,x)$"

    @property
    def _source_box(self) -> Box:
        return Box(f"prepare\n$z$\n\n{oracles_label(self.oracles)}", "state", STATE)

    def core_panels(self) -> list[Panel]:
        return [
            Panel([[self._source_box, HADAMARD], [BACKWARD]]),
            Panel([[PHASE], [FORWARD], [PHASE], [BACKWARD]], self.queries // 2),
            Panel([[Box("$R_z$, $H$", "plain", ("signal",))]]),
        ]

    def build_core(self, c: Builder) -> None:
        c.inline(self.oracles.source(self.scheme), *range(self.num_kept_qubits))
        polynomial = ScaledInverse(self.tuning.filter, self.tuning.divisor)
        c.add(
            Transformation(self.system, polynomial, self.queries, of_adjoint=True), *range(c.width)
        )

    def emulate(self, advance: Advance) -> np.ndarray:
        phases = find_phases(self.polynomial, self.queries)
        return transform(sparse.csr_array(self._block().conj().T), phases, self._source(), advance)
