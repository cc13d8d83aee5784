"""Noiseless simulation of a plan's gates on Aer, without transpiling the circuit."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit_aer import AerError, AerSimulator
from qiskit_aer.library import SaveAmplitudes, SaveStatevector, SetStatevector

from qode.errors import QodeError
from qode.gates.block import Block, Op, ops_of
from qode.methods.layout import Layout
from qode.planning.plan import Plan
from qode.result import Result
from qode.simulation.accuracy import warn_if_coarse
from qode.simulation.amplitudes import decode
from qode.simulation.limits import MIN_PASS, require_memory, require_work
from qode.simulation.lowering import Lowering
from qode.support.progress import progress_bar

JOB_WORK = 2e8  # amplitude updates in one job: about a second, so Ctrl-C is soon heard
MIN_JOB_COST = 300  # passes over the state, against the few that it takes to hand it on
STATE_COPIES = 5  # that exist while the state passes from one job to the next
PASSES_PER_CX = 0.4  # about, for a circuit that is too slow to build just to be refused

# A layout's gates are lowered once, to measure the run and to make it.
_LOWERINGS: WeakKeyDictionary[Layout, dict[tuple[bool, bool], Lowering]] = WeakKeyDictionary()


def simulate(
    plan: Plan,
    simulator: AerSimulator | None = None,
    *,
    times: np.ndarray | None = None,
    max_work: float | None = None,
    progress: bool | None = None,
    decompose: bool = False,
) -> Result:
    """Run every gate up to the flag, and read the result from the amplitudes."""
    solver, layout = plan.design.solver, plan.design.layout
    admit(plan, simulator, max_work, decompose=decompose)
    run = _Run(simulator, max_work, layout, decompose=decompose)
    warn_if_coarse(run.simulator, layout.width, plan.epsilon)
    sizes = 2**solver.num_kept_qubits, plan.size
    kept, final = run.amplitudes(_stages(layout), sizes, layout.width, progress)
    return decode(plan, solver.observe(kept), final, backend=run.simulator.name, times=times)


def admit(
    plan: Plan, simulator: AerSimulator | None, max_work: float | None, *, decompose: bool = False
) -> float:
    """The amplitude updates that `simulate` takes; a `LimitError` if it would be refused."""
    design, layout = plan.design, plan.design.layout
    run = _Run(simulator, max_work, layout, decompose=decompose)
    run.admit(layout.width, PASSES_PER_CX * design.estimated_cx * design.solver.is_slow_to_build)
    return run.admit(*run.measure(_stages(layout), layout.width))


def _stages(layout: Layout) -> list[list[Op]]:
    """The core, read in the basis of the problem, and the rest, which goes on from before that."""
    core, *later = (_placed(layout.block(stage)) for stage in layout.stages[:-1])
    leaving = [_placed(layout.solver.basis)] if layout.solver.basis else []
    returning = [Op(gate.inverse(), qubits) for gate, qubits in leaving]
    return [[core, *leaving], returning + later]


def _placed(block: Block) -> Op:
    return Op(block, tuple(range(block.num_qubits)))


def final_state(
    circuit: QuantumCircuit,
    simulator: AerSimulator | None = None,
    *,
    max_work: float | None = None,
    progress: bool | None = None,
    decompose: bool = False,
) -> np.ndarray:
    """The statevector of one of a plan's circuits, on all its registers but `work`."""
    width = sum(register.size for register in circuit.qregs if register.name != "work")
    run = _Run(simulator, max_work, decompose=decompose)
    run.admit(width, 0)
    (state,) = run.amplitudes([ops_of(circuit)], [2**width], width, progress)
    return state * cmath.exp(1j * float(circuit.global_phase))


def is_noiseless(simulator: object) -> bool:
    """Whether this is an `AerSimulator` that follows one pure state, with no device behind it."""
    if not isinstance(simulator, AerSimulator) or simulator.coupling_map is not None:
        return False
    noise = simulator.options.noise_model
    pure = ("automatic", "statevector", "matrix_product_state", "tensor_network")
    return simulator.options.method in pure and (noise is None or noise.is_ideal())


class _Run:
    """A simulation: a chain of short jobs where the state can be handed on, else one job."""

    def __init__(
        self,
        simulator: AerSimulator | None,
        max_work: float | None,
        layout: Layout | None = None,
        *,
        decompose: bool = False,
    ) -> None:
        self.simulator = simulator or AerSimulator(method="statevector", fusion_enable=False)
        self.max_work = max_work
        options = self.simulator.options
        self.dense = options.method != "matrix_product_state"
        self.chained = (
            options.method in ("automatic", "statevector")
            and options.device == "CPU"
            and not options.blocking_enable
        )
        wide = self.dense and not options.blocking_enable
        known = _LOWERINGS.setdefault(layout, {}) if layout else {}
        self.lowering = known.setdefault(
            (wide, decompose), Lowering(wide=wide, decompose=decompose)
        )

    def measure(self, stages: Iterable[list[Op]], width: int) -> tuple[int, float]:
        """The qubits and the passes over the state that the stages take."""
        cost, span = self.lowering.measure(op for stage in stages for op in stage)
        return max(span, width), cost

    def admit(self, qubits: int, cost: float) -> float:
        """The work of this many qubits and passes over the state; a `LimitError` if too large."""
        what, size = f"simulating {qubits} qubits", 2.0 ** min(qubits, 1000)
        if self.chained:
            allowed = (self.simulator.options.max_memory_mb or 0) * 2**20
            require_memory(16 * STATE_COPIES * size, what, allowed=allowed)
        else:
            require_memory(1000 * cost, "a circuit sent as one job")
        work = cost * (max(size, MIN_PASS) if self.dense else MIN_PASS)
        require_work(work, self.max_work, what)
        return work

    def amplitudes(
        self, stages: list[list[Op]], sizes: Sequence[int], width: int, progress: bool | None
    ) -> list[np.ndarray]:
        """The first `sizes[i]` amplitudes after each of the stages."""
        self._qubits, cost = self.measure(stages, width)
        self.admit(self._qubits, cost)
        job_cost = max(JOB_WORK / max(2**self._qubits, 4 * MIN_PASS), MIN_JOB_COST)
        self._begin()
        phase, phases, found = 1 + 0j, [], []
        with progress_bar("Simulating", cost, progress) as self._bar:
            for index, (stage, size) in enumerate(zip(stages, sizes, strict=True)):
                steps = (step for gate, at in stage for step in self.lowering.walk(gate, at))
                for native, qubits in steps:
                    if native.name == "phase":
                        phase *= cmath.exp(1j * native.data)
                        continue
                    wires = [self._wires[q] for q in qubits]
                    self._job._append(CircuitInstruction(native, wires))
                    self._pending += native.cost
                    if self.chained and self._pending > job_cost:
                        self._hand_on()
                phases.append(phase / abs(phase))
                if self.chained:
                    found.append(self._hand_on()[:size].copy())
                else:
                    self._save(size, f"stage{index}")
            if not self.chained:
                data = self._submit()
                found = [np.asarray(data[f"stage{i}"])[:size] for i, size in enumerate(sizes)]
        return [amplitudes * turn for amplitudes, turn in zip(found, phases, strict=True)]

    def _begin(self) -> None:
        self._job = QuantumCircuit(self._qubits)
        self._wires, self._pending = list(self._job.qubits), 0.0

    def _save(self, size: int, label: str) -> None:
        if self.simulator.options.blocking_enable:  # where Aer returns the wrong amplitudes
            self._job.append(SaveStatevector(self._qubits, label=label), self._wires)
        else:
            self._job.append(SaveAmplitudes(self._qubits, list(range(size)), label), self._wires)

    def _hand_on(self) -> np.ndarray:
        self._job.append(SaveStatevector(self._qubits), self._wires)
        state = self._submit()["statevector"]
        self._begin()
        self._job.append(SetStatevector(state), self._wires)
        return state.data

    def _submit(self) -> dict[str, Any]:
        method = "statevector" if self.chained else self.simulator.options.method
        try:
            job = self.simulator.run(self._job, shots=1, method=method, enable_truncation=False)
            outcome = job.result()
        except (RuntimeError, AerError) as error:
            raise QodeError(f"Aer could not run the circuit: {error}") from error
        if not outcome.success:
            raise QodeError(f"Aer could not run the circuit: {outcome.status}")
        self._bar.update(min(self._pending, self._bar.total - self._bar.n))
        return outcome.data()
