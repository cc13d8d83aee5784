"""The exponential of terms that share a basis, as damping and phases on groups of qubits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add

import numpy as np

from qode.errors import LimitError
from qode.gates.block import Op
from qode.methods.fourier.axes import wavenumbers
from qode.methods.fourier.expansions import term_series
from qode.methods.fourier.gates import NyquistPhase, series_op
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.interpolation import interpolated, on_a_line
from qode.methods.fourier.responses import Response
from qode.methods.fourier.series import MAX_TABLE_BITS, WalshSeries, widened
from qode.methods.task import ROUNDOFF


@dataclass
class Multiplier:
    """Gates that multiply by a function divided by exp(`growth`), which is at most 1.

    Attributes:
        error: The most by which they miss that quotient; `rounding` is in addition.
    """

    ops: list[Op] = field(default_factory=list)
    growth: float = 0.0
    error: float = 0.0
    rounding: float = 0.0

    def add(self, series: WalshSeries, *, damps: bool) -> None:
        """Append cos(series), unless that is 1, or else exp(i series)."""
        if len(series.masks):
            self.ops.append(series_op(series, damps=damps))
        self.error += series.error
        self.rounding += 4 * ROUNDOFF * (series.size + len(series.masks))


def exponential(
    grid: WaveGrid, terms: Sequence[GridTerm], time: float, tolerance: float
) -> Multiplier:
    """exp(`time` times the sum of the terms), on the waves within the grid's windows."""
    real, imaginary = (
        _connected(grid, [term for term in terms if term.turns == turns]) for turns in (False, True)
    )
    found, left = Multiplier(), len(real) + len(imaginary)
    moduli = []
    for group in real:
        moduli += _add_damping(found, grid, group, time, (tolerance - found.error) / left)
        left -= 1
    for group in imaginary:
        _add_phases(found, grid, group, time, (tolerance - found.error) / left, moduli)
        left -= 1
    return found


def cosine_series(
    values: np.ndarray, care: np.ndarray, qubits: Sequence[int], tolerance: float
) -> WalshSeries:
    """A series whose cosine is within `tolerance` of the values, wherever `care` holds."""
    angles = np.arccos(np.clip(values, -1, 1))
    series = WalshSeries.of_table(angles, qubits)
    return series.shortened(tolerance, lambda dropped: care * (np.cos(angles - dropped) - values))


def require_table(qubits: Sequence[int]) -> None:
    """Refuse a multiplier that is no product over the axes, if its table is too large."""
    if len(qubits) > MAX_TABLE_BITS:
        raise LimitError(
            f'method="fourier" needs a table of 2^{len(qubits)} entries here, for a multiplier '
            f"that is no product over the axes, and the most is 2^{MAX_TABLE_BITS}; use fewer cells"
        )


def _add_damping(
    found: Multiplier, grid: WaveGrid, terms: list[GridTerm], time: float, tolerance: float
) -> list[tuple[np.ndarray, tuple[int, ...]]]:
    """Adds the damping by real terms. Returns its table of moduli and qubits, if it made one."""
    qubits = grid.qubits_of(terms)
    if on_a_line(grid, terms):
        top = time * sum(term.ceiling for term in terms)
        angles, _, rounding = interpolated(grid, terms, time, -top, Response(0), 1.0, tolerance)
        found.add(angles, damps=True)
        found.growth, found.rounding = found.growth + top, found.rounding + rounding
        return []
    require_table(qubits)
    (exponents, noise), care = grid.table(terms), grid.occupied(terms)
    top = float(time * exponents.real[care].max())
    moduli = care * np.exp(np.minimum(time * exponents.real - top, 0))
    found.add(cosine_series(np.where(care, moduli, 1.0), care, qubits, tolerance), damps=True)
    found.growth += top
    found.rounding += float((time * noise * moduli).max())
    return [(moduli, qubits)]


def _add_phases(
    found: Multiplier,
    grid: WaveGrid,
    terms: list[GridTerm],
    time: float,
    tolerance: float,
    moduli: list[tuple[np.ndarray, tuple[int, ...]]],
) -> None:
    """Adds the phases of imaginary terms. Each matters only as much as its wave survives."""
    qubits = grid.qubits_of(terms)
    share = tolerance / abs(time) / (4 * len(terms))
    series = reduce(add, (term_series(grid, term, share) for term in terms)).scaled(time).on(qubits)
    weights = np.ones(1)
    for table, own in moduli:
        if set(own) <= set(qubits) and len(qubits) <= MAX_TABLE_BITS:
            weights = weights * widened(table, own, qubits)
    spare = tolerance - series.error
    for term in terms:
        edges = {axis: grid.edge(axis) for axis in term.symbols}
        found.rounding += abs(time) * term.noise(edges)
        if term.is_plain:
            skipped = _mend_nyquist(found, grid, term, time, spare / 2, moduli)
            found.error, spare = found.error + skipped, spare - skipped
    found.add(series.shortened(spare, lambda dropped: weights * dropped), damps=False)


def _mend_nyquist(
    found: Multiplier,
    grid: WaveGrid,
    term: GridTerm,
    time: float,
    tolerance: float,
    moduli: list[tuple[np.ndarray, tuple[int, ...]]],
) -> float:
    """Undo the phase that the series gives a dropped wave, or return the error of leaving it."""
    ((axis, symbol),) = term.symbols.items()
    if not symbol.drops or grid.window(axis) < axis.ring_bits:
        return 0.0
    theta, qubits = np.array([-math.pi]), grid.wave_qubits(axis)
    angle = time * float((symbol.values(theta) - symbol.values(theta, smooth=True))[0])
    left = [table[wavenumbers(len(own)).argmin()] for table, own in moduli if own == qubits]
    error = float(math.prod(left)) * abs(2 * math.sin(angle / 2))
    if error <= tolerance:
        return error
    found.ops.append(Op(NyquistPhase(len(qubits), angle), qubits))
    return 0.0


def _connected(grid: WaveGrid, terms: list[GridTerm]) -> list[list[GridTerm]]:
    """The terms in groups that share no qubit."""
    groups: list[list[GridTerm]] = []
    for term in terms:
        qubits = set(grid.qubits_of([term]))
        touched = [group for group in groups if qubits & set(grid.qubits_of(group))]
        groups = [group for group in groups if group not in touched]
        groups.append([*(each for group in touched for each in group), term])
    return groups
