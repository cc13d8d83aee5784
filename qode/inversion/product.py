"""Powers of an encoded matrix, with ancillas that grow as the logarithm of the power.

Two encodings can share ancillas if one more qubit records, between them, whether the first has
failed. A balanced tree of such products needs one qubit a level, and most records are cheap.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from qode.gates.block import Block, Builder, registers
from qode.gates.encoding import Encoding
from qode.gates.postponed import Postponed

_record = cache(Postponed)


class _Factor(NamedTuple):
    """A power of the matrix under `control`, or with `parts` the product of two factors."""

    ancillas: int
    power: int
    control: int | None = None
    parts: tuple[_Factor, ...] = ()


class Products:
    """Builds products of powers of `encoding`; each power is defined once."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self._powers: dict[tuple[int, bool], Block] = {}

    def num_ancillas(self, counts: Sequence[int]) -> int:
        """The ancillas that `apply` needs for runs of these lengths."""
        return self._tree([(count, None) for count in counts]).ancillas

    def apply(
        self,
        c: Builder,
        runs: Sequence[tuple[int, int | None]],
        system: Sequence[int],
        ancillas: Sequence[int],
    ) -> None:
        """For each run (count, control), apply that power where the control, if any, is 1."""
        self._add(c, self._tree(runs), system, ancillas)

    def extend(
        self,
        c: Builder,
        count: int,
        total: int | None,
        ancillas: Sequence[int],
        control: int | None = None,
    ) -> None:
        """Apply one more power to the lowest qubits, in a product that is built from left to right.

        The records work like the bits of a counter. When `total` queries are done, and that number
        ends in z zero bits, record z takes over from the ancillas and the records below it.

        Args:
            count: The power, which is at most the lowest set bit of `total`.
            total: The queries up to the end of this power, or None if it ends the product.
        """
        own = self.encoding.num_ancillas
        system, power = range(self.encoding.num_system_qubits), self._power(count, control)
        tested = own + (total & -total).bit_length() - 1 if own and total else 0
        self._add(c, power, system, ancillas[1:] if tested == 1 else ancillas)
        if tested > 1:  # with one ancilla, the lowest record has just served in its place
            c.add(_record(tested), ancillas[tested], *ancillas[:tested])

    def _power(self, count: int, control: int | None) -> _Factor:
        own = self.encoding.num_ancillas
        return _Factor(own + (count - 1).bit_length() if own and count else 0, count, control)

    def _tree(self, runs: Sequence[tuple[int, int | None]]) -> _Factor:
        """Join the factors with the fewest ancillas first, which needs the fewest in all."""
        leaves = [self._power(count, control) for count, control in runs if count]
        heap = [(leaf.ancillas, index, leaf) for index, leaf in enumerate(leaves)]
        heapq.heapify(heap)
        while len(heap) > 1:
            (_, index, first), (_, _, second) = heapq.heappop(heap), heapq.heappop(heap)
            needed = second.ancillas and second.ancillas + 1
            joined = _Factor(needed, first.power + second.power, parts=(first, second))
            heapq.heappush(heap, (needed, index, joined))
        return heap[0][2] if heap else _Factor(0, 0)

    def _add(
        self, c: Builder, factor: _Factor, system: Sequence[int], ancillas: Sequence[int]
    ) -> None:
        ancillas = ancillas[: factor.ancillas]
        if not factor.parts:
            if factor.power:
                controls = [] if factor.control is None else [factor.control]
                c.add(self._block(factor.power, bool(controls)), *system, *ancillas, *controls)
            return
        first, second = factor.parts
        if first.ancillas == 1:  # the new qubit can serve as its only ancilla
            self._add(c, first, system, ancillas[-1:])
        else:
            self._add(c, first, system, ancillas)
            if first.ancillas:
                c.add(_record(first.ancillas), ancillas[-1], *ancillas[: first.ancillas])
        self._add(c, second, system, ancillas)

    def _block(self, count: int, controlled: bool) -> Block:
        if count == 1:
            return self.encoding.controlled_gate if controlled else self.encoding.gate
        if (count, controlled) not in self._powers:
            needed = self._power(count, None).ancillas
            system, ancillas, control = registers(
                self.encoding.num_system_qubits, needed, controlled
            )
            half = 1 << ((count - 1).bit_length() - 1)
            parts = tuple(
                self._power(n, control[0] if control else None) for n in (count - half, half)
            )
            c = Builder(len(system) + needed + controlled)
            self._add(c, _Factor(needed, count, parts=parts), system, ancillas)
            self._powers[count, controlled] = c.block(f"power_{count}")
        return self._powers[count, controlled]
