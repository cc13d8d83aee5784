"""Which splittings suit each form of A, and which of them has the cheapest steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce, singledispatch

from qode.methods.trotter.bands import band_splitting, has_bands
from qode.methods.trotter.network import Network, network
from qode.methods.trotter.splitting import TYPICAL_WALK, Splitting, split
from qode.methods.trotter.strings import matrix_strings, string_splittings
from qode.operators import Operator
from qode.operators.diagonals import Identity
from qode.operators.expressions import Kron, Scaled, Sum
from qode.operators.grid import GridOperator
from qode.operators.matrix import MatrixOperator
from qode.operators.pauli import PauliOperator
from qode.support.arrays import qubits_for

MAX_STRINGS = 4096
MAX_EXPANDED_SIZE = 2**16  # of an operator whose Pauli strings are looked for in its matrix
SMALL_SIZE = 16  # up to this N a stencil or an expression is also tried as Pauli strings


@singledispatch
def splittings(A: Operator, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    """Those of -A T, with at most `limit` strings if they come from a matrix."""
    is_formed = A.has_matrix and not A.is_circuit and A.size <= MAX_EXPANDED_SIZE
    return splittings(MatrixOperator(A.matrix), T, limit) if is_formed else []


_of_matrix = splittings.dispatch(Operator)


@splittings.register
def _of_entries(A: MatrixOperator, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    paulis = matrix_strings(A.matrix, limit)
    return [] if paulis is None else string_splittings(paulis, T, of_matrix=True)


@splittings.register
def _of_paulis(A: PauliOperator, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    return string_splittings(A.value, T, of_matrix=False) if len(A.value) <= MAX_STRINGS else []


@splittings.register
def _of_stencils(A: GridOperator, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    stencils = A.value.merged()
    return _or_matrix(band_splitting(stencils, T) if has_bands(stencils) else None, A, T, limit)


@splittings.register
def _of_identity(A: Identity, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    return [split("pauli", qubits_for(A.size), [], -T)]


@splittings.register
def _of_multiple(A: Scaled, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    return splittings(A.base, T * A.factor, limit)


@splittings.register
def _of_sum(A: Sum, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    parts = _of_each(A.terms, [T] * len(A.terms), limit)
    pairs = zip(A.terms, parts, strict=False)
    strings = sum(len(own.values) for term, own in pairs if not isinstance(term, PauliOperator))
    fits = parts and strings <= limit
    return _or_matrix(reduce(Splitting.plus, parts) if fits else None, A, T, limit)


@splittings.register
def _of_kron(A: Kron, T: complex, limit: int = MAX_STRINGS) -> list[Splitting]:
    """The strings of the factors multiply. Only one may have frames, as they share the edge."""
    aligned = all(each.size == 2 ** qubits_for(each.size) for each in A.factors[1:])
    parts = _of_each(A.factors, [T, *[-1] * (len(A.factors) - 1)], limit) if aligned else []
    strings = math.prod(len(part.values) + bool(part.constant) for part in parts)
    fits = parts and sum(part.has_frames for part in parts) < 2 and strings <= limit
    return _or_matrix(reduce(Splitting.kron, parts) if fits else None, A, T, limit)


def _of_each(parts: Sequence[Operator], times: Sequence[complex], limit: int) -> list[Splitting]:
    """The cheapest splitting of every part; none at all if one has none."""
    found = []
    for part, T in zip(parts, times, strict=True):
        if not (own := splittings(part, T, limit)):
            return []
        found.append(min(own, key=lambda s: sum(strings.rough_cx for strings in s.parts)))
    return found


def _or_matrix(own: Splitting | None, A: Operator, T: complex, limit: int) -> list[Splitting]:
    """The splitting that follows the form of A, and those of its matrix if that is small."""
    if own and A.size > SMALL_SIZE:
        return [own]
    return [*([own] if own else []), *_of_matrix(A, T, limit)]


def cheapest_network(candidates: list[Splitting]) -> Network:
    """The one with the fewest CX gates in a cycle, and then the fewest groups."""

    def price(each: Network) -> tuple[float, int]:
        return 2 * each.sweep_cx + TYPICAL_WALK * each.per_cycle[1], len(each.groups)

    return min(map(network, candidates), key=price)
