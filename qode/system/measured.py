"""The norms that the bounds estimate, computed outright where N is small enough."""

import math

import numpy as np
from scipy import linalg, sparse

from qode.support.arrays import norm
from qode.system.scheme import Scheme

MAX_RECURSION_WORK = 3e8
MAX_CHOLESKY_WORK = 4e8
MAX_CONDITION = 1e6  # Cholesky sees its square, and must be far from rounding
DENSE_SIZE = 64
INVERSE_ITERATIONS = 10
RESOLUTION = 1.004  # the ratio of the certified norm to one that is too small


def recursion_work(A: sparse.csr_array, m: int, k: int) -> float:
    """About the nanoseconds that `term_norms` takes."""
    size = A.shape[0]
    return m * (3000 + k * size**2 // 8 if size <= DENSE_SIZE else k * (8000 + A.nnz))


def term_norms(
    A: sparse.csr_array, x0: np.ndarray, b: np.ndarray, scheme: Scheme
) -> tuple[np.ndarray, float] | None:
    """|x_{i,j}| in row i and column j, and |x_{m,0}|; None if that would be slow."""
    size, m, k, h = len(x0), scheme.m, scheme.k, scheme.h
    dense, damping = size <= DENSE_SIZE, scheme.carry / scheme.ratio
    if recursion_work(A, m, k) > MAX_RECURSION_WORK:
        return None
    Ah = (A.toarray() if dense else A) * h

    def terms(x: np.ndarray, source: np.ndarray | float) -> list[np.ndarray]:
        found = [x, Ah @ x + source]
        for j in range(2, k + 1):
            found.append(Ah @ found[-1] / j)
        return found

    x = x0
    with np.errstate(all="ignore"):
        if dense:  # the steps by doubling, and then the terms of all steps at once
            step = damping * np.sum(terms(np.eye(size), 0.0), axis=0)
            drift = np.sum(terms(0 * x0, h * b), axis=0)
            starts = x0[:, None]
            while (known := starts.shape[1]) <= m:
                starts = np.hstack([starts, step @ starts[:, : m + 1 - known] + drift[:, None]])
                step, drift = step @ step, step @ drift + drift
            norms = np.linalg.norm(terms(starts[:, :m], h * b[:, None]), axis=1).T
            x = starts[:, m]
        else:
            norms = np.empty((m, k + 1))
            for i in range(m):
                found = np.array(terms(x, h * b))
                norms[i], x = np.linalg.norm(found, axis=1), damping * found.sum(axis=0)
    return norms, norm(x)


def inverse_norm(scheme: Scheme, A: sparse.csr_array, bound: float) -> float:
    """A bound on |C^-1| within 1% of it, or the given `bound` if that would be slow.

    Inverse iteration approaches the norm from below, and could miss the least singular value.
    C^dagger C - 1/s^2 has a Cholesky factor exactly when s > |C^-1|, which certifies an s above it.
    """
    size, band = scheme.num_slots * A.shape[0], (scheme.k + 2) * A.shape[0]
    if size * (band**2 + 20_000) > MAX_CHOLESKY_WORK:
        return bound
    C = scheme.matrix(A)
    gram = sparse.tril(C.conj().T @ C, format="coo")
    bands = np.zeros((min(band, size), size), dtype=gram.dtype, order="F")
    bands[gram.row - gram.col, gram.col] = gram.data

    def factored(s: float) -> np.ndarray | None:
        shifted = bands.copy(order="F")
        shifted[0] -= 1 / s**2
        try:
            return linalg.cholesky_banded(shifted, True, lower=True, check_finite=False)
        except linalg.LinAlgError:
            return None

    low, high = 1.0, min(bound, MAX_CONDITION / math.sqrt(bands[0].real.max()))
    if (factor := factored(high)) is None:
        return bound
    vector, stride = np.random.default_rng(0).normal(size=size), RESOLUTION
    while high > 1.0001 * RESOLUTION * low:
        if factor is not None:  # a new factor may raise `low` enough to spare the next trial
            for _ in range(INVERSE_ITERATIONS):
                vector = linalg.cho_solve_banded((factor, True), vector, check_finite=False)
                vector /= norm(vector)
            low, factor = max(low, 1 / norm(C @ vector)), None
            continue
        trial = min(low * stride, math.sqrt(low * high))
        if (factor := factored(trial)) is None:
            low, stride = trial, stride**3
        else:
            high, stride = trial, RESOLUTION
    return min(bound, 1.002 * high)
