"""The forms of F2, which takes kron(x, x) to a vector of the size of x."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.gates.encoding import Encoding
from qode.operators import Operator, as_operator, diagonal_or_operator, is_flat
from qode.support.arrays import as_rectangle, entries_of, qubits_for

MAX_FORMED_SIZE = 2**11  # N, up to which an F2 that is not pointwise may be given by its entries


@dataclass(frozen=True, eq=False)
class Pointwise:
    """The F2 of the term G (x * x), with x squared entry by entry; G takes any form of A."""

    G: Any


class Quadratic(ABC):
    """A checked F2.

    Attributes:
        value: What `QuadraticODE.F2` shows.
        size: N.
        operator: The square matrix whose encoding applies F2.
    """

    value: Any
    size: int
    operator: Operator

    @property
    def norm_bound(self) -> float:
        return self.operator.norm_bound

    @property
    @abstractmethod
    def entries(self) -> sparse.coo_array:
        """The N x N^2 matrix."""

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """F2 kron(x, x)."""
        rows, columns = self.entries.coords
        products = self.entries.data * x[columns // self.size] * x[columns % self.size]
        return sparse.coo_array((products, (rows, 0 * rows)), (self.size, 1)).toarray().ravel()


class Squares(Quadratic):
    """G (x * x), whose `operator` is G."""

    def __init__(self, G: Operator) -> None:
        self.operator, self.size, self.value = G, G.size, Pointwise(G.value)

    @cached_property
    def entries(self) -> sparse.coo_array:
        G, N = self.operator.matrix.tocoo(), self.size
        return sparse.coo_array((G.data, (G.row, G.col.astype(np.int64) * (N + 1))), (N, N * N))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.operator.matrix @ (x * x)

    def __str__(self) -> str:
        return f"pointwise, then {self.operator}"


class Bilinear(Quadratic):
    """Any F2, as the first N rows of an `operator` on two registers of x."""

    def __init__(self, value: Any, operator: Operator, size: int) -> None:
        self.value, self.operator, self.size = value, operator, size

    @cached_property
    def entries(self) -> sparse.coo_array:
        N, padded = self.size, 2 ** qubits_for(self.size)
        used = np.add.outer(padded * np.arange(N), np.arange(N)).ravel()
        return sparse.coo_array(self.operator.matrix[:N][:, used])

    def __str__(self) -> str:
        return f"{self.size:,} x {self.size**2:,}"


def as_quadratic(value: Any, size: int) -> Quadratic:
    """Check F2 for `size` unknowns."""
    if isinstance(value, Encoding):
        if size != 2 ** qubits_for(size) or value.size != size**2:
            raise InputError(
                "an encoding for F2 acts on two registers of x, whose length must be a power of "
                f"two; got size {value.size:,} for {size:,} unknowns"
            )
        return Bilinear(value, as_operator(value, "F2"), size)
    if isinstance(value, Pointwise) or (is_flat(value) and np.size(value) in (1, size)):
        G = diagonal_or_operator("F2", value.G if isinstance(value, Pointwise) else value, size)
        if G.size != size:
            raise InputError(
                f"G of a pointwise F2 must be {size:,} x {size:,}, got size {G.size:,}"
            )
        return Squares(G)
    return _from_entries(entries_of("F2", value), size)


def _from_entries(value: Any, N: int) -> Quadratic:
    is_operator = hasattr(value, "num_qubits")
    given = None if is_operator else as_rectangle("F2", value)
    if given is None or given.shape not in ((N, N * N), (N, N, N)):
        got = type(value).__name__ if given is None else f"shape {given.shape}"
        raise InputError(
            f"F2 must be {N:,} x {N * N:,} to act on kron(x, x), got {got}; for the term G (x * x) "
            "pass qode.Pointwise(G), or a number"
        )
    entries = sparse.coo_array(given.reshape(N, N * N))
    rows, (slow, fast) = entries.row, np.divmod(entries.col.astype(np.int64), N)
    if (slow == fast).all():
        return Squares(as_operator(sparse.csr_array((entries.data, (rows, slow)), (N, N)), "F2"))
    if N > MAX_FORMED_SIZE:
        raise InputError(
            f"an F2 that is not pointwise is taken by its entries up to N = {MAX_FORMED_SIZE:,}, "
            f"and N is {N:,}; pass it as a qode.BlockEncoding"
        )
    # Only its symmetric part acts on kron(x, x), and that has the least norm.
    padded = 2 ** qubits_for(N)
    columns = np.append(slow * padded + fast, fast * padded + slow)
    halves = np.tile(entries.data / 2, 2), (np.tile(rows, 2), columns)
    square = sparse.csr_array(halves, (padded**2, padded**2))
    found = Bilinear(given, as_operator(square, "F2"), N)
    gram = found.entries @ found.entries.conj().T
    vars(found.operator)["norm_bound"] = math.sqrt(as_operator(gram).norm_bound)
    return found
