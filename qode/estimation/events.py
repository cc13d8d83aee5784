"""The events whose amplitudes give the norm and the observables, and their Grover circuits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister

from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import below, equals, phase_if
from qode.gates.stream import repeat
from qode.methods.design import Design

SUCCESS, COPIES, MARKER = "success", "copies", "marker"
Name = str | int  # an observable's event has its index, and a quantity's a letter before that


@dataclass(frozen=True, eq=False)
class Event:
    """That one of the disjoint `conditions` holds after `run`."""

    run: Block
    conditions: list[dict[int, int]]

    @cached_property
    def step(self) -> Block:
        """One Grover step, up to its sign."""
        c = Builder(self.run.width)
        for condition in self.conditions:
            phase_if(c, math.pi, condition)
        c.add(self.run.adjoint, *range(c.width))
        phase_if(c, math.pi, equals(range(c.width)))
        c.add(self.run, *range(c.width))
        return c.block("amplify")

    def circuit(self, runs: int) -> Block:
        """The run and (runs - 1) / 2 steps: sin(theta) becomes sin(runs theta)."""
        c = Builder(self.run.width)
        c.add(self.run, *range(c.width))
        repeat(c, self._doublings, runs // 2, *range(c.width))
        return c.block("circuit")

    def occurs(self, outcomes: np.ndarray) -> np.ndarray:
        """For each outcome of measuring all qubits, whether the event holds."""
        found = np.zeros(len(outcomes), dtype=bool)
        for condition in self.conditions:
            mask = sum(1 << qubit for qubit in condition)
            found |= outcomes & mask == sum(bit << qubit for qubit, bit in condition.items())
        return found

    @cached_property
    def _doublings(self) -> list[Block]:
        return [self.step]


def success(design: Design) -> Event:
    """One run succeeds. Its amplitude is called a."""
    layout = design.layout
    return Event(layout.run, [equals(range(layout.registers["system"], layout.width))])


def answered(design: Design) -> Event:
    """The same, for a run that ends in the basis of the problem."""
    return Event(design.layout.answer, success(design).conditions)


def hadamard_test(design: Design, observable: Encoding) -> Event:
    """One run succeeds, and a Hadamard test of the encoding reads 0.

    The amplitude is a sqrt((1 + <O> / alpha) / 2).
    """
    layout = design.layout
    system, control = range(layout.registers["system"]), layout.width + observable.num_ancillas
    c = Builder(control + 1)
    c.add(layout.answer, *range(layout.width))
    test = Builder(observable.width + 1)
    test.h(observable.width)
    test.inline(observable.controlled_gate, *range(test.width))
    test.h(observable.width)
    c.add(test.block("observable"), *system, *range(layout.width, c.width))
    return Event(c.block("run"), [equals([*range(len(system), layout.width), control])])


def gauged(design: Design) -> tuple[Event, Event] | None:
    """The two outcomes of the probe whose ratio gives the norm, if `success` does not give it."""
    gauge, layout = design.gauge, design.layout
    if gauge.reference is None:
        return None
    low = layout.registers["system"]

    def where(mask: int, value: int) -> dict[int, int]:
        return {low + bit: value >> bit & 1 for bit in range(mask.bit_length()) if mask >> bit & 1}

    # From `first` to `last`, one register counts up from 0 and the other bits stay.
    span = gauge.last - gauge.first
    counting = [qubit for qubit in where(gauge.mask, 0) if 1 << qubit - low <= span]
    shift = counting[0] - low if counting else 0
    fixed = where(gauge.mask | gauge.zeros, gauge.first)
    rest = {qubit: bit for qubit, bit in fixed.items() if qubit not in counting}
    good = [rest | cube for cube in below(counting, (span >> shift) + 1)]
    return Event(layout.probe, good), Event(layout.probe, [where(gauge.mask, gauge.reference)])


def as_circuit(block: Block, first: int = 0) -> QuantumCircuit:
    """A block to be sampled, with the `first` qubits, whose basis may change, in a register."""
    sizes = {"first": first, "others": block.width - first, "work": block.num_work}
    return block.body.fill(QuantumCircuit(*(QuantumRegister(n, k) for k, n in sizes.items() if n)))
