"""Blocks too long to hold as a list: streams of gates, and repetitions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from qiskit.circuit import Gate

from qode.gates.block import Block, Builder, Op


class Stream(Block):
    """A block that yields its gates one by one, and states their cost without yielding them."""

    only_phases_vary = False  # whether every step is the period, but for the angles of phase gates

    def steps(self, *, backwards: bool = False) -> Iterator[Op]:
        """The gates in order, or in reverse order; there is no global phase."""
        for index in range(self.num_steps)[:: -1 if backwards else 1]:
            c = Builder(self.width)
            self.build_step(c, index)
            yield from reversed(c.ops) if backwards else c.ops

    @property
    def num_steps(self) -> int:
        raise NotImplementedError

    def build_step(self, c: Builder, index: int) -> None:
        raise NotImplementedError

    def period(self) -> tuple[list[Op], int]:
        """Gates that the stream repeats but for their angles, and how many times."""
        raise NotImplementedError

    def tally(self) -> Iterable[tuple[Gate, int]]:
        raise NotImplementedError

    def build(self, c: Builder) -> None:
        c.ops += self.steps()


def repeat(c: Builder, doublings: list[Block], times: int, *qubits: int) -> None:
    """Apply `doublings[0]` `times` times; the list grows to hold its powers 2, 4, 8, ..."""
    for bit in range(times.bit_length()):
        if bit == len(doublings):
            twice = Builder(doublings[0].width)
            for _ in range(2):
                twice.add(doublings[-1], *range(twice.width))
            doublings.append(twice.block(f"{doublings[0].name}_{1 << bit}"))
        if times >> bit & 1:
            c.add(doublings[bit], *qubits)
