"""The paper's matrix and right-hand side (Definition 1), from a user's arguments."""

from __future__ import annotations

from numbers import Number
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import LimitError
from qode.operators import as_operator
from qode.support import checks
from qode.support.arrays import as_vector
from qode.system.scheme import MAX_COUNT, MAX_ORDER, Scheme

MAX_ENTRIES = 2**27  # of an array that a public function returns


def system_matrix(Ah: Any, m: int, k: int, p: int) -> sparse.csr_array:
    """C_{m,k,p}(Ah) of Definition 1, as a sparse matrix of m(k+1) + p + 1 block rows."""
    scheme, matrix = checked_scheme(m, k, p, 1.0), as_operator(Ah).matrix
    require_storable("C", scheme.num_slots * (2 * matrix.shape[0] + matrix.nnz))
    return scheme.matrix(matrix)


def right_hand_side(x0: Any, b: Any, h: float, m: int, k: int, p: int) -> np.ndarray:
    """|0>|x0> + h sum_{i<m} |i(k+1) + 1>|b>; either vector may be 0, and `b` None."""
    b = 0 if b is None else b
    scheme, size = checked_scheme(m, k, p, h), vector_length(b if is_zero(x0) else x0)
    x0, b = (
        np.zeros(size) if is_zero(x) else as_vector(name, x, size)
        for name, x in (("x0", x0), ("b", b))
    )
    require_storable("the right-hand side", scheme.num_slots * size)
    return scheme.right_hand_side(x0, b)


def is_zero(vector: Any) -> bool:
    """Whether this is the number 0, which stands for the zero vector, of any length."""
    return isinstance(vector, Number) and vector == 0


def vector_length(vector: Any) -> int:
    """The length that `vector` must have if it is a row, a column or flat."""
    try:
        return max([1, *np.shape(vector)])
    except ValueError:  # ragged, as `as_vector` goes on to say
        return 1


def require_storable(name: str, entries: int) -> None:
    """Refuse an array that would exhaust memory."""
    if entries > MAX_ENTRIES:
        raise LimitError(
            f"{name} would have about {entries:,} entries, and at most {MAX_ENTRIES:,} are "
            "stored; lower m, k or p"
        )


def checked_scheme(m: int, k: int, p: int, h: float) -> Scheme:
    """The paper's scheme, from a user's arguments."""
    return Scheme(
        checks.integer("m", m, 1, MAX_COUNT),
        checks.integer("k", k, 1, MAX_ORDER),
        checks.integer("p", p, 1, MAX_COUNT),
        checks.positive("h", h),
    )
