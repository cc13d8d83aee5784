"""The CX gates that a transpiler removes where one block undoes the end of another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Adjoint, Block, Op, cx_count, ops_of
from qode.gates.stream import Stream

MAX_WINDOW = 4000  # CX gates that are listed at once

Claim = Callable[[str, Gate], str]  # the component inside a gate, given that outside it
_IDENTITY = np.eye(2)


class _Placed(NamedTuple):
    """A CX, and the one-qubit gates between it and the CX before it on each of its qubits."""

    qubits: tuple[int, ...]
    component: str
    before: list[np.ndarray]


class Savings:
    """Finds the pairs of CX that cancel, in short blocks and in a period of each long sequence."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self._known: dict[tuple[int, str], tuple[Gate, Counter[str]]] = {}

    def of(self, gate: Gate, outside: str = "") -> Counter[str]:
        """The CX gates that cancel inside `gate`, by component."""
        if isinstance(gate, Adjoint):
            return self.of(gate.base, outside)
        if not isinstance(gate, Block) or gate.cx < 2:
            return Counter()
        if (id(gate), outside) not in self._known:
            self._known[id(gate), outside] = gate, self._count(gate, self.claim(outside, gate))
        return self._known[id(gate), outside][1]

    def _count(self, block: Block, inside: str) -> Counter[str]:
        if block.cx <= MAX_WINDOW:
            return self._cancel(_parts(block), inside)
        if isinstance(block, Stream):
            period, times = block.period()
            if sum(cx_count(op.gate) for op in period) <= MAX_WINDOW / 2:
                once, twice = (self._cancel(period * n, inside) for n in (1, 2))
                return once + _repeated(twice - once, times - 1)
        parts = (_repeated(self.of(part, inside), times) for part, times in block.tally())
        return sum(parts, Counter())

    def _cancel(self, ops: Sequence[Op], component: str) -> Counter[str]:
        saved: Counter[str] = Counter()
        lanes: defaultdict[int, list[_Placed]] = defaultdict(list)
        since: defaultdict[int, np.ndarray] = defaultdict(lambda: _IDENTITY)
        for gate, qubits, owner in self._elementary(ops, component):
            if len(qubits) == 1:
                since[qubits[0]] = gate.to_matrix() @ since[qubits[0]]
                continue
            first, second = (lanes[qubit] for qubit in qubits)
            meets = first and second and first[-1] is second[-1] and first[-1].qubits == qubits
            if meets and all(_is_phase(since[qubit]) for qubit in qubits):
                placed, _ = first.pop(), second.pop()
                since.update(zip(qubits, placed.before, strict=True))
                saved.update([owner, placed.component])
            else:
                placed = _Placed(qubits, owner, [since.pop(q, _IDENTITY) for q in qubits])
                first.append(placed)
                second.append(placed)
        return saved

    def _elementary(
        self, ops: Sequence[Op], component: str
    ) -> Iterator[tuple[Gate, tuple[int, ...], str]]:
        for gate, wires in ops:
            if not isinstance(gate, Block) and (gate.num_qubits == 1 or gate.name == "cx"):
                yield gate, wires, component
                continue
            inner = [Op(part, tuple(wires[q] for q in at)) for part, at in _parts(gate)]
            base = gate.base if isinstance(gate, Adjoint) else gate
            yield from self._elementary(inner, self.claim(component, base))


def _parts(gate: Gate) -> list[Op]:
    return gate.body.ops if isinstance(gate, Block) else ops_of(gate.definition)


def _is_phase(matrix: np.ndarray) -> bool:
    return abs(matrix[0, 1]) + abs(matrix[0, 0] - matrix[1, 1]) < 1e-12


def _repeated(counts: Counter[str], times: int) -> Counter[str]:
    return Counter({name: count * times for name, count in counts.items()})
