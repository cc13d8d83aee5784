"""The forms that x0 and b take: arrays, circuits with a norm, and tensor trains."""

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
from qode.formulas.compression import has_bits, train_of
from qode.formulas.formula import Formula, fits_table
from qode.formulas.trains import Train
from qode.gates.block import Block
from qode.gates.foreign import circuit_block
from qode.gates.inspection import unitary_circuit
from qode.gates.preparation import Amplitudes
from qode.gates.simulation import evolve
from qode.gates.trains import prepare_train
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
        _require_formable(self.num_qubits)
        # The gates that will run are simulated, since some, such as a Trotterized evolution,
        # differ from the matrix that they state.
        block = circuit_block("a state", self.circuit)
        unit = evolve(block, np.eye(1, 2**block.num_qubits))[0]
        vector = self.norm * (unit if arrays.norm(unit.imag) > ROUNDING else unit.real)
        vector.flags.writeable = False
        return vector


class TrainState(StateOracle):
    """A vector of `size` entries that is held as a tensor train, and so at any N.

    `gates` may give a block for it that is shorter than the train's own.
    """

    train: Train
    size: int

    def __init__(self, train: Train, size: int, gates: Block | None = None) -> None:
        blocks = {} if gates is None else {False: gates}
        vars(self).update(train=train, size=size, norm=train.norm, _blocks=blocks)

    @property
    def num_qubits(self) -> int:
        return len(self.train.cores)

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return self.block("state", controlled=False).body.fill(QuantumCircuit(self.num_qubits))

    def block(self, name: str, *, controlled: bool) -> Block:
        blocks = vars(self)["_blocks"]
        if controlled not in blocks:
            train = self.train.tidy if self.norm else Train.unit(0, self.num_qubits)
            blocks[controlled] = prepare_train(train.cores, name, controlled=controlled)
        return blocks[controlled].body.block(name)

    @cached_property
    def _vector(self) -> np.ndarray:
        _require_formable(self.num_qubits)
        vector = self.train.vector()
        vector.flags.writeable = False
        return vector

    def __repr__(self) -> str:
        return f"<{describe(self)}>"


State: TypeAlias = np.ndarray | StateOracle


def as_state(name: str, value: Any, size: int) -> State:
    """Check x0 or b against the size of A."""
    if isinstance(value, Formula):
        if value.size != size:
            raise InputError(
                f"the formula for {name} must have {size:,} cells to match A, got {value.size:,}"
            )
        value = _as_state(value)
    if isinstance(value, TrainState) and value.size <= size <= 2**value.num_qubits < 2 * size:
        return value
    if isinstance(value, QuantumCircuit | Instruction):
        # A gate from `encode_state` stands for the vector that it was made from, norm and all.
        circuit = unitary_circuit(name, value, from_zero=True)
        value = StateOracle(circuit, getattr(value, "norm", 1.0))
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


def is_real(state: State | None) -> bool:
    """Whether every entry is known to be real; a wide circuit is not."""
    if isinstance(state, TrainState):
        return state.train.is_real
    if isinstance(state, StateOracle) and (not state.norm or state.num_qubits > MAX_VECTOR_QUBITS):
        return not state.norm
    return state is None or not np.iscomplexobj(to_vector(state, _size(state)))


def zero(num_qubits: int) -> StateOracle:
    """The zero vector, at any size."""
    return StateOracle(QuantumCircuit(num_qubits), 0.0)


def times(factor: complex, state: State | None) -> State | None:
    """A multiple, in the same form."""
    if isinstance(state, TrainState):
        return TrainState(state.train.times(factor), state.size)
    if not isinstance(state, StateOracle):
        return None if state is None else factor * state
    circuit = state.circuit.copy()
    circuit.global_phase += cmath.phase(factor)
    return StateOracle(circuit, abs(factor) * state.norm)


def kron(*factors: State | Formula) -> State:
    """The Kronecker product, as `numpy.kron` orders it."""
    parts = [_as_state(factor) for factor in factors]
    sizes = tuple(map(_size, parts))
    if fits_table(math.prod(sizes)) or max(sizes) == 1 or not has_bits(sizes):
        _require_formable(arrays.qubits_for(math.prod(sizes)))
        return reduce(np.kron, map(to_vector, parts, sizes))
    number = math.prod(to_vector(part, 1)[0] for part in parts if _size(part) == 1)
    parts = [part for part in parts if _size(part) > 1]
    if trains := _trains(parts):
        return TrainState(reduce(Train.kron, trains).times(number), math.prod(sizes))
    size = abs(number) * math.prod(map(norm, parts))
    if not size:
        return zero(arrays.qubits_for(math.prod(sizes)))
    circuits = [as_circuit(part, arrays.qubits_for(_size(part))) for part in parts]
    circuit = reduce(QuantumCircuit.tensor, circuits[1:], circuits[0].copy())
    circuit.global_phase += cmath.phase(number)
    return StateOracle(circuit, size)


def entries(values: Mapping[int, complex], size: int) -> State:
    """The vector with these entries, and zeros elsewhere."""
    if fits_table(size) or size == 1:
        vector = np.zeros(size, np.result_type(float, *values.values()))
        vector[list(values)] = list(values.values())
        return vector
    count, listed = arrays.qubits_for(size), (values or {0: 0.0}).items()
    return TrainState(Train.total(Train.unit(i % size, count).times(v) for i, v in listed), size)


def summed(terms: Iterable[State | Formula | None]) -> State | None:
    """The sum of vectors of one size; None if there are none."""
    parts = [_as_state(term) for term in terms if term is not None]
    if len(nonzero := [part for part in parts if norm(part)]) < 2:
        return next(iter(nonzero + parts), None)
    size = min(map(_size, parts))
    if not fits_table(size) and (trains := _trains(nonzero)):
        return TrainState(Train.total(trains), size)
    return reduce(np.add, (to_vector(part, size) for part in nonzero))


def _as_state(value: State | Formula) -> State:
    """A formula as an array if it is small, and otherwise as a train."""
    if not isinstance(value, Formula):
        return value if isinstance(value, StateOracle) else np.asarray(value)
    if not (fits_table(value.size) or value.has_array or value.size == 1):
        try:
            return TrainState(train_of(value), value.size)
        except LimitError:
            if value.size > 2**MAX_VECTOR_QUBITS:
                raise
    return value.values()


def _size(state: State) -> int:
    return state.size if isinstance(state, np.ndarray | TrainState) else 2**state.num_qubits


def _trains(parts: list[State]) -> list[Train] | None:
    """Each state as a train; None if one is a wide circuit, or a long and rough array."""
    if any(type(part) is StateOracle and part.num_qubits > 16 for part in parts):
        return None
    try:
        return [
            part.train if isinstance(part, TrainState) else Train.of(to_vector(part, _size(part)))
            for part in parts
        ]
    except LimitError:
        return None


def _require_formable(num_qubits: int) -> None:
    if num_qubits > MAX_VECTOR_QUBITS:
        raise LimitError(
            f"a state on {num_qubits} qubits is too large to form classically; "
            f"the limit is {MAX_VECTOR_QUBITS}"
        )


def stacked(first: State | None, second: State | None, num_qubits: int) -> State | None:
    """The vector whose halves of 2^num_qubits entries are these; a circuit if either is one."""
    halves = [state for state in (first, second) if state is not None]
    if not any(isinstance(state, StateOracle) for state in halves):
        vector = [_padded(to_vector(state, 1), num_qubits) for state in (first, second)]
        return np.concatenate(vector) if halves else None
    given = {
        i: state for i, state in enumerate((first, second)) if state is not None and norm(state)
    }
    if any(isinstance(state, TrainState) for state in halves) and (
        trains := _trains([*given.values()])
    ):
        total = Train.total(Train.unit(i, 1).kron(t) for i, t in zip(given, trains, strict=True))
        return TrainState(total, 2 ** (num_qubits + 1))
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
    if isinstance(state, TrainState):
        return f"function on {state.size:,} cells, norm {state.norm:.4g}"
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
