"""The shift that makes L positive, and b as further unknowns that stay constant."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import optimize

MAX_EXPONENT = 700.0


@dataclass(frozen=True)
class Span:
    """What a sum of evolutions needs to know of dx/dt = A x + b.

    With b, one more qubit holds v = b / coupling, and dx/dt = A x + coupling v. On that qubit,
    L becomes |0><0| L - coupling X / 2 and H becomes |0><0| H - coupling Y / 2.

    Attributes:
        floor: A lower bound on that L, to be subtracted from it.
        tau: T times the width of its spectrum.
        angle: Of the RY that shares the amplitude between x0 and v.
        gain: exp(-floor T) |(x0, v)|, by which the sum and its error are multiplied.
    """

    floor: float
    tau: float
    coupling: float
    angle: float
    gain: float


def shifted_span(spectrum: tuple[float, float], T: float, x0_norm: float, b_norm: float) -> Span:
    """The span with the least gain, for an L with this spectrum and T > 0."""
    low, high = spectrum
    if not b_norm:
        return Span(low, T * (high - low), 0.0, 0.0, x0_norm * _growth(low, T))

    def span(log_strength: float) -> Span:
        coupling = math.exp(log_strength) / T
        # An eigenvalue l of L splits into (l -+ sqrt(l^2 + coupling^2)) / 2.
        floor, ceiling = -_upper(-low, coupling), _upper(high, coupling)
        v = b_norm / coupling
        gain = math.hypot(x0_norm, v) * _growth(floor, T)
        return Span(floor, T * (ceiling - floor), coupling, 2 * math.atan2(v, x0_norm), gain)

    def log_gain(log_strength: float) -> float:
        found = span(log_strength)
        return math.log(math.hypot(x0_norm, b_norm / found.coupling)) - found.floor * T

    return span(optimize.minimize_scalar(log_gain, bounds=(-30, 20), method="bounded").x)


def _growth(floor: float, T: float) -> float:
    return math.exp(min(-floor * T, MAX_EXPONENT))


def _upper(eigenvalue: float, coupling: float) -> float:
    root = math.hypot(eigenvalue, coupling)
    return (
        (eigenvalue + root) / 2 if eigenvalue > 0 else coupling / (root - eigenvalue) * coupling / 2
    )
