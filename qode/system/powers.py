"""Bounds on the powers of A, which fall far below |A|^j if A is nilpotent or a vector is smooth.

Each is relative to the same power of a bound on |A|, and includes the rounding of its own products.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from qode.support.arrays import norm
from qode.system.growth import ROUNDOFF

MAX_POWER = 24
DENSE_SIZE = 32


class Powers:
    """Bounds on |B^j| for a B of norm at most 1; without its matrix, all are 1."""

    def __init__(self, B: sparse.csr_array | None) -> None:
        self._bounds = np.ones(2)
        if B is not None:
            found = _by_moduli(B)
            if B.shape[0] <= DENSE_SIZE:
                found = np.minimum(found, _by_products(B.toarray()))
            self._bounds = np.minimum(found, 1.0)

    def __call__(self, orders: np.ndarray) -> np.ndarray:
        """|B^j| <= |B^n|^(j // n) |B^(j % n)|, for the best n."""
        n = np.arange(1, len(self._bounds))[:, None]
        return (self._bounds[n] ** (orders // n) * self._bounds[orders % n]).min(axis=0)


def derivative_norms(B: sparse.csr_array, x0: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Bounds on |B^j (B x0 + b)| for j up to `MAX_POWER`, where |B| <= 1."""
    slip = _slip(B)
    vector, error = B @ x0 + b, slip * norm(x0) + ROUNDOFF * norm(b)
    bounds = []
    for _ in range(MAX_POWER + 1):
        size = norm(vector)
        bounds.append(size + error)
        vector, error = B @ vector, error + slip * size
    return np.array(bounds)


def _by_moduli(B: sparse.csr_array) -> np.ndarray:
    """|B^j|^2 is at most the largest row sum of abs(B)^j times its largest column sum."""
    moduli = abs(B)
    transposed = moduli.T
    rows = columns = np.ones(B.shape[0])
    bounds = [1.0]
    for _ in range(MAX_POWER):
        rows, columns = moduli @ rows, transposed @ columns
        bounds.append(math.sqrt(rows.max()) * math.sqrt(columns.max()))
    return np.array(bounds) * (1 + MAX_POWER * _slip(B))


def _by_products(B: np.ndarray) -> np.ndarray:
    powers = [np.eye(len(B))]
    for _ in range(MAX_POWER):
        powers.append(B @ powers[-1])
    norms = np.linalg.norm(np.array(powers), 2, axis=(1, 2))
    return norms + (len(B) + 2) * len(B) * ROUNDOFF * (np.cumsum(norms) - norms)


def _slip(B: sparse.csr_array) -> float:
    """The rounding of B v over |v|: each of w terms in a row slips, and |abs(B)| <= sqrt(w)."""
    width = int(np.diff(B.indptr).max())
    return (width + 2) * math.sqrt(width) * ROUNDOFF
