"""The terms of a grid as Walsh series: from tables where they are small, and else from formulas."""

from __future__ import annotations

import math
from functools import reduce
from operator import add, mul

import numpy as np

from qode.errors import LimitError
from qode.methods.fourier.axes import Axis, wavenumbers
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.profiles import Profile
from qode.methods.fourier.series import WalshSeries
from qode.methods.fourier.symbols import Symbol

MAX_SYMBOL_BITS = 14  # a symbol on a wider window is expanded from its Taylor polynomials
MAX_DEGREE = 40


def term_series(grid: WaveGrid, term: GridTerm, tolerance: float) -> WalshSeries:
    """The series of the term without its factor i, within about `tolerance`.

    A plain term comes as if it dropped no Nyquist wave, since one gate mends that more cheaply.
    """
    size = float(term.size({axis: grid.edge(axis) for axis in term.symbols}))
    count = len(term.symbols) + len(term.profiles)
    relative = tolerance / (size * count) if size else 1.0
    factors = [_profile_series(profile, relative, alone=count == 1) for profile in term.profiles]
    for axis, symbol in term.symbols.items():
        own = relative * float(symbol.envelope(grid.edge(axis)))
        found = _symbol_series(grid, axis, symbol, own, smooth=term.is_plain)
        factors.append(found if count == 1 else found.shortened(own - found.error))
    return reduce(mul, factors).scaled(term.factor)


def _profile_series(profile: Profile, relative: float, *, alone: bool) -> WalshSeries:
    """The series within `relative` times its peak. A product's factors are shortened first."""
    tolerance = relative * max(map(abs, profile.bounds)) / len(profile.products)
    total = []
    for product in profile.products:
        peaks = [max(map(abs, each.bounds)) for each in product]
        share = tolerance / len(product) / (math.prod(peaks) or 1.0)
        factors = []
        for each, peak in zip(product, peaks, strict=True):
            if each.has_table:
                series = WalshSeries.of_table(each.table, each.qubits)
                is_whole = alone and len(product) == 1
                factors.append(series if is_whole else series.shortened(share * peak))
            else:
                rows, error = each.pieces(share * peak / 8)
                factors.append(WalshSeries.of_pieces(rows, each.qubits, share * peak, error))
        total.append(reduce(mul, factors))
    return reduce(add, total)


def _symbol_series(
    grid: WaveGrid, axis: Axis, symbol: Symbol, tolerance: float, *, smooth: bool
) -> WalshSeries:
    """On a wide window, the pieces are short enough for Taylor's series not to cancel."""
    bits, qubits, edge = grid.window(axis), grid.wave_qubits(axis), grid.edge(axis)
    if bits <= MAX_SYMBOL_BITS:
        return WalshSeries.of_table(
            symbol.values(axis.angles(wavenumbers(bits)), smooth=smooth), qubits
        )
    require_smooth(grid, axis, symbol.drops and not smooth)
    top = min(bits, max(1, math.ceil(math.log2(2 * edge * symbol.reach))))
    count = 2.0 ** (bits - top)
    centres, radius = axis.angles((wavenumbers(top) + 0.5) * count - 0.5), axis.step * count / 2
    columns, rest = [], math.inf
    for power in range(1, MAX_DEGREE):
        columns.append(symbol.values(centres) * radius ** (power - 1) / math.factorial(power - 1))
        symbol = symbol.derivative
        rest = float(symbol.envelope(edge)) * radius**power / math.factorial(power)
        if rest <= tolerance / 16:
            break
    return WalshSeries.of_pieces(np.column_stack(columns), qubits, tolerance, rest)


def require_smooth(grid: WaveGrid, axis: Axis, drops: bool) -> None:
    """Refuse to interpolate a symbol that jumps at the Nyquist wave, if the window has that."""
    if drops and grid.window(axis) == axis.ring_bits:
        raise LimitError(
            f'method="fourier" cannot drop the Nyquist wave of {2**axis.bits:,} cells from this '
            "multiplier; use differences in place of spectral derivatives, or fewer cells"
        )
