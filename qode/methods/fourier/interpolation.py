"""A multiplier on a window too wide for a table, from straight lines between its values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qode.methods.fourier.axes import wavenumbers
from qode.methods.fourier.expansions import require_smooth
from qode.methods.fourier.grid import Grid, GridTerm
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import WalshSeries

PIECE_BITS = (10, 13, 16, 18)  # tried in turn


def interpolated(
    grid: Grid,
    terms: Sequence[GridTerm],
    time: float,
    shift: complex,
    response: Response,
    peak: float,
    tolerance: float,
) -> tuple[WalshSeries, WalshSeries, float]:
    """Series a and p with cos(a) exp(i p) near F(z) / `peak`, and a bound on the rounding.

    F is the response, and z is `shift` plus `time` times the terms, which are plain and on one
    axis. On each piece a and p are linear, and exact at both ends. So the miss is at most an
    eighth of its second derivative, with the piece as the unit of length. That of cos(a) exp(i p)
    is at most (|a'| + |p'|)^2, and that of F is F'' z'^2 + F' z''.
    """
    (axis,) = terms[0].symbols
    symbols = [(term.symbols[axis], 1j if term.turns else 1) for term in terms]
    require_smooth(grid, axis, any(symbol.drops for symbol, _ in symbols))
    bits, qubits = grid.window(axis), grid.wave_qubits(axis)
    for top in (min(each, bits) for each in PIECE_BITS):
        count = 2.0 ** (bits - top)
        theta = axis.angles((wavenumbers(top)[:, None] + [0, 1]) * count - 0.5)
        far, width = np.abs(theta).max(axis=1), axis.step * count
        z = shift + time * sum(unit * symbol.values(theta) for symbol, unit in symbols)
        slope = abs(time) * width * sum(s.derivative.envelope(far) for s, _ in symbols)
        bend = abs(time) * width**2 * sum(s.derivative.derivative.envelope(far) for s, _ in symbols)
        gain = response.curvature(z.real.max(axis=1) + bend / 8) / peak
        values = response.values(z) / peak
        phases = np.zeros(theta.shape)
        if np.iscomplexobj(values) and values.imag.any():
            phases = _unwound(np.angle(values)) if response.source else z.imag
            values = np.abs(values)
        angles = np.arccos(np.clip(values.real, -1, 1))
        turn = np.abs(np.diff(angles)[:, 0]) + np.abs(np.diff(phases)[:, 0])
        error = float(((turn**2 + gain * (slope**2 + bend)) / 8).max())
        error += max(float(np.abs(values).max()) - 1, 0.0)
        if error <= tolerance / 8:
            break
    rounding = abs(time) * float((gain * sum(s.noise(far) for s, _ in symbols)).max())
    share = max(tolerance - error, tolerance / 8) / (1 + phases.any())
    a, p = (
        WalshSeries.of_pieces(np.column_stack([ends.mean(1), np.diff(ends) / 2]), qubits, share)
        for ends in (angles, phases)
    )
    return replace(a, error=a.error + error), p, rounding


def _unwound(phases: np.ndarray) -> np.ndarray:
    """Without jumps of 2 pi, from the most negative wavenumber up."""
    half = len(phases) // 2
    ordered = np.unwrap(np.roll(phases, half, axis=0).ravel(), period=2 * math.pi)
    return np.roll(ordered.reshape(phases.shape), -half, axis=0)
