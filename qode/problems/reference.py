"""The classical solution, for comparison and for the norms that the planner may know."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import breadth_first_order, reverse_cuthill_mckee
from scipy.sparse.linalg import expm_multiply

from qode.errors import InputError, LimitError
from qode.problems.integration import integrate
from qode.problems.varying import Term
from qode.support.arrays import norm

DENSE_SIZE = 256
MAX_DENSE_SIZE = 1024  # up to here, a long time is still quicker with dense matrices
# In entries of A times |A| T, which is about the work of the series for exp(At) x.
QUICK_WORK, MAX_WORK = 1e8, 2e10
STEP_WORK = 1e4  # what Python takes for each term of that series
MAX_FACTORED_SIZE = 2**16
MAX_FACTORED_WORK = 2e7  # N times the square of the bandwidth


def solve_work(A: sparse.csr_array, span: float) -> float:
    """About the work of `exact_solution` over |A| T = `span`, by the way that it would take."""
    return min(_works(A, span).values())


def _works(A: sparse.csr_array, span: float) -> dict[str, float]:
    size = A.shape[0]
    if size <= DENSE_SIZE + 1:
        return {"dense": 0.0}
    works = {"series": (A.nnz + STEP_WORK) * span}
    if size <= MAX_DENSE_SIZE + 1:
        works["dense"] = size**3 / 2
    if works["series"] > QUICK_WORK and size <= MAX_FACTORED_SIZE + 1 and _is_diffusive(A):
        works["implicit"] = 2e8 + 4e4 * size
    return works


def _is_diffusive(A: sparse.csr_array) -> bool:
    """Whether the fast modes decay more than they turn, and A is quick to factorize."""
    if abs(A - A.conj().T).sum(axis=1).max() > -A.diagonal().real.min():
        return False
    order = reverse_cuthill_mckee(A)
    entries = A[order][:, order].tocoo()
    return A.shape[0] * int(np.abs(entries.row - entries.col).max()) ** 2 <= MAX_FACTORED_WORK


def moving_unknowns(pattern: sparse.csr_array, started: np.ndarray) -> np.ndarray:
    """Whether a path leads to each unknown from one that is `started`."""
    if started.all():
        return started
    size = len(started)
    graph = sparse.vstack([pattern.T, sparse.csr_array(1.0 * started[None])], format="csr")
    graph.resize(size + 1, size + 1)
    return np.isin(np.arange(size), breadth_first_order(graph, size, return_predecessors=False))


def exact_solution(
    A: sparse.csr_array, x0: np.ndarray, b: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """x(t) at each time, from the exponential of [[A, b], [0, 0]], so A may be singular."""
    size = len(x0)
    moving = moving_unknowns(abs(A), (x0 != 0) | (b != 0))
    if 0 < moving.sum() < size:  # the rest stay zero, however fast rounding would grow in them
        part = exact_solution(A[moving][:, moving], x0[moving], b[moving], times)
        rows = np.zeros((len(times), size), dtype=np.result_type(A.dtype, part))
        rows[:, moving] = part
        return rows
    span = float(np.abs(times).max(initial=0)) or 1.0
    with np.errstate(over="ignore"):
        turn = float(abs(A * span).sum(axis=1).max())
    if turn == np.inf:
        raise InputError("|A| T is above 1e308, and beyond reach in double precision; shorten T")
    works = _works(A, turn)
    way = min(works, key=works.__getitem__)
    if works[way] > MAX_WORK:
        raise LimitError(
            f"the classical solution (N = {size:,}) would take too long; to plan without it, pass "
            "final_norm, a lower bound on |x(T)|"
        )
    if way == "implicit":
        return integrate([Term(A)], [Term(b)], x0, times, span)
    carrier = norm(b) * span  # the constant extra unknown, sized to balance the matrix
    column = sparse.csr_array((b / (carrier or 1.0))[:, None])
    generator = sparse.block_array([[A, column], [None, sparse.csr_array((1, 1))]], format="csr")
    state, now = np.append(x0, carrier), 0.0
    rows = np.empty((len(times), size), dtype=np.result_type(generator.dtype, state.dtype))
    with np.errstate(over="ignore", invalid="ignore"):
        for index in np.argsort(times):
            step, now = generator * (times[index] - now), times[index]
            if way == "dense":
                state = linalg.expm(step.toarray()) @ state
            else:
                state = expm_multiply(step, state)
            rows[index] = state[:size]
    return rows
