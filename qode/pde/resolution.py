"""What other grids tell about a PDE: the norm of its solution, and its distance from the continuum.

Both are estimates from classical solves on grids that are quick, and neither is a proof.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from qode.errors import LimitError
from qode.pde.cells import Cells
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.varying import terms_of
from qode.support.arrays import norm

if TYPE_CHECKING:
    from qode.pde.problem import PDE

# A solve takes about |A| T steps, and its work is counted in entries of A that they multiply.
QUICK_WORK = 1e8  # about a second
STEP_OVERHEAD = 10_000  # what a step costs beside its entries
MAX_QUICK_SIZE = 2**18
MAX_DENSE = 512  # up to this size a dense exponential is quick, however stiff A is
MARGIN = 0.02  # on a norm from coarser grids, beside twice what it last changed by
MAX_CHANGE = 0.25
ORDERS = {"central": 2, "upwind": 1, "spectral": 8}  # the most that an estimate counts on


class NormEstimate(NamedTuple):
    """A number that should lie below |x(T)|, and a sentence on where it comes from."""

    low: float
    how: str


def work(pde: PDE) -> float:
    """About what `pde.reference()` costs."""
    equation = pde.equation
    if not pde.has_reference or equation.size > MAX_QUICK_SIZE:
        return math.inf
    size, is_stepped = equation.size, isinstance(equation, QuadraticODE)
    if isinstance(equation, QuadraticODE):
        operators, rate = [equation.linear], equation.linear.norm_bound
    else:
        terms = equation.A_terms if isinstance(equation, LinearODE) else equation.K_terms
        damping = () if isinstance(equation, LinearODE) else equation.C_terms
        rate, damped = (
            sum(A.norm_bound * (f.curve(pde.T).peak if f else 1) for A, f in each)
            for each in (terms, damping)
        )
        operators, is_stepped = [A for A, _ in (*terms, *damping)], equation.is_varying
        if isinstance(equation, LinearODE):
            signals = [f for _, f in terms_of(equation.b) if f]
            is_stepped = any(f for _, f in terms) or not all(f.generator(pde.T) for f in signals)
        else:
            size, rate = 2 * size, math.sqrt(rate) + damped
    entries = equation.size * sum(A.row_entries for A in operators)
    series = (rate * pde.T + 20) * (entries + STEP_OVERHEAD)
    return 2 * series if is_stepped else min(series, size**3 / 2 if size <= MAX_DENSE else series)


def is_quick(pde: PDE, seconds: float) -> bool:
    """Whether a classical solve takes no more than about this long."""
    return work(pde) <= seconds * QUICK_WORK


def estimated_norm(pde: PDE) -> NormEstimate | None:
    """|x(T)| from the two finest grids that are quick; None if they do not resolve the problem.

    The mean square of a field settles as the cells shrink. At first order or better, what is left
    of its change is at most twice the last one, and the margin allows for that.
    """
    grids = list(_quick_grids(pde, 1))[-2:]
    if len(grids) == 1 and is_quick(between := capped(pde, 6), 2) and between.size < pde.size:
        grids.append(between)  # with many axes, 8 cells on each are too many already
    if len(grids) < 2:
        return None
    before, last = (norm(each.reference()) / math.sqrt(each.size) for each in grids)
    starts = [_initial_size(each) for each in (grids[-1], pde)]
    change = max(_relative(before, last), _relative(*starts))
    if not (change < MAX_CHANGE and 0 < last < math.inf):
        return None
    margin = MARGIN + 2 * change
    return NormEstimate(
        (1 - margin) * last * math.sqrt(pde.size),
        f"|x(T)| is estimated from coarser grids ({' and '.join(map(described, grids))} cells), "
        f"less {margin:.0%}; the promise rests on it",
    )


def discretization_error(pde: PDE) -> float:
    """An estimate of |x(T) - the continuum's solution in the same cells| / |x(T)|.

    If the error is C h^p, a grid differs from one r times as fine by (1 - r^-p) times its error.
    Three grids show p. Axes that are too fine to solve on are extrapolated with it.
    """
    is_direct = is_quick(pde, 4) and is_quick(_scaled(pde, 2), 4)
    coarse = pde if is_direct else next(reversed(list(_quick_grids(pde, 2))), None)
    if coarse is None:
        raise LimitError(
            "the discretization error is estimated from classical solves, and no grid of this "
            "problem is quick to solve; shorten T"
        )
    counts = {axis: (coarse.cells.count(axis), pde.cells.count(axis)) for axis in pde.domain}
    thinned = [axis for axis, (few, many) in counts.items() if few < many]
    kept = [axis for axis in pde.domain if axis not in thinned]
    total = _error_along(coarse, kept)[0] if kept else 0.0
    if thinned:
        error, order = _error_along(coarse, thinned)
        total += error * max(counts[axis][0] / counts[axis][1] for axis in thinned) ** order
    return total


def resampled(values: np.ndarray, cells: Cells, shape: tuple[int, ...], degree: int) -> np.ndarray:
    """Values in the cells, interpolated at the centres of a grid of another shape."""
    for index, (axis, count) in enumerate(zip(cells.domain, shape, strict=True)):
        known, wanted = ((np.arange(n) + 0.5) / n for n in (cells.count(axis), count))
        if len(known) == count:
            continue
        if axis in cells.periodic:
            rows = np.arange(-2 * degree, len(known) + 2 * degree)
            known, values = (rows + 0.5) / len(known), np.take(values, rows, index, mode="wrap")
        elif degree == 1:  # a line must not leave the range of the values
            wanted = wanted.clip(known[0], known[-1])
        own = min(degree, len(known) - 1)
        values = make_interp_spline(known, values, own, axis=index)(wanted)
    return values


def described(pde: PDE) -> str:
    """The cells of each axis, such as "64 x 64"."""
    return " x ".join(f"{count:,}" for count in pde.cells.shape)


def capped(pde: PDE, most: int) -> PDE:
    """The same problem with at most this many cells on each axis."""
    return pde.on_grid({axis: min(pde.cells.count(axis), most) for axis in pde.domain})


def _quick_grids(pde: PDE, finer: int) -> Iterator[PDE]:
    """Coarser grids, each twice as fine as the last, while they are quick if made `finer`."""
    most = 4
    while most < max(pde.cells.shape):
        if not is_quick(capped(pde, most * finer), finer**2):
            return
        yield capped(pde, most)
        most *= 2


def _scaled(pde: PDE, factor: float, axes: list[str] | None = None) -> PDE:
    counts = {axis: pde.cells.count(axis) for axis in axes or pde.domain}
    return pde.on_grid({axis: max(math.ceil(n * factor), min(n, 2)) for axis, n in counts.items()})


def _error_along(pde: PDE, axes: list[str]) -> tuple[float, float]:
    """The error that the cells of these axes make, and the order at which it falls.

    Three times the cells keep every face a face and every centre a centre. So a jump in a
    coefficient errs in the same way on both grids, which it need not with twice the cells.
    """
    ratio = 3 if is_quick(finer := _scaled(pde, 3, axes), 1) else 2
    grids = _scaled(pde, 0.5, axes), pde, finer if ratio == 3 else _scaled(pde, 2, axes)
    fields = [each.fields_of(each.reference()) for each in grids]
    before, last = (_distance(fields[i], fields[i + 1], grids[i + 1]) for i in (0, 1))
    if not 0 < last < math.inf:
        return last, 1.0
    orders = np.linspace(0.5, ORDERS[pde.scheme], 100)
    order = float(np.interp(before / last, (2**orders - 1) / (1 - ratio**-orders), orders))
    return last / (1 - ratio ** -max(order, 1)), order


def _distance(coarse: Mapping[str, np.ndarray], fine: Mapping[str, np.ndarray], on: PDE) -> float:
    """The relative distance in the coarse cells."""
    own = np.array(list(coarse.values()))
    move = _by_waves if on.scheme == "spectral" else partial(resampled, degree=5)
    other = np.array([move(values, on.cells, own.shape[1:]) for values in fine.values()])
    return norm(own - other) / (max(norm(own), norm(other)) or 1.0)


def _by_waves(values: np.ndarray, cells: Cells, shape: tuple[int, ...]) -> np.ndarray:
    """`resampled` by a Fourier series, which loses none of the accuracy of a spectral scheme."""
    for index, (axis, count) in enumerate(zip(cells.domain, shape, strict=True)):
        n = cells.count(axis)
        if axis in cells.periodic and n != count:
            k = np.fft.fftfreq(n, 1 / n).round().astype(int)
            waves = np.fft.fft(np.moveaxis(values, index, -1)) / n
            waves = waves * np.exp(1j * np.pi * k * (1 / count - 1 / n))
            folded = np.zeros((*waves.shape[:-1], count), complex)
            np.add.at(folded.T, k % count, waves.T)
            values = np.moveaxis(np.fft.ifft(folded) * count, -1, index)
    domain = {a: (0.0, 1.0, n) for a, n in zip(cells.domain, values.shape, strict=True)}
    return resampled(values, Cells(domain, cells.T), shape, 5)


def _initial_size(pde: PDE) -> float:
    """The root mean square of the initial fields, which shows a peak that a grid misses."""
    starts = [pde.system.initial[field] for field in pde.system.fields]
    return math.hypot(*map(states.norm, starts)) / math.sqrt(pde.size)


def _relative(a: float, b: float) -> float:
    return abs(a - b) / (max(a, b) or 1.0)
