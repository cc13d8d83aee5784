"""A formula's values as a tensor train, without forming them."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache, reduce

import numpy as np
from scipy import linalg

from qode.errors import LimitError
from qode.formulas import nodes
from qode.formulas.formula import MAX_VALUES, Formula, fits_table
from qode.formulas.interpolants import DEGREE, halving
from qode.formulas.intervals import centre
from qode.formulas.pieces import FINEST, Pieces, pieces
from qode.formulas.trains import NOISE, Train
from qode.formulas.waves import waves_of
from qode.support.arrays import qubits_for

COARSEST = 1e-7  # the relative error of a function of several axes that has too many pieces
FAST_WAVE = 200  # radians over the axis, from which a wave is taken out of the polynomials
MAX_STATES = 2500  # of a bond, before it is compressed


def has_bits(shape: tuple[int, ...]) -> bool:
    """Whether each axis owns whole bits of the raveled index; the first may have any length."""
    return all(cells & (cells - 1) == 0 for cells in shape[1:])


@lru_cache(maxsize=32)
def train_of(f: Formula) -> Train:
    """The train of the values, with a proved error: about 1e-13 of the norm where it can be."""
    if f.has_array or f.size == 1 or fits_table(f.size):
        return Train.of(f.values())
    if 1 in f.shape:
        return train_of(_without_single_cells(f))
    if not has_bits(f.shape):
        if f.size <= MAX_VALUES:
            return Train.of(f.values())
        raise LimitError(
            f"a formula on more than {MAX_VALUES:,} cells needs a power of two of them on every "
            f"axis but the first, got {f.shape}"
        )
    if len(f.shape) == 1:
        return _with_waves(f)
    if terms := f.terms():
        return Train.total(reduce(Train.kron, map(train_of, term)) for term in terms)
    with suppress(LimitError):
        return _joined(pieces(f, FINEST))
    return Train.of(f.values()) if f.size <= MAX_VALUES else _joined(pieces(f, COARSEST))


def _without_single_cells(f: Formula) -> Formula:
    fixed = {name: centre(axis, 0) for name, axis in f.domain.items() if axis[2] == 1}
    domain = {name: axis for name, axis in f.domain.items() if name not in fixed}
    return Formula(nodes.substituted(f.node, fixed), domain)


def _joined(found: Pieces) -> Train:
    """The train of piecewise polynomials: first a core for each axis, then one for each bit."""
    rank = len(found.axes)
    rest = found.series.transpose([i for j in range(rank) for i in (j, rank + j)])[None]
    cores, error = [], found.distance
    cells = math.prod(2.0 ** axis[:, 1].max() for axis in found.axes)
    for axis in found.axes[:-1]:
        rows, columns = rest.shape[:3], rest.shape[3:]
        left, values, right = linalg.svd(rest.reshape(math.prod(rows), -1), full_matrices=False)
        kept = max(1, int(np.sum(values > NOISE * values[0])))
        # No Chebyshev polynomial exceeds 1, so the squares of a series bound it by Cauchy-Schwarz.
        error += linalg.norm(values[kept:]) * math.sqrt(cells * (DEGREE + 1) ** rank)
        cores += _by_bits(axis, left[:, :kept].reshape(*rows, kept))
        rest = (values[:kept, None] * right[:kept]).reshape(kept, *columns)
    return Train([*cores, *_by_bits(found.axes[-1], rest[..., None])], error).tidy


def _by_bits(axis: np.ndarray, series: np.ndarray) -> list[np.ndarray]:
    """The cores for one axis, whose `series` has the indices left bond, piece, degree, right bond.

    While the bits read so far leave the piece open, the bond holds them and the left bond. From
    then on it holds the series of the block that they select, and the right bond.
    """
    left, _, terms, right = series.shape
    known = {(int(start), int(level)): index for index, (start, level) in enumerate(axis)}
    count = int(axis[-1, 0] + (1 << axis[-1, 1])).bit_length() - 1
    width, cores = terms * right, []
    opened = [] if (0, count) in known else [0]
    entry = np.eye(left, width + left, width) if opened else series.reshape(left, width)
    for level in range(count, 0, -1):
        halves = [(start + (bit << level - 1), level - 1) for start in opened for bit in (0, 1)]
        following = {half[0]: i for i, half in enumerate(h for h in halves if h not in known)}
        if width + left * len(following) > MAX_STATES:
            raise LimitError("a formula has too many features to load without a table")
        sizes = [width + left * len(blocks) for blocks in (opened, following)]
        core = np.zeros((sizes[0], 2, sizes[1]), series.dtype)
        for bit in (0, 1):
            core[:width, bit, :width] = np.kron(halving(level)[bit].T, np.eye(right))
        for index, half in enumerate(halves):
            rows = core[width + left * (index // 2) :][:left, index % 2]
            if half in known:
                rows[:, :width] = series[:, known[half]].reshape(left, width)
            else:
                rows[:, width + left * following[half[0]] :][:, :left] = np.eye(left)
        cores.append(core)
        opened = list(following)
    cores[0] = np.tensordot(entry, cores[0], 1)
    cores[-1] = cores[-1][:, :, :right]  # on one cell, a series is its first term
    return cores


def _with_waves(f: Formula) -> Train:
    """The train on one axis. A wave exp(ikx) has bonds of 1 at any k, where pieces would not do."""
    ((name, axis),) = f.domain.items()
    step, count = (axis[1] - axis[0]) / axis[2], qubits_for(f.size)
    terms = []
    for k, envelope in waves_of(f.node, FAST_WAVE / (axis[1] - axis[0])).items():
        train = _joined(pieces(Formula(envelope, {name: axis}), FINEST))
        if k:
            turns = [np.exp([0, 1j * k * step * 2**bit]) for bit in reversed(range(count))]
            wave = Train([turn.reshape(1, 2, 1) for turn in turns])
            train = train.weighted(wave.times(np.exp(1j * k * centre(axis, 0))))
            rounding = 2.0**-50 * abs(k) * max(map(abs, axis[:2]))  # of the phase k x
            train = Train(train.cores, train.error + rounding * train.norm)
        terms.append(train)
    train = Train.total(terms)
    if train.is_real or not f.is_real:
        return train
    # The matrix [[a, -b], [b, a]] multiplies as a + ib does, and its first entry is the real part.
    cores = [np.block([[[c.real, -c.imag]], [[c.imag, c.real]]]) for c in train.cores]
    return Train([cores[0][:1], *cores[1:-1], cores[-1][:, :, :1]], train.error).tidy
