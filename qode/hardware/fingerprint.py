"""A hash by which a second submission of the same run is recognized."""

import hashlib
import json
from collections.abc import Iterable, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qode.gates.block import Block, ops_of
from qode.sampling.experiment import Experiment
from qode.sampling.options import SamplingOptions
from qode.support.values import to_json


def fingerprint(
    experiment: Experiment, sources: dict[str, QuantumCircuit], options: SamplingOptions
) -> str:
    """A hash of the logical circuits and of what is measured, which no calibration changes."""
    seen: dict[int, str] = {}

    def of_gates(ops: Iterable[tuple[Gate, Sequence[int]]]) -> str:
        return _digest([(of_gate(gate), qubits) for gate, qubits in ops])

    def of_gate(gate: Gate) -> str:
        if not isinstance(gate, Block):
            return f"{gate.name}{[round(float(angle), 8) + 0.0 for angle in gate.params]}"
        if id(gate) not in seen:
            seen[id(gate)] = of_gates(gate.body.ops)
        return seen[id(gate)]

    circuits = [of_gates(ops_of(circuit)) for circuit in sources.values()]
    scale = _rounded(vars(experiment.gauge))
    asked = [options.shots, options.seed, options.dynamical_decoupling, options.twirling]
    measured = [circuits, scale, experiment.settings, experiment.observables, asked]
    if experiment.readings or experiment.times:  # a run with neither keeps the hash that it had
        scales = [earlier.gauge.scale for earlier in experiment.earlier]
        measured.append(_rounded([experiment.readings, experiment.times, scales]))
    return _digest(measured)


def _rounded(values: object) -> object:
    return json.loads(json.dumps(to_json(values)), parse_float=lambda text: f"{float(text):.8g}")


def _digest(values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]
