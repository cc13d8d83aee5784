"""Stencils and banded Toeplitz matrices, by arithmetic: the cost is linear in the qubits."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from qode.encodings.combination import Combination, Constant, Summand
from qode.encodings.shifts import Mirrored, Neighbors, ShiftPair
from qode.gates.block import Builder, Op
from qode.gates.cancellation import without_inverse_pairs
from qode.gates.encoding import Encoding, where
from qode.gates.logic import below, flip_if
from qode.gates.wrappers import Wrapper
from qode.operators.grid import GridOperator
from qode.operators.stencil import MIRRORS, Stencil, StencilSum
from qode.support.arrays import qubits_for


class StencilEncoding(Combination):
    """`stencil` + `shift` I; alpha is about the sum of the moduli of the coefficients."""

    kind = "toeplitz"

    def __init__(self, stencil: Stencil | StencilSum, shift: complex = 0.0) -> None:
        self.stencil, self.shift = stencil, shift
        self.has_matrix = GridOperator(stencil).has_matrix
        diagonal = np.array([part.bands.get(0, 0.0) for part, _ in stencil.terms])
        real, imag = math.fsum(diagonal.real), math.fsum(diagonal.imag)
        self._constant = (complex(real, imag) if imag else real) + shift
        # Rounding only changes the weights of a mean of permutations, as it would a diffusivity.
        self.keeps_edge = not imag and all(
            value == part.bands.get(-offset) and not value.imag and value.real * real < 0
            for part, _ in stencil.terms
            for offset, value in part.bands.items()
            if offset
        )
        alone = sum(len(part.distances) for part, _ in stencil.terms) == 1
        spend_control = alone and self._constant != 0
        steps = [term for part, low in stencil.terms for term in _terms(part, low, spend_control)]
        super().__init__([Constant(self._constant), *steps], stencil.num_qubits)

    @property
    def center(self) -> complex:
        return self._constant

    def _shifted(self, s: complex) -> Encoding:
        return StencilEncoding(self.stencil, self.shift + s)

    def build(self, c: Builder, control: int | None) -> None:
        start = len(c.ops)
        super().build(c, control)
        if sum(isinstance(term, Mirrored) for term in self.terms) > 1:  # their fans cancel
            opened = [inner for op in c.ops[start:] for inner in _opened(op)]
            c.ops[start:] = without_inverse_pairs(opened)

    def matrix(self) -> sparse.csr_array:
        return GridOperator(self.stencil).matrix + self.shift * sparse.eye_array(self.size)


class Truncated(Wrapper):
    """The first `size` rows and columns of an encoding; an ancilla marks steps across the cut."""

    def __init__(self, base: Encoding, size: int) -> None:
        super().__init__(base)
        self._size, self.num_ancillas = size, base.num_ancillas + 1

    @property
    def size(self) -> int:
        return self._size

    def cost(self, *, controlled: bool) -> float:
        return Encoding.cost(self, controlled=controlled)

    def _shifted(self, s: complex) -> Encoding:
        return Truncated(self.base.shifted(s), self.size)

    def matrix(self) -> sparse.csr_array:
        whole, cut = self.base.matrix(), self.size
        return sparse.block_diag([whole[:cut, :cut], whole[cut:, cut:]], format="csr")

    def build(self, c: Builder, control: int | None) -> None:
        system = range(self.num_system_qubits)
        # The complement of the register is below 2^n - size exactly in the padding.
        padding = below(system, 2 ** len(system) - self.size)
        conditions = min(
            below(system, self.size),
            [{qubit: 1 - value for qubit, value in part.items()} for part in padding],
            key=lambda parts: sum(map(len, parts)),
        )
        for condition in conditions:
            flip_if(c, self.base.width, condition)
        marking = list(c.ops)
        self.base.add_if(c, range(self.base.width), where(control))
        c.undo(marking)


def toeplitz_encoding(matrix: sparse.csr_array) -> Encoding | None:
    """The encoding of a matrix that is a stencil, with any boundary; None for any other."""
    size, entries = matrix.shape[0], matrix.tocoo()
    offsets, first, band, counts = np.unique(
        entries.col - entries.row, return_index=True, return_inverse=True, return_counts=True
    )
    values = entries.data[first]
    if (counts != size - np.abs(offsets)).any() or (entries.data != values[band]).any():
        return _mirrored_encoding(matrix)
    bands = dict(zip(offsets.tolist(), values.tolist(), strict=True))
    n = qubits_for(size)
    if size < 2**n:
        wraps_into_padding = max(map(abs, bands), default=0) <= 2**n - size
        boundary = "periodic" if wraps_into_padding else "dirichlet"
        return Truncated(StencilEncoding(Stencil({0: 0} | bands, n, boundary)), size)
    wrapped = {d for d in bands if d > 0 and bands.get(d - size) == bands[d]}
    periodic = Stencil({0: 0} | {d: bands[d] for d in wrapped}, n, "periodic")
    rest = {d: value for d, value in bands.items() if d % size not in wrapped}
    return StencilEncoding(periodic + Stencil({0: 0} | rest, n, "dirichlet"))


def _mirrored_encoding(matrix: sparse.csr_array) -> Encoding | None:
    """The encoding of a matrix that is the stencil of its middle row, between any mirrors."""
    size = matrix.shape[0]
    if size < 2 ** qubits_for(size):
        return None
    row = matrix[[size // 2]].tocoo()
    if row.nnz > size // 2:
        return None
    bands = dict(zip((row.col - size // 2).tolist(), row.data.tolist(), strict=True))
    for boundary in MIRRORS:
        stencil = Stencil({0: 0} | bands, qubits_for(size), boundary)
        if not (stencil.to_sparse() != matrix).nnz:
            return StencilEncoding(stencil)
    return None


def _terms(stencil: Stencil, low: int, spend_control: bool) -> Iterator[Summand]:
    """One term for each pair of opposite bands of a stencil whose lowest qubit is `low`."""
    bands, top = stencil.bands, low + stencil.num_qubits
    for distance in stencil.distances:
        up, down = bands.get(-distance, 0), bands.get(distance, 0)
        if stencil.boundary in MIRRORS:
            yield Mirrored(up, down, distance, range(low, top), MIRRORS[stencil.boundary])
            continue
        periodic = {"periodic": True, "dirichlet": False}[stencil.boundary]
        idle = (distance & -distance).bit_length() - 1  # the low bits that the step leaves alone
        support = range(low + idle, top)
        if up and down and distance == 1 << idle:
            yield Neighbors(up, down, support, periodic=periodic, spend_control=spend_control)
        else:
            yield ShiftPair(up, down, distance >> idle, support, periodic=periodic)


def _opened(op: Op) -> list[Op]:
    """The gates of a `Mirrored` term, or any other gate as it is."""
    if not isinstance(op.gate, Mirrored):
        return [op]
    return [Op(gate, tuple(op.qubits[q] for q in at)) for gate, at in op.gate.body.ops]
