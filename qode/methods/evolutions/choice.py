"""The weights worth trying: a larger radius or more nodes buy a smaller sum of moduli."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import numpy as np

from qode.methods.evolutions.fit import fitted
from qode.methods.evolutions.grid import Grid
from qode.methods.evolutions.kernels import closed_forms
from qode.methods.evolutions.weights import Listed, Weights

MAX_FITTED_QUBITS = 6
MAX_TOTAL = 12.0  # beyond it, amplification costs more than a larger radius
RUNGS = 3  # radii for each factor of two
WORTHWHILE = 0.97  # the fall in the sum of moduli that justifies a dearer grid


def trade_offs(tau: float, tolerance: float, *, sine: bool = False) -> tuple[Weights, ...]:
    """Weights for the spectrum [0, tau], of which none beats another in radius, nodes and total."""
    # |exp(-L - iH) - exp(-iH)| <= tau, by Duhamel's formula.
    if tau <= tolerance:
        return (Listed(Grid(0, 0.0, 0.0, sine), np.ones(1), tau),)
    return _trade_offs(*_rounded(tau, tolerance), sine)


def _rounded(tau: float, tolerance: float) -> tuple[float, float]:
    """A slightly harder task, which similar ones share."""
    longer = 2 ** (math.ceil(16 * math.log2(tau)) / 16)
    tighter = 2 ** (math.floor(4 * math.log2(min(tolerance, 0.5))) / 4)
    return max(longer, tau), tighter


@lru_cache(maxsize=256)
def _trade_offs(tau: float, tolerance: float, sine: bool) -> tuple[Weights, ...]:
    found: list[Weights] = []
    top = math.ceil(RUNGS * math.log2(3 * math.log(4 / tolerance)))
    for rung in range(top, -1, -1):
        here = _at_radius(2 ** (rung / RUNGS), tau, tolerance, sine)
        if found and here[-1].total_bounds.high > MAX_TOTAL:
            break
        found += here
    kept: list[Weights] = []
    for weights in sorted(found, key=lambda w: (w.grid.radius, w.grid.size)):
        rivals = [w.total_bounds.high for w in kept if w.grid.size <= weights.grid.size]
        if weights.total_bounds.high < 0.995 * min(rivals, default=math.inf):
            kept.append(weights)
    return tuple(kept)


@lru_cache(maxsize=1024)
def _at_radius(radius: float, tau: float, tolerance: float, sine: bool) -> tuple[Weights, ...]:
    found: list[Weights] = []
    task = radius, tau, tolerance, sine
    for weights in chain(_fits(*task), closed_forms(*task)):
        if found and weights.total_bounds.high > WORTHWHILE * found[-1].total_bounds.high:
            break
        found.append(weights)
    return tuple(found)


def _fits(radius: float, tau: float, tolerance: float, sine: bool) -> Iterator[Weights]:
    """On ever more nodes, from the fewest whose widest gap tells x = 0 from x = tau."""
    for bits in range(1, MAX_FITTED_QUBITS + 1):
        grid = Grid.spanning(bits, radius, sine)
        if np.diff(grid.nodes).max() * tau < 2 * math.pi:
            weights = fitted(grid, tau, tolerance)
            if weights and weights.total < 2 * MAX_TOTAL:
                yield weights
