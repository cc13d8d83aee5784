"""Blocks as lists of actions: each lowered once, and long ones streamed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.circuit import Gate

from qode.gates.block import Adjoint, Block, Op
from qode.gates.postponed import Postponed
from qode.gates.stream import Stream
from qode.simulation import fusion
from qode.simulation.actions import ERASE, Action, applied, phase, simplified
from qode.simulation.native import elementary_actions, ideal_actions

MAX_KEPT_ACTIONS = 1000  # a longer block is walked each time, so memory does not grow with it
MAX_FUSED_QUBITS = 5  # of a block that is multiplied out to spare its work qubits


@dataclass(eq=False)
class Lowered:
    """A gate's actions (None if too many to keep), and the qubits that they move.

    Ideal actions need no work qubits, so these are often not among the moved ones.
    """

    actions: list[Action] | None
    moved: frozenset[int]
    work: float | None = None


class Lowering:
    """Lowers gates for a state of about `size` amplitudes.

    Args:
        wide: Whether the simulator has gates with any number of controls.
        decompose: Replace and merge nothing, so that the actions are one-qubit gates and CX.
        project: Make each `Postponed` projection at once, which leaves its qubit in 0. That is
            right where only the amplitudes of success are read, and no gate is undone.
    """

    def __init__(
        self, size: float, *, wide: bool = True, decompose: bool = False, project: bool = False
    ) -> None:
        self.size, self.wide, self.decompose = size, wide, decompose
        self.project = project and wide and not decompose
        self._known: dict[int, tuple[Gate, Lowered]] = {}  # holding the gate keeps its id unique

    def of(self, gate: Gate) -> Lowered:
        if id(gate) in self._known:
            return self._known[id(gate)][1]
        lowered = self._lower(gate)
        if lowered.actions is None or (isinstance(gate, Block) and len(lowered.actions) > 1):
            self._known[id(gate)] = gate, lowered
        return lowered

    def moved(self, ops: Iterable[Op]) -> frozenset[int]:
        """The qubits that `ops` may take out of 0."""
        return frozenset(qubits[q] for gate, qubits in ops for q in self.of(gate).moved)

    def work(self, gate: Gate) -> float:
        """The amplitude updates that `gate` takes."""
        lowered = self.of(gate)
        if lowered.work is None:
            if lowered.actions is not None:
                lowered.work = self._runs(lowered.actions)[0]
            else:
                lowered.work = sum(self.work(part) * times for part, times in gate.tally())
        return lowered.work

    def merged(self, actions: Sequence[Action]) -> list[Action]:
        """The same product, with runs merged where that saves work."""
        if self.decompose:
            return list(actions)
        actions = fusion.with_flips_last(actions)
        return list(fusion.merged(actions, self._runs(actions)[1]))

    def walk(
        self, gate: Gate, wires: Sequence[int], *, inverse: bool = False
    ) -> Iterator[tuple[Lowered, tuple[int, ...], bool]]:
        """The kept pieces of `gate` or of its inverse, each with its wires and its direction."""
        if isinstance(gate, Adjoint):
            yield from self.walk(gate.base, wires, inverse=not inverse)
        elif (lowered := self.of(gate)).actions is not None:
            yield lowered, tuple(wires), inverse
        else:
            ops: Iterable[Op]
            if isinstance(gate, Stream):
                ops = gate.steps(backwards=inverse)
            else:
                ops = reversed(gate.body.ops) if inverse else gate.body.ops
                if gate.body.phase:
                    yield Lowered([phase(gate.body.phase)], frozenset()), (), inverse
            for part, qubits in ops:
                yield from self.walk(part, [wires[q] for q in qubits], inverse=inverse)

    def _runs(self, actions: Sequence[Action]) -> tuple[float, list[tuple[int, int]]]:
        if self.decompose:
            return sum(fusion.work_of(action, self.size) for action in actions), []
        return fusion.cheapest_runs(actions, self.size, wide=self.wide)

    def _lower(self, gate: Gate) -> Lowered:
        if isinstance(gate, Adjoint):
            base = self.of(gate.base)
            return Lowered(base.actions and placed(base.actions, None, inverse=True), base.moved)
        if self.project and isinstance(gate, Postponed):
            return _kept([Action(ERASE, controls=((q, 1),)) for q in range(1, gate.width)])
        if self.wide and not self.decompose and isinstance(gate, Block) and gate.plain:
            return self._lower(gate.plain)
        direct = elementary_actions(gate) if self.decompose else ideal_actions(gate, wide=self.wide)
        if direct is not None:
            return _kept(direct)
        if isinstance(gate, Stream):
            if gate.only_phases_vary and self.wide and not self.decompose:  # phases move nothing
                return Lowered(None, self.moved(gate.period()[0]))
            parts = [part for part, _ in gate.tally() if isinstance(part, Block)]
            spare = (q - part.width + 1 for part in parts for q in self.of(part).moved)
            return Lowered(None, frozenset(range(gate.width + max([0, *spare]))))
        actions = [phase(gate.body.phase)] if gate.body.phase else []
        for part, qubits in gate.body.ops:
            inner = self.of(part).actions
            if inner is None or len(actions) + len(inner) > MAX_KEPT_ACTIONS:
                return Lowered(None, self.moved(gate.body.ops))
            actions += placed(inner, qubits)
        return _kept(actions if self.decompose else self._without_work(actions, gate.width))

    def _without_work(self, actions: list[Action], width: int) -> list[Action]:
        """A block's actions on as few work qubits as possible, for each doubles the state."""
        actions = fusion.with_flips_last(actions)
        if self.wide:
            for qubit in sorted((q for q in _kept(actions).moved if q >= width), reverse=True):
                rewritten = fusion.without_qubit(actions, qubit)
                actions = actions if rewritten is None else rewritten
        moved = _kept(actions).moved
        span = max(moved, default=0) + 1
        if not 0 < width <= (MAX_FUSED_QUBITS if self.wide else 2) or span > width + 3:
            return actions
        short = span <= width and len(actions) <= fusion.MAX_RUN
        if short or any(action.matrices is ERASE for action in actions):
            return actions
        qubits = {q for a in actions for q in (*a.selects, *dict(a.controls))} | moved
        span = max(width, *(q + 1 for q in qubits))
        columns = applied(actions, np.eye(2**span, 2**width, dtype=complex), range(span))
        return [simplified(Action(columns[None, : 2**width], tuple(range(width))))]


def placed(
    actions: Sequence[Action], wires: Sequence[int] | None, *, inverse: bool = False
) -> list[Action]:
    """`actions`, or their inverse, on `wires`."""
    if inverse:
        actions = [action.adjoint() for action in reversed(actions)]
    return list(actions) if wires is None else [action.on(wires) for action in actions]


def _kept(actions: list[Action]) -> Lowered:
    return Lowered(actions, frozenset(q for action in actions for q in action.targets))
