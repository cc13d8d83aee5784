"""The forms that x0 and b take: arrays, or circuits with a norm."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qode.errors import InputError, LimitError
from qode.formulas.formula import Formula
from qode.gates.block import Block
from qode.gates.foreign import circuit_block
from qode.gates.inspection import unitary_circuit
from qode.gates.preparation import Amplitudes
from qode.gates.simulation import evolve
from qode.support import arrays, checks, tables

MAX_VECTOR_QUBITS = 24
ROUNDING = 1e-14  # a unit vector whose imaginary part is smaller is real


@dataclass(frozen=True, eq=False)
class StateOracle:
    """The vector `norm` times the state that `circuit` prepares from all zeros."""

    circuit: QuantumCircuit
    norm: float = 1.0

    def __post_init__(self) -> None:
        circuit = unitary_circuit("a state's circuit", self.circuit, from_zero=True)
        object.__setattr__(self, "circuit", circuit)
        object.__setattr__(self, "norm", checks.real("norm", self.norm))
        if self.norm < 0:
            raise InputError(f"norm must not be negative, got {self.norm:g}")

    @property
    def num_qubits(self) -> int:
        return self.circuit.num_qubits

    def block(self, name: str, *, controlled: bool) -> Block:
        """The gates that prepare the unit vector; a control qubit comes last."""
        return circuit_block(name, self.circuit, controlled=controlled)

    @cached_property
    def _vector(self) -> np.ndarray:
        if self.circuit.num_qubits > MAX_VECTOR_QUBITS:
            raise LimitError(
                f"a state on {self.circuit.num_qubits} qubits is too large to form classically; "
                f"the limit is {MAX_VECTOR_QUBITS}"
            )
        # The gates that will run are simulated, since some, such as a Trotterized evolution,
        # differ from the matrix that they state.
        block = circuit_block("a state", self.circuit)
        unit = evolve(block, np.eye(1, 2**block.num_qubits))[0]
        vector = self.norm * (unit if arrays.norm(unit.imag) > ROUNDING else unit.real)
        vector.flags.writeable = False
        return vector


State: TypeAlias = np.ndarray | StateOracle


def as_state(name: str, value: Any, size: int) -> State:
    """Check x0 or b against the size of A."""
    if isinstance(value, Formula):
        if value.size != size:
            raise InputError(
                f"the formula for {name} must have {size:,} cells to match A, got {value.size:,}"
            )
        value = value.values()
    if isinstance(value, QuantumCircuit | Instruction):
        value = StateOracle(unitary_circuit(name, value, from_zero=True))
    if not isinstance(value, StateOracle):
        return arrays.as_vector(name, value, size)
    qubits = arrays.qubits_for(size)
    if value.num_qubits != qubits:
        raise InputError(
            f"the circuit for {name} must have {qubits} qubits to match A, got {value.num_qubits}"
        )
    if size < 2**qubits and arrays.norm(value._vector[size:]) > 1e-12 * value.norm:
        raise InputError(f"the circuit for {name} puts amplitude beyond the {size} unknowns of A")
    return value


def norm(state: State | None) -> float:
    """The Euclidean norm."""
    if state is None:
        return 0.0
    return state.norm if isinstance(state, StateOracle) else arrays.norm(state)


def zero(num_qubits: int) -> StateOracle:
    """The zero vector, at any size."""
    return StateOracle(QuantumCircuit(num_qubits), 0.0)


def times(factor: complex, state: State | None) -> State | None:
    """A multiple, in the same form."""
    if not isinstance(state, StateOracle):
        return None if state is None else factor * state
    circuit = state.circuit.copy()
    circuit.global_phase += cmath.phase(factor)
    return StateOracle(circuit, abs(factor) * state.norm)


def kron(*factors: State | Formula) -> State:
    """The Kronecker product, as `numpy.kron` orders it."""
    return reduce(np.kron, map(_formed, factors))


def entries(values: Mapping[int, complex], size: int) -> State:
    """The vector with these entries, and zeros elsewhere."""
    vector = np.zeros(size, np.result_type(float, *values.values()))
    vector[list(values)] = list(values.values())
    return vector


def summed(terms: Iterable[State | Formula | None]) -> State | None:
    """The sum of vectors of one size; None if there are none."""
    vectors = [_formed(term) for term in terms if term is not None]
    return reduce(np.add, vectors) if vectors else None


def _formed(state: State | Formula) -> np.ndarray:
    return state._vector if isinstance(state, StateOracle) else np.asarray(state)


def stacked(first: State | None, second: State | None, num_qubits: int) -> State | None:
    """The vector whose halves of 2^num_qubits entries are these; a circuit if either is one."""
    halves = [state for state in (first, second) if state is not None]
    if not any(isinstance(state, StateOracle) for state in halves):
        vector = [_padded(to_vector(state, 1), num_qubits) for state in (first, second)]
        return np.concatenate(vector) if halves else None
    circuit = QuantumCircuit(num_qubits + 1)
    circuit.ry(2 * math.atan2(norm(second), norm(first)), num_qubits)
    for state in halves:
        own = as_circuit(state, num_qubits)
        if len(halves) == 1:
            circuit.compose(own, inplace=True)
            continue
        gate = circuit_block("a state", own, controlled=True)
        if gate.num_work:  # which gates on at most two qubits never need
            gate = circuit_block("a state", circuit_block("", own).definition, controlled=True)
        circuit.x(num_qubits)  # twice in all, so that each half has its turn as the control's 1
        circuit.compose(gate.definition, inplace=True)
    return StateOracle(circuit, math.hypot(norm(first), norm(second)))


def as_circuit(state: State, num_qubits: int) -> QuantumCircuit:
    """A circuit that prepares the normalized state."""
    if isinstance(state, StateOracle):
        return state.circuit
    circuit = QuantumCircuit(num_qubits)
    circuit.append(Amplitudes(_padded(state / norm(state), num_qubits)), circuit.qubits)
    return circuit


def describe(state: State) -> str:
    """x0 or b on one line."""
    if isinstance(state, StateOracle):
        return f"circuit on {state.num_qubits} qubits, norm {state.norm:.4g}"
    return tables.as_array(state, 4)


def to_vector(state: State | None, size: int) -> np.ndarray:
    """The entries, simulating the circuit if there is one."""
    if state is None:
        return np.zeros(size)
    return state._vector[:size] if isinstance(state, StateOracle) else state


def _padded(vector: np.ndarray, num_qubits: int) -> np.ndarray:
    return np.pad(vector, (0, 2**num_qubits - len(vector)))
