"""The norms that the bounds estimate, computed outright where N is small enough."""

import math
from itertools import accumulate

import numpy as np
from scipy import linalg, sparse

from qode.support.arrays import norm
from qode.system.scheme import Scheme, step_weights

MAX_RECURSION_WORK = 3e8
MAX_CHOLESKY_WORK = 4e8
MAX_CONDITION = 1e6  # Cholesky sees its square, and must be far from rounding
DENSE_SIZE = 64
MAX_DENSE_SIZE = 128  # where the steps are too many to take one by one
INVERSE_ITERATIONS = 10
RESOLUTION = 1.004  # the ratio of the certified norm to one that is too small


def recursion_work(A: sparse.csr_array, scheme: Scheme) -> float:
    """About the nanoseconds that `step_norms` takes."""
    return scheme.m * scheme.k * (8000 + A.nnz)


def doubling_work(A: sparse.csr_array, scheme: Scheme) -> float:
    """About the nanoseconds that `term_norms` takes."""
    return (scheme.k + 2 * scheme.m.bit_length()) * (10_000 + A.shape[0] ** 3)


def step_norms(
    A: sparse.csr_array, x0: np.ndarray, b: np.ndarray, scheme: Scheme
) -> tuple[np.ndarray, float]:
    """|x_{i,j}| in row i and column j, and |x_{m,0}|, by taking the steps in turn."""
    Ah, x, norms = A * scheme.h, x0, np.empty((scheme.m, scheme.k + 1))
    with np.errstate(all="ignore"):
        for i in range(scheme.m):
            terms = [x, Ah @ x + scheme.h * b]
            for j in range(2, scheme.k + 1):
                terms.append(Ah @ terms[-1] / j)
            norms[i] = np.linalg.norm(terms, axis=1)
            x = scheme.carry / scheme.ratio * np.sum(terms, axis=0)
    return norms, norm(x)


def term_norms(
    A: sparse.csr_array, x0: np.ndarray, b: np.ndarray, scheme: Scheme
) -> tuple[np.ndarray, float]:
    """For each j the norm of ratio^(i - m) x_{i,j} over the steps, and |x_{m,0}|, in time log m.

    With one more unknown that carries b, a step is a matrix P. The starts of 2n steps are the
    columns of S and of P^n S, where S holds those of n steps. Only S S^dagger matters to the norms,
    so a triangular factor with the same product can stand in for an S that has grown wide.
    """
    size = len(x0)
    generator = scheme.h * np.block([[A.toarray(), b[:, None]], [np.zeros(size + 1)]])

    def terms(starts: np.ndarray) -> np.ndarray:
        orders = range(1, scheme.k + 1)
        return np.array([*accumulate(orders, lambda x, j: generator @ x / j, initial=starts)])

    with np.errstate(all="ignore"):
        step = power = scheme.carry * terms(np.eye(size + 1)).sum(axis=0)
        if not b.any():
            step[size, size] = 0
        starts = first = scheme.ratio**-scheme.m * np.append(x0, b.any())[:, None]
        for bit in f"{scheme.m:b}"[1:]:
            starts, power = np.hstack([starts, power @ starts]), power @ power
            if bit == "1":
                starts, power = np.hstack([starts, power @ first]), step @ power
            if starts.shape[1] > 2 * size + 64:
                starts = np.transpose(np.linalg.qr(starts.T, mode="r"))
        return np.linalg.norm(terms(starts)[:, :size], axis=(1, 2)), norm((power @ first)[:size, 0])


def over_steps(norms: np.ndarray, ratio: float) -> np.ndarray:
    """For each j, the norm over the steps i of ratio^(i - m) times `norms`[i, j]."""
    with np.errstate(all="ignore"):
        return np.linalg.norm(step_weights(ratio, len(norms))[:, None] * norms, axis=0)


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
