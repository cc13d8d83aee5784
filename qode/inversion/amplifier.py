"""Amplitude amplification of a user's own circuit."""

from __future__ import annotations

import cmath
from collections.abc import Iterable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Instruction, Qubit
from qiskit.quantum_info import Clifford

from qode.errors import InputError, LimitError
from qode.gates.block import Block, Builder, Op, ops_of
from qode.gates.inspection import unitary_circuit
from qode.inversion.amplification import Amplification, Interval
from qode.support import checks

LEAST_AMPLITUDE = 1e-5  # which takes about 40,000 rounds


def amplify(circuit: QuantumCircuit | Instruction, good: Any, amplitude: Any) -> QuantumCircuit:
    """A circuit after which the qubits `good` all read 0 with probability 1/2 or more.

    It has the registers of `circuit` and no further qubit, and leaves the same state on the others
    where those read 0. It repeats `circuit`, as the gate `run`, and its inverse in the fewest
    rounds that serve every amplitude in the range, and so cannot overshoot. The phase that the
    rounds add is cancelled for the middle of that range.

    Args:
        circuit: Any unitary circuit or gate. It starts from all zeros.
        good: Qubits, registers or indices, alone or in a list.
        amplitude: The norm of the part in which they all read 0 after `circuit`, or bounds
            (low, high) on it.
    """
    run = _as_block(unitary_circuit("the circuit to amplify", circuit))
    given = circuit if isinstance(circuit, QuantumCircuit) else QuantumCircuit(run.width)
    amplified = given.copy_empty_like()
    tested, bounds = list(dict.fromkeys(_indices(good, given))), _bounds(amplitude)
    if not tested:
        raise InputError("good must hold at least one qubit, got none")
    chosen, everything = Amplification.for_amplitude(bounds), list(range(run.width))
    amplified.global_phase = -cmath.phase(chosen.gain(sum(bounds) / 2))
    amplified.append(run, everything)
    for index in range(chosen.rounds):
        on_good, on_start = chosen.angles(index)
        _phase_on_zeros(amplified, on_good, tested)
        amplified.append(run.adjoint, everything)
        _phase_on_zeros(amplified, on_start, everything)
        amplified.append(run, everything)
    return amplified


def _as_block(circuit: QuantumCircuit) -> Block:
    """One gate, whose definition all the rounds share."""
    c = Builder(circuit.num_qubits)
    for gate, qubits in ops_of(circuit):
        c.ops.append(Op(gate.to_instruction() if isinstance(gate, Clifford) else gate, qubits))
    c.phase = float(circuit.global_phase)
    return c.block("run")


def _phase_on_zeros(circuit: QuantumCircuit, angle: float, qubits: list[int]) -> None:
    *controls, target = qubits
    circuit.x(qubits)
    if controls:
        circuit.mcp(angle, controls, target)
    else:
        circuit.p(angle, target)
    circuit.x(qubits)


def _indices(good: Any, circuit: QuantumCircuit) -> list[int]:
    if isinstance(good, Iterable | QuantumRegister) and not isinstance(good, str):
        return [index for part in good for index in _indices(part, circuit)]
    count = circuit.num_qubits
    if isinstance(good, Qubit) and good in circuit.qubits:
        return [circuit.find_bit(good).index]
    if isinstance(good, int | np.integer) and not isinstance(good, bool) and -count <= good < count:
        return [int(good) % count]
    raise InputError(
        f"good must hold qubits or registers of the circuit, or indices below {count}; got {good!r}"
    )


def _bounds(amplitude: Any) -> Interval:
    is_range = isinstance(amplitude, list | tuple) or getattr(amplitude, "ndim", 0) == 1
    ends = [
        checks.positive("amplitude", end) for end in (amplitude if is_range else [amplitude] * 2)
    ]
    if len(ends) != 2 or not ends[0] <= ends[1] <= 1 + 1e-9:
        raise InputError(
            f"amplitude must be a number up to 1, or (low, high) with low <= high <= 1; "
            f"got {amplitude}"
        )
    if ends[0] < LEAST_AMPLITUDE:
        raise LimitError(
            f"an amplitude of {ends[0]:g} takes about {0.4 / ends[0]:.2g} rounds, and circuits are "
            f"built for amplitudes of at least {LEAST_AMPLITUDE:g}"
        )
    return Interval(min(ends[0], 1.0), min(ends[1], 1.0))
