"""The circuit whose counts give sum(c * x) with its sign.

Let R be a run, which leaves x / F where its other qubits are 0, and let C prepare c / |c|. The
amplitude of all zeros after R and the transpose of C is g = sum(c * x) / (|c| F). With both under
a control in the state +, all zeros leave that control in (|0> + g |1>) / sqrt(2). So its X and Y
have the means Re g and Im g, whether all shots count or the others count as 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import SdgGate

from qode.encodings.source import state_oracle
from qode.estimation.events import Event, answered
from qode.gates.block import Adjoint, Block, Builder, Op, ops_of
from qode.gates.controlling import Switched
from qode.gates.unitary import Unitary
from qode.loading.states import loadable
from qode.methods.design import Design
from qode.problems import states
from qode.problems.quantities import Quantity
from qode.problems.states import State
from qode.support.arrays import qubits_for

LOADING_SHARE = 0.25  # of epsilon, by which the c that is loaded may differ from the user's


@dataclass(frozen=True, eq=False)
class Overlap:
    """A quantity's vector c as gates load it.

    Attributes:
        state: c, or a vector near it that has a cheap circuit.
        distance: A bound on how far it is from c.
        bases: "X" for the real part, and "Y" too if there may be an imaginary one.
    """

    state: State
    size: int
    distance: float
    bases: str

    @classmethod
    def of(cls, quantity: Quantity, design: Design) -> Overlap | None:
        """None if the quantity is a weighted square, or if c is 0."""
        if quantity.vector is None or not quantity.norm:
            return None
        problem = design.task.reduction.problem
        state, distance = loadable(quantity.vector, LOADING_SHARE * design.task.options.epsilon)
        is_complex = quantity.is_complex(real_x=problem.is_real)
        return cls(state, problem.size, distance, "XY" if is_complex else "X")

    @property
    def norm(self) -> float:
        return states.norm(self.state)

    def with_state(self, unit: np.ndarray) -> complex:
        """sum(c * unit) / |c|, for the emulator."""
        return states.to_vector(self.state, self.size) @ unit / self.norm

    @cached_property
    def transpose(self) -> Block:
        """The transpose of a circuit that prepares c, which is the inverse of its conjugate."""
        state, qubits = self.state, qubits_for(self.size)
        if isinstance(state, np.ndarray):
            return state_oracle("observable", state.conj(), qubits, None).adjoint
        gate = state_oracle("observable", state, qubits, None)
        return (_conjugate(gate, {}) if "Y" in self.bases else gate).adjoint


class Interference:
    """The interference circuits of a design, which share the gates of its controlled run.

    Attributes:
        runs: The odd number K of runs in a circuit. Grover's rounds raise the success amplitude
            from sin(theta) to sin(K theta), and g by the same factor. Unlike damped rounds, they
            add no phase that depends on theta.
    """

    def __init__(self, design: Design, runs: int = 1) -> None:
        self.design, self.runs = design, runs
        self._known: dict[tuple[int, bool], Switched] = {}

    @classmethod
    def amplified(cls, design: Design) -> Interference:
        """With as many runs as the design has, but few enough that sin(K theta) stays positive."""
        most = 0.75 * math.pi / math.asin(design.amplitude.high)
        return cls(design, min(design.amplification.runs, 2 * int((most - 1) / 2) + 1))

    @cached_property
    def run(self) -> Block:
        """The K runs, without a control."""
        event = answered(self.design)
        if self.runs == 1:
            return event.run
        c = Builder(event.run.width)
        c.inline(event.circuit(self.runs), *range(c.width))
        c.phase += math.pi * (self.runs // 2)  # each step has the sign -1
        return c.block("run")

    def circuit(self, overlap: Overlap) -> Block:
        """The control is qubit 0, and the qubits of the run follow it."""
        inner = Builder(self.run.width)
        inner.add(self.run, *range(inner.width))
        inner.add(overlap.transpose, *range(overlap.transpose.width))
        c = Builder(inner.width + 1)
        c.h(0)
        c.add(
            Switched(inner.block("run"), from_zero=True, known=self._known), *range(1, c.width), 0
        )
        return c.block("run")

    def event(self, overlap: Overlap, basis: str) -> Event:
        """The control reads 0: with the probability (1 + Re g) / 2 in X, and likewise in Y."""
        circuit = self.circuit(overlap)
        c = Builder(circuit.width)
        c.inline(circuit, *range(c.width))
        if basis == "Y":
            c.add(SdgGate(), 0)
        c.h(0)
        return Event(c.block("run"), [{0: 0}])


def _conjugate(block: Block, known: dict[int, Block]) -> Block:
    """The block whose matrix is the complex conjugate."""
    if isinstance(block, Adjoint):
        return _conjugate(block.base, known).adjoint
    if id(block) not in known:
        c = Builder(block.width)
        c.num_work, c.phase = block.num_work, -block.body.phase
        for gate, qubits in block.body.ops:
            if isinstance(gate, Block):
                c.ops.append(Op(_conjugate(gate, known), qubits))
            else:
                _add_conjugate(c, gate, qubits)
        known[id(block)] = c.block(block.name)
    return known[id(block)]


def _add_conjugate(c: Builder, gate: Gate, qubits: tuple[int, ...]) -> None:
    matrix = gate.to_matrix()
    if not matrix.imag.any():
        c.ops.append(Op(gate, qubits))
    elif np.array_equal(matrix, matrix.T):
        c.ops.append(Op(gate.inverse(), qubits))
    elif len(qubits) == 1:
        c.inline(Unitary(matrix.conj()), *qubits)
    else:
        c.phase -= float(gate.definition.global_phase)
        for part, wires in ops_of(gate.definition):
            _add_conjugate(c, part, tuple(qubits[q] for q in wires))
