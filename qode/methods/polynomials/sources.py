"""The vectors that polynomials act on, prepared where a register chooses them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qode.encodings.source import state_oracle
from qode.gates.block import Block, Builder
from qode.gates.logic import equals, flip_if, single_control
from qode.problems import states
from qode.problems.states import State
from qode.support.arrays import qubits_for


@dataclass(frozen=True, eq=False)
class Source:
    """A vector of length `size`, whose `norm` is in the task's unit, and its oracle's name."""

    name: str
    state: State
    size: int
    norm: float

    @cached_property
    def gate(self) -> Block:
        return state_oracle(self.name, self.state, qubits_for(self.size), None)

    @cached_property
    def controlled_gate(self) -> Block:
        return state_oracle(self.name, self.state, qubits_for(self.size), 1)

    @property
    def vector(self) -> np.ndarray:
        """What the oracle prepares, for the emulator."""
        return states.to_vector(self.state, self.size) / states.norm(self.state)


def sources_cx(sources: Sequence[Source]) -> int:
    """About the CX gates of `prepare_sources`."""
    distinct = set(sources)
    return sum((s.controlled_gate if len(distinct) > 1 else s.gate).cx for s in distinct)


def prepare_sources(c: Builder, sources: Sequence[Source], choice: Sequence[int]) -> None:
    """Prepare `sources[j]` on the lowest qubits where `choice` holds j, with one call for each."""
    system = range(qubits_for(sources[0].size))
    for source in dict.fromkeys(sources):
        with chosen(c, [each is source for each in sources], choice) as control:
            c.add(source.controlled_gate if control else source.gate, *system, *control)


@contextmanager
def chosen(c: Builder, wanted: Sequence[bool], choice: Sequence[int]) -> Iterator[list[int]]:
    """A qubit that is 1 where `choice` holds a j with `wanted[j]`; no qubit if all are wanted."""
    own = [j for j, each in enumerate(wanted) if each]
    others = set(range(len(wanted))) - set(own)
    if not others:
        yield []
        return
    condition = {}
    for bit, qubit in reversed(list(enumerate(choice))):
        values = {j >> bit & 1 for j in own}
        if excluded := {j for j in others if j >> bit & 1 not in values}:
            condition[qubit], others = values.pop(), others - excluded
    if not others:  # the bits that the wanted values share tell them from the rest
        with single_control(c, condition) as control:
            yield [control]
        return
    with c.work(1) as (control,):
        start = len(c.ops)
        for j in own:
            flip_if(c, control, equals(choice, j))
        marking = c.ops[start:]
        yield [control]
        c.undo(marking)
