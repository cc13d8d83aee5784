"""The encodings that follow the form of an operator, for each form and each operation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import singledispatch
from itertools import accumulate
from typing import Protocol

import numpy as np
from qiskit.quantum_info import SparsePauliOp

from qode.encodings.blocks import Blocks, Entry
from qode.encodings.circulant import spectral_encodings
from qode.encodings.combination import encoded_sum
from qode.encodings.matrices import diagonal_encodings
from qode.encodings.pauli import PauliEncoding
from qode.encodings.products import ProductEncoding, gram_encoding
from qode.encodings.regions import points_encoding
from qode.encodings.toeplitz import StencilEncoding
from qode.errors import InputError, LimitError
from qode.formulas.encoding import function_encoding
from qode.formulas.formula import Formula
from qode.gates.encoding import Encoding
from qode.operators import Operator, algebra, patterns
from qode.operators.diagonals import Diagonal, Entries, Identity
from qode.operators.encoded import EncodedOperator
from qode.operators.expressions import Gram, Kron, Padded, Product, Scaled, Sum
from qode.operators.grid import GridOperator
from qode.operators.pauli import PauliOperator
from qode.operators.spectral import Spectral
from qode.support.arrays import qubits_for


class Pick(Protocol):
    """Finds the encodings of a part of an expression."""

    def among(self, part: Operator) -> list[Encoding]:
        """All that are worth trying."""

    def __call__(self, part: Operator, *, centred: bool = False) -> Encoding:
        """The best one, which the caller will shift to its centre if `centred`."""


@singledispatch
def native_encodings(A: Operator, pick: Pick) -> Iterator[Encoding]:
    """The encodings of A that need no matrix of it; none for a form that is only its entries."""
    yield from ()


@native_encodings.register
def _of_stencils(A: GridOperator, pick: Pick) -> Iterator[Encoding]:
    yield StencilEncoding(A.value.merged())


@native_encodings.register
def _of_spectral(A: Spectral, pick: Pick) -> Iterator[Encoding]:
    yield from spectral_encodings(A)


@native_encodings.register
def _of_paulis(A: PauliOperator, pick: Pick) -> Iterator[Encoding]:
    yield PauliEncoding(A.value)


@native_encodings.register
def _of_circuit(A: EncodedOperator, pick: Pick) -> Iterator[Encoding]:
    yield A.value


@native_encodings.register
def _of_identity(A: Identity, pick: Pick) -> Iterator[Encoding]:
    yield ProductEncoding([], size=A.size)


@native_encodings.register
def _of_diagonal(A: Diagonal, pick: Pick) -> Iterator[Encoding]:
    if A.scalar is not None:
        yield ProductEncoding([], A.scalar, size=A.size)
    elif isinstance(A.values, Formula) and (function := function_encoding(A.values)):
        yield function
    elif A.has_matrix:
        yield from diagonal_encodings(np.asarray(A.values))


@native_encodings.register
def _of_entries(A: Entries, pick: Pick) -> Iterator[Encoding]:
    """The entries whose row and column differ in the same bits are a diagonal and a flip."""
    by_flip: defaultdict[int, dict[int, complex]] = defaultdict(dict)
    for (i, j), value in A.entries.items():
        by_flip[i ^ j][j] = value
    terms = []
    for flip, points in by_flip.items() or [(0, {})]:
        letters = f"{flip:0{qubits_for(A.size)}b}".replace("0", "I").replace("1", "X")
        flips = [PauliEncoding(SparsePauliOp(letters))] if flip else []
        terms.append(ProductEncoding([*flips, points_encoding(points, A.size)], size=A.size))
    yield encoded_sum(terms)


@native_encodings.register
def _of_multiple(A: Scaled, pick: Pick) -> Iterator[Encoding]:
    for base in pick.among(A.base):
        yield ProductEncoding([base], A.factor)


@native_encodings.register
def _of_padded(A: Padded, pick: Pick) -> Iterator[Encoding]:
    for base in pick.among(A.base):
        yield ProductEncoding([base], size=A.size)


@native_encodings.register
def _of_sum(A: Sum, pick: Pick) -> Iterator[Encoding]:
    yield encoded_sum([pick(term, centred=True) for term in A.terms])
    if split := patterns.block_pattern(A):
        blocks, others = split
        yield encoded_sum([_in_blocks(blocks, pick), *(pick(t, centred=True) for t in others)])


@native_encodings.register
def _of_product(A: Product, pick: Pick) -> Iterator[Encoding]:
    yield ProductEncoding([pick(each) for each in A.factors])
    if A.is_diagonal and (split := patterns.as_gram(A.factors, algebra.product)):
        yield _scaled_gram(*split, pick)


@native_encodings.register
def _of_kron(A: Kron, pick: Pick) -> Iterator[Encoding]:
    widths = [qubits_for(each.size) for each in A.factors]
    if any(each.size < 2**n for each, n in zip(A.factors[1:], widths[1:], strict=True)):
        if A.is_circuit or not A.has_matrix:
            raise (InputError if A.is_circuit else LimitError)(
                f"the {A._form()} cannot be formed as a matrix, and its factors fit no "
                "single grid; make their sizes powers of two"
            )
        return
    lows = [sum(widths) - above for above in accumulate(widths)]
    acting = {low: f for low, f in zip(lows, A.factors, strict=True) if not isinstance(f, Identity)}
    supports = [range(low, low + qubits_for(each.size)) for low, each in acting.items()]
    if len(acting) == 1:
        for part in pick.among(*acting.values()):
            yield ProductEncoding([part], size=A.size, supports=supports)
        return
    yield ProductEncoding([pick(each) for each in acting.values()], size=A.size, supports=supports)
    if split := patterns.block_pattern(A):
        yield _in_blocks(split[0], pick)
    elif gram := patterns.as_gram(A.factors, lambda factors: algebra.kron(*factors)):
        yield _scaled_gram(*gram, pick)


@native_encodings.register
def _of_gram(A: Gram, pick: Pick) -> Iterator[Encoding]:
    yield _scaled_gram(1.0, A.B, A.weight or Identity(A.size), pick)


def _scaled_gram(factor: complex, B: Operator, W: Operator, pick: Pick) -> Encoding:
    """`factor` B^dagger W B.

    A difference between insulated ends is that of a ring without one link. The two have the same
    norm, which the encoding of mirrored bands would exceed.
    """
    if isinstance(B, GridOperator) and (step := B.insulated_step):
        ((stencil, low),) = B.value.terms
        cells, axis = 2**stencil.num_qubits, range(low, low + stencil.num_qubits)
        mask = points_encoding({cells - 1 if step > 0 else 0: -1.0}, cells).shifted(1.0)
        parts = mask, StencilEncoding(replace(stencil, boundary="periodic"))
        outer: Encoding = ProductEncoding(parts, size=B.size, supports=[axis, axis])
    else:
        outer = pick(B)
    gram = gram_encoding(outer, pick(W, centred=True))
    return gram if factor == 1 else ProductEncoding([gram], factor)


def _in_blocks(pattern: patterns.BlockPattern, pick: Pick) -> Encoding:
    """Blocks that are multiples of each other share one encoding."""
    entries: dict[tuple[int, int], Entry] = {}
    for (i, j), block in pattern.blocks.items():
        if block.scalar is not None:
            entries[i, j] = Entry(block.scalar)
            continue
        earlier = ((algebra.ratio(block, pattern.blocks[at]), e) for at, e in entries.items())
        shared = (Entry(c * entry.factor, entry.encoding) for c, entry in earlier if c)
        entries[i, j] = next(shared, None) or Entry(1.0, pick(block, centred=i == j))
    return Blocks(entries, qubits_for(pattern.block_size), pattern.side)
