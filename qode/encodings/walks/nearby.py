"""An encoding that stands in for a matrix which differs from its own by rounding."""

from __future__ import annotations

from qode.gates.encoding import Encoding
from qode.gates.wrappers import Wrapper


class Nearby(Wrapper):
    """The gates of `base`, with the `distance` between the two matrices added to its roundoff."""

    def __init__(self, base: Encoding, distance: float) -> None:
        super().__init__(base)
        self.distance = distance
        self.keeps_edge = False  # the distance may move the edge of the spectrum

    @property
    def roundoff(self) -> float:
        return self.base.roundoff + self.distance / (self.alpha or 1)

    def _shifted(self, s: complex) -> Encoding:
        return Nearby(self.base.shifted(s), self.distance)
