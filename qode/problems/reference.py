"""The classical solution, for comparison and for the norms that the planner may know."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import expm_multiply

from qode.support.arrays import norm

DENSE_SIZE = 256


def exact_solution(
    A: sparse.csr_array, x0: np.ndarray, b: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """x(t) at each time, from the exponential of [[A, b], [0, 0]], so A may be singular."""
    size = len(x0)
    span = float(np.abs(times).max(initial=0)) or 1.0
    carrier = norm(b) * span  # the constant extra unknown, sized to balance the matrix
    column = sparse.csr_array((b / (carrier or 1.0))[:, None])
    generator = sparse.block_array([[A, column], [None, sparse.csr_array((1, 1))]], format="csr")
    state, now = np.append(x0, carrier), 0.0
    rows = np.empty((len(times), size), dtype=np.result_type(generator.dtype, state.dtype))
    with np.errstate(over="ignore", invalid="ignore"):
        for index in np.argsort(times):
            step, now = generator * (times[index] - now), times[index]
            if size <= DENSE_SIZE:
                state = linalg.expm(step.toarray()) @ state
            else:
                state = expm_multiply(step, state)
            rows[index] = state[:size]
    return rows
