"""A b(t) whose signals solve small linear equations, as further unknowns of a constant one.

For b(t) = sum_r b_r u_r(t)[0] with du_r/dt = G_r u_r, the vector (x, u_1, u_2, ...) has a constant
matrix.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from qode.problems.varying import Term
from qode.support.arrays import norm


def with_signals(
    A: sparse.csr_array, x0: np.ndarray, b: Sequence[Term], T: float, size_of_A: float = 0.0
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray] | None:
    """The A, x0 and b of that constant equation; None if a signal has no such G."""
    size, T = len(x0), T or 1.0
    constant = sum((vector for vector, signal in b if signal is None), np.zeros(size))
    blocks, starts, columns = [A], [x0], []
    for vector, signal in b:
        if signal is None or not norm(vector):
            continue
        if (generator := signal.generator(T)) is None:
            return None
        G, start = generator
        # x gains about b u / rate from u, so in this unit u is about as large as what it drives.
        rate = max(1 / T, np.linalg.norm(G, 2) / 2, size_of_A / 2)
        blocks.append(G)
        starts.append(start * norm(vector) / rate)
        columns.append(np.outer(vector * (rate / norm(vector)), np.eye(1, len(G))))
    if not columns:
        return A, x0, constant
    x0 = np.concatenate(starts)
    coupling = sparse.hstack([sparse.csr_array((size, size)), *columns], format="csr")
    coupling.resize(len(x0), len(x0))
    joint = sparse.csr_array(sparse.block_diag(blocks)) + coupling
    return joint, x0, np.pad(constant, (0, len(x0) - size))
