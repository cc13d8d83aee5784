"""A function near a formula whose diagonal matrix has an exact and short circuit."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from qode.formulas.fitting import fitted
from qode.formulas.formula import MAX_VALUES, Formula

HEADROOM = 0.08  # the share by which a series may overshoot the function, outside its block


class Cosines(Formula):
    """offset + radius F, near the real `f`, where F is a short Fourier series on each of `blocks`.

    It is first pulled toward the middle of the range of `f`, so that it stays within that range.
    An operator then keeps its signs and its spectral bounds with this in place of `f`.

    Args:
        tolerance: The `error` that is allowed.
        relative: Whether the error is a share of the value at each cell, for a positive `f`. Then
            nothing is pulled, and offset - radius is 0, as the weight in B^dagger W B needs.
        headroom: The share by which `radius` exceeds what the range needs.
        most: The CX at which it is refused, with a `LimitError`.

    Attributes:
        error: The most by which it differs from `f` at any cell.
    """

    def __init__(
        self,
        f: Formula,
        tolerance: float,
        *,
        relative: bool = False,
        headroom: float = HEADROOM,
        most: float = math.inf,
    ) -> None:
        self.domain, self.node, self._text = f.domain, f.node, str(f)
        self.offset, self.radius = interval_for(f, relative, headroom)
        low, high = f.bounds
        pull = 0.0 if relative else min(tolerance, high - low) / 2
        share = 1 - 2 * pull / (high - low) if pull else 1.0
        unit = 1.0 if relative else self.radius
        target = (f - self.offset) * (share / self.radius)
        target._text = self._text  # so that a refusal names what the user wrote
        self.blocks, error = fitted(target, (tolerance - pull) / unit, relative=relative, most=most)
        self.error = pull + unit * error
        if relative:
            self.bounds = low * (1 - error), high * (1 + error)
        else:
            excess = max(unit * error - pull, 0.0)  # none, unless rounding forbade the tolerance
            self.bounds = low - excess, high + excess

    @cached_property
    def padded(self) -> np.ndarray:
        """F at every index of the register, beyond the last cell too."""
        return np.concatenate([block.values() for block in self.blocks])

    def values(self) -> np.ndarray:
        if self.size > MAX_VALUES:
            return super().values()  # which refuses
        return self.offset + self.radius * self.padded[: self.size]

    def terms(self) -> None:
        return None

    @property
    def _identity(self) -> tuple[Any, ...]:
        return (id(self),)


def interval_for(
    f: Formula, relative: bool = False, headroom: float = HEADROOM
) -> tuple[float, float]:
    """The offset and the radius of the `Cosines` for `f`."""
    low, high = f.bounds
    if relative:
        return ((high + headroom * (high - low) / 2) / 2,) * 2
    return (low + high) / 2, ((high - low) / 2 or 2.0**-52 * f.peak or 1.0) * (1 + headroom)
