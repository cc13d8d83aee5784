"""Removal of gates that undo their neighbours."""

from collections import defaultdict
from collections.abc import Sequence

from qiskit.circuit import Gate

from qode.gates.block import Block, Op


def without_inverse_pairs(ops: Sequence[Op]) -> list[Op]:
    """`ops` without each gate that meets its exact inverse, with nothing between on its qubits."""
    kept: dict[int, Op] = {}
    lanes: defaultdict[int, list[int]] = defaultdict(lambda: [-1])
    for index, op in enumerate(ops):
        before = {lanes[qubit][-1] for qubit in op.qubits}
        last = before.pop() if len(before) == 1 else -1
        if last in kept and kept[last].qubits == op.qubits and _undoes(op.gate, kept[last].gate):
            del kept[last]
            for qubit in op.qubits:
                lanes[qubit].pop()
        else:
            kept[index] = op
            for qubit in op.qubits:
                lanes[qubit].append(index)
    return list(kept.values())


def _undoes(second: Gate, first: Gate) -> bool:
    inverse = first.inverse()
    if isinstance(inverse, Block):
        return inverse is second
    return (inverse.name, inverse.params) == (second.name, second.params)  # == has a tolerance
