"""Which wavenumbers a circuit must tell apart. Its cost follows their bits, and not the grid's.

The circuit tests for the others and discards them. That loses little where the damping would
remove them anyway, or where the sources hardly have any.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from qode.methods.fourier.axes import Axis, Window, survey, window_edge
from qode.methods.fourier.equation import WaveEquation
from qode.methods.fourier.spectra import tails

MAX_PLAIN_BITS = 7  # a table on this many qubits is cheap enough to serve any vector


def steady_windows(equation: WaveEquation, axis: Axis) -> Callable[[float], Window]:
    """The narrowest window within a tolerance, on an axis whose k no term changes."""
    grid = equation.grid.selected()

    @cache
    def shares() -> list[list[float]]:
        return [tails(source, axis) for source in equation.sources.values()]

    def damped(bits: int) -> float:
        return equation.gain(grid.ceiling(axis, window_edge(bits)))

    def lost(bits: int) -> float:
        top = equation.time * grid.ceiling(axis, window_edge(bits))
        pairs = zip(equation.sources.items(), shares(), strict=True)
        return sum(source.norm * f.ceiling(top) * share[bits] for (f, source), share in pairs)

    def narrowest(tolerance: float) -> Window:
        window = _narrowest(axis, damped, tolerance)
        is_joint = len(grid.axes) > 1 and not (equation.is_exponential and len(grid.layers) == 1)
        if window.bits > MAX_PLAIN_BITS / (len(grid.axes) if is_joint else 1):
            return _narrowest(axis, lost, tolerance)
        return window

    return narrowest


def stepping_window(
    equation: WaveEquation, axis: Axis, time: float, count: int, tolerance: float
) -> Window:
    """The narrowest window for an axis that is damped `count` times, each for at least `time`."""
    grid = equation.grid
    term = grid.damping(axis)
    users = [layer for layer in grid.layers if any(axis in each.symbols for each in layer)]
    if term is None or len(users) > 1 or axis.ring_bits <= MAX_PLAIN_BITS:
        return Window(axis.ring_bits)
    own, gain = survey(axis, term.symbols[axis]), equation.gain(grid.ceiling())

    def lost(bits: int) -> float:
        return count * gain * math.exp(time * (own.ceiling(window_edge(bits)) - own.ceiling()))

    return _narrowest(axis, lost, tolerance)


def _narrowest(axis: Axis, error: Callable[[int], float], tolerance: float) -> Window:
    for bits in range(1, axis.ring_bits):
        if (found := error(bits)) <= tolerance:
            return Window(bits, found)
    return Window(axis.ring_bits)
