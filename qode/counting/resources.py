"""Gate counts from the tree of blocks, each distinct block counted once."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from qiskit.circuit import Gate
from qiskit.synthesis import OneQubitEulerDecomposer

from qode import tables
from qode.counting.savings import Savings
from qode.gates.block import Adjoint, Block
from qode.gates.logic import And

ORACLES = ("O_A", "O_x", "O_b")
SYNTHESIS_SHARE = 0.1  # of epsilon, for all the rotations together

# A block of one of these names claims the gates inside it that no inner block has claimed.
_COMPONENTS = {
    "U_C": "encoding of C",
    "qsvt": "reflections",
    "walk": "reflections",
    "source": "preparation",
    "basis": "change of basis",
    "units": "units",
    "powers": "counters",
    "amplify": "amplification",
    "set_flag": "flag",
    "run": "preparation",
}


@dataclass(frozen=True, kw_only=True)
class GateCounts:
    """Gates after decomposition to one-qubit gates and CX.

    Attributes:
        cx: CX gates, those inside Toffolis included, less the neighbouring pairs that cancel.
        toffoli: Toffoli gates, exact or up to a relative phase.
        rotations: One-qubit rotations by angles that are not multiples of pi/4.
        t_count: An estimate of T gates: 7 for an exact Toffoli, 4 for one with a relative phase,
            and 3 log2(1/delta) for a rotation, where all the deltas add up to epsilon / 10.
    """

    cx: int
    toffoli: int
    rotations: int
    t_count: int


@dataclass(frozen=True, kw_only=True)
class Resources(GateCounts):
    """The cost of a whole circuit.

    Attributes:
        depth: An upper bound, in one-qubit gates and CX with all qubits connected.
        calls: Uses of O_A, O_x and O_b, inverses included.
        components: The gate counts by the part of the algorithm that they serve.
    """

    qubits: int
    depth: int
    calls: dict[str, int]
    components: dict[str, GateCounts]

    def to_dict(self) -> dict[str, Any]:
        """The counts as JSON values."""
        return asdict(self)

    @property
    def _title(self) -> str:
        return f"{self.qubits:,} qubits, depth at most {self.depth:,}"

    def _rows(self) -> list[list[str]]:
        rows = [["", "calls", "CX", "Toffoli", "rotations", "T (estimated)"]]
        for name, part in [*self.components.items(), ("total", self)]:
            calls = f"{self.calls[name]:,}" if name in self.calls else ""
            counts = part.cx, part.toffoli, part.rotations, part.t_count
            rows.append([name, calls, *(f"{count:,}" for count in counts)])
        return rows

    def __str__(self) -> str:
        return f"{self._title}\n{tables.as_text(self._rows(), numeric=True)}"

    def _repr_html_(self) -> str:
        return tables.as_html(self._title, self._rows(), numeric=True)


class _Tally(NamedTuple):
    counts: Counter[tuple[str, str]]  # by component, which is "" until claimed, and kind of gate
    depth: int


def count_resources(circuit: Block, qubits: int, epsilon: float) -> Resources:
    """The cost of a circuit, given as one block."""
    counts, depth = _Counter().of(circuit)
    counts.subtract({(name, "cx"): n for name, n in Savings(_claim).of(circuit).items()})
    rotations = sum(n for (_, kind), n in counts.items() if kind == "rotations")
    each = math.ceil(3 * math.log2(max(rotations, 1) / (SYNTHESIS_SHARE * epsilon)))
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
        **{kind: totals[kind] for kind in ("cx", "toffoli", "rotations", "t_count")},
        qubits=qubits,
        depth=depth,
        calls={name: counts[name, "calls"] for name in ORACLES},
        components=components,
    )


def _claim(outside: str, gate: Gate) -> str:
    if outside in ORACLES:
        return outside
    return gate.name if gate.name in ORACLES else _COMPONENTS.get(gate.name, outside)


class _Counter:
    def __init__(self) -> None:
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
        if type(gate).tally is Block.tally:
            inner, depth = self._scheduled(gate.body.ops)
        else:
            inner, depth = self.in_series(list(gate.tally()))
        counts: Counter[tuple[str, str]] = Counter()
        for (component, kind), count in inner.items():
            if gate.name not in ORACLES:
                counts[component or _COMPONENTS.get(gate.name, ""), kind] += count
            elif kind != "calls":
                counts[gate.name, kind] += count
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
    """ "t" or "rotations" for each Euler angle of a one-qubit gate that is not a Clifford's."""
    if gate.name in ("x", "h"):
        return []
    angles = gate.params
    if gate.name not in ("rx", "ry", "rz", "p"):
        theta, phi, lam = OneQubitEulerDecomposer("U").angles(gate.to_matrix())
        upright = abs(math.sin(theta)) < 1e-12
        angles = [phi + lam * round(math.cos(theta))] if upright else [theta, phi, lam]
    eighths = [float(angle) * 4 / math.pi for angle in angles]
    kinds = [
        ("t" if round(e) % 2 else "") if abs(e - round(e)) < 1e-12 else "rotations" for e in eighths
    ]
    return [kind for kind in kinds if kind]
