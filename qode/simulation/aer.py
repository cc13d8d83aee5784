"""Noiseless simulation of a plan's gates on Aer, without transpiling the circuit."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from qode.gates.block import Block, Op, ops_of
from qode.methods.layout import Layout
from qode.planning.plan import Plan
from qode.result import Result
from qode.simulation.accuracy import warn_if_coarse
from qode.simulation.amplitudes import decode
from qode.simulation.instructions import OVERHEAD
from qode.simulation.jobs import Jobs, can_hand_on
from qode.simulation.limits import MIN_PASS, require_memory, require_work
from qode.simulation.lowering import Lowering
from qode.support.progress import progress_bar

STATE_COPIES = 5  # that exist while the state passes from one job to the next
PASSES_PER_CX = 0.4  # about, for a circuit that is too slow to build just to be refused
MAX_LOWERED_QUBITS = 44  # projections cannot bring a wider circuit within reach

# A layout's gates are lowered once, to measure the run and to make it.
_LOWERINGS: WeakKeyDictionary[Layout, dict[tuple[bool, ...], Lowering]] = WeakKeyDictionary()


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
    simulator = simulator or _default()
    warn_if_coarse(simulator, layout.width, plan.epsilon)
    sizes = 2**solver.num_kept_qubits, plan.size
    lowering = _lowering(layout, simulator, decompose)
    kept, final = _amplitudes(simulator, lowering, _stages(layout), sizes, progress)
    return decode(plan, solver.observe(kept), final, backend=simulator.name, times=times)


def admit(
    plan: Plan, simulator: AerSimulator | None, max_work: float | None, *, decompose: bool = False
) -> float:
    """The amplitude updates that `simulate` takes; a `LimitError` if it would be refused."""
    design, layout, simulator = plan.design, plan.design.layout, simulator or _default()
    if design.solver.is_slow_to_build or layout.width > MAX_LOWERED_QUBITS:
        passes = PASSES_PER_CX * design.estimated_cx
        _require(simulator, layout.width, passes * _size(simulator, layout.width), max_work)
    lowering = _lowering(layout, simulator, decompose)
    return _admit(simulator, lowering, _stages(layout), design.solver.num_kept_qubits, max_work)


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
    simulator, stages = simulator or _default(), [ops_of(circuit)]
    _require(simulator, width, 0, max_work)
    lowering = Lowering(_size(simulator, width), wide=_is_wide(simulator), decompose=decompose)
    _admit(simulator, lowering, stages, width, max_work)
    (state,) = _amplitudes(simulator, lowering, stages, [2**width], progress)
    return state * cmath.exp(1j * float(circuit.global_phase))


def is_noiseless(simulator: object) -> bool:
    """Whether this is an `AerSimulator` that follows one pure state, with no device behind it."""
    if not isinstance(simulator, AerSimulator) or simulator.coupling_map is not None:
        return False
    noise = simulator.options.noise_model
    pure = ("automatic", "statevector", "matrix_product_state", "tensor_network")
    return simulator.options.method in pure and (noise is None or noise.is_ideal())


def _default() -> AerSimulator:
    return AerSimulator(method="statevector", fusion_enable=False)


def _is_wide(simulator: AerSimulator) -> bool:
    options = simulator.options
    return options.method != "matrix_product_state" and not options.blocking_enable


def _size(simulator: AerSimulator, qubits: int) -> float:
    """The amplitudes that one gate updates; a guess for a matrix product state."""
    return (
        MIN_PASS if simulator.options.method == "matrix_product_state" else 2.0 ** min(qubits, 900)
    )


def _lowering(layout: Layout, simulator: AerSimulator, decompose: bool) -> Lowering:
    wide, project = _is_wide(simulator), can_hand_on(simulator) and not layout.amplification.rounds
    known = _LOWERINGS.setdefault(layout, {})
    key = wide, decompose, project
    return known.setdefault(key, Lowering(0, wide=wide, decompose=decompose, project=project))


def _admit(
    simulator: AerSimulator,
    lowering: Lowering,
    stages: list[list[Op]],
    kept: int,
    max_work: float | None,
) -> float:
    """Tell `lowering` the size of the state, and return the work of the stages if it is allowed."""
    live, widths = set(range(kept)), []
    for stage in stages:
        live |= lowering.moved(stage)
        widths.append(len(live))
    lowering.size = _size(simulator, widths[-1])
    shares = [_size(simulator, w) / lowering.size if can_hand_on(simulator) else 1 for w in widths]
    works = (sum(lowering.work(gate) for gate, _ in stage) for stage in stages)
    work = sum(share * each for share, each in zip(shares, works, strict=True))
    _require(simulator, widths[-1], work, max_work)
    return work


def _require(simulator: AerSimulator, qubits: int, work: float, max_work: float | None) -> None:
    what, size = f"simulating {qubits} qubits", _size(simulator, qubits)
    if can_hand_on(simulator):
        allowed = (simulator.options.max_memory_mb or 0) * 2**20
        require_memory(16 * STATE_COPIES * size, what, allowed=allowed)
    else:
        require_memory(1000 * work / (size + OVERHEAD), "a circuit sent as one job")
    require_work(work, max_work, what)


def _amplitudes(
    simulator: AerSimulator,
    lowering: Lowering,
    stages: list[list[Op]],
    sizes: Sequence[int],
    progress: bool | None,
) -> list[np.ndarray]:
    total = sum(lowering.work(gate) for stage in stages for gate, _ in stage)
    with progress_bar("Simulating", total, progress) as bar:
        jobs = Jobs(simulator, lowering, lambda work: bar.update(min(work, bar.total - bar.n)))
        return jobs.amplitudes(stages, sizes)
