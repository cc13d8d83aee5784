"""A circuit as a tree of distinct routines over OpenQASM 3's standard gates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from qode.gates.block import Block, Op

# The gates of stdgates.inc that have the same matrix in Qiskit.
_ONE_QUBIT = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "p"}
_STANDARD = _ONE_QUBIT | {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "swap", "ccx", "cswap"}
_BY_NAME = get_standard_gate_name_mapping()


class Call(NamedTuple):
    """A routine, or a standard gate by name, on numbered qubits."""

    gate: str | Routine
    angles: tuple[float, ...]
    qubits: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Routine:
    """Calls and a global phase. `height` exceeds that of every routine that is called."""

    stem: str
    num_qubits: int
    calls: tuple[Call, ...]
    phase: float
    height: int


class Program:
    """The `main` routine of a circuit, and the `routines` below it, callees first.

    Blocks of equal name and content become one routine.
    """

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.registers = {register.name: register.size for register in circuit.qregs}
        self._by_identity: dict[int, tuple[Gate, Routine]] = {}  # holding a gate reserves its id
        self._by_content: dict[tuple[object, ...], Routine] = {}
        self.main = self._routine(circuit.name, circuit.num_qubits, *_contents(circuit))
        self.routines = list(self._by_content.values())

    def _routine(self, name: str, num_qubits: int, ops: Iterable[Op], phase: float) -> Routine:
        calls = []
        for gate, qubits in ops:
            if isinstance(gate, Block) or not (gate.name in _STANDARD or gate.name == "u"):
                calls.append(Call(self._define(gate), (), qubits))
            elif gate.name == "u":  # versions of OpenQASM disagree on the phase of U
                theta, phi, lam = map(float, gate.params)
                turns = (("rz", lam), ("ry", theta), ("rz", phi))
                calls += [Call(axis, (angle,), qubits) for axis, angle in turns if angle]
                phase += (phi + lam) / 2
            else:
                calls.append(Call(gate.name, tuple(map(float, gate.params)), qubits))
        below = max((c.gate.height for c in calls if isinstance(c.gate, Routine)), default=0)
        stem = re.sub(r"^(?=\d)|\W", "_", name, flags=re.ASCII)
        return Routine(stem, num_qubits, tuple(calls), float(phase), below + 1)

    def _define(self, gate: Gate) -> Routine:
        if id(gate) not in self._by_identity:
            if isinstance(gate, Block):
                new = self._routine(gate.name, gate.num_qubits, gate.body.ops, gate.body.phase)
            else:
                new = self._routine(gate.name, gate.num_qubits, *_contents(gate.definition))
            content = new.stem, new.num_qubits, new.calls, new.phase
            self._by_identity[id(gate)] = gate, self._by_content.setdefault(content, new)
        return self._by_identity[id(gate)][1]


class Names:
    """Gives out `stem`_1, `stem`_2, and so on.

    Distinct blocks can share a stem. The number also keeps a name apart from keywords, and from
    gates that a simulator has built in and would run in place of the definition.
    """

    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def new(self, stem: str) -> str:
        self._taken[stem] += 1
        return f"{stem}_{self._taken[stem]}"


def standard_gate(name: str, angles: Iterable[float]) -> Gate:
    """The gate that a call names."""
    return _BY_NAME[name].base_class(*angles)


def _contents(circuit: QuantumCircuit) -> tuple[list[Op], float]:
    place = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    ops = [Op(step.operation, tuple(place[q] for q in step.qubits)) for step in circuit.data]
    return ops, float(circuit.global_phase)
