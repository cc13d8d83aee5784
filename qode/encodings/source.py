"""The oracles O_x and O_b, and the right-hand side that Lemma 8 prepares with them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qode.errors import InputError
from qode.formulas.formula import Formula
from qode.gates.block import Block, Builder, Composite, registers
from qode.gates.foreign import circuit_block
from qode.gates.logic import equals, flip_if
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare, uniform
from qode.operators.diagonals import Identity
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.states import State, StateOracle, TrainState
from qode.support.arrays import as_rectangle, entries_of, norm, qubits_for
from qode.system.definition import checked_scheme, is_zero
from qode.system.scheme import Scheme


@dataclass(frozen=True)
class Oracles:
    """O_x and O_b for a problem.

    With both x0 and b they take a control, as in Lemma 8: O_x acts where it is 0, and O_b where
    it is 1. With one of them zero, the other oracle needs no control. The inverse of `basis`,
    that of A's encoding, follows them.
    """

    problem: LinearODE
    basis: Block | None = None

    @property
    def both(self) -> bool:
        return bool(self.problem.x0_norm and self.problem.b_norm)

    @cached_property
    def gates(self) -> list[Block]:
        problem = self.problem
        sources = ("O_x", problem.x0, problem.x0_norm), ("O_b", problem.b, problem.b_norm)
        return [
            state_oracle(name, state, problem.num_qubits, value if self.both else None)
            for value, (name, state, norm) in enumerate(sources)
            if state is not None and norm
        ]

    @cached_property
    def cx(self) -> int:
        return sum(gate.cx for gate in [*self.gates, self.basis] if gate)

    def apply(self, c: Builder, control: int | None) -> None:
        """Call the oracles on the lowest qubits of `c`."""
        controls = [control] if self.both and control is not None else []
        for gate in self.gates:
            c.add(gate, *range(self.problem.num_qubits), *controls)
        if self.basis:
            c.add(self.basis.adjoint, *range(self.problem.num_qubits))

    def in_basis(self, basis: Block | None) -> Oracles:
        """The same gates, for an encoding with this basis."""
        oracles = Oracles(self.problem, basis)
        vars(oracles)["gates"] = self.gates
        return oracles

    @cached_property
    def vectors(self) -> tuple[np.ndarray, np.ndarray]:
        """x0 and b as `Scheme.right_hand_side` takes them, for the emulator."""
        problem = self.problem
        return states.to_vector(problem.x0, problem.size), states.to_vector(problem.b, problem.size)

    def source(self, scheme: Scheme, marker: float = 0.0) -> Block:
        """The block that prepares z / |z| + marker e, normalized, on the system qubits of C.

        e is a unit vector in the spare slot, and an infinite `marker` gives e alone.
        """
        problem = self.problem
        _, taylor, (*step, done) = registers(
            problem.num_qubits, scheme.taylor_bits, scheme.step_bits
        )
        c = Builder(done + 1)
        source = taylor[0]
        initial, driven = scheme.source_norms(problem.x0_norm, problem.b_norm)
        angle = 2 * math.atan2(driven, initial)

        c.ry(2 * math.atan(marker), done)
        if marker and self.both:
            multiplex(c, "y", np.array([angle, math.pi]), source, [done], fresh=True)
        else:
            c.ry(angle, source)
        for qubit, bit in equals(taylor, scheme.spare_slot if marker else 0).items():
            if bit and not (driven and qubit == source):
                c.cx(done, qubit)

        self.apply(c, source)

        # The steps are built in complement: 0, ..., m - 1 become the last step, ..., the first.
        gate = [source] if self.both else []
        if driven and step:
            spread = uniform(scheme.m, len(step), controlled=self.both, ratio=1 / scheme.ratio)
            c.add(spread, *step, *gate)
        for qubit, bit in equals(step, scheme.m - 1 if initial else 0).items():
            if bit:
                flip_if(c, qubit, dict.fromkeys(gate, 0))
        c.x(*step)
        return c.block("source")

    def source_cx(self, scheme: Scheme) -> float:
        """About the CX of `source`, which a search asks for too often to build it."""
        each_bit = 4 * (scheme.first_step > 0) + 2 * self.both if self.problem.b_norm else 0
        return self.cx + 1 + each_bit * (scheme.step_bits - 1)

    def spare_state(self, scheme: Scheme) -> np.ndarray:
        """e, with a row for each of the values of `step` from time T on.

        To keep the oracles free of a second control, it has the same system and the same low
        qubits of `step` as the part of z with b, or with x0 if b is zero.
        """
        x0, b = self.vectors
        rows = np.outer(scheme.step_weights, b / norm(b)) if self.problem.b_norm else x0[None]
        return np.pad(rows / norm(rows), ((scheme.first_step, scheme.m - len(rows)), (0, 0)))


class StateGate(Composite):
    """A gate that takes all zeros to a vector over its `norm`, global phase included."""

    def __init__(self, name: str, block: Block, norm: float) -> None:
        super().__init__(name, block.body)
        self.norm = norm


def encode_state(x: Any) -> StateGate:
    """O_x or O_b: the gate that prepares x / |x|, with |x| as its `norm`.

    `x` is in any form that x0 takes. Entry i is the amplitude of the value i of the qubits, with
    zeros up to a power of two.
    """
    size = _size("x", x)
    state = _as_state("x", x, size)
    if not (length := states.norm(state)):
        raise InputError("x is zero, and no quantum state represents it")
    return StateGate("O_x", state_oracle("O_x", state, qubits_for(size), None), length)


def encode_right_hand_side(x0: Any, b: Any, h: float, m: int, k: int, p: int) -> StateGate:
    """Lemma 8: the gate that prepares z = |0>|x0> + h sum_i |i(k+1) + 1>|b>, over its `norm`.

    It acts on the registers `system`, `taylor` and `step` of `encode_system` with the same m, k and
    p, and calls each of O_x and O_b once. `x0` and `b` are in any form that a problem takes, or
    gates from `encode_state`. Either may be 0, for the zero vector, and `b` may be None.
    """
    scheme = checked_scheme(m, k, p, h)
    named = ("x0", x0), ("b", 0 if b is None else b)
    vectors = {name: x for name, x in named if not is_zero(x)}
    if not vectors:
        raise InputError("x0 and b are both zero, and no quantum state represents z")
    size = _common_size(vectors)
    checked = {name: _as_state(name, x, size) for name, x in vectors.items()}
    given = checked.get("x0", states.zero(qubits_for(size))), checked.get("b")

    def prepared(x0: State | None, b: State | None) -> Block:
        return Oracles(LinearODE(Identity(size), x0, scheme.h, b)).source(scheme)

    block = prepared(*given)
    if block.num_work:  # a control on gates of at most two qubits needs none
        block = prepared(*map(_in_small_gates, given))
    return StateGate("O_z", block, math.hypot(*scheme.source_norms(*map(states.norm, given))))


def _as_state(name: str, x: Any, size: int) -> State:
    state = states.as_state(name, x, size)
    if not math.isfinite(states.norm(state)):
        raise InputError(f"the norm of {name} overflows; rescale it")
    return state


def _size(name: str, x: Any) -> int:
    """The entries of a vector in any of its forms."""
    if isinstance(x, Formula | TrainState):
        return x.size
    if isinstance(x, QuantumCircuit | Instruction | StateOracle):
        return 2**x.num_qubits
    shape = as_rectangle(name, entries_of(name, x)).shape
    if len(shape) > 2 or math.prod(shape) != max([1, *shape]):
        raise InputError(f"{name} must be a vector with at least one entry, got shape {shape}")
    return math.prod(shape)


def _common_size(vectors: dict[str, Any]) -> int:
    """A circuit has a power of two of amplitudes, and so may be longer than the other vector."""
    sizes = {name: _size(name, x) for name, x in vectors.items()}
    size = min(sizes.values())
    for name, x in vectors.items():
        is_circuit = isinstance(x, QuantumCircuit | Instruction | StateOracle)
        if sizes[name] > (2 ** qubits_for(size) if is_circuit else size):
            raise InputError(
                f"x0 and b must have the same length, got {sizes['x0']:,} and {sizes['b']:,}"
            )
    return size


def _in_small_gates(state: State | None) -> State | None:
    if not isinstance(state, StateOracle):
        return state
    return StateOracle(circuit_block("a state", state.circuit).definition, state.norm)


def state_oracle(name: str, state: State, num_qubits: int, control: int | None) -> Block:
    """Prepares the unit vector; with `control`, only where a last qubit has that value."""
    if not isinstance(state, StateOracle):
        padded = np.pad(state, (0, 2**num_qubits - len(state)))
        return prepare(padded / np.abs(padded).max(), name, control=control)
    block = state.block(name, controlled=control is not None)
    if control != 0:
        return block
    c = Builder(block.width)
    c.x(num_qubits)
    c.inline(block, *range(block.width))
    c.x(num_qubits)
    return c.block(name)
