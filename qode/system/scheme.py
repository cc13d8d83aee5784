"""The Taylor steps as a linear system C, and where its unknowns sit in qubits.

A *slot* is one block of N unknowns: the Taylor term x_{i,j} of step i, or a copy of x(T).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.system.growth import exp

MAX_ORDER = 255
MAX_COUNT = 2**50  # of steps, and of copies


@dataclass(frozen=True)
class Scheme:
    """m steps of length h and Taylor order k, then p copies of the result.

    Without `omega`, C is the paper's. With it, the equations are the same but the unknowns have
    weights: slot j of step i holds the paper's x_{i,j} times ratio^(i - m) / (w_j d_j), and a
    single last slot holds sqrt(p + 1) x(T) in place of the p + 1 equal ones. Then C is
    (I - N) diag(d), and the d_j are such that a short circuit encodes each column with no waste.

    Attributes:
        omega: With `lead` and `taper`, sets the weights w_j.
        lean: The ratio of the amplitudes with which the circuit ends in N and in I.
        size: The alpha of A's encoding.
        ratio: Of the weights of successive steps.
        shift: s, which needs b = 0. A step is then exp(-sh) times the series in A + sI, and that
            matrix is the `A` that the methods below take.
        spare: Whether one more value of the register `taylor` is left free beyond the copies.
    """

    m: int
    k: int
    p: int
    h: float
    omega: float | None = None
    lead: float = 1.0
    lean: float = 1.0
    taper: float = 0.0
    size: float = 1.0
    ratio: float = 1.0
    shift: float = 0.0
    spare: bool = False

    num_bands = 1  # how many later Taylor slots each one feeds through A
    has_equal_steps = True

    @property
    def is_weighted(self) -> bool:
        return self.omega is not None

    @property
    def first_copy(self) -> int:
        """The slot that holds x(T)."""
        return self.m * (self.k + 1)

    @property
    def num_copies(self) -> int:
        """The slots that hold x(T)."""
        return 1 if self.is_weighted else self.p + 1

    @property
    def num_slots(self) -> int:
        return self.first_copy + self.num_copies

    @property
    def times(self) -> np.ndarray:
        """When each step starts, and the last one ends."""
        return self.h * np.arange(self.m + 1)

    # The entries of C.

    @cached_property
    def weights(self) -> np.ndarray:
        """w_j = (omega^j / j!)^taper; with no taper, omega^j. Odd j have the factor `lead` too.

        The first follow a step in which the terms grow before they fall. The second are cheaper,
        since as a state of the register `taylor` they are a product.
        """
        factors = np.full(self.k, self.omega or 1.0)
        if self.taper:
            factors = (factors / np.arange(1, self.k + 1)) ** self.taper
        weights = np.maximum(np.append(1.0, factors.cumprod()), 1e-140)
        weights[1::2] *= self.lead
        return weights

    @cached_property
    def links(self) -> np.ndarray:
        """For j = 0, ..., k - 1, the multiple of A in N that takes slot j to slot j + 1."""
        return self.h * self.weights[:-1] / (self.weights[1:] * np.arange(1, self.k + 1))

    @property
    def carry(self) -> float:
        """In N, a step ends with the sum of `carry` w_j times slot j."""
        return self.ratio * exp(-self.shift * self.h)

    @cached_property
    def coupling(self) -> float:
        """The norm at which N is encoded. In the paper's C, that is |N| for an A of norm `size`."""
        if self.is_weighted:
            return math.hypot(self.lean, self.carry * math.hypot(*self.weights))
        gram = np.diag(np.append(self.links * self.size, 0.0) ** 2) + 1
        return math.sqrt(np.linalg.eigvalsh(gram)[-1])

    @property
    def alpha(self) -> float:
        """The norm at which C is encoded."""
        if self.is_weighted:
            return self.coupling * math.hypot(1, self.lean) / self.lean
        return 1 + self.coupling

    @cached_property
    def scales(self) -> np.ndarray:
        """d_j, by which the column of Taylor slot j is multiplied."""
        scales = np.ones(self.k + 1)
        if self.is_weighted:
            scales[:-1] /= np.hypot(1, self.links * (self.size / self.coupling))
        return scales

    @property
    def copies_norm(self) -> float:
        """The norm of the slots that hold x(T), over |x(T)|.

        With weights, the last column of C is 1 over this. The circuit can shorten that column but
        not lengthen it, which sets a least value.
        """
        least = self.lean / (self.coupling * self.scales[0]) if self.is_weighted else 0.0
        return max(math.sqrt(self.p + 1), float(least))

    @property
    def late_scales(self) -> np.ndarray:
        """The d_j of the step that starts at time T, of which only slot 0 is used."""
        if not self.is_weighted:
            return self.scales
        return self.scales / (self.scales[0] * self.copies_norm)

    @property
    def step_weights(self) -> np.ndarray:
        """ratio^(i - m), for i = 0, ..., m - 1."""
        return step_weights(self.ratio, self.m)

    def source_norms(self, x0_norm: float, b_norm: float) -> tuple[float, float]:
        """The norms of the parts of the right-hand side that hold x0 and b."""
        first = self.ratio**-self.m
        steps = first * math.sqrt(geometric_sum(self.ratio**2, self.m))
        return first * x0_norm, steps * self.h * b_norm / float(self.weights[1])

    def matrix(self, A: sparse.csr_array) -> sparse.csr_array:
        """C, with the slot as the slow index."""
        size, terms = self.num_slots, np.arange(self.first_copy).reshape(self.m, self.k + 1)
        copies = np.arange(self.first_copy, size)
        plain = couple(
            size,
            (terms, terms, self.scales),
            (terms[:, -1:] + 1, terms, -self.carry * self.weights * self.scales),
            (copies, copies, self.late_scales[0]),
            (copies[1:], copies[:-1], -1.0),
        )
        identity = sparse.eye_array(A.shape[0])
        return sparse.kron(plain, identity, format="csr") - self._series(A, terms)

    def _series(self, A: sparse.csr_array, terms: np.ndarray) -> sparse.csr_array:
        """The part of -C that holds A, for the slots `terms` by step and order."""
        links = terms[:, 1:], terms[:, :-1], self.links * self.scales[:-1]
        return sparse.kron(couple(self.num_slots, links), A, format="csr")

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
        return terms * np.outer(1 / self.step_weights, self.weights * self.scales)[:, :, None]

    # The registers `taylor` (j) and `step` (i) index the slots. The steps are numbered so that the
    # last one carries into the top qubit of `step`, and the copies then run along `taylor`.

    @property
    def taylor_bits(self) -> int:
        return max(self.k, self.num_copies - 1 + self.spare).bit_length()

    @property
    def step_bits(self) -> int:
        return (self.m - 1).bit_length() + 1

    @property
    def last_step(self) -> int:
        """The value of `step` at time T."""
        return 1 << (self.step_bits - 1)

    @property
    def first_step(self) -> int:
        """The value of `step` at time 0."""
        return self.last_step - self.m

    @property
    def spare_slot(self) -> int:
        """The value of `taylor` in the spare unknown: the first odd one beyond the copies."""
        return self.num_copies | 1

    @property
    def spare_entry(self) -> float:
        """The entry of C on the spare unknown, which is linked to no other."""
        return float(self.late_scales[1])

    @property
    def addresses(self) -> np.ndarray:
        """The value of both registers for each slot, in the paper's order."""
        starts = np.arange(self.first_step, self.last_step + 1)[:, None] << self.taylor_bits
        terms = starts[:-1] + np.arange(self.k + 1)
        return np.append(terms, starts[-1] + np.arange(self.num_copies))


def couple(size: int, *parts: tuple[np.ndarray, np.ndarray, Any]) -> sparse.csr_array:
    """The matrix over slots whose `parts` are (rows, columns, values), broadcast together."""
    flat = ([array.ravel() for array in np.broadcast_arrays(*part)] for part in parts)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))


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
