"""The spectrum of A in a few groups, by how fast they decay.

A bound from |A| and the slowest decay alone treats every vector as both large under A and
lasting. In diffusion no vector is both, and the Taylor terms of the lasting ones are tiny.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import linalg

from qode.operators import Operator
from qode.system.growth import MAX_BASIS_CONDITION, Growth

# The groups end this far below the largest real part, as a share of the range of the real parts.
EDGES = np.array([0, 1 / 64, 1 / 16, 1 / 6, 1 / 3, 0.6, 1])
MIN_WIDTH = 3.0  # groups help only where that range, times T, is at least this
# A counts as normal within MAX_DEPARTURE / T of a normal matrix. That changes exp(At) by about the
# share MAX_DEPARTURE, which the factor SLACK covers many times over.
MAX_DEPARTURE = 1e-7
SLACK = 1.001


def eigenvalue_groups(A: Operator, T: float) -> tuple[list[np.ndarray], float]:
    """Sets of points whose convex hulls hold the eigenvalues, and the eigenvectors' condition.

    There are none where the groups would not help, or where the eigenvectors are unknown or too
    close to dependent.
    """
    low, high = A.spectrum
    if (high - low) * T < MIN_WIDTH:
        return [], 1.0
    if A.parts and A.parts[1].norm_bound * T <= MAX_DEPARTURE:  # Hermitian, at any N
        return [np.array(ends) for ends in pairwise(high - (high - low) * EDGES)], SLACK
    if not A.is_small:
        return [], 1.0
    try:
        values, condition = _eigenvalues(A.matrix.toarray(), T)
    except linalg.LinAlgError:
        return [], 1.0
    depths = values.real.max() - values.real
    if depths.max() * T < MIN_WIDTH or not condition < MAX_BASIS_CONDITION:
        return [], 1.0
    group = np.searchsorted(EDGES[1:-1] * depths.max(), depths)
    return [values[group == index] for index in np.unique(group)], SLACK * condition


def modes(groups: list[np.ndarray], condition: float, shift: float) -> tuple[Growth, ...]:
    """For each group, the norm of A + sI on it and its rate. The factor is the `condition`."""
    return tuple(
        Growth(float(np.abs(group + shift).max()), float(group.real.max()), condition)
        for group in groups
    )


def _eigenvalues(A: np.ndarray, T: float) -> tuple[np.ndarray, float]:
    """With the condition number of the eigenvectors, which is 1 if A is normal."""
    if linalg.norm(A @ A.conj().T - A.conj().T @ A) <= 1e-10 * linalg.norm(A) ** 2:
        triangle = linalg.schur(A, output="complex")[0]
        if linalg.norm(np.triu(triangle, 1)) * T <= MAX_DEPARTURE:
            return triangle.diagonal(), 1.0
    values, vectors = linalg.eig(A)
    largest, *_, least = linalg.svdvals(vectors).tolist()
    return values, largest / least if least else np.inf
