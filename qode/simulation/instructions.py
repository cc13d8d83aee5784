"""Actions as Aer's own instructions, and the time that each takes."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from qiskit.circuit import Instruction

from qode.simulation.actions import FLIP, Action, product

# Measured on Aer, in passes of an X gate over the state.
GATE_PASSES = (2.2, 2.9, 2.2, 1.7, 0.9, 0.6, 0.5, 0.4)  # by the number of controls
DIAGONAL_PASSES = (0.0, 1.0, 3.0, 4.0, 6.0, 8.0)  # by the number of qubits
UNITARY_PASSES = (0.0, 2.2, 5.5, 8.5, 15.0, 36.0)
TABLE_PASSES = (0.0, 5.5, 9.0, 13.0, 25.0, 60.0)  # of a multiplexer, by the number of targets
# And what Python takes to hand over an instruction, and each entry of its table, in amplitudes.
OVERHEAD, ENTRY_OVERHEAD = 14_000.0, 500.0
MAX_TABLE_QUBITS = 10


class Native(Instruction):
    """An instruction that Aer runs as it stands, with parameters that Qiskit does not check."""

    def __init__(self, name: str, num_qubits: int, parameters: Sequence[Any] = ()) -> None:
        super().__init__(name, num_qubits, 0, [])
        self._params = list(parameters)


def work(targets: int, selects: int, controls: int, size: float) -> float:
    """The amplitude updates that an action on this many qubits takes, on a state of `size`."""
    if controls and targets + selects <= 1:  # a controlled gate, with about one X for its zeros
        passes = GATE_PASSES[min(controls + targets + selects - 1, len(GATE_PASSES) - 1)]
        return (passes + 0.5) * size + 1.4 * OVERHEAD
    selects += controls
    table = (TABLE_PASSES if selects else UNITARY_PASSES) if targets else DIAGONAL_PASSES
    count = targets or selects
    passes = table[min(count, 5)] * 2.0 ** max(0, targets - 5)
    entries = 2.0**selects * (1 + 2.0**targets / 2 if targets else 1) + 4.0**targets / 16
    return passes * size + OVERHEAD * bool(count) + ENTRY_OVERHEAD * entries


def instructions(
    actions: Sequence[Action], *, wide: bool
) -> Iterator[tuple[Native, tuple[int, ...]] | complex]:
    """Aer's instructions for `actions`, and any global phase as a number.

    Aer's controls must be 1. So a qubit is flipped before a gate that needs it to be 0, and it
    stays flipped until another needs it to be 1: every other action is adapted at no cost.
    """
    needs = _next_needs(actions)
    flipped: set[int] = set()
    for action, need in zip(actions, needs, strict=True):
        if _is_gate(action):
            wrong = {q for q, value in action.controls if (q in flipped) == value}
            if wide and len(wrong) > 2:  # one pass flips any number of qubits
                wrong = {q for q in flipped | need.keys() if (q in flipped) == need.get(q, 1)}
            yield from _flips(wrong, wide)
            flipped ^= wrong
        yield from _native(action.between_flips(flipped) if flipped else action, wide)
    yield from _flips(flipped, wide)


def _is_gate(action: Action) -> bool:
    """Whether this is a one-qubit gate or a phase, under controls."""
    return bool(action.controls) and len(action.targets) + len(action.selects) <= 1


def _next_needs(actions: Sequence[Action]) -> list[dict[int, int]]:
    """For each action, the value that each qubit must have when it next controls a gate."""
    needs, need = [], dict[int, int]()
    for action in reversed(actions):
        if _is_gate(action):
            need = need | dict(action.controls)
        needs.append(need)
    return needs[::-1]


def _flips(qubits: set[int], wide: bool) -> Iterator[tuple[Native, tuple[int, ...]]]:
    if wide and len(qubits) > 2:
        yield Native("pauli", len(qubits), ["X" * len(qubits)]), tuple(qubits)
    else:
        yield from ((_flip(1), (qubit,)) for qubit in qubits)


@cache
def _flip(width: int) -> Native:
    return Native("c" * (width - 1) + "x" if width <= 3 else "mcx", width)


def _native(action: Action, wide: bool) -> Iterator[tuple[Native, tuple[int, ...]] | complex]:
    matrices, targets, selects, controls = action
    tested = tuple(q for q, _ in controls)
    qubits = (*tested, *selects, *targets)
    if not qubits:
        yield complex(matrices[0, 0, 0])
    elif matrices is FLIP:
        yield _flip(len(qubits)), qubits
    elif wide and _is_gate(action) and np.abs(matrices).max(axis=(1, 2)).all():
        yield from _controlled(matrices, qubits)
    else:
        if not wide:
            targets, selects, tested = qubits, (), ()
        if controls or not wide:
            matrices = product([action], targets, (*selects, *tested))
        matrices = np.array(matrices, order="C")  # Aer misreads a read-only or strided array
        qubits = (*targets, *selects, *tested)
        if len(qubits) == 1 and not (targets and matrices[0, 0, 1]) and matrices.flat[0]:
            first, last = matrices.flat[0], matrices.flat[-1]
            if last:  # Aer runs the one-qubit diagonal (i, 1) wrongly
                yield complex(first)
                yield Native("p", 1, [cmath.phase(last / first)]), qubits
                return
        if not targets:
            yield Native("diagonal", len(qubits), matrices.ravel().tolist()), qubits
        else:
            name = "multiplexer" if len(matrices) > 1 else "unitary"
            yield Native(name, len(qubits), list(matrices)), qubits


def _controlled(
    matrices: np.ndarray, qubits: tuple[int, ...]
) -> Iterator[tuple[Native, tuple[int, ...]]]:
    """A phase, or a gate on the last qubit, as exp(i gamma) U(theta, phi, lambda)."""
    if matrices.size == 1:
        name = "mcp" if len(qubits) > 1 else "p"
        yield Native(name, len(qubits), [cmath.phase(matrices.item())]), qubits
        return
    (a, b), (c, d) = (np.diag(matrices.ravel()) if len(matrices) == 2 else matrices[0]).tolist()
    gamma = cmath.phase(a)
    phi = cmath.phase(c) - gamma
    # Of the two entries that give lambda, the larger has the more accurate phase.
    lam = cmath.phase(d) - gamma - phi if abs(d) > abs(b) else cmath.phase(-b) - gamma
    yield Native("mcu", len(qubits), [2 * math.atan2(abs(c), abs(a)), phi, lam, gamma]), qubits
