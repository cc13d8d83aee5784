"""Forecasts against simulated devices, the time to refuse, and the coverage of error bars.

Run as `python -m benchmarks.hardware`. The devices are IBM's calibration snapshots under Aer's
noise model. Fidelity is <v|rho|v> for the exact state v, measured as the observable |v><v|.
"""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np
from qiskit.providers import BackendV2
from qiskit_aer.noise import depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeBoston, FakeFez, FakeMiami

import qode
from benchmarks.common import COMPARED, print_machine, print_table, timed
from qode.execution.hardware import local
from qode.execution.hardware.compilation import compile_circuit

DEVICES = {"Heron r2": FakeFez, "Heron r3": FakeBoston, "Nighthawk": FakeMiami}
SIMULATED = ("short", "growing", "swing", "oscillator")
MAX_DENSITY_QUBITS = 10
EPSILON, SHOTS = 0.1, 20_000
RUNS, RUN_SHOTS = 400, 10_000


def exact_state(problem: qode.LinearODE) -> np.ndarray:
    x = problem.reference()
    return x / np.linalg.norm(x) / np.sign(x[np.abs(x).argmax()])


def simulated(name: str, device: BackendV2) -> tuple[object, ...]:
    problem = qode.example(name)
    v = exact_state(problem)
    plan = qode.plan(problem, EPSILON, method="auto", backend=device)
    projector = np.outer(v, v.conj())
    job = qode.submit(plan, device, shots=SHOTS, seed=1, observables=projector, max_work=1e12)
    forecast, result = job.forecast, job.result()
    return (
        forecast.qubits,
        forecast.two_qubit_gates,
        f"{forecast.fidelity:.3f}",
        f"{result.expectations[0]:.3f} ± {result.standard_errors['expectations'][0]:.3f}",
        f"{forecast.fidelity - result.expectations[0]:+.3f}",
        f"{abs(np.vdot(v, result.state)) ** 2:.3f}",
        f"{forecast.success_probability:.2f}, {result.success_probability:.2f}",
        f"{result.norm / np.linalg.norm(problem.reference()) - 1:+.0%}",
    )


def density_fidelity(plan: qode.Plan, device: BackendV2) -> str:
    """The fidelity from one density matrix, where sampling every basis would take too long."""
    compiled = compile_circuit(plan.circuit(flag=False), device)
    active = local.active_qubits(compiled.gates) | set(compiled.wires)
    if len(active) > MAX_DENSITY_QUBITS:
        return "too wide"
    simulator = local.noise_simulator(device.target, active)
    circuit = compiled.gates.copy()
    circuit.barrier(compiled.wires)
    circuit = local.with_delays(circuit, simulator.target)
    circuit.save_density_matrix(compiled.wires)
    rho = simulator.run(circuit, method="density_matrix", shots=1).result().data()["density_matrix"]
    for qubit, error in enumerate(compiled.noise.readout):  # a flip in whichever basis is read
        rho = rho.evolve(depolarizing_error(2 * error, 1).to_quantumchannel(), [qubit])
    v, size = exact_state(plan.problem), 2**plan.problem.num_qubits
    accepted = rho.data[:size, :size]
    return f"{(v.conj() @ accepted[: len(v), : len(v)] @ v / accepted.trace()).real:.2f}"


def larger(name: str, device: BackendV2) -> tuple[object, ...]:
    plan = qode.plan(qode.example(name), EPSILON, method="auto", backend=device)
    forecast = qode.forecast(plan, device)
    gates = f"{'' if forecast.compiled else 'over '}{forecast.two_qubit_gates:,}"
    outcome = "refused" if forecast.is_noise else density_fidelity(plan, device)
    return name, forecast.qubits, gates, f"{forecast.fidelity:.2f}", outcome


def refusal(device: BackendV2) -> str:
    try:
        qode.solve(qode.example("oscillator"), backend=device)
    except qode.LimitError as error:
        return str(error)
    raise SystemExit("oscillator was not refused")


def coverage(method: str) -> Iterator[str]:
    """For each field, the share of intervals of 1.96 standard errors that hold the truth."""
    problem = qode.example("swing")
    v, norm = exact_state(problem), np.linalg.norm(problem.reference())
    truths = {"x": norm * v, "norm": norm, "probabilities": v**2, "expectations": 2 * v[0] * v[1]}
    plan = qode.plan(problem, 1e-3, method=method)
    results = [qode.solve(plan, shots=RUN_SHOTS, seed=s, observables="X") for s in range(RUNS)]
    for name, truth in truths.items():
        hits = [abs(getattr(r, name) - truth) <= 1.96 * r.standard_errors[name] for r in results]
        yield f"{np.mean(hits):.1%}"


def main() -> None:
    print_machine()
    print(f"qiskit-ibm-runtime {version('qiskit-ibm-runtime')}")
    devices = {family: kind() for family, kind in DEVICES.items()}
    boston = devices["Heron r3"]
    print(", ".join(f"{family}: {device.name}" for family, device in devices.items()))

    message, seconds = timed(lambda: refusal(boston))
    print(f"\noscillator, default method: planned and refused in {seconds:.1f} s\n{message}")

    print(f'\nmethod="auto", epsilon = {EPSILON}, {SHOTS:,} shots, no mitigation')
    header = ("qubits", "CZ", "forecast", "simulated", "difference", "`state`")
    print_table(
        ("problem", "device", *header, "accepted: forecast, simulated", "norm error"),
        ((n, family, *simulated(n, d)) for n in SIMULATED for family, d in devices.items()),
    )

    print(f"The larger problems, on {boston.name}")
    print_table(
        ("problem", "qubits", "CZ", "forecast", "simulated"),
        (larger(name, boston) for name in COMPARED if name not in SIMULATED),
    )

    print(f"Coverage of 95% intervals: swing, noiseless, {RUNS} runs of {RUN_SHOTS:,} shots")
    print_table(
        ("method", "`x`", "`norm`", "`probabilities`", "`expectations`"),
        [("taylor", *coverage("taylor"))],
    )


if __name__ == "__main__":
    main()
