"""Signals of b as further unknowns, which gives a constant equation that every method takes."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from qode.problems import states
from qode.problems.drives import with_signals
from qode.problems.linear import LinearODE
from qode.problems.varying import Term, Varying

MAX_SIZE = 2**12  # the joint matrix is formed, and A loses its structure
MAX_DENSE_SIZE = 64


def with_signals_as_unknowns(problem: LinearODE, *, weak: bool = False) -> LinearODE | None:
    """The constant equation whose first unknowns are x, padded to a power of two; or None.

    A `weak` coupling suits the methods that lose all the amplitude by which the norm could grow.
    """
    if isinstance(problem.A, Varying) or problem.size > MAX_SIZE or not problem.has_reference:
        return None
    size, A = problem.size, problem.operator
    extra = 2**problem.num_qubits - size
    padded = sparse.csr_array(sparse.block_diag([A.matrix, sparse.csr_array((extra, extra))]))
    x0 = np.pad(states.to_vector(problem.x0, size), (0, extra))
    terms = [Term(np.pad(vector, (0, extra)), signal) for vector, signal in problem.entries()[1]]
    constant = with_signals(padded, x0, terms, problem.T, None if weak else A.norm_bound)
    if constant is None:
        return None
    joint, x0, b = constant
    return LinearODE(joint.toarray() if size <= MAX_DENSE_SIZE else joint, x0, problem.T, b)
