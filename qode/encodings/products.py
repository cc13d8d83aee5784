"""Products of encodings, and B^dagger W B with an interval that ends at 0."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from contextlib import nullcontext
from functools import reduce
from operator import matmul

import numpy as np
from scipy import sparse

from qode.encodings.combination import SumEncoding
from qode.gates.block import Builder
from qode.gates.encoding import Encoding, where
from qode.gates.logic import equals, flip_if, phase_if, rotate_if, single_control
from qode.operators.base import MAX_ENTRIES, ROUNDING
from qode.support.arrays import qubits_for

CONDITION_CX = 6  # for each qubit that a condition tests; see `gates.logic`


class ProductEncoding(Encoding):
    """`factor` times the product of the `parts`, of which the last acts first.

    A part may use ancillas again only after a record has been made that they were not 0, since it
    could bring such a state back into the block. A record is one qubit, so the parts with several
    ancillas share them, and a part with one keeps its own.

    Args:
        size: Of the whole matrix, if that is not the size of the first part.
        supports: The system qubits of each part, if they are not the lowest. Parts on different
            qubits make a Kronecker product, and no part at all makes the identity.
    """

    def __init__(
        self,
        parts: Sequence[Encoding],
        factor: complex = 1.0,
        *,
        size: int | None = None,
        supports: Sequence[Sequence[int]] | None = None,
    ) -> None:
        self.parts, self.factor, self._size = parts, factor, size or parts[0].size
        self.supports = supports or [range(part.num_system_qubits) for part in parts]
        self.kind = "product" if len(parts) > 1 else parts[0].kind if parts else "identity"
        self.alpha = abs(factor) * math.prod(part.alpha for part in parts)
        self.num_system_qubits = qubits_for(self.size)
        self._sharing = [i for i, part in enumerate(parts) if part.num_ancillas > 1]
        self._shared = max((parts[i].num_ancillas for i in self._sharing), default=0)
        own = sum(bool(part.num_ancillas) for part in parts) - bool(self._sharing)
        self.num_ancillas = self._shared + own
        self.has_matrix = self.size <= MAX_ENTRIES and all(part.has_matrix for part in parts)
        self.has_exact_control = all(part.has_exact_control for part in parts)
        self.tight = len(parts) < 2 and all(part.tight for part in parts)
        self.keeps_edge = len(parts) < 2 and all(part.keeps_edge for part in parts)

    @property
    def size(self) -> int:
        return self._size

    @property
    def roundoff(self) -> float:
        return sum(part.roundoff for part in self.parts)

    @property
    def center(self) -> complex:
        if len(self.parts) > 1:
            return 0.0
        return self.factor * math.prod(part.center for part in self.parts)

    def _shifted(self, s: complex) -> Encoding:
        if not (self.parts and self.factor):
            return ProductEncoding([], self.factor + s, size=self.size)
        if len(self.parts) > 1:
            return super()._shifted(s)
        (part,) = self.parts
        moved = part.shifted(-part.center if s == -self.center else s / self.factor)
        return ProductEncoding([moved], self.factor, size=self.size, supports=self.supports)

    def matrix(self) -> sparse.csr_array:
        n, placed = self.num_system_qubits, zip(self.parts, self.supports, strict=True)
        first = self.factor * sparse.eye_array(2**n, format="csr")
        return reduce(matmul, (_embedded(part.matrix(), on, n) for part, on in placed), first)

    def cost(self, *, controlled: bool) -> float:
        records = sum(CONDITION_CX * self.parts[i].num_ancillas - 6 for i in self._sharing[1:])
        return sum(part.cost(controlled=controlled) for part in self.parts) + records

    def build(self, c: Builder, control: int | None) -> None:
        shared = range(self.num_system_qubits, self.num_system_qubits + self._shared)
        own = iter(range(shared.stop, self.width))
        for i, part in reversed(list(enumerate(self.parts))):
            ancillas = [next(own)] if part.num_ancillas == 1 else shared[: part.num_ancillas]
            part.add_if(c, [*self.supports[i], *ancillas], where(control))
            if i in self._sharing[1:]:
                c.x(record := next(own))
                flip_if(c, record, equals(ancillas))
        phase_if(c, cmath.phase(self.factor), where(control))


class Sandwich(Encoding):
    """B^dagger (W - s) B - s (beta^2 - B^dagger B), which is B^dagger W B less beta^2 s.

    Here beta is the alpha of B. The gate applies that of B, then W - s where B's ancillas are 0
    and the number -s where they are not, and undoes that of B. So alpha is beta^2 |s| if W - s
    needs no more than |s|, and the interval of B^dagger W B then ends exactly at 0.

    Args:
        inner: The encoding of W - s.
    """

    kind = "gram"
    has_exact_control = True

    def __init__(self, B: Encoding, inner: Encoding, s: complex) -> None:
        self.B, self.inner, self.s = B, inner, s
        self._scale = abs(s) if inner.alpha <= abs(s) * (1 + ROUNDING) else inner.alpha
        self._shrinks = min(abs(s), inner.alpha) < self._scale * (1 - ROUNDING)
        self.alpha, self.num_system_qubits = B.alpha**2 * self._scale, B.num_system_qubits
        self.num_ancillas = B.num_ancillas + inner.num_ancillas + self._shrinks
        self.has_matrix = B.has_matrix and inner.has_matrix
        self.has_exact_control = bool(B.num_ancillas) or inner.has_exact_control

    @property
    def size(self) -> int:
        return self.B.size

    @property
    def roundoff(self) -> float:
        return 4 * self.B.roundoff + self.inner.roundoff

    def matrix(self) -> sparse.csr_array:
        B, identity = self.B.matrix(), sparse.eye_array(2**self.num_system_qubits, format="csr")
        whole = B.conj().T @ (self.inner.matrix() + self.s * identity) @ B
        return sparse.csr_array(whole - self.B.alpha**2 * self.s * identity)

    def cost(self, *, controlled: bool) -> float:
        testing = CONDITION_CX * max(self.B.num_ancillas + controlled - 1, 0) + 4 * self._shrinks
        return 2 * self.B.cost(controlled=False) + self.inner.cost(controlled=True) + testing

    def build(self, c: Builder, control: int | None) -> None:
        system, B, last = range(self.num_system_qubits), self.B, self.width - 1
        outer, inner = (
            2 * math.acos(min(size / self._scale, 1)) * self._shrinks if self._scale else 0.0
            for size in (abs(self.s), self.inner.alpha)
        )
        phase = cmath.phase(-self.s)
        c.add(B.gate, *range(B.width))
        phase_if(c, phase, where(control))
        rotate_if(c, "y", outer, last, where(control))
        kept = equals(range(len(system), B.width)) | where(control)
        with single_control(c, kept) if kept else nullcontext() as inside:
            phase_if(c, -phase, where(inside))
            rotate_if(c, "y", inner - outer, last, where(inside))
            self.inner.add_if(c, [*system, *range(B.width, self.width)], where(inside))
        c.add(B.gate.adjoint, *range(B.width))


def gram_encoding(B: Encoding, W: Encoding) -> Encoding:
    """B^dagger W B. If the interval of W lies on one side of 0, its interval ends at 0.

    The shift s of the `Sandwich` lies halfway from 0 to the far end of W's interval, or a little
    further if the encoding of W - s needs room.
    """
    centre = W.center
    radius = W.shifted(-centre).alpha
    s = centre * (1 + radius / abs(centre)) / 2 if radius < abs(centre) else centre
    inner = W.shifted(-s)
    for _ in range(3):
        if not s or inner.alpha <= abs(s) * (1 + ROUNDING):
            break
        further = s / abs(s) * inner.alpha
        if (wider := W.shifted(-further)).alpha > inner.alpha:
            break
        s, inner = further, wider
    flush = inner.alpha <= abs(s) * (1 + ROUNDING)
    return SumEncoding("gram", [Sandwich(B, inner, s)], B.alpha**2 * s, flush)


def _embedded(matrix: sparse.csr_array, support: Sequence[int], n: int) -> sparse.csr_array:
    """The matrix on the qubits of `support`, among `n`."""
    order = [*support, *(qubit for qubit in range(n) if qubit not in support)]
    entries = sparse.kron(sparse.eye_array(2 ** (n - len(support))), matrix, format="coo")
    rows, columns = (
        sum((index.astype(np.int64) >> bit & 1) << qubit for bit, qubit in enumerate(order))
        for index in entries.coords
    )
    return sparse.csr_array((entries.data, (rows, columns)), shape=entries.shape)
