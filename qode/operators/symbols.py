"""Bounds on the eigenvalues of stencils, from their symbols sum_d c_d exp(i d theta).

A periodic stencil has values of its symbol as eigenvalues. A Dirichlet stencil is a corner of a
larger periodic one, and a symmetric mirrored stencil is a periodic one on the vectors that are
even or odd about each end. So the range of the symbol's real part bounds each Hermitian part.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from qode.operators.base import DENSE_SIZE, ROUNDING, Bounds, added, extreme_eigenvalues, gershgorin
from qode.operators.stencil import MIRRORS, Stencil

MAX_DEGREE = 64  # of a symbol whose extremes are found as roots


def axis_spectrum(stencils: Sequence[Stencil]) -> Bounds:
    """Bounds on the Hermitian part of a sum of stencils along one axis."""
    if 2 ** stencils[0].num_qubits <= DENSE_SIZE:
        return extreme_eigenvalues(
            np.sum([part.to_sparse().toarray() for part in stencils], axis=0)
        )
    spectra, dirichlet = [], Counter[int]()
    for stencil in stencils:
        if stencil.boundary in MIRRORS:
            symmetric, rest, corners = _split(stencil)
            spectra += [_spectrum(symmetric), (-corners, corners)]
            dirichlet.update(rest.bands)
        elif stencil.boundary == "dirichlet":
            dirichlet.update(stencil.bands)
        else:
            spectra.append(_spectrum(stencil))
    summed = Stencil({0: 0, **dirichlet}, stencils[0].num_qubits, "dirichlet")
    low, high = added([*spectra, _spectrum(summed)])
    if all(part.distances in ([], [1]) for part in stencils):
        # Gershgorin's discs are the same on every grid of eight points or more.
        short = sum(Stencil({0: 0} | part.bands, 3, part.boundary).to_sparse() for part in stencils)
        least, most = gershgorin(short)
        rounding = ROUNDING * max(-least, most) * (len(stencils) - 1)
        return max(low, least - rounding), min(high, most + rounding)
    return low, high


def stencil_norm(stencil: Stencil) -> float:
    """A bound on the spectral norm: the sum of the norms of its pairs of bands."""
    bands = stencil.bands
    if stencil.boundary not in MIRRORS:
        return sum(map(abs, bands.values()))
    pairs = (mirrored_norm(bands.get(-d, 0), bands.get(d, 0)) for d in stencil.distances)
    return abs(bands.get(0, 0)) + sum(pairs)


def mirrored_norm(up: complex, down: complex) -> float:
    """A bound on the norm of two opposite mirrored bands; see `encodings.shifts.Mirrored`."""
    return 2 * abs(up) if abs(up) == abs(down) else math.sqrt(2) * math.hypot(abs(up), abs(down))


def _split(stencil: Stencil) -> tuple[Stencil, Stencil, float]:
    """A symmetric mirrored stencil, a Dirichlet one, and what the other mirrored entries can add.

    Their Hermitian part is a_d on one antidiagonal of a corner and -a_d in the other corner. With
    one pair of bands s +- a at distance 1, that is a (|x_last|^2 - |x_0|^2), which telescopes to
    at most 2 |a| |x| g, where g is the norm of the differences, or of the sums, of neighbours.
    The symmetric part stays |s| g^2 within its bound, which leaves a^2 / |s|.
    """
    n, bands = stencil.num_qubits, stencil.bands
    offsets = {0, *bands, *(-d for d in bands)}
    even = {d: (bands.get(d, 0) + bands.get(-d, 0)).real / 2 for d in offsets}
    rest = {d: bands.get(d, 0) - even[d] for d in offsets}
    corners = sum(abs(rest[d].real) * (1 if 2 * d <= 2**n else 2) for d in stencil.distances)
    if stencil.boundary == "neumann" and stencil.distances == [1] and even[1]:
        corners *= min(1, corners / abs(even[1]))
    return Stencil(even, n, stencil.boundary), Stencil(rest, n, "dirichlet"), corners


def _spectrum(stencil: Stencil) -> Bounds:
    bands = stencil.bands
    center = bands.get(0, 0.0).real
    pairs = {d: bands.get(d, 0) + bands.get(-d, 0).conjugate() for d in stencil.distances}
    pairs = {d: value for d, value in pairs.items() if value}
    radius, gap = sum(map(abs, pairs.values())), 0.0
    if stencil.boundary == "dirichlet":
        # A pair of bands joins the points in paths of at most m, whose norm is cos(pi / (m + 1)).
        lengths = {d: -(-(2**stencil.num_qubits) // d) for d in pairs}
        gap = sum(
            2 * abs(pairs[d]) * math.sin(math.pi / (2 * m + 2)) ** 2 for d, m in lengths.items()
        )
    if stencil.boundary in MIRRORS and list(pairs) == [1]:
        # The angles are pi (k + z / 2) / N for k < N, where z of the two ends are zero.
        zeros, step = MIRRORS[stencil.boundary].count(-1), math.pi / 2 ** (stencil.num_qubits + 2)
        first, last = (2 * pairs[1].real * math.sin(z * step) ** 2 for z in (zeros, 2 - zeros))
        ends = center + pairs[1].real - first, center - pairs[1].real + last
        return min(ends), max(ends)
    low, high = _range(pairs) if len(pairs) > 1 else (-radius, radius)
    return max(center + low, center - radius + gap), min(center + high, center + radius - gap)


def _range(pairs: Mapping[int, complex]) -> Bounds:
    """The range of Re sum_d pairs[d] exp(i d theta), for d > 0."""
    offsets = np.array([d // math.gcd(*pairs) for d in pairs])
    values, degree = np.array(list(pairs.values())), offsets.max()
    if degree > MAX_DEGREE:
        return -math.inf, math.inf
    slope = np.zeros(2 * degree + 1, complex)  # the derivative, as a polynomial in exp(i theta)
    slope[degree - offsets], slope[degree + offsets] = offsets * values, -offsets * values.conj()
    angles = np.append(np.angle(np.roots(slope)), [0, np.pi])
    extremes = (np.exp(1j * np.outer(angles, offsets)) @ values).real
    return float(extremes.min()), float(extremes.max())
