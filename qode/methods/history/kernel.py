"""Inversion by kernel reflection (Dalzell, arXiv:2406.12086), whose cost is linear in kappa.

C multiplies a spare unknown e by a number c, so C (x + t e) = z + c t e. With that right-hand side
projected out of its image, C has the kernel x + t e. If t is near |x|, a reflection about the
kernel takes e to x.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.block import Block, Builder, Op
from qode.inversion.amplification import Amplification, Interval
from qode.inversion.gauge import NormGauge
from qode.inversion.polynomials import Filter
from qode.inversion.reflection import Reflection, reflection_angles
from qode.inversion.sequence import Advance, alternate
from qode.methods.diagram import Box, Panel, oracles_label
from qode.methods.history.cost import zeros_cx
from qode.methods.history.solver import (
    BACKWARD,
    ENCODED,
    FORWARD,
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

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        super().__init__(oracles, system, tuning)
        self.registers["signal"] = 1
        self.scale = tuning.marker * self.source_norm / self.scheme.copies_norm
        self.probe_gain = (1 + tuning.filter.error) / 2  # F, over the 2F / (1 + error) of a run
        self._marker = tuning.marker * self.scheme.spare_entry  # c t / |z|

    @classmethod
    def phases_cx(cls, oracles: Oracles, system: SystemEncoding) -> float:
        """Half of the two phases, and one use of z."""
        phases = zeros_cx(system.num_ancillas) + zeros_cx(system.width)
        return phases / 2 + oracles.source_cx(system.scheme)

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
        chosen = Filter(chosen.kappa, chosen.n | 1)  # each half of the sequence ends after U_C
        low = min(amplitude(history.high, g) for g in good)
        high = amplitude(history.low, min(max(math.hypot(history.low, t), good.low), good.high))
        return Tuning(
            chosen,
            2 * chosen.n,
            Interval(low / (1 + chosen.error), high / (1 + chosen.error)),
            chosen.error * whole_over_good,
            marker=t / norms.source,
            scale_error=chosen.error * norm_sensitivity,
        )

    def polynomial(self, x: np.ndarray) -> np.ndarray:
        return self.tuning.filter.reflection(x)

    def target(self, x: np.ndarray) -> tuple[np.ndarray, str]:
        return np.full_like(x, -self.tuning.filter.offset), "a sign flip"

    def core_panels(self) -> list[Panel]:
        oracles = oracles_label(self.oracles)
        start = Box(f"prepare\nspare\nslot\n\n{oracles}", "state", STATE)
        excluding = Box(f"phase,\nexcept\non $z$\n\n{oracles}", "phase", ENCODED)
        phase = Box("phase", "phase", ("branch", "ancilla"))
        return [
            Panel([[start]]),
            Panel([[FORWARD], [excluding], [BACKWARD], [phase]], self.queries // 2),
        ]

    def build_core(self, c: Builder) -> None:
        self._reflect(c, projecting=False)

    def _reflect(self, c: Builder, *, projecting: bool) -> None:
        """Only the projection needs `signal`, so the reflection has it as its first work qubit."""
        source = self.oracles.source(self.scheme, self._marker)
        gate = Reflection(self.system, source, self.tuning.filter, projecting=projecting)
        c.inline(self.oracles.source(self.scheme, math.inf), *range(self.num_kept_qubits))
        with c.work(gate.num_qubits - c.width):
            c.ops.append(Op(gate, tuple(range(gate.num_qubits))))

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
        excluded = source / math.hypot(1, self._marker)
        angles = reflection_angles(self.tuning.filter)
        seen = alternate(sparse.csr_array(block), angles, start, advance, excluded)
        return seen if np.iscomplexobj(block.data) or np.iscomplexobj(source) else seen.real

    def read(self, observed: np.ndarray) -> Outcome:
        # Adding back the reflected e leaves a multiple of x + t e, whose last entry sets the scale.
        marked = observed[-1].real + self.tuning.filter.offset
        return self._read(observed[:-1], self.tuning.marker * self.source_norm / marked)

    @cached_property
    def probe(self) -> Block:
        """Projects e on the kernel, since the reflection's success says little about |x|."""
        c = Builder(self.width)
        self._reflect(c, projecting=True)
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
