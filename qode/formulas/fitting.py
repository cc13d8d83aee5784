"""A real function as short Fourier series on blocks of its cells, in the fewest CX.

A series is fitted by least squares to samples. Its error is then proved at every cell: against the
values where they are held, and otherwise against the polynomials of `pieces`.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy import interpolate

from qode.errors import LimitError
from qode.formulas.formula import Formula, fits_table
from qode.formulas.intervals import centre
from qode.formulas.pieces import pieces
from qode.formulas.series import REACHES, SAMPLES, shortest_series
from qode.gates.harmonics import BRANCH_CX, Harmonics, harmonics_cx
from qode.support.arrays import qubits_for

MAX_SELECTORS = 6
MAX_BLOCKS = 6000  # that are looked at
MAX_OPTIONAL_BLOCKS = 300  # from here, a block that has a sequence is not tried in halves
FITTED_SHARE = 0.6  # of the tolerance; the rest lets low bits go unread

# On a block, a series differs by under 1e-20 from a polynomial of degree 110. One of degree D is
# at most 1 / cos(pi D / 2K) times its largest value in K Chebyshev points (Ehlich and Zeller).
_CHECKS = np.cos(np.pi * (np.arange(512) + 0.5) / 512)
_BETWEEN = 1 / math.cos(math.pi * 110 / 1024)

Choice = tuple[float, list[Harmonics], float]  # the CX, the blocks, and their error


def fitted(
    f: Formula, tolerance: float, *, relative: bool = False, most: float = math.inf
) -> tuple[list[Harmonics], float]:
    """Blocks that cover the register, and the most by which they differ from `f` at any cell.

    `f` must stay within (-1, 1), and the error is at most `tolerance` if rounding allows. With
    `relative`, errors are shares of f + 1. It is refused if it takes `most` CX or more.
    """
    _, blocks, error = _BlockSearch(f, tolerance, relative).best(0, qubits_for(f.size), most)
    if not blocks:
        raise LimitError(f"the diagonal {f} takes more than {most:,.0f} CX")
    return blocks, error


class _BlockSearch:
    """Covers each block with one `Harmonics`, or else halves it, whichever takes fewer CX.

    A block is given by its first index and its `level`, and has 2^level cells.

    Attributes:
        fits: For each block that was looked at, what `shortest_series` found.
        units: For each such block, the size that its error is a share of.
    """

    def __init__(self, f: Formula, tolerance: float, relative: bool) -> None:
        self.f, self.relative = f, relative
        self.fits: dict[tuple[int, int], list[np.ndarray | None]] = {}
        self.units: dict[tuple[int, int], float] = {}
        least = 1 + f.bounds[0] if relative else 1.0
        if f.has_array or fits_table(f.size):
            self.table: np.ndarray | None = f.values()
            self.spline = interpolate.make_interp_spline(
                range(f.size), self.table, min(5, f.size - 1)
            )
        elif len(f.shape) > 1:
            raise LimitError(
                f"the diagonal {f} on {f.size:,} cells must be a sum of products of functions of "
                "one axis"
            )
        else:
            self.table, self.pieces = None, pieces(f, least * tolerance / 50, scale=1.0)
        self.tolerance = max(tolerance, 3e-12 / least)

    def best(self, start: int, level: int, limit: float = math.inf) -> Choice:
        """About the cheapest way to cover a block; no blocks if none costs less than `limit`."""
        best: Choice = limit, [], 0.0
        for selectors in range(min(level, MAX_SELECTORS) + 1):
            if harmonics_cx(selectors, 0, 0) >= best[0]:
                break
            found = self._sequence(start, level, selectors, best[0])
            if best[1] and not found:
                break
            best = found or best
        is_smooth = best[1] and (best[1][0].selectors <= 2 or len(self.fits) > MAX_OPTIONAL_BLOCKS)
        if level and best[0] > 100 and not is_smooth:  # halves pay only for a local feature
            allowed = 0.85 * best[0] - BRANCH_CX
            low = self.best(start, level - 1, allowed)
            if (
                low[1]
                and (high := self.best(start + (1 << level - 1), level - 1, allowed - low[0]))[1]
            ):
                best = BRANCH_CX + low[0] + high[0], low[1] + high[1], max(low[2], high[2])
        return best

    def _sequence(self, start: int, level: int, selectors: int, limit: float) -> Choice | None:
        """One `Harmonics` with 2^selectors parts, if it costs less than `limit`."""
        part = level - selectors
        starts = range(start, start + (1 << level), 1 << part)
        alive = set(range(len(REACHES)))
        for first in sorted(starts, key=lambda first: not self._failed(first, part + 1)):
            alive &= {i for i, fit in enumerate(self._fits(first, part)) if fit is not None}
            if not alive:
                return None
        options = []
        for i in alive:
            rows: list[np.ndarray] = [self.fits[first, part][i] for first in starts]  # type: ignore[misc]
            length = max(map(len, rows))
            series = np.array([np.append(row, np.zeros(length - len(row))) for row in rows])
            # Reading only the top bits moves theta by at most reach / 2^bits.
            slopes = REACHES[i] * np.abs(series) @ np.arange(length)
            steepest = max(slopes / [self.units[first, part] for first in starts])
            needed = math.log2(max(steepest / ((1 - FITTED_SHARE) * self.tolerance), 1))
            bits = min(math.ceil(needed), part)
            options.append((harmonics_cx(selectors, length - 1, bits), i, series, bits, slopes))
        for cost, i, series, bits, slopes in sorted(options, key=lambda option: option[:2]):
            if cost >= limit:
                break
            worst, moves = 0.0, slopes / 2**bits * (bits < part)
            for first, row, unread in zip(starts, series, moves, strict=True):
                worst = max(worst, self._distance(first, part, row, REACHES[i], unread))
                if worst > self.tolerance:
                    self.fits[first, part][i] = None  # the samples missed something
                    break
            else:
                return cost, [Harmonics(start, level, series, REACHES[i], bits)], worst
        return None

    def _failed(self, index: int, level: int) -> bool:
        """Whether the block around an index had no fit, which makes its halves likely to fail."""
        return all(fit is None for fit in self.fits.get((index >> level << level, level), []))

    def _fits(self, start: int, level: int) -> list[np.ndarray | None]:
        """For each reach, the shortest series that fits the block's samples and stays below 1."""
        if (start, level) in self.fits:
            return self.fits[start, level]
        if len(self.fits) > MAX_BLOCKS:
            raise LimitError(f"the diagonal {self.f} has too many features to load without a table")
        samples = self._samples(start, level)
        unit = self.units[start, level] = 1 + samples.min() if self.relative else 1.0
        allowed = 0.9 * FITTED_SHARE * self.tolerance * unit
        self.fits[start, level] = shortest_series(samples, allowed)
        return self.fits[start, level]

    def _samples(self, start: int, level: int) -> np.ndarray:
        """The function over a block, from edge to edge; anything smooth beyond the last cell."""
        last = self.f.size - 1
        indices = start + 2.0 ** (level - 1) * (1 + SAMPLES) - 0.5
        if start > last or not level:
            indices = np.full(len(SAMPLES), float(min(start, last)))
        inside = np.clip(indices, min(start, last), min(start + 2**level - 1, last))
        if self.table is not None and (self.f.has_array or len(self.f.shape) > 1):
            cells = self.table[min(start, last) : start + 2**level]
            free = self.spline(indices) if np.ptp(cells) else np.full(len(indices), cells[0])
            return (
                free
                if np.abs(free).max() < 1
                else np.clip(self.spline(inside), cells.min(), cells.max())
            )
        ((name, axis),) = self.f.domain.items()
        free, held = (self.f.at(**{name: centre(axis, where)}) for where in (indices, inside))
        return free if np.ptp(held) and np.abs(free).max() < 1 else np.nan_to_num(held)

    def _distance(
        self, start: int, level: int, series: np.ndarray, reach: float, unread: float
    ) -> float:
        """A bound on the error at the block's cells, given that of leaving low bits `unread`."""

        def at(indices: np.ndarray) -> np.ndarray:
            theta = reach * ((indices + 0.5) / 2.0 ** (level - 1) - 1)
            return polynomial.polyval(np.exp(1j * theta), series).real

        if self.table is not None:
            cells = self.table[start : start + 2**level]
            gaps = np.abs(at(np.arange(len(cells))) - cells) + unread
            return float((gaps / (1 + cells if self.relative else 1)).max(initial=0.0))
        firsts, levels = self.pieces.axes[0].T
        low = np.maximum(firsts, start)
        high = np.minimum(firsts + (1 << levels), min(start + (1 << level), self.f.size)) - 1
        own = low <= high
        spans = (high - low)[own, None] * (1 + _CHECKS) / 2
        lengths = np.maximum((1 << levels[own, None]) - 1, 1)
        within = 2 * ((low - firsts)[own, None] + spans) / lengths - 1
        known = chebyshev.chebval(within, self.pieces.series[own].T[..., None], tensor=False)
        gaps = np.abs(at(low[own, None] - start + spans) - known).max(axis=1, initial=0.0)
        errors = _BETWEEN * gaps + self.pieces.errors[own] + unread
        if self.relative:  # the same inequality bounds a polynomial less the middle of its range
            least = known.min(axis=1) - (_BETWEEN - 1) / 2 * np.ptp(known, axis=1)
            errors = errors / np.maximum(1 + least - self.pieces.errors[own], 1e-300)
        return float(errors.max(initial=0.0))
