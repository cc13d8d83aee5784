"""A b(t) whose signals solve small linear equations, as further unknowns of a constant one.

For b(t) = sum_r b_r u_r(t)[0] with du_r/dt = G_r u_r, the vector (x, u_1, u_2, ...) has a constant
matrix, which every method takes.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.varying import Varying
from qode.support.arrays import norm

MAX_SIZE = 2**12  # the joint matrix is formed, and A loses its structure
MAX_DENSE_SIZE = 64


def with_signals_as_unknowns(problem: LinearODE) -> LinearODE | None:
    """The constant equation whose first unknowns are x, padded to a power of two; or None."""
    if isinstance(problem.A, Varying) or problem.size > MAX_SIZE or not problem.has_reference:
        return None
    size, padded, T = problem.size, 2**problem.num_qubits, problem.T
    _, terms = problem.entries()
    constant = sum((b for b, f in terms if f is None), np.zeros(size))
    blocks = [problem.operator.matrix, sparse.csr_array((padded - size, padded - size))]
    starts, columns = [np.pad(states.to_vector(problem.x0, size), (0, padded - size))], []
    for b, signal in terms:
        if signal is None or not norm(b):
            continue
        if (generator := signal.generator(T)) is None:
            return None
        G, start = generator
        # x gains about b u / rate from u, so in this unit u is about as large as what it drives.
        rate = max(1 / T, np.linalg.norm(G, 2) / 2, problem.operator.norm_bound / 2)
        blocks.append(G)
        starts.append(start * norm(b) / rate)
        columns.append(np.outer(b * (rate / norm(b)), np.eye(1, len(G))))
    x0 = np.concatenate(starts)
    coupling = sparse.hstack([sparse.csr_array((size, padded)), *columns], format="csr")
    coupling.resize(len(x0), len(x0))
    A = sparse.csr_array(sparse.block_diag(blocks)) + coupling
    b = np.pad(constant, (0, len(x0) - size))
    return LinearODE(A.toarray() if size <= MAX_DENSE_SIZE else A, x0, T, b)
