"""How counts give the norm of x(T)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from qode.errors import QodeError
from qode.inversion.amplification import Amplification


@dataclass(frozen=True)
class NormGauge:
    """A rule from the counts of the non-system qubits to |x(T)|. Its fields are JSON values.

    Without a `reference`, the norm is `scale` times the amplitude of the all-zero outcome before
    amplification. With one, it is `scale` times the square root of the ratio of two counts: the
    outcomes whose bits under `mask` lie in `first`, ..., `last`, and those equal to `reference`.

    Attributes:
        needs_probe: Whether the counts must come from the plan's probe circuit.
        rounds: With `damping`, the amplification in the circuit that is counted.
        zeros: Further bits that are 0 in the outcomes from `first` to `last` that count.
    """

    scale: float
    needs_probe: bool = False
    rounds: int = 0
    damping: float = 0.0
    reference: int | None = None
    mask: int = 0
    first: int = 0
    last: int = 0
    zeros: int = 0

    def read_out(self, scale: float, low_bits: int, units: int) -> NormGauge:
        """The gauge after a readout that adds `low_bits` lowest qubits and the bit `units`."""
        if self.reference is None:
            return replace(self, scale=self.scale * scale)
        names = ("reference", "mask", "first", "last")
        moved: dict[str, Any] = {name: getattr(self, name) << low_bits for name in names}
        return replace(self, scale=self.scale * scale, zeros=(1 << low_bits) - 1 | units, **moved)

    def estimate(self, counts: Mapping[int, float]) -> tuple[float, float]:
        """The norm and its standard error."""
        shots = sum(counts.values())
        if self.reference is None:
            curve = Amplification(self.rounds, self.damping)
            angle = math.asin(math.sqrt(min(max(counts.get(0, 0) / shots, 0.0), 1.0)))
            spread = 0.5 / math.sqrt(shots)  # of the angle, whatever the probability
            near = angle - spread if angle > spread else angle + spread
            value, other = (curve.amplitude(math.sin(a) ** 2) for a in (angle, near))
            return self.scale * value, self.scale * abs(value - other)
        kept = ((bits, n) for bits, n in counts.items() if not bits & self.zeros)
        good = sum(n for bits, n in kept if self.first <= bits & self.mask <= self.last)
        marked = sum(n for bits, n in counts.items() if bits & self.mask == self.reference)
        if min(good, marked) <= 0:
            raise QodeError(
                f"{shots:,.0f} shots of the probe circuit are too few to give the norm; "
                f"try {max(100, 10 * shots):,.0f}"
            )
        norm = self.scale * math.sqrt(good / marked)
        return norm, norm / 2 * math.sqrt(1 / good + 1 / marked)
