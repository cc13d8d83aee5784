"""The Taylor scheme as a linear system: Definition 1, with optional weights on the unknowns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import LimitError
from qode.operators import as_operator
from qode.support import checks
from qode.support.arrays import as_vector
from qode.system.growth import exp

MAX_ORDER = 255
MAX_COUNT = 2**50  # of steps, and of copies
MAX_ENTRIES = 2**27  # of an array that a public function returns


@dataclass(frozen=True)
class Scheme:
    """m steps of length h and Taylor order k, then p copies of the result.

    The unknown in Taylor slot j of step i is the paper's times ratio^(i - m) / sqrt(omega^j / j!),
    and copy j is multiplied by gain^j. This is a diagonal similarity of C, and leaves x(mh) as it
    is. With `omega=None` and `gain` and `ratio` 1 the matrix is the paper's.

    With a `shift` s, which needs b = 0, a step is exp(-sh) times the series in A + sI. That matrix
    is then the `A` that the methods below take.
    """

    m: int
    k: int
    p: int
    h: float
    omega: float | None = None
    gain: float = 1.0
    ratio: float = 1.0
    shift: float = 0.0

    @property
    def num_slots(self) -> int:
        return self.first_copy + self.p + 1

    @property
    def first_copy(self) -> int:
        """The slot that holds x(mh)."""
        return self.m * (self.k + 1)

    @property
    def num_bands(self) -> int:
        """How many later Taylor slots each one feeds through A."""
        return 1

    @property
    def times(self) -> np.ndarray:
        """When each step starts, and the last one ends."""
        return self.h * np.arange(self.m + 1)

    @cached_property
    def weights(self) -> np.ndarray:
        """w_0, ..., w_k: a step ends with the sum of `carry` w_j times slot j."""
        if self.omega is None:
            return np.ones(self.k + 1)
        return np.cumprod(np.append(1.0, np.sqrt(self.omega / np.arange(1, self.k + 1))))

    @cached_property
    def links(self) -> np.ndarray:
        """For j = 1, ..., k, the multiple of A that takes slot j - 1 to slot j."""
        j = np.arange(1, self.k + 1)
        return self.h / (j if self.omega is None else np.sqrt(j * self.omega))

    @property
    def carry(self) -> float:
        """The factor on the sum that ends a step."""
        return self.ratio * exp(-self.shift * self.h)

    @property
    def step_weights(self) -> np.ndarray:
        """The multiple of x(ih) in the first slot of step i, for i = 0, ..., m - 1."""
        return step_weights(self.ratio, self.m)

    @property
    def copies(self) -> np.ndarray:
        """The multiple of x(mh) in each of the last p + 1 slots."""
        return self.gain ** np.arange(self.p + 1)

    @property
    def copies_norm(self) -> float:
        return math.sqrt(geometric_sum(self.gain**2, self.p + 1))

    def source_norms(self, x0_norm: float, b_norm: float) -> tuple[float, float]:
        """The norms of the parts of the right-hand side that hold x0 and b."""
        first = self.ratio**-self.m
        steps = first * math.sqrt(geometric_sum(self.ratio**2, self.m))
        return first * x0_norm, steps * self.h * b_norm / float(self.weights[1])

    def matrix(self, A: sparse.csr_array) -> sparse.csr_array:
        """C, with the slot as the slow index."""
        terms = np.arange(self.first_copy).reshape(self.m, self.k + 1)
        copies = np.arange(self.first_copy, self.num_slots)
        sums = couple(self.num_slots, terms[:, -1:] + 1, terms, self.carry * self.weights)
        padding = couple(self.num_slots, copies[1:], copies[:-1], self.gain)
        series = couple(self.num_slots, terms[:, 1:], terms[:, :-1], self.links)
        return assemble(sums + padding, series, A)

    def right_hand_side(self, x0: np.ndarray, b: np.ndarray) -> np.ndarray:
        """z = |0>|x0> + h sum_i |i(k+1) + 1>|b>, in the weighted unknowns."""
        z = np.zeros((self.num_slots, len(x0)), dtype=np.result_type(x0, b))
        steps = self.step_weights
        z[0] = steps[0] * x0
        z[1 : self.first_copy : self.k + 1] = np.outer(steps, self.h * b / self.weights[1])
        return z.ravel()

    def terms(self, slots: np.ndarray) -> np.ndarray:
        """The paper's x_{i,j} along the first two axes, from one row of unknowns for each slot."""
        terms = slots[: self.first_copy].reshape(self.m, self.k + 1, -1)
        return terms * np.outer(1 / self.step_weights, self.weights)[:, :, None]


def system_matrix(Ah: Any, m: int, k: int, p: int) -> sparse.csr_array:
    """C_{m,k,p}(Ah) of Definition 1, as a sparse matrix of m(k+1) + p + 1 block rows."""
    scheme, matrix = checked_scheme(m, k, p, 1.0), as_operator(Ah).matrix
    require_storable("C", scheme.num_slots * (2 * matrix.shape[0] + matrix.nnz))
    return scheme.matrix(matrix)


def right_hand_side(x0: Any, b: Any, h: float, m: int, k: int, p: int) -> np.ndarray:
    """|0>|x0> + h sum_{i<m} |i(k+1) + 1>|b>; `b` may be None."""
    scheme, x0 = checked_scheme(m, k, p, h), as_vector("x0", x0, _length(x0))
    b = np.zeros(len(x0)) if b is None else as_vector("b", b, len(x0))
    require_storable("the right-hand side", scheme.num_slots * len(x0))
    return scheme.right_hand_side(x0, b)


def _length(vector: Any) -> int:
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


def couple(size: int, rows: np.ndarray, columns: np.ndarray, values: Any) -> sparse.csr_array:
    """The matrix over slots with `values` at (`rows`, `columns`), all broadcast together."""
    rows, columns, values = (a.ravel() for a in np.broadcast_arrays(rows, columns, values))
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))


def assemble(
    plain: sparse.csr_array, series: sparse.csr_array, A: sparse.csr_array
) -> sparse.csr_array:
    """I - plain (x) I - series (x) A."""
    scalar = sparse.eye_array(plain.shape[0]) - plain
    identity = sparse.eye_array(A.shape[0])
    return sparse.kron(scalar, identity, format="csr") - sparse.kron(series, A, format="csr")


def shifted(A: sparse.csr_array, shift: complex) -> sparse.csr_array:
    """A + sI."""
    return A + shift * sparse.eye_array(A.shape[0], format="csr") if shift else A


def step_weights(ratio: float, m: int) -> np.ndarray:
    """ratio^(i - m) for i = 0, ..., m - 1."""
    return ratio ** np.arange(-m, 0.0)


def geometric_sum(ratio: float, count: int) -> float:
    """1 + ratio + ... + ratio^(count - 1); infinite where it overflows."""
    if ratio == 1 or count == 0:
        return float(count)
    if ratio == 0:
        return 1.0
    exponent = count * math.log(ratio)
    return math.expm1(exponent) / (ratio - 1) if exponent < 700 else math.inf
