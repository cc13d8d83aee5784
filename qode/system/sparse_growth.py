"""Bounds on |exp(At)| for an A of up to a few thousand unknowns, without its eigenvalues.

The powers of one short step are formed, and stay sparse for as long as they are thin. The norm
of each is estimated by Lanczos's method, which can only fall short, and then certified:
s^2 - E^dagger E has a Cholesky factor exactly when s > |E|.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import expm_multiply

from qode.system.growth import Growth, exp, grid_rates

MAX_SIZE = 4096
MAX_PROBE_WORK = 1e8  # |A| T times the entries of A
WORTHWHILE = math.log(2)  # of the known bound over the true norm
MAX_OVERSHOOT = 0.5  # the exponent that the known bound may add between the finest points
MAX_GRIDS = 4
TAYLOR_ORDER = 18  # 1 / 19! is below the rounding
NEGLIGIBLE = 1e-20  # of the largest entry; N times this is below the rounding too
THIN = 0.03  # the share of nonzero entries below which sparse products are quicker
LANCZOS_STEPS = 24
MARGIN = 1.02  # on an estimate of |E|^2; far above the rounding of the products

Matrix: TypeAlias = np.ndarray | sparse.csr_array


def sparse_growths(A: sparse.csr_array, T: float, known: Growth) -> list[Growth]:
    """The `known` bound, and others from nested grids of times where it is far from tight.

    Any t is a sum of one point from each grid and a remainder below the finest spacing, so the
    product of the maxima, with `known` for the remainder, bounds the norm everywhere.
    """
    size = A.shape[0]
    if size > MAX_SIZE or not T * known.norm:
        return [known]
    seen = _seen_rate(A, T, known)
    excess = (known.rate - seen) * T
    if excess < WORTHWHILE:
        return [known]
    points = 12 if size <= MAX_SIZE // 2 else 8
    grids = min(MAX_GRIDS, math.ceil(math.log(excess / MAX_OVERSHOOT, points)))
    spacing = T / points**grids
    rates = grid_rates(seen - 2 / T, known.rate, T)
    logs = math.log(known.factor) + np.maximum(known.rate - rates, 0) * spacing
    shifted = A - seen * sparse.eye_array(size, format="csr")  # keeps the powers within range
    with np.errstate(all="ignore"):
        step = _exponential(shifted, spacing, known.norm + abs(seen))
        for grid in range(grids):
            norms, power = [1.0], step
            for index in range(1, points):
                norms.append(certified_norm(power))
                if index < points - 1 or grid < grids - 1:
                    power = _tidy(power @ step)
            times = spacing * np.arange(points)
            logs += (np.log(norms) - np.outer(rates - seen, times)).max(axis=1)
            step, spacing = power, spacing * points
    found = (Growth(known.norm, float(r), exp(log)) for r, log in zip(rates, logs, strict=True))
    return [known, *(growth for growth in found if math.isfinite(growth.factor))]


def certified_norm(E: Matrix) -> float:
    """An upper bound on |E| that is as a rule within 1% of it; infinite if E is not finite."""
    scale = float(abs(E).max())
    if not 1e-300 < scale < math.inf:
        return E.shape[0] * 1e-300 if scale <= 1e-300 else math.inf
    E = E / scale
    gram = E.conj().T @ E
    ceiling = float(abs(gram).sum(axis=1).max())  # Gershgorin's
    for square in _trials(_lanczos(gram)):
        if square >= ceiling or _lies_below(gram, square):
            break
    return scale * math.sqrt(min(square, ceiling * MARGIN))


def _trials(estimate: float) -> Iterator[float]:
    margin = MARGIN
    while True:
        yield max(estimate, 1.0) * margin  # an entry of E is 1
        margin *= margin


def _lies_below(gram: Matrix, level: float) -> bool:
    gap = -(gram.toarray() if sparse.issparse(gram) else gram)  # type: ignore[union-attr]
    gap[np.diag_indices_from(gap)] += level
    try:
        linalg.cholesky(gap.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        return False
    return True


def _lanczos(gram: Matrix) -> float:
    """The greatest Ritz value on a Krylov space of a fixed start."""
    basis = np.zeros((LANCZOS_STEPS, gram.shape[0]), dtype=gram.dtype)
    images, vector = np.zeros_like(basis), _start(gram.shape[0])
    for row in range(LANCZOS_STEPS):
        basis[row] = vector / linalg.norm(vector)
        vector = images[row] = gram @ basis[row]
        for _ in range(2):
            vector = vector - (basis.conj() @ vector) @ basis
        if linalg.norm(vector) <= 1e-8 * linalg.norm(images[row]):
            break
    return float(linalg.eigvalsh(basis.conj() @ images.T)[-1])


def _seen_rate(A: sparse.csr_array, T: float, known: Growth) -> float:
    """About log|exp(AT)| / T, by a power iteration; 0 if that is slow. No bound rests on it."""
    if known.norm * T * A.nnz > MAX_PROBE_WORK:
        return 0.0
    vector, gain = _start(A.shape[0]), 1.0
    with np.errstate(all="ignore"):
        for generator in (A, A.conj().T) * 2:
            vector = expm_multiply(generator * T, vector / linalg.norm(vector))
            gain = float(linalg.norm(vector, check_finite=False))
            if not 0 < gain < math.inf:
                return 0.0
    return math.log(gain) / T


def _exponential(A: sparse.csr_array, t: float, norm: float) -> Matrix:
    """exp(At) by a Taylor series and squaring."""
    halvings = max(0, math.ceil(math.log2(norm * t)))
    B, identity = A * (t / 2**halvings), sparse.eye_array(A.shape[0], format="csr")
    total = identity
    for order in range(TAYLOR_ORDER, 0, -1):
        total = _tidy(identity + B @ total / order)
    for _ in range(halvings):
        total = _tidy(total @ total)
    return total


def _tidy(E: Matrix) -> Matrix:
    """E without its negligible entries, which would slow its products as they underflow."""
    entries = E.data if sparse.issparse(E) else np.asarray(E)
    moduli = np.abs(entries)
    entries[moduli < NEGLIGIBLE * moduli.max(initial=0)] = 0
    if not isinstance(E, sparse.csr_array):
        return E
    E.eliminate_zeros()
    return E if E.nnz < THIN * E.shape[0] ** 2 else E.toarray()


def _start(size: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=size)
