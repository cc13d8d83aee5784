"""What a device would return for a plan, estimated from its calibration.

With f expected faults, a shot is intact with probability exp(-HARMFUL f), and then succeeds as the
plan says. With probability 1 - exp(-SCRAMBLING f) all its bits are random. The shots in between are
damaged, and the ancillas reject all but UNDETECTED of them, unless their faults are in gates on the
system alone, and no damping of waves follows. An accepted shot that is not intact leaves the system
maximally mixed. The three constants are fitted to Aer's noise models of IBM devices;
`benchmarks/hardware.py` checks them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qiskit.providers import BackendV2

from qode.errors import InputError
from qode.hardware.backends import is_device, resolve_backend
from qode.hardware.calibration import Noise, least_noise
from qode.hardware.compilation import MAX_TRIALS, compile_circuit
from qode.methods.fourier.solver import FourierSolver
from qode.sampling.experiment import Experiment
from qode.sampling.options import SamplingOptions
from qode.sampling.settings import design, source_names
from qode.support.checks import brief

if TYPE_CHECKING:
    from qode.planning.plan import Plan

HARMFUL = 0.9
SCRAMBLING = 0.5
UNDETECTED = 0.07

HOPELESS_FAULTS = 7.0  # from here on, even a plan that always succeeds returns noise
ROUTING_LOSS = 4  # typical faults of a compiled circuit, over those of its CX on the best pair


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """An estimate, not a measurement, of what a device would return.

    Attributes:
        backend: The device's name.
        qubits: The width of the circuit.
        two_qubit_gates: Their number in the compiled circuit.
        duration: The seconds that one shot takes.
        fidelity: The expected <v|rho|v>, with v the exact state and rho that of the accepted shots.
        success_probability: The expected share of shots that are accepted.
        shots: The shots asked for.
        accepted_shots: How many of them are expected to measure the solution and be accepted.
        is_noise: Whether rho is expected to be nearer to the maximally mixed state than to v.
        compiled: False if the circuit is so long that it was not compiled. Gates and duration
            are then those of its CX gates alone, on the device's best pair of qubits.
    """

    backend: str
    qubits: int
    two_qubit_gates: int
    duration: float
    fidelity: float
    success_probability: float
    shots: int
    accepted_shots: int
    is_noise: bool
    compiled: bool

    def __str__(self) -> str:
        over = "" if self.compiled else "over "
        rows = {
            "qubits": self.qubits,
            "two-qubit gates": f"{over}{self.two_qubit_gates:,}",
            "duration": f"{over}{self.duration * 1e6:,.1f} us a shot",
            "fidelity": f"{self.fidelity:.2f}" + " (noise)" * self.is_noise,
            "accepted shots": f"{self.accepted_shots:,} of {self.shots:,}",
        }
        lines = [f"  {name:<16} {value}" for name, value in rows.items()]
        return "\n".join([f"forecast for {self.backend}, estimated from its calibration", *lines])


def forecast(plan: Plan, backend: Any, *, shots: int | None = None) -> Forecast:
    """Estimate what `backend` would return for `plan`, without running anything.

    Args:
        plan: What `qode.plan` returned.
        backend: A Qiskit backend with a calibration, or its name.
        shots: The shots of the run; 10,000 by default.
    """
    check_plan(plan)
    shots = SamplingOptions.of(shots=shots).shots
    device = resolve_backend(backend)
    if not is_device(device):
        raise InputError(
            'a forecast needs a backend with a calibration, such as "fake_boston", '
            f"got {brief(backend)}"
        )
    return hopeless(plan, device, shots) or compiled_forecast(plan, device, shots)


def check_plan(plan: object) -> None:
    """Raise unless `plan` has circuits."""
    if not hasattr(plan, "probe_circuit"):
        raise InputError(f"plan must come from qode.plan(problem), got {brief(plan)}")


def hopeless(plan: Plan, device: BackendV2, shots: int) -> Forecast | None:
    """The forecast, if the gate count alone shows that it is noise; no circuit is built."""
    resources = plan.resources()
    noise = least_noise(resources.cx, resources.qubits, device.target)
    if noise.faults < HOPELESS_FAULTS:
        return None
    return predict(plan, device, noise, shots, compiled=False)


def rough_forecast(plan: Plan, device: BackendV2) -> Forecast:
    """A forecast from the gate count alone, good enough to rank plans."""
    cx = plan.design.cx  # quicker than `resources`
    noise = least_noise(round(ROUTING_LOSS * cx), plan.qubits, device.target)
    return predict(plan, device, noise, 1, compiled=False)


def compiled_forecast(
    plan: Plan, device: BackendV2, shots: int, *, trials: int = MAX_TRIALS
) -> Forecast:
    """The forecast for the circuit as it would be sent."""
    circuit = compile_circuit(plan.circuit(flag=False), device, trials=trials)
    return predict(plan, device, circuit.noise, shots)


def predict(
    plan: Plan,
    device: BackendV2,
    noise: Noise,
    shots: int,
    experiment: Experiment | None = None,
    *,
    compiled: bool = True,
) -> Forecast:
    """The forecast for a circuit of `plan` with that noise; by default, in the usual experiment."""
    if experiment is None:
        widths = dict.fromkeys(source_names(plan, noisy=True), len(noise.readout))
        experiment = design(plan, widths, SamplingOptions(), noisy=True)
    solving = shots * len(experiment.solving) / len(experiment.settings)
    qubits = plan.problem.num_qubits
    system, ancillas = noise.readout[:qubits], noise.readout[qubits:]
    read_right = math.prod(1 - error for error in ancillas)
    # The faults that the damping rejects only cost shots. The rest of the model sees the others.
    filtered = noise.early * _filtering(plan)
    faults, unwatched = noise.faults * (1 - filtered), (noise.unwatched - filtered) / (1 - filtered)
    intact = math.exp(-HARMFUL * faults) * read_right
    scrambled = -math.expm1(-SCRAMBLING * faults)
    chance = 2.0 ** -len(ancillas)
    signal = intact * plan.success_probability
    unseen = math.exp(-HARMFUL * faults * (1 - unwatched)) * read_right
    damaged = max(1 - unseen - scrambled, 0)
    accepted = unseen * plan.success_probability + damaged * max(UNDETECTED, chance)
    accepted += min(scrambled, 1 - unseen) * chance
    purity = signal / accepted * math.prod(1 - 2 * error for error in system)
    accepted *= math.exp(-HARMFUL * noise.faults * filtered)
    noiseless = max(1 - plan.error_bound**2 / 2, 0)  # halfway between the bound and no error
    fidelity = purity * noiseless + (1 - purity) * 2.0**-qubits
    return Forecast(
        backend=device.name,
        qubits=len(noise.readout),
        two_qubit_gates=noise.two_qubit_gates,
        duration=noise.duration,
        fidelity=fidelity,
        success_probability=accepted,
        shots=shots,
        accepted_shots=round(accepted * solving),
        is_noise=purity < 0.5,
        compiled=compiled,
    )


def _filtering(plan: Plan) -> float:
    """The share of the early faults on the system that the plan's damping rejects.

    Diffusion keeps the smooth solution, and little of the random state that a fault leaves.
    """
    solver = plan.design.solver
    if plan.rounds or not isinstance(solver, FourierSolver):
        return 0.0
    return max(0.0, 1 - solver.noise_acceptance / plan.success_probability)
