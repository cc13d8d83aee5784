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
NOISE = 2.0**-49  # a coefficient this small, relative to the peak, is rounding


class Change(NamedTuple):
    """A function of k changes by at most min(`steepness` |m|, `span`) over a shift by m."""

    steepness: float
    span: float


class Moments(NamedTuple):
    """The sums of |coefficient| change^q for each q, and the sum of the coefficients left out.

    Rounding gives a table a little of every wave, which the high powers would magnify.
    """

    sums: np.ndarray
    dropped: float


def profile_moments(profile: Profile, changes: Mapping[Axis, list[Change]]) -> Moments:
    """For the sum of the `changes`. Between mirrors, a profile is continued evenly."""
    parts = [
        reduce(sum_of_shifts, (_of_factor(each, changes) for each in product))
        for product in profile.products
    ]
    return Moments(np.sum([part.sums for part in parts], 0), sum(part.dropped for part in parts))


def sum_of_shifts(first: Moments, second: Moments) -> Moments:
    """Those of a product of profiles: their shifts add, and so at most do the changes."""
    a, b = first.sums, second.sums
    sums = [sum(math.comb(q, i) * a[i] * b[q - i] for i in range(q + 1)) for q in POWERS]
    return Moments(np.array(sums), first.dropped * (b[0] + second.dropped) + a[0] * second.dropped)


def _of_factor(profile: Profile, changes: Mapping[Axis, list[Change]]) -> Moments:
    axes = [axis for axis in changes if set(axis.qubits) & set(profile.qubits)]
    moved = [qubit for axis in axes for qubit in axis.qubits]
    qubits = [*moved, *(qubit for qubit in profile.qubits if qubit not in moved)]
    peak = max(map(abs, profile.bounds))
    if not (axes and profile.has_table and len(qubits) <= MAX_TABLE_BITS):
        # Without its coefficients, only |[B, V]| <= span |V| is known.
        span = sum(change.span for axis in axes for change in changes[axis])
        return Moments(peak * span ** np.array(POWERS, float), 0.0)
    table = widened(profile.table, profile.qubits, qubits)
    table = table.reshape(-1, *(2**axis.bits for axis in reversed(axes)))
    change = np.zeros(())
    for index, axis in enumerate(axes, 1):
        if axis.sign:
            table = np.concatenate([table, np.flip(table, -index)], -index)
        table = np.fft.fft(table, axis=-index, norm="forward")
        shifts = np.abs(wavenumbers(axis.ring_bits)).reshape((-1,) + (1,) * (index - 1))
        change = change + sum(np.minimum(c.steepness * shifts, c.span) for c in changes[axis])
    sizes = np.abs(table).max(axis=0)
    kept = sizes > NOISE * peak
    sums = [(sizes[kept] * change[kept] ** q).sum() for q in POWERS]
    return Moments(np.array(sums), float(sizes[~kept].sum()))
