"""Weights in closed form, for a tau that is too long to fit.

Each samples a density in k whose integral against the evolutions is exactly exp(-L - iH), and
which is small beyond an edge R. docs/lchs.md derives the bounds.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np

from qode.inversion.amplification import Interval
from qode.methods.evolutions.grid import Grid
from qode.methods.evolutions.weights import Weights

MAX_SUMMED_QUBITS = 11
QUADRATURE_SHARE = 0.02  # of the tolerance
NEAREST = 0.9  # to the poles at k = i and -i, for the strip that bounds the quadrature's error
_CELLS = np.linspace(0, math.pi / 2, 129)


class SampledDensity(Weights):
    """Samples of a density whose modulus falls from the middle of the grid to both ends."""

    @abstractmethod
    def density(self, positions: np.ndarray) -> np.ndarray:
        """The weight for a unit step."""

    @cached_property
    def values(self) -> np.ndarray:
        return self.grid.step * self.density(self.grid.positions)

    @cached_property
    def total_bounds(self) -> Interval:
        """A sum over cells of a falling function is within a cell's worth of its integral."""
        grid, spare = self.grid, self.grid.num_qubits - MAX_SUMMED_QUBITS
        if spare <= 0:
            return Interval(self.total, self.total)
        coarse = replace(grid, num_qubits=MAX_SUMMED_QUBITS, step=grid.step * 2**spare)
        total = coarse.step * float(np.abs(self.density(coarse.positions)).sum())
        slack = (coarse.step + grid.step) * abs(self.density(np.zeros(1)).item())
        return Interval(total - slack, total + slack)


class KaiserKernel(SampledDensity):
    """exp(d (1 - ik)) F(k) / (2 pi F(-i) (1 - ik)) on equally spaced nodes, a step h apart.

    F is Kaiser's window sinh(d s) / s, for s = sqrt(R^2 - k^2). The density's transform is
    exp(-x) for x >= 0 and vanishes below -2 d, so the samples need 2 pi / h >= tau + 2 d.
    The first node that is left out is at R.
    """

    def __init__(self, edge: float, tau: float, tolerance: float) -> None:
        self._edge, self._corner = edge, math.hypot(1, edge)
        for bits in count(max(1, int(math.log2(1 + edge * tau / math.pi)))):
            step = 2 * edge / (2**bits + 1)
            self.grid = Grid(bits, edge - step, step)
            self._delay = _least(self._omitted, tolerance, self._corner - 1)
            if 2 * math.pi / step >= tau + 2 * self._delay:
                break
        self.error = self._omitted(self._delay)

    def density(self, positions: np.ndarray) -> np.ndarray:
        k, d = positions, self._delay
        s = np.sqrt(self._edge**2 - k**2)
        return self._gain(d) * np.sinh(d * s) / s * np.exp(-1j * d * k) / (1 - 1j * k)

    def _omitted(self, d: float) -> float:
        """|F| is at most d at the first such node, and 1 / |s| under an integral for the rest."""
        return 2 * self._gain(d) * (self.grid.step * d + math.pi / 2) / self._edge

    def _gain(self, d: float) -> float:
        """With a factor that undoes the images of exp(-x), whose signs alternate."""
        images, corner = 1 + math.exp(-2 * math.pi / self.grid.step), self._corner
        return images * corner * math.exp(d - d * corner) / (-math.expm1(-2 * d * corner) * math.pi)


class PoissonKernel(SampledDensity):
    """F(k) / (pi F(-i) (1 + k^2)) on the nodes k = R sin t, for F = exp(g atan(exp(-y - it))).

    |F| is 1 beyond R, and nearly constant within it. As y goes to 0 that gives the least sum of
    moduli that any weights within R can have for an unbounded tau, but takes ever more nodes.
    """

    def __init__(self, edge: float, tau: float, tolerance: float, y: float) -> None:
        self._edge, self._q = edge, math.exp(-y)
        self._at_pole = math.atan(self._q * edge / (math.hypot(1, edge) + 1))
        allowed = QUADRATURE_SHARE * tolerance
        self._masses = np.diff(np.arctan(edge * np.sin(_CELLS)))
        self._heights = self._shape(_CELLS[1:]).real
        self._g = _least(self._omitted, tolerance - allowed, self._at_pole)
        # 2 n points on a circle err by 4 pi M / (exp(2 n y) - 1), if M bounds the strip |Im t| < y.
        height = edge * math.sinh(y)
        exponent = self._g * (math.pi / 4 - self._at_pole) + tau * height
        factor = 4 * edge * math.cosh(y) / (1 - height**2) / allowed
        needed = np.logaddexp(0, exponent + math.log(factor)) / (2 * y)
        bits = max(1, math.ceil(math.log2(needed)))
        self.grid = Grid(bits, edge, math.pi / 2**bits, sine=True)
        self.error = self._omitted(self._g) + allowed

    def density(self, positions: np.ndarray) -> np.ndarray:
        """Each node stands for two points of the circle, at which |F| has reciprocal values."""
        exponent = self._g * self._shape(positions)
        window = 2 * np.sinh(exponent.real) * np.exp(1j * exponent.imag - self._g * self._at_pole)
        k, slope = self._edge * np.sin(positions), self._edge * np.cos(positions)
        return window * slope / (math.pi * (1 + k**2))

    def _shape(self, positions: np.ndarray) -> np.ndarray:
        return np.arctan(self._q * np.exp(-1j * positions))

    def _omitted(self, g: float) -> float:
        """The line beyond the edge, and the far half of the circle by an upper Riemann sum."""
        far = float(self._masses @ np.exp(-g * self._heights))
        return 2 / math.pi * (math.atan(1 / self._edge) + far) * math.exp(-g * self._at_pole)


def closed_forms(radius: float, tau: float, tolerance: float, sine: bool) -> Iterator[Weights]:
    """The best kernel on the fewest nodes, and perhaps one on twice as many."""
    if not sine:
        yield KaiserKernel(radius, tau, tolerance)
        return
    widths = math.asinh(NEAREST / radius) * 0.6 ** np.arange(5)
    kernels = (PoissonKernel(radius, tau, tolerance, y) for y in widths.tolist())
    narrowest = {kernel.grid.num_qubits: kernel for kernel in kernels}
    yield from (narrowest[bits] for bits in sorted(narrowest)[:2])


def _least(bound: Callable[[float], float], tolerance: float, rate: float) -> float:
    """About the least x > 0 with bound(x) <= tolerance, for a bound that falls as exp(-rate x)."""
    x = math.log(1 / tolerance) / rate
    for _ in range(3):
        x = max(x / 3, x + math.log(1.01 * bound(x) / tolerance) / rate)
    while (excess := bound(x) / tolerance) > 1:
        x += math.log(1.01 * excess) / rate
    return x
