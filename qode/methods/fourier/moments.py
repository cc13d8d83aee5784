"""How far a profile shifts the wavenumber, as moments of its Fourier coefficients."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from qode.methods.fourier.axes import Axis, wavenumbers
from qode.methods.fourier.profiles import Profile
from qode.methods.fourier.series import MAX_TABLE_BITS, widened

POWERS = range(7)  # as many as a formula of order 6 needs
SAMPLED_BITS = 16  # of the table that stands in for a formula on more cells; 16 to a piece or more


class Change(NamedTuple):
    """A function of k changes by at most min(`steepness` |m|, `span`) over a shift by m."""

    steepness: float
    span: float


class Moments(NamedTuple):
    """The sums over a profile's Fourier coefficients of |coefficient| change^q, for each q.

    They leave out the longest shifts, whose tiny coefficients the powers would magnify. Those
    coefficients add up to at most `dropped`.
    """

    sums: np.ndarray
    dropped: float


def profile_moments(
    profile: Profile, changes: Mapping[Axis, list[Change]], tolerance: float
) -> Moments:
    """The moments for the sum of `changes`, dropping about `tolerance` of the profile's peak."""
    share = tolerance / sum(map(len, profile.products))
    parts = [
        reduce(sum_of_shifts, (_of_factor(each, changes, share) for each in product))
        for product in profile.products
    ]
    return Moments(np.sum([part.sums for part in parts], 0), sum(part.dropped for part in parts))


def sum_of_shifts(first: Moments, second: Moments) -> Moments:
    """The moments of a product of profiles: their shifts add, and the changes at most add."""
    a, b = first.sums, second.sums
    sums = [sum(math.comb(q, i) * a[i] * b[q - i] for i in range(q + 1)) for q in POWERS]
    return Moments(np.array(sums), first.dropped * (b[0] + second.dropped) + a[0] * second.dropped)


def _of_factor(profile: Profile, changes: Mapping[Axis, list[Change]], tolerance: float) -> Moments:
    axes = [axis for axis in changes if set(axis.qubits) & set(profile.qubits)]
    moved = tuple(qubit for axis in axes for qubit in axis.qubits)
    qubits = [*moved, *(qubit for qubit in profile.qubits if qubit not in moved)]
    peak = max(map(abs, profile.bounds))
    if axes and profile.has_table and len(qubits) <= MAX_TABLE_BITS:
        table = widened(profile.table, profile.qubits, qubits)
        table = table.reshape(-1, *(2**axis.bits for axis in reversed(axes)))
        return _of_table(table, axes, changes, tolerance * peak)[0]
    if len(axes) == 1 and not profile.has_table and profile.qubits == moved:
        # A line through two samples misses their half cells by the sum of its weights, at most
        # 2, times the miss at the samples, and by 3 / 8 of the second derivative.
        own = profile.samples(SAMPLED_BITS, [0.5], tolerance * peak / 4)
        found, bend = _of_table(own.values.T, axes, changes, tolerance * peak / 4)
        dropped = float(own.error + 2 * found.dropped + 3 / 8 * (bend + own.bend.max()))
        if dropped <= tolerance * peak:
            return Moments(found.sums, dropped)
    # Without its coefficients, only |[B, V]| <= span |V| is known.
    span = sum(min(c.span, c.steepness * 2**a.ring_bits) for a in axes for c in changes[a])
    return Moments(peak * span ** np.array(POWERS, float), 0.0)


def _of_table(
    table: np.ndarray, axes: list[Axis], changes: Mapping[Axis, list[Change]], tolerance: float
) -> tuple[Moments, float]:
    """The moments of a table, and a bound on the second difference of the part that they keep.

    Beyond a mirror, a profile continues as its own image.
    """
    change, length = np.zeros(()), np.zeros(())
    for index, axis in enumerate(axes, 1):
        if axis.sign:
            table = np.concatenate([table, np.flip(table, -index)], -index)
        table, count = np.fft.fft(table, axis=-index, norm="forward"), table.shape[-index]
        shifts = np.abs(wavenumbers(count.bit_length() - 1)).reshape((-1,) + (1,) * (index - 1))
        change = change + sum(np.minimum(c.steepness * shifts, c.span) for c in changes[axis])
        length = length + 2 * math.pi * shifts / count
    sizes = np.abs(table).max(axis=0)
    lengths, places = np.unique(length, return_inverse=True)
    tails = np.cumsum(np.bincount(places.ravel(), sizes.ravel())[::-1])[::-1]
    kept = length <= lengths[tails > tolerance].max(initial=0.0)
    sums = np.array([(sizes[kept] * change[kept] ** q).sum() for q in POWERS])
    return Moments(sums, float(sizes[~kept].sum())), float((sizes * length**2)[kept].sum())
