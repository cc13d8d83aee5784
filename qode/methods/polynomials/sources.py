"""The vectors that polynomials act on, prepared where a register chooses them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qode.encodings.source import state_oracle
from qode.gates.block import Block, Builder
from qode.gates.logic import single_control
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
    """Prepare `sources[j]` on the lowest qubits where `choice` holds j, with one call for each.

    Equal sources must fill all the values that share some bits.
    """
    system = range(qubits_for(sources[0].size))
    for source in dict.fromkeys(sources):
        own = [j for j, each in enumerate(sources) if each is source]
        others = set(range(len(sources))) - set(own)
        condition = {}
        for bit, qubit in reversed(list(enumerate(choice))):
            values = {j >> bit & 1 for j in own}
            if excluded := {j for j in others if j >> bit & 1 not in values}:
                condition[qubit], others = values.pop(), others - excluded
        if condition:
            with single_control(c, condition) as control:
                c.add(source.controlled_gate, *system, control)
        else:
            c.add(source.gate, *system)
