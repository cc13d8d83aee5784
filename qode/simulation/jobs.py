"""Sending lowered gates to Aer: as a chain of short jobs where the state can be handed on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit_aer import AerError, AerSimulator
from qiskit_aer.library import SaveAmplitudes, SaveStatevector, SetStatevector

from qode.errors import QodeError
from qode.gates.block import Op
from qode.simulation.actions import Action
from qode.simulation.fusion import with_flips_last, work_of
from qode.simulation.instructions import instructions
from qode.simulation.lowering import Lowered, Lowering, placed

JOB_WORK = 2e8  # amplitude updates in one job: under a second, so Ctrl-C is soon heard
MIN_JOB_PASSES = 300  # over the state, against the few that it takes to hand it on
MAX_LOOSE = 3  # actions of a piece that is merged with its neighbours, and not kept
MIN_MERGED_SIZE = 2**16  # on a smaller state, merging such pieces takes longer than running them
MAX_REMEMBERED = 256  # placements of kept pieces

Compiled = tuple[list[CircuitInstruction], complex, float]  # with their global phase and work


def can_hand_on(simulator: AerSimulator) -> bool:
    """Whether one job can start from the state that another left."""
    options = simulator.options
    plain = options.device == "CPU" and not options.blocking_enable
    return plain and options.method in ("automatic", "statevector")


class Jobs:
    """One simulation, on the qubits that its gates move; the others stay 0, and cost nothing.

    `advance` is told the work of each job that ends.
    """

    def __init__(
        self, simulator: AerSimulator, lowering: Lowering, advance: Callable[[float], object]
    ) -> None:
        self.simulator, self.lowering, self._advance = simulator, lowering, advance
        self._chained = can_hand_on(simulator)
        self._place: dict[int, int] = {}  # of each qubit of the circuit, among those simulated
        self._wires: list[Qubit] = []
        self._pending = 0.0  # the work of the job that is being filled

    def amplitudes(self, stages: list[list[Op]], sizes: Sequence[int]) -> list[np.ndarray]:
        """The first `sizes[i]` amplitudes after each of the stages."""
        phase, phases, found = 1 + 0j, [], []
        state = None
        for index, (stage, size) in enumerate(zip(stages, sizes, strict=True)):
            if self._chained or not index:
                soon = stage if self._chained else [op for each in stages for op in each]
                self._widen(
                    [*range((max(sizes) - 1).bit_length()), *sorted(self.lowering.moved(soon))]
                )
                self._begin(state)
            for items, turn, work in self._compiled(stage):
                for item in items:
                    self._job._append(item)
                phase, self._pending = phase * turn, self._pending + work
                if self._chained and self._pending > max(
                    JOB_WORK, MIN_JOB_PASSES * self.lowering.size
                ):
                    self._begin(self._state())
            phases.append(phase / abs(phase))
            if self._chained:
                state = self._state()
                found.append(state[:size].copy())
            else:
                self._save(size, f"stage{index}")
        if not self._chained:
            data = self._submit()
            found = [np.asarray(data[f"stage{i}"])[:size] for i, size in enumerate(sizes)]
        return [amplitudes * turn for amplitudes, turn in zip(found, phases, strict=True)]

    def _widen(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            self._place.setdefault(qubit, len(self._place))
        self._wires = list(QuantumCircuit(len(self._place)).qubits)

    def _compiled(self, stage: list[Op]) -> Iterator[Compiled]:
        """The stage's instructions. A block that comes again on the same wires is compiled once."""
        remembered: dict[tuple[Lowered, tuple[int, ...], bool], Compiled] = {}
        loose: list[Action] = []
        merge = self.lowering.size >= MIN_MERGED_SIZE
        for gate, qubits in stage:
            for key in self.lowering.walk(gate, qubits):
                piece, wires, inverse = key
                actions = piece.actions or []
                if len(actions) <= MAX_LOOSE:
                    loose += placed(actions, wires, inverse=inverse)
                if loose and (len(actions) > MAX_LOOSE or len(loose) > 200):
                    yield self._compile(loose, merge=merge)
                    loose = []
                if len(actions) > MAX_LOOSE:
                    if key not in remembered:
                        if len(remembered) == MAX_REMEMBERED:
                            remembered.clear()
                        whole = placed(actions, wires, inverse=inverse)
                        remembered[key] = self._compile(whole, merge=True)
                    yield remembered[key]
        yield self._compile(loose, merge=merge)

    def _compile(self, actions: list[Action], *, merge: bool) -> Compiled:
        lowering = self.lowering
        actions = [found for action in actions if (found := self._among_simulated(action))]
        if not lowering.decompose:
            actions = lowering.merged(actions) if merge else with_flips_last(actions)
        items, phase = [], 1 + 0j
        for each in instructions(actions, wide=lowering.wide and not lowering.decompose):
            if isinstance(each, complex):
                phase *= each
            else:
                items.append(CircuitInstruction(each[0], [self._wires[q] for q in each[1]]))
        return items, phase, sum(work_of(action, lowering.size) for action in actions)

    def _among_simulated(self, action: Action) -> Action | None:
        """The action on the simulated qubits, given that the others are 0."""
        found: Action | None = action
        for qubit in (*action.selects, *dict(action.controls)):
            if found and qubit not in self._place:
                found = found.given(qubit, 0)
        return found and found.on(self._place)

    def _begin(self, state: np.ndarray | None) -> None:
        self._job, self._pending = QuantumCircuit(len(self._wires)), 0.0
        self._length = 1.0
        if state is not None:
            # Aer takes only a unit vector, and a projection leaves a shorter one.
            if self.lowering.project:
                self._length = float(np.linalg.norm(state))
                state = state / self._length
            if len(state) < 2 ** len(self._wires):
                state = np.pad(state, (0, 2 ** len(self._wires) - len(state)))
            self._job.append(SetStatevector(state), self._wires)

    def _save(self, size: int, label: str) -> None:
        count = len(self._wires)
        if self.simulator.options.blocking_enable:  # where Aer returns the wrong amplitudes
            self._job.append(SaveStatevector(count, label=label), self._wires)
        else:
            self._job.append(SaveAmplitudes(count, list(range(size)), label), self._wires)

    def _state(self) -> np.ndarray:
        self._job.append(SaveStatevector(len(self._wires)), self._wires)
        state = self._submit()["statevector"].data
        return state if self._length == 1 else state * self._length

    def _submit(self) -> dict[str, Any]:
        method = "statevector" if self._chained else self.simulator.options.method
        try:
            job = self.simulator.run(self._job, shots=1, method=method, enable_truncation=False)
            outcome = job.result()
        except (RuntimeError, AerError) as error:
            raise QodeError(f"Aer could not run the circuit: {error}") from error
        if not outcome.success:
            raise QodeError(f"Aer could not run the circuit: {outcome.status}")
        self._advance(self._pending)
        return outcome.data()
