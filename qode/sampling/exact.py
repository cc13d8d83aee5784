"""Noiseless shots, drawn from one simulation of each circuit instead of one a shot."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qode.result import Result
from qode.sampling.bases import rotate
from qode.sampling.decoding import decode
from qode.sampling.experiment import Counts, Experiment, design
from qode.sampling.options import Options
from qode.simulation import aer
from qode.simulation.accuracy import warn_if_coarse
from qode.simulation.emulator import emulate

if TYPE_CHECKING:
    from qode.planning.plan import Plan


def aer_counts(
    experiment: Experiment, sources: dict[str, QuantumCircuit], simulator: Any, options: Options
) -> list[Counts]:
    """Counts for each setting, from the statevectors of `sources` on Aer."""
    warn_if_coarse(simulator, max(experiment.widths.values()), experiment.plan.epsilon)
    states = {
        name: aer.final_state(
            circuit, simulator, max_work=options.max_work, progress=options.progress
        )
        for name, circuit in sources.items()
    }
    return draw(experiment, states, options.seeded_by(simulator))


def emulated_result(plan: Plan, options: Options) -> Result:
    """The result of shots drawn from the emulator's state and success probability.

    The emulator does not run a probe circuit; where the norm needs one, it is not sampled.
    """
    exact = emulate(plan, max_work=options.max_work, progress=options.progress)
    qubits = plan.problem.num_qubits
    amplitudes = np.zeros(2 ** (qubits + 1), dtype=complex)  # one ancilla stands for them all
    amplitudes[: plan.size] = math.sqrt(exact.success_probability) * np.asarray(exact.state)
    amplitudes[2**qubits] = math.sqrt(max(1 - exact.success_probability, 0))
    experiment = design(plan, {"main": qubits + 1}, options)
    counts = draw(experiment, {"main": amplitudes}, options)
    norm = exact.norm if plan.gauge.needs_probe else None
    return replace(decode(experiment, counts, exact.backend, norm=norm), emulated=True)


def draw(experiment: Experiment, states: dict[str, np.ndarray], options: Options) -> list[Counts]:
    """Counts for each setting, from the amplitudes of its source.

    Decoding never reads the system register of a rejected shot, so that is left at 0.
    """
    random = np.random.default_rng(options.seed)
    qubits = experiment.num_system_qubits
    drawn = []
    for setting, shots in zip(experiment.settings, experiment.share(options.shots), strict=True):
        if setting.calibrates:
            drawn.append({int(setting.basis * experiment.widths[setting.source], 2): shots})
            continue
        rows = states[setting.source].reshape(-1, 2**qubits)
        ancillas = _multinomial(random, shots, np.linalg.norm(rows, axis=1) ** 2)
        counts = {outcome << qubits: n for outcome, n in ancillas.items() if outcome}
        if 0 in ancillas:
            rotation = QuantumCircuit(qubits)
            rotate(rotation, setting.basis, range(qubits))
            accepted = Statevector(rows[0]).evolve(rotation)
            counts |= _multinomial(random, ancillas[0], accepted.probabilities())
        drawn.append(counts)
    return drawn


def _multinomial(random: np.random.Generator, shots: int, weights: np.ndarray) -> Counts:
    counts = random.multinomial(shots, weights / weights.sum())
    return {int(outcome): int(counts[outcome]) for outcome in np.flatnonzero(counts)}
