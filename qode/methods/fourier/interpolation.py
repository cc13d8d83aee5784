"""A multiplier on a window too wide for a table, from straight lines between its values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from qode.methods.fourier.axes import wavenumbers
from qode.methods.fourier.expansions import MAX_SYMBOL_BITS, require_smooth
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.profiles import Stretches
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import WalshSeries, require_few

PIECE_BITS = (12, 15, 18)  # tried in turn
HOPELESS = 0.1  # an error that shows a multiplier to vary from one wave to the next
MAX_EXPONENT = 300  # beyond which that error is certain


def interpolated(
    grid: WaveGrid,
    terms: Sequence[GridTerm],
    time: float,
    shift: complex,
    response: Response,
    peak: float,
    tolerance: float,
) -> tuple[WalshSeries, WalshSeries, float]:
    """Series a and p with cos(a) exp(i p) near F(z) / `peak`, and a bound on the rounding.

    F is the response, and z is `shift` plus `time` times the terms, which are `on_a_line`. On
    each piece a and p are linear, and exact at both ends. So the miss is at most an eighth of its
    second derivative, with the piece as the unit of length. That of cos(a) exp(i p) is at most
    (|a'| + |p'|)^2, and that of F is F'' z'^2 + F' z''.
    """
    qubits = grid.qubits_of(terms)
    for top in (min(each, len(qubits) - 1) for each in PIECE_BITS):
        parts = [_ends(grid, term, top, time, tolerance / 16 / len(terms)) for term in terms]
        z, slope, bend, slack = (reduce(np.add, column) for column in zip(*parts, strict=True))
        has_inside = top < len(qubits) - 1  # or else each piece is only its two ends
        z, bend = z + shift, has_inside * bend
        gain = response.curvature(np.minimum(z.real.max(axis=1) + bend / 8, MAX_EXPONENT)) / peak
        values = response.values(z) / peak
        phases: np.ndarray = np.zeros(z.shape)
        if np.iscomplexobj(values) and values.imag.any():
            phases = _unwound(np.angle(values)) if response.source else z.imag
            values = np.abs(values)
        angles = np.arccos(np.clip(values.real, -1, 1))
        turn = np.abs(np.diff(angles)[:, 0]) + np.abs(np.diff(phases)[:, 0])
        error = float(((turn**2 + gain * (slope**2 + bend)) / 8).max())
        # An end may exceed the peak at a wave that the mirrors rule out, and is then cut to 1.
        error = has_inside * (error + max(float(np.abs(values).max()) - 1, 0.0))
        if error <= tolerance / 8:
            break
    require_few(error < HOPELESS)
    rounding = float((gain * slack).max())
    if not terms[0].is_plain:  # then it is the error of a formula's polynomials
        error, rounding = error + rounding, 0.0
    share = max(tolerance - error, tolerance / 8) / (1 + phases.any())
    reach = 1 - 2.0 ** (top - len(qubits))  # the t of a stretch's last value
    a, p = (
        WalshSeries.of_pieces(
            np.column_stack([ends.mean(1), np.diff(ends) / 2 / reach]), qubits, share
        )
        for ends in (angles, phases)
    )
    return replace(a, error=a.error + error), p, rounding


def on_a_line(grid: WaveGrid, terms: Sequence[GridTerm]) -> bool:
    """Whether the terms are functions of one wavenumber, or of one position, too many to list."""
    qubits = grid.qubits_of(terms)
    if all(term.is_plain and grid.qubits_of([term]) == qubits for term in terms):
        return len(qubits) > MAX_SYMBOL_BITS
    profiles = [profile for term in terms for profile in term.profiles]
    alone = len(profiles) == len(terms) and not any(term.symbols for term in terms)
    return alone and all(each.qubits == qubits and not each.has_table for each in profiles)


def _ends(grid: WaveGrid, term: GridTerm, top: int, time: float, tolerance: float) -> Stretches:
    """`time` times the term at the first and last value of each stretch of the `top` bits."""
    factor, count = time * term.factor, 2.0 ** (len(grid.qubits_of([term])) - top)
    if term.is_plain:
        ((axis, symbol),) = term.symbols.items()
        require_smooth(grid, axis, symbol.drops)
        theta = axis.angles(wavenumbers(top)[:, None] * count + [0, count - 1])
        far, width = np.abs(theta).max(axis=1), axis.step * count
        slope = width * symbol.derivative.envelope(far)
        bend = width**2 * symbol.derivative.derivative.envelope(far)
        own = Stretches(symbol.values(theta), slope, bend, symbol.noise(far))
    else:
        own = term.profiles[0].samples(top, [0.5 / count, 1 - 0.5 / count], tolerance / abs(factor))
    values = (1j if term.turns else 1) * factor * own.values
    size = abs(factor)
    return Stretches(values, size * own.slope, size * own.bend, size * own.error)


def _unwound(phases: np.ndarray) -> np.ndarray:
    """The phases without jumps of 2 pi, from the most negative wavenumber up."""
    half = len(phases) // 2
    ordered = np.unwrap(np.roll(phases, half, axis=0).ravel(), period=2 * math.pi)
    return np.roll(ordered.reshape(phases.shape), -half, axis=0)
