"""Noiseless shots, drawn from one simulation of each circuit instead of one a shot."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qode.result import Result
from qode.sampling.arrangement import TimeCircuits, arrange
from qode.sampling.bases import rotate
from qode.sampling.decoding import decode
from qode.sampling.experiment import UNCONTROLLED, Counts, Experiment
from qode.sampling.options import SamplingOptions
from qode.simulation import aer, emulator
from qode.simulation.accuracy import warn_if_coarse
from qode.simulation.estimator import emulated_run

if TYPE_CHECKING:
    from qode.planning.plan import Plan


class _Emulated(NamedTuple):
    """A circuit's amplitudes, with one ancilla that stands for them all."""

    amplitudes: np.ndarray
    num_qubits: int

    @classmethod
    def of(cls, accepted: np.ndarray, qubits: int) -> _Emulated:
        amplitudes = np.zeros(2 ** (qubits + 1), dtype=complex)
        amplitudes[: len(accepted)] = accepted
        amplitudes[2**qubits] = math.sqrt(max(1 - np.vdot(accepted, accepted).real, 0))
        return cls(amplitudes, qubits + 1)


def aer_counts(
    experiment: Experiment,
    sources: dict[str, QuantumCircuit],
    simulator: Any,
    options: SamplingOptions,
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


def emulated_result(plan: Plan, options: SamplingOptions) -> Result:
    """The result of shots drawn from the emulator's state and success probability.

    The emulator does not run a probe circuit; where the norm needs one, it is not sampled.
    """
    norms = {}

    def emulated(sources: TimeCircuits) -> dict[str, _Emulated]:
        emulator.admit(sources.plan, options.max_work)
        exact, amplitude = emulated_run(sources.plan, options.progress)
        if sources.plan.gauge.needs_probe:
            norms[sources.plan.T] = exact.norm
        state, qubits = np.asarray(exact.state), plan.problem.num_qubits
        found = {"main": _Emulated.of(math.sqrt(exact.success_probability) * state, qubits)}
        raised = math.sin(sources.interference.runs * math.asin(min(amplitude, 1.0)))
        for name, overlap in sources.overlaps.items():
            control = np.array([1, raised * overlap.with_state(state)]) / math.sqrt(2)
            found[name] = _Emulated.of(control, 1)
        if sources.success_source == UNCONTROLLED:
            found[UNCONTROLLED] = _Emulated.of(raised * state, qubits)
        return found

    experiment, sources = arrange(plan, options, build=emulated)
    counts = draw(experiment, {name: each.amplitudes for name, each in sources.items()}, options)
    return replace(decode(experiment, counts, "emulator", norms=norms), emulated=True)


def draw(
    experiment: Experiment, states: dict[str, np.ndarray], options: SamplingOptions
) -> list[Counts]:
    """Counts for each setting, from the amplitudes of its source.

    Decoding never reads the system register of a rejected shot, so that is left at 0.
    """
    random = np.random.default_rng(options.seed)
    drawn = []
    for setting, shots in zip(experiment.settings, experiment.share(options.shots), strict=True):
        if setting.calibrates:
            drawn.append({int(setting.basis * experiment.widths[setting.source], 2): shots})
            continue
        qubits = len(setting.basis)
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
