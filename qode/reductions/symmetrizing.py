"""The units D in which D^-1 A D is symmetric, wherever there are any.

The entries of D^-1 A D are A_ij D_j / D_i. So opposite entries have equal moduli exactly if
D_j / D_i = sqrt(|A_ji| / |A_ij|) on every link. A spanning tree of the links fixes D, and the
other links only have to agree. They do for every tridiagonal matrix, for rates in detailed
balance, and for a symmetric matrix whose rows were divided by capacities or volumes.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

MAX_MISMATCH = 1e-11  # between opposite entries, relative to the largest entry
LEAST_UNIT = 1e-87  # so that the squares of x0 / D cannot overflow


def symmetrizer(A: sparse.csr_array) -> np.ndarray | None:
    """The D for which D^-1 A D is Hermitian or anti-Hermitian up to a shift; None if there is none.

    The largest unit in each connected set of unknowns is 1.
    """
    units = even_units(A)
    if units is None:
        return None
    S = sparse.csr_array(A * units / units[:, None] - A[0, 0] * sparse.eye_array(A.shape[0]))
    defect = min(abs(S - sign * S.conj().T).max() for sign in (1, -1))
    return units if defect <= MAX_MISMATCH * max(abs(S).max(), abs(A[0, 0])) else None


def even_units(A: sparse.csr_array) -> np.ndarray | None:
    """The D for which opposite entries of D^-1 A D have equal moduli; None if there is none."""
    size, roots = A.shape[0], sparse.csr_array(abs(A)).sqrt()
    roots.eliminate_zeros()
    if (roots.astype(bool) != roots.T.astype(bool)).nnz:
        return None
    count, labels = connected_components(roots, directed=False)
    firsts = np.unique(labels, return_index=True)[1]
    # One more node, joined to each connected set, lets a single search span them all.
    rows, columns = roots.nonzero()
    links = np.append(rows, np.full(count, size)), np.append(columns, firsts)
    graph = sparse.csr_array((np.ones(len(links[0])), links), shape=(size + 1, size + 1))
    order, parents = breadth_first_order(graph, size)
    children = order[count + 1 :]
    values = [1.0] * size
    if len(children):
        above = parents[children]
        ratios = roots[children, above] / roots[above, children]
        # Products, unlike sums of logarithms, keep the ratio of neighbours exact to rounding.
        for child, parent, ratio in zip(
            *(x.tolist() for x in (children, above, ratios)), strict=True
        ):
            values[child] = values[parent] * ratio
    units, tops = np.array(values), np.zeros(count)
    np.maximum.at(tops, labels, units)
    if not (np.isfinite(tops).all() and (units := units / tops[labels]).min() > LEAST_UNIT):
        return None
    moduli = sparse.csr_array(abs(A) * units / units[:, None])
    return units if abs(moduli - moduli.T).max() <= MAX_MISMATCH * moduli.max() else None
