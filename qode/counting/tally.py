"""Gate counts from the tree of blocks, each distinct block counted once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from qiskit.circuit import Gate

from qode.counting.resources import GateCounts, Resources
from qode.counting.savings import MAX_WINDOW, Savings
from qode.gates.block import Adjoint, Block
from qode.gates.clifford_t import t_per_rotation, turns
from qode.gates.logic import And

ORACLES = ("O_A", "O_x", "O_b")

# A block of one of these names claims the gates inside it that no inner block has claimed.
_COMPONENTS = {
    "U_C": "encoding of C",
    "qsvt": "reflections",
    "walk": "reflections",
    "source": "preparation",
    "basis": "change of basis",
    "units": "units",
    "evolve": "transforms and multipliers",
    "powers": "counters",
    "amplify": "amplification",
    "observable": "observable",
    "set_flag": "flag",
    "run": "preparation",
}


class _Tally(NamedTuple):
    counts: Counter[tuple[str, str]]  # by component, which is "" until claimed, and kind of gate
    depth: int


def count_resources(circuit: Block, synthesis_error: float) -> Resources:
    """The cost of a circuit, given as one block, whose rotations share `synthesis_error`."""
    counts, depth = _Counter(unroll=circuit.cx <= MAX_WINDOW).of(circuit)
    counts.subtract({(name, "cx"): n for name, n in Savings(_claim).of(circuit).items()})
    rotations = sum(n for (_, kind), n in counts.items() if kind == "rotations")
    each = t_per_rotation(synthesis_error / max(rotations, 1))
    components = {
        name: GateCounts(
            cx=counts[name, "cx"],
            toffoli=counts[name, "toffoli"],
            rotations=counts[name, "rotations"],
            t_count=counts[name, "t"] + each * counts[name, "rotations"],
        )
        for name in dict.fromkeys([*ORACLES, *_COMPONENTS.values()])
        if any(counts[name, kind] for kind in ("cx", "rotations", "t", "calls"))
    }
    totals = sum((Counter(asdict(part)) for part in components.values()), Counter[str]())
    return Resources(
        cx=totals["cx"],
        toffoli=totals["toffoli"],
        rotations=totals["rotations"],
        t_count=totals["t_count"],
        qubits=circuit.num_qubits,
        depth=depth,
        calls={name: counts[name, "calls"] for name in ORACLES},
        components=components,
    )


def _claim(outside: str, gate: Gate) -> str:
    if outside in ORACLES:
        return outside
    return gate.name if gate.name in ORACLES else _COMPONENTS.get(gate.name, outside)


class _Counter:
    """With `unroll`, a stream counts with its real angles, some of which may need no gate."""

    def __init__(self, *, unroll: bool) -> None:
        self._unroll = unroll
        self._known: dict[int, tuple[Gate, _Tally]] = {}  # holding the gate keeps its id unique

    def of(self, gate: Gate) -> _Tally:
        if id(gate) not in self._known:
            self._known[id(gate)] = gate, self._count(gate)
        return self._known[id(gate)][1]

    def in_series(self, parts: Sequence[tuple[Gate, int]]) -> _Tally:
        counts: Counter[tuple[str, str]] = Counter()
        for gate, times in parts:
            for key, count in self.of(gate).counts.items():
                counts[key] += count * times
        return _Tally(counts, sum(self.of(gate).depth * times for gate, times in parts))

    def _scheduled(self, ops: Sequence[tuple[Gate, Sequence[Any]]]) -> _Tally:
        """Like `in_series`, but gates on different qubits share layers."""
        busy: Counter[Any] = Counter()
        for gate, qubits in ops:
            end = max((busy[qubit] for qubit in qubits), default=0) + self.of(gate).depth
            dict.update(busy, dict.fromkeys(qubits, end))
        counts = self.in_series([(gate, 1) for gate, _ in ops]).counts
        return _Tally(counts, max(busy.values(), default=0))

    def _count(self, gate: Gate) -> _Tally:
        if isinstance(gate, Adjoint):
            return self.of(gate.base)
        if not isinstance(gate, Block):
            return self._standard(gate)
        if self._unroll or type(gate).tally is Block.tally:
            inner, depth = self._scheduled(gate.body.ops)
        else:
            inner, depth = self.in_series(list(gate.tally()))
        counts: Counter[tuple[str, str]] = Counter()
        own = _claim("", gate)
        for (component, kind), count in inner.items():
            if own not in ORACLES or kind != "calls":
                counts[own if own in ORACLES else component or own, kind] += count
        if gate.name in ORACLES:
            counts[gate.name, "calls"] = 1
        if isinstance(gate, And):
            counts["", "toffoli"] = 1
        return _Tally(counts, depth)

    def _standard(self, gate: Gate) -> _Tally:
        if gate.name == "cx":
            return _Tally(Counter({("", "cx"): 1}), 1)
        if gate.num_qubits == 1:
            return _Tally(Counter(("", kind) for kind in _non_clifford(gate)), 1)
        tally = self._scheduled([(inner.operation, inner.qubits) for inner in gate.definition])
        if gate.name in ("ccx", "rccx"):
            tally.counts["", "toffoli"] = 1
        return tally


def _non_clifford(gate: Gate) -> list[str]:
    """The kind, "t" or "rotations", of each turn of a one-qubit gate that is not a Clifford."""
    eighths = (turn.eighths for turn in turns(gate))
    return ["t" if e else "rotations" for e in eighths if e is None or e % 2]
