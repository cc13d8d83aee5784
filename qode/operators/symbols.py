"""Bounds on the eigenvalues of stencils, from their symbols sum_d c_d exp(i d theta).

A periodic stencil has values of its symbol as eigenvalues, and a Dirichlet stencil is a corner
of a larger periodic one, so the range of the symbol's real part bounds the Hermitian part of both.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from qode.operators.base import DENSE_SIZE, Bounds, added, extreme_eigenvalues
from qode.operators.stencil import Stencil

MAX_DEGREE = 64  # of a symbol whose extremes are found as roots


def axis_spectrum(stencils: Sequence[Stencil]) -> Bounds:
    """Bounds on the Hermitian part of a sum of stencils along one axis."""
    if 2 ** stencils[0].num_qubits <= DENSE_SIZE:
        return extreme_eigenvalues(sum(part.to_sparse().toarray() for part in stencils))
    return added(map(_spectrum, stencils))


def _spectrum(stencil: Stencil) -> Bounds:
    bands = stencil.bands
    center = bands.get(0, 0.0).real
    pairs = {d: bands.get(d, 0) + bands.get(-d, 0).conjugate() for d in {*map(abs, bands)} - {0}}
    pairs = {d: value for d, value in pairs.items() if value}
    radius, gap = sum(map(abs, pairs.values())), 0.0
    if stencil.boundary == "dirichlet":
        # A pair of bands joins the points in paths of at most m, whose norm is cos(pi / (m + 1)).
        lengths = {d: -(-(2**stencil.num_qubits) // d) for d in pairs}
        gap = sum(
            2 * abs(pairs[d]) * math.sin(math.pi / (2 * m + 2)) ** 2 for d, m in lengths.items()
        )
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
