"""From a plan's circuits to ones that a backend runs as they are (ISA circuits)."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager, Target, TranspilerError, generate_preset_pass_manager

from qode.errors import LimitError
from qode.hardware.backends import is_device
from qode.hardware.calibration import Noise, noise_of, working_part
from qode.sampling.bases import rotate
from qode.sampling.experiment import Experiment, Setting

REGISTER = "bits"
MAX_TRIALS = 16
TRIAL_BUDGET = 4_000  # two-qubit gates routed over all trials


@dataclass(frozen=True)
class Compiled:
    """A circuit on a backend's qubits, before its measurement.

    Attributes:
        gates: The circuit.
        wires: Where each qubit of the logical circuit ends up.
        noise: What the calibration says of it.
    """

    gates: QuantumCircuit
    wires: tuple[int, ...]
    noise: Noise


def compile_circuit(
    circuit: QuantumCircuit, backend: BackendV2, *, trials: int = MAX_TRIALS
) -> Compiled:
    """Of up to `trials` seeded layouts and routings, the one with the least noise."""
    check_width(circuit.num_qubits, backend)
    measured = circuit.copy()
    measured.barrier(circuit.qregs[0])  # keeps the system's phases, which other bases see
    measured.add_register(bits := ClassicalRegister(circuit.num_qubits, REGISTER))
    measured.measure(measured.qubits, bits)
    if not is_device(backend):
        return _attempt(measured, backend, backend.target, level=1, seed=0)

    try:
        target = working_part(backend.target)
        first = _attempt(measured, backend, target, level=2, seed=0)
    except LimitError:  # the circuit does not fit without the broken parts
        target = backend.target
        first = _attempt(measured, backend, target, level=2, seed=0)
    trials = min(trials, TRIAL_BUDGET // max(first.noise.two_qubit_gates, 1))
    others = (_attempt(measured, backend, target, level=3, seed=s) for s in range(1, trials))
    best = min([first, *others], key=lambda c: c.noise.faults + sum(c.noise.readout))
    unwatched, early = _system_shares(circuit)
    return replace(best, noise=replace(best.noise, unwatched=unwatched, early=early))


def _system_shares(circuit: QuantumCircuit) -> tuple[float, float]:
    """The share of the CX on the system alone, and of those among them that others follow."""
    system = set(circuit.qregs[0])
    if len(system) < 2:
        return 0.0, 0.0
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    inside = [system.issuperset(gate.qubits) for gate in lowered.data if gate.name == "cx"]
    last = max((index for index, own in enumerate(inside) if not own), default=0)
    return sum(inside) / max(len(inside), 1), sum(inside[:last]) / max(len(inside), 1)


def check_width(qubits: int, backend: BackendV2) -> None:
    """Raise unless `backend` has that many qubits."""
    if backend.num_qubits is not None and qubits > backend.num_qubits:
        raise LimitError(
            f"the circuit needs {qubits} qubits, but {backend.name} has {backend.num_qubits}"
        )


def measurement_circuits(
    experiment: Experiment, compiled: dict[str, Compiled], target: Target
) -> list[QuantumCircuit]:
    """One circuit for each setting; all those of a source share their gates and their qubits."""
    stages = generate_preset_pass_manager(1, target=target)
    native = stages.translation + stages.optimization
    # The sum above has added the optimization, which would undo a stretch, to its first term.
    translation = generate_preset_pass_manager(0, target=target).translation
    used = {(setting.source, setting.stretch) for setting in experiment.settings}
    sources = {
        (name, stretch): _stretched(compiled[name], stretch, translation) for name, stretch in used
    }
    return [_measured(s, sources[s.source, s.stretch], native) for s in experiment.settings]


def _stretched(source: Compiled, stretch: int, translation: PassManager) -> Compiled:
    """The same unitary on the same qubits, with `stretch` times the gates and idle times."""
    if stretch == 1:
        return source
    gates = source.gates.copy_empty_like()
    for step in source.gates.data:
        gates._append(step)
        if step.name != "rz":  # a change of frame, which has no noise
            for instruction in [step.replace(step.operation.inverse()), step] * (stretch // 2):
                gates._append(instruction)
    return replace(source, gates=translation.run(gates))


def _measured(setting: Setting, source: Compiled, native: PassManager) -> QuantumCircuit:
    ending = QuantumCircuit(source.gates.qubits)
    if setting.basis == "1":
        ending.x(source.wires)
    elif not setting.calibrates:
        rotate(ending, setting.basis, source.wires)
    circuit = source.gates.copy_empty_like() if setting.calibrates else source.gates.copy()
    circuit.compose(native.run(ending), inplace=True)
    circuit.barrier(source.wires)
    circuit.measure(source.wires, circuit.clbits)
    return circuit


def _attempt(
    measured: QuantumCircuit, backend: BackendV2, target: Target, *, level: int, seed: int
) -> Compiled:
    try:
        manager = generate_preset_pass_manager(level, target=target, seed_transpiler=seed)
        routed = manager.run(measured)
    except TranspilerError as error:
        reason = " ".join(error.message.split())
        raise LimitError(f"the circuit cannot be compiled for {backend.name}: {reason}") from error
    gates, wires = routed.copy_empty_like(), {}
    for instruction in routed.data:
        if instruction.name == "measure":
            wires[instruction.clbits[0]] = routed.find_bit(instruction.qubits[0]).index
        elif instruction.name != "barrier":
            gates.append(instruction, copy=False)
    ends = tuple(wires[bit] for bit in routed.clbits)
    return Compiled(gates, ends, noise_of(gates, ends, target))
