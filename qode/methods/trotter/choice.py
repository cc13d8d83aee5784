"""Which splittings suit each form of A, and which of them has the cheapest steps."""

from __future__ import annotations

from qode.methods.trotter.bands import band_splitting, has_bands
from qode.methods.trotter.network import Network, network
from qode.methods.trotter.splitting import TYPICAL_WALK, Splitting
from qode.methods.trotter.strings import matrix_strings, string_splittings
from qode.operators import Operator
from qode.operators.grid import GridOperator
from qode.operators.pauli import PauliOperator

MAX_STRINGS = 4096
SMALL_STENCIL = 16  # up to this N a stencil is also tried as Pauli strings


def splittings(A: Operator, T: float, limit: int = MAX_STRINGS) -> list[Splitting]:
    """Those of -A T, with at most `limit` strings if they come from a matrix."""
    if isinstance(A, PauliOperator):
        return string_splittings(A.value, T, of_matrix=False) if len(A.value) <= MAX_STRINGS else []
    found = []
    if isinstance(A, GridOperator) and has_bands(A.value):
        found.append(band_splitting(A.value, T))
    if A.has_matrix and not (found and A.size > SMALL_STENCIL):
        paulis = matrix_strings(A.matrix, limit)
        found += [] if paulis is None else string_splittings(paulis, T, of_matrix=True)
    return found


def cheapest_network(candidates: list[Splitting]) -> Network:
    """The one with the fewest CX gates in a cycle, and then the fewest groups."""

    def price(each: Network) -> tuple[float, int]:
        return 2 * each.sweep_cx + TYPICAL_WALK * each.per_cycle[1], len(each.groups)

    return min(map(network, candidates), key=price)
