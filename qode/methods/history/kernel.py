"""Inversion by kernel reflection (Dalzell, arXiv:2406.12086), whose cost is linear in kappa.

C multiplies a spare unknown e by a number c, so C (x + t e) = z + c t e. With that right-hand side
projected out of its image, C has the kernel x + t e. If t is near |x|, a reflection about the
kernel takes e to x.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.block import Block, Builder
from qode.inversion.amplification import Amplification, Interval
from qode.inversion.gauge import NormGauge
from qode.inversion.polynomials import Filter
from qode.inversion.sequence import Advance, Transformation, find_phases, transform
from qode.methods.diagram import Box, Panel, oracles_label
from qode.methods.history.solver import (
    BACKWARD,
    ENCODED,
    FORWARD,
    HADAMARD,
    PHASE,
    STATE,
    HistorySolver,
    SystemNorms,
    Tuning,
)
from qode.methods.solver import Outcome


class Kernel(HistorySolver):
    """Reflects e about the kernel."""

    method = "kernel"
    needs_spare_slot = True
    sources_per_query = 1.0

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        super().__init__(oracles, system, tuning)
        self.registers["signal"] = 1
        self.scale = tuning.marker * self.source_norm / self.scheme.copies_norm
        # The projection is HEADROOM F, and the reflection HEADROOM (2F - 1) / (1 + 2 error).
        self.probe_gain = 0.5 + tuning.filter.error
        self._marker = tuning.marker * self.scheme.spare_entry  # c t / |z|

    @classmethod
    def tune(cls, norms: SystemNorms, tolerance: float) -> Tuning:
        # The good amplitude is 2 t g / (|x|^2 + t^2). Of all t, this one has the best worst case.
        history, good = norms.history, norms.good
        shortest, longest = (math.hypot(history.high, g) for g in good)
        balanced = math.sqrt(max(0.0, good.low * good.high - history.high**2))
        t = min(max(balanced, shortest), longest)

        def amplitude(rest: float, g: float) -> float:
            return 2 * t * g / (rest**2 + g**2 + t**2)

        ends = (shortest, good.low), (longest, good.high)
        whole_over_good = max(x * math.hypot(x, t) / (t * g) for x, g in ends)
        norm_sensitivity = (longest / t) ** 2
        chosen = Filter.for_error(
            norms.kappa, tolerance / max(whole_over_good, norm_sensitivity * (1 + tolerance))
        )
        low = min(amplitude(history.high, g) for g in good)
        high = amplitude(history.low, min(max(math.hypot(history.low, t), good.low), good.high))
        return Tuning(
            chosen,
            2 * chosen.n,
            Interval(chosen.reflection_scale * low, chosen.reflection_scale * high),
            chosen.error * whole_over_good,
            marker=t / norms.source,
            scale_error=chosen.error * norm_sensitivity,
        )

    def polynomial(self, x: np.ndarray) -> np.ndarray:
        return self.tuning.filter.reflection(x)

    def target(self, x: np.ndarray) -> tuple[np.ndarray, str]:
        return np.full_like(x, -self.tuning.filter.reflection_scale), "a sign flip"

    def core_panels(self) -> list[Panel]:
        oracles = oracles_label(self.oracles)
        start = Box(f"prepare\nspare\nslot\n\n{oracles}", "state", STATE)
        excluding = Box(f"phase,\nexcept\non $z$\n\n{oracles}", "phase", (*ENCODED, "signal"))
        return [
            Panel([[start, HADAMARD]]),
            Panel([[FORWARD], [excluding], [BACKWARD], [PHASE]], self.queries // 2),
            Panel([[HADAMARD]]),
        ]

    def build_core(self, c: Builder) -> None:
        self._transform(c, self.tuning.filter.reflection)

    def _transform(self, c: Builder, polynomial: Callable[[np.ndarray], np.ndarray]) -> None:
        start = self.oracles.source(self.scheme, math.inf)
        source = self.oracles.source(self.scheme, self._marker)
        c.inline(start, *range(self.num_kept_qubits))
        c.add(
            Transformation(self.system, polynomial, self.queries, excluded=source), *range(c.width)
        )

    def observe(self, kept: np.ndarray) -> np.ndarray:
        """The slots, and then the overlap with e."""
        scheme, spare = self.scheme, self.oracles.spare_state(self.scheme)
        late = kept.reshape(2, scheme.last_step, 2**scheme.taylor_bits, -1)[1]
        overlap = np.vdot(spare, late[:, scheme.spare_slot, : spare.shape[1]])
        return np.append(super().observe(kept), overlap)

    def emulate(self, advance: Advance) -> np.ndarray:
        spare = [[self.scheme.spare_entry / self.system.alpha]]
        block = sparse.block_diag([self._block(), spare], format="csr")
        source = np.append(self._source(), self._marker)
        start = np.zeros(len(source))
        start[-1] = 1
        phases = find_phases(self.polynomial, self.queries)
        excluded = source / math.hypot(1, self._marker)
        return transform(sparse.csr_array(block), phases, start, advance, excluded=excluded)

    def read(self, observed: np.ndarray) -> Outcome:
        # Adding back the reflected e leaves a multiple of x + t e, whose last entry sets the scale.
        marked = observed[-1].real + self.tuning.filter.reflection_scale
        return self._read(observed[:-1], self.tuning.marker * self.source_norm / marked)

    @cached_property
    def probe(self) -> Block:
        """Projects e on the kernel, since the reflection's success says little about |x|."""
        c = Builder(self.width)
        self._transform(c, self.tuning.filter.projection)
        return c.block("probe")

    def gauge(self, amplification: Amplification, amplitude: Interval) -> NormGauge:
        scheme = self.scheme
        first = scheme.last_step << scheme.taylor_bits
        early_steps = first - (1 << scheme.taylor_bits)
        everything = (1 << (self.width - self.registers["system"])) - 1
        return NormGauge(
            self.scale,
            needs_probe=True,
            reference=first + scheme.spare_slot,
            mask=everything ^ early_steps,
            first=first,
            last=first + scheme.num_copies - 1,
        )
