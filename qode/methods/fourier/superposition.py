"""One multiplier for several vectors, x0 and b or u0, v0 and f, which a register chooses among."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from qode.gates.preparation import split_phases
from qode.methods.fourier.grid import WaveGrid
from qode.methods.fourier.interpolation import interpolated, on_a_line
from qode.methods.fourier.multipliers import Multiplier, cosine_series, require_table
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import WalshSeries
from qode.methods.task import ROUNDOFF


def superposed(
    grid: WaveGrid, responses: Sequence[Response], time: float, tolerance: float
) -> tuple[Multiplier, list[float]]:
    """Multiplies by response j over its peak where the qubits after the grid's hold j.

    Returns the peaks too. Each response takes `time` times the symbol of the whole grid.
    """
    choice = tuple(range(grid.width, grid.width + (len(responses) - 1).bit_length()))
    padded = [*responses, *responses[-1:] * (2 ** len(choice) - len(responses))]
    make = _from_lines if on_a_line(grid, grid.terms) else _from_table
    found, peaks = make(grid, padded, choice, time, tolerance)
    return found, peaks[: len(responses)]


def _from_table(
    grid: WaveGrid,
    responses: list[Response],
    choice: tuple[int, ...],
    time: float,
    tolerance: float,
) -> tuple[Multiplier, list[float]]:
    qubits = grid.qubits_of(grid.terms) + choice
    require_table(qubits)
    (symbol, noise), care = grid.table(grid.terms), grid.occupied(grid.terms)
    z = time * (grid.constant + symbol)
    z = np.where(care, z, z[care][0])
    rows = np.array([response.values(z) for response in responses])
    peaks = np.maximum(np.abs(rows).max(axis=1), 1e-300)
    slopes = np.array([response.slopes(z) for response in responses]) / peaks[:, None]
    noise = noise + ROUNDOFF * abs(grid.constant)
    found = Multiplier(rounding=abs(time) * float((slopes * noise * care).max()))
    values, care = (rows / peaks[:, None]).ravel(), np.tile(care, len(responses))
    cosines, phases = split_phases(values)
    turns = bool(np.nan_to_num(phases).any())
    found.add(cosine_series(cosines, care, qubits, tolerance / (1 + turns)), damps=True)
    if turns:
        series, weights = WalshSeries.of_table(np.nan_to_num(phases), qubits), care * abs(cosines)
        found.add(series.shortened(tolerance - found.error, lambda d: weights * d), damps=False)
    return found, peaks.tolist()


def _from_lines(
    grid: WaveGrid,
    responses: list[Response],
    choice: tuple[int, ...],
    time: float,
    tolerance: float,
) -> tuple[Multiplier, list[float]]:
    top, shift = time * grid.ceiling(), time * grid.constant
    peaks = [max(response.ceiling(top), 1e-300) for response in responses]
    fits = {
        response: interpolated(grid, grid.terms, time, shift, response, peak, tolerance)
        for response, peak in dict(zip(responses, peaks, strict=True)).items()
    }
    found = Multiplier(rounding=max(rounding for *_, rounding in fits.values()))
    for damps in (True, False):
        parts = {response: a if damps else p for response, (a, p, _) in fits.items()}
        chosen = (
            WalshSeries.of_table(np.array([each == response for each in responses]), choice) * part
            for response, part in parts.items()
        )
        error = max(part.error for part in parts.values())
        found.add(replace(reduce(add, chosen), error=error), damps=damps)
    return found, peaks
