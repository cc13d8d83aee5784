"""An axis of the grid, its waves, and bounds on a symbol over all of them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from qode.methods.fourier.symbols import Symbol
from qode.operators.stencil import MIRRORS

EVERY_WAVE = 2**11  # up to this |k| a symbol is evaluated at every wave
SAMPLES_PER_OCTAVE = 256


@dataclass(frozen=True, order=True)
class Axis:
    """2^bits cells on the qubits from `low` up: a ring, or a line between two mirrors.

    A line and its mirror image are a ring of twice the size. Where one mirror changes the sign
    and the other does not, that ring's waves have k + 1/2 in place of k.
    """

    low: int
    bits: int
    boundary: str

    @property
    def qubits(self) -> tuple[int, ...]:
        return tuple(range(self.low, self.low + self.bits))

    @property
    def sign(self) -> int | None:
        """The sign of the image in the high mirror; None on a ring."""
        return MIRRORS[self.boundary][1] if self.boundary in MIRRORS else None

    @property
    def half(self) -> bool:
        """Whether the waves have k + 1/2 in place of k."""
        return math.prod(MIRRORS.get(self.boundary, ())) < 0

    @property
    def ring_bits(self) -> int:
        return self.bits + (self.boundary in MIRRORS)

    @property
    def step(self) -> float:
        """The angle between neighbouring waves."""
        return math.ldexp(2 * math.pi, -self.ring_bits)

    def angles(self, k: np.ndarray | float) -> np.ndarray:
        return self.step * (np.asarray(k, dtype=float) + self.half / 2)

    def has_wave(self, k: np.ndarray) -> np.ndarray:
        """An odd image leaves no constant wave, and an even one no Nyquist wave."""
        absent = {"zero": 0.0, "neumann": -(2.0**self.bits)}.get(self.boundary, math.nan)
        return k != absent


class Window(NamedTuple):
    """The bits of k that are kept, and a bound on the error of discarding the other waves.

    If it is not `tested`, they are not discarded, and each is multiplied as if it were the wave
    of the window that has the same low bits of k.
    """

    bits: int
    error: float = 0.0
    tested: bool = True


def wavenumbers(bits: int) -> np.ndarray:
    """The k that each value of a window's qubits stands for, in two's complement."""
    return (np.arange(2**bits) + 2**bits // 2) % 2**bits - 2**bits // 2


def window_edge(bits: int) -> float:
    """The largest |k| in a window."""
    return float(2**bits // 2)


class Survey:
    """A real symbol at every low wave of an axis and at samples of the others, round the ring.

    Between two samples that are delta apart, it is within its curvature times delta^2 / 8 of the
    straight line through them. So these bounds hold at every wave, at any N.
    """

    def __init__(self, axis: Axis, symbol: Symbol) -> None:
        self.axis, self.symbol = axis, symbol
        edge = window_edge(axis.ring_bits)
        k = np.arange(min(edge, EVERY_WAVE) + 1)
        if edge > EVERY_WAVE:
            octaves = np.arange(math.log2(EVERY_WAVE), math.log2(edge), 1 / SAMPLES_PER_OCTAVE)
            k = np.concatenate([k, np.round(2**octaves), [edge - 1, edge]])
        self.k = np.unique(np.append(-k, k[:-1]))
        self.values = symbol.values(axis.angles(self.k))
        (self._gaps,) = np.nonzero(np.diff(self.k) > 1)

    def ceiling(self, outside: float = -1.0) -> float:
        """A bound on the symbol at the axis's waves, or at those with |k + 1/2| > `outside`."""
        far = np.abs(self.k + 0.5) > outside
        sampled = self.values[far & self.axis.has_wave(self.k)].max(initial=-math.inf)
        between = self._gap_ceilings[far[self._gaps] | far[self._gaps + 1]]
        return float(between.max(initial=sampled))

    @property
    def ring_ceiling(self) -> float:
        """A bound at every wave of the ring, including those that the mirrors rule out."""
        return max(self.ceiling(), float(self.values.max()))

    def steepness(self) -> float:
        """A bound on the change of the symbol from one wave to the next, round the ring."""
        return self._steepest(self.values, 1.0)

    def bend(self) -> float:
        """A bound on its second difference. A power of theta has a kink where the ring closes."""
        if any(wave.power for wave in self.symbol.terms):
            return 2 * self.steepness()
        return float(self.symbol.derivative.derivative.envelope(math.pi)) * self.axis.step**2

    def root_steepness(self, margin: float) -> float:
        """`steepness` for sqrt(margin + `ring_ceiling` - symbol)."""
        top = self.ring_ceiling
        least = np.sqrt(margin + (top - self._gap_ceilings))
        return self._steepest(np.sqrt(margin + (top - self.values)), 0.5 / least)

    def _steepest(self, values: np.ndarray, chain: np.ndarray | float) -> float:
        changes = np.abs(np.diff(values, append=values[0]))
        slopes = self.symbol.derivative.envelope(self._gap_angles)
        changes[self._gaps] = chain * slopes * self.axis.step
        return float(changes.max())

    @cached_property
    def _gap_angles(self) -> np.ndarray:
        theta = np.abs(self.axis.angles(self.k))
        return np.maximum(theta[self._gaps], theta[self._gaps + 1])

    @cached_property
    def _gap_ceilings(self) -> np.ndarray:
        if not len(self._gaps):
            return np.zeros(0)
        widths = np.diff(self.k)[self._gaps] * self.axis.step
        curvature = self.symbol.derivative.derivative.envelope(self._gap_angles)
        ends = np.maximum(self.values[self._gaps], self.values[self._gaps + 1])
        return ends + curvature * widths**2 / 8


survey = lru_cache(maxsize=64)(Survey)
