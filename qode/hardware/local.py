"""Running circuits on every backend that is not reached through IBM's service."""

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.providers import BackendV2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from qode.errors import QodeError
from qode.hardware import service
from qode.hardware.backends import is_fake
from qode.hardware.calibration import restricted
from qode.hardware.connection import runtime
from qode.sampling.experiment import Counts
from qode.sampling.options import SamplingOptions
from qode.simulation.limits import MIN_PASS, require_work
from qode.support.progress import progress_bar

TWIRLS = 4  # randomizations on a fake backend: few, since Aer simulates each anew
NOISY_PASSES = 20  # over the state, that a gate with its noise is worth


def admit(
    backend: BackendV2,
    qubits: int,
    gates: Sequence[int],
    shots: Sequence[int],
    options: SamplingOptions,
) -> None:
    """If `backend` simulates, refuse circuits of these lengths where they would take too long.

    With noise, Aer follows a density matrix, or a state for each shot if that is less work.
    """
    if not (is_fake(backend) or isinstance(backend, AerSimulator | GenericBackendV2)):
        return
    dense = getattr(backend.options, "method", None) != "matrix_product_state"
    size = 2.0 ** min(qubits, 500) if dense else MIN_PASS
    runs = TWIRLS if options.twirling else 1
    each = (min(runs * max(size**2, MIN_PASS), n * max(size, MIN_PASS / 4)) for n in shots)
    what = f"simulating {max(gates):,} gates on {qubits} noisy qubits"
    advice = "use fewer shots or a larger epsilon"
    work = sum(length * passes for length, passes in zip(gates, each, strict=True))
    require_work(NOISY_PASSES * work, options.max_work, what, advice)


def run(
    backend: BackendV2,
    circuits: Sequence[QuantumCircuit],
    shots: Sequence[int],
    options: SamplingOptions,
) -> list[Counts]:
    """The counts of each ISA circuit."""
    active = [_active_qubits(circuit) for circuit in circuits]
    admit(backend, max(map(len, active)), list(map(len, circuits)), shots, options)
    sampler = _run_directly
    if is_fake(backend):
        backend, sampler = _noise_simulator(backend.target, set().union(*active)), _run_sampler
    # Aer repeats its random numbers for one seed, so each circuit gets its own.
    seeds = np.random.default_rng(options.seed).integers(2**31, size=len(circuits)).tolist()
    counts = []
    try:
        with progress_bar("Sampling", len(circuits), options.progress) as bar:
            for circuit, count, seed in zip(circuits, shots, seeds, strict=True):
                counts.append(sampler(backend, circuit, count, seed, options))
                bar.update()
    except QiskitError as error:
        reason = " ".join(error.message.split())
        raise QodeError(f"{backend.name} could not run the circuit: {reason}") from error
    return counts


def _active_qubits(circuit: QuantumCircuit) -> set[int]:
    """The qubits that `circuit` acts on."""
    return {circuit.find_bit(qubit).index for step in circuit.data for qubit in step.qubits}


def _noise_simulator(target: Target, qubits: set[int]) -> AerSimulator:
    """Aer with its standard noise model of `target`, built only for `qubits`.

    The model of a whole device takes seconds to build, and seconds again for each circuit.
    """
    part = restricted(target, lambda _, at: qubits.issuperset(at))
    noise = NoiseModel.from_backend(AerSimulator(target=part))
    return AerSimulator(target=part, noise_model=noise)


def _run_directly(
    backend: BackendV2, circuit: QuantumCircuit, shots: int, seed: int, options: SamplingOptions
) -> Counts:
    seeded = options.seed is not None and "seed_simulator" in backend.options
    job = backend.run(circuit, shots=shots, **({"seed_simulator": seed} if seeded else {}))
    return job.result().get_counts().int_outcomes()


def _run_sampler(
    backend: BackendV2, circuit: QuantumCircuit, shots: int, seed: int, options: SamplingOptions
) -> Counts:
    if not options.twirling:
        circuit = _with_delays(circuit, backend.target)
    settings = service.sampler_options(options)
    settings["twirling"]["num_randomizations"] = TWIRLS
    settings["simulator"] = {"seed_simulator": seed, "angle_decimals": 14}
    job = runtime().Sampler(backend, options=settings).run([circuit], shots=shots)
    return job.result()[0].join_data().get_int_counts()


def _with_delays(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """`circuit` with its idle times spelt out, since Aer lets qubits decay only in a delay."""
    return PassManager([ALAPScheduleAnalysis(target=target), PadDelay(target=target)]).run(circuit)
