"""What a backend's calibration says about its qubits and about a circuit on them."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.transpiler import Target

from qode.gates.block import ops_of

DEAD = 0.2  # from this error on, a gate or a qubit's readout counts as broken

Qubits = tuple[int, ...]


@dataclass(frozen=True)
class Noise:
    """What one shot of a circuit is exposed to.

    Attributes:
        two_qubit_gates: Their number.
        duration: In seconds, with the measurement.
        faults: The expected number of faults from gates and from idle qubits.
        readout: The readout error of each measured qubit, in the order of the logical circuit.
        unwatched: The share of the CX gates that act on the system alone, where no ancilla
            notices a fault.
        early: The part of that share which comes before the last gate on an ancilla.
    """

    two_qubit_gates: int
    duration: float
    faults: float
    readout: tuple[float, ...]
    unwatched: float = 0.0
    early: float = 0.0


def noise_of(circuit: QuantumCircuit, measured: Sequence[int], target: Target) -> Noise:
    """The noise of the gates in `circuit`, each run as late as possible, and of a measurement."""
    clocks: dict[int, float] = defaultdict(float)  # time left until the measurement
    faults, pairs = 0.0, 0
    for gate, qubits in reversed(ops_of(circuit)):
        error, duration = _properties(target, gate.name, qubits)
        end = max(clocks[qubit] for qubit in qubits)
        for qubit in qubits:
            if end > clocks[qubit]:
                faults += (end - clocks[qubit]) * _idle_rate(target, qubit)
            clocks[qubit] = end + duration
        faults += _faults(error, len(qubits))
        pairs += len(qubits) == 2
    readouts = [_properties(target, "measure", (qubit,)) for qubit in measured]
    duration = max(clocks.values(), default=0.0) + max(duration for _, duration in readouts)
    return Noise(pairs, duration, faults, tuple(error for error, _ in readouts))


def least_noise(cx: int, num_qubits: int, target: Target) -> Noise:
    """The noise of `cx` gates in a row on the device's best pair: a hopeful estimate."""
    pairs = [
        _properties(target, name, qubits)
        for name in _entanglers(target)
        for qubits in target[name]
        if qubits is not None
    ]
    error, duration = min(pairs, default=(0.0, 0.0))
    readout, wait = min(_properties(target, "measure", (q,)) for q in range(target.num_qubits))
    return Noise(cx, cx * duration + wait, cx * _faults(error, 2), (readout,) * num_qubits)


def working_part(target: Target) -> Target:
    """`target` without its broken couplers and qubits, through which a router would go.

    RZZ goes too where there is another entangler: IBM restricts its angle and cannot twirl it.
    """
    entanglers = _entanglers(target)
    broken = {
        qubit
        for qubit in range(target.num_qubits)
        if any(_properties(target, name, (qubit,))[0] >= DEAD for name in ("measure", "sx"))
    }

    def works(name: str, qubits: Qubits) -> bool:
        if name not in entanglers:
            return True
        fractional = name == "rzz" and len(entanglers) > 1
        sound = broken.isdisjoint(qubits) and _properties(target, name, qubits)[0] < DEAD
        return sound and not fractional

    return restricted(target, works)


def restricted(target: Target, keep: Callable[[str, Qubits], bool]) -> Target:
    """A copy of `target` with the instructions for which `keep(name, qubits)` holds."""
    part = Target(
        num_qubits=target.num_qubits,
        dt=target.dt,
        granularity=target.granularity,
        min_length=target.min_length,
        pulse_alignment=target.pulse_alignment,
        acquire_alignment=target.acquire_alignment,
        qubit_properties=target.qubit_properties,
    )
    for name, places in target.items():
        operation = target.operation_from_name(name)
        kept = {at: value for at, value in places.items() if at is None or keep(name, at)}
        if kept and not isinstance(operation, type):  # control flow is listed by its class
            part.add_instruction(operation, kept, name=name)
    return part


def _entanglers(target: Target) -> list[str]:
    operations = {name: target.operation_from_name(name) for name in target.operation_names}
    return [name for name, op in operations.items() if isinstance(op, Gate) and op.num_qubits == 2]


def _properties(target: Target, name: str, qubits: Qubits) -> tuple[float, float]:
    """The error and the duration of an instruction; 0 where the calibration has none."""
    found = target[name].get(qubits) if name in target else None
    return (0.0, 0.0) if found is None else (found.error or 0.0, found.duration or 0.0)


def _faults(error: float, num_qubits: int) -> float:
    """-log of the process fidelity of a gate whose average infidelity is `error`."""
    return -math.log(max(1 - error * (1 + 2.0**-num_qubits), 1e-3))


def _idle_rate(target: Target, qubit: int) -> float:
    """The process infidelity a second of an idle qubit: 1/(4 T1) + 1/(2 T2)."""
    known = target.qubit_properties[qubit] if target.qubit_properties else None
    if known is None:
        return 0.0
    return 0.25 / (known.t1 or math.inf) + 0.5 / (known.t2 or math.inf)
