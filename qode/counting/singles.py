"""The one-qubit gates of a circuit, counted quickly for the planner."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit.circuit import Gate

from qode.gates.block import Block


def one_qubit_gates(gates: Iterable[Gate]) -> int:
    """Those that stand in the blocks of `gates`, before any merge."""
    known: dict[int, tuple[Gate, int]] = {}  # holding the gate keeps its id unique

    def within(gate: Gate) -> int:
        if not isinstance(gate, Block):
            return int(gate.num_qubits == 1)
        if id(gate) not in known:
            known[id(gate)] = gate, sum(within(part) * times for part, times in gate.tally())
        return known[id(gate)][1]

    return sum(map(within, gates))
