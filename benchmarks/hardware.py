"""Forecasts against simulated devices, the time to refuse, and the coverage of error bars.

Run as `python -m benchmarks.hardware`. The devices are IBM's calibration snapshots under Aer's
noise model. Fidelity is <v|rho|v> for the exact state v, measured as the observable |v><v|.
"""

import argparse
from collections.abc import Iterator
from importlib.metadata import version

import numpy as np
from qiskit.providers import BackendV2
from qiskit_ibm_runtime.fake_provider import FakeBoston, FakeFez, FakeMiami

import qode
from benchmarks.common import COMPARED, print_machine, print_table, timed

DEVICES = {"Heron r2": FakeFez, "Heron r3": FakeBoston, "Nighthawk": FakeMiami}
SIMULATED = ("short", "growing", "swing", "oscillator")
MAX_SLOW_QUBITS, SLOW_SHOTS = 12, 5_000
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


def larger(name: str, device: BackendV2, slow: bool) -> tuple[object, ...]:
    problem = qode.example(name)
    plan = qode.plan(problem, EPSILON, method="auto", backend=device)
    forecast = qode.forecast(plan, device)
    gates = f"{'' if forecast.compiled else 'over '}{forecast.two_qubit_gates:,}"
    outcome = "not simulated"
    if slow and forecast.qubits <= MAX_SLOW_QUBITS:
        v = exact_state(problem)
        options = {"shots": SLOW_SHOTS, "seed": 1, "force": True, "max_work": float("inf")}
        result = qode.solve(plan, backend=device, observables=np.outer(v, v.conj()), **options)
        outcome = f"{result.expectations[0]:.2f} ± {result.standard_errors['expectations'][0]:.2f}"
    fidelity = f"{forecast.fidelity:.2f}" + ", refused" * forecast.is_noise
    return name, forecast.qubits, gates, fidelity, outcome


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow", action="store_true", help="also simulate some larger problems")
    slow = parser.parse_args().slow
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
        (larger(name, boston, slow) for name in COMPARED if name not in SIMULATED),
    )

    print(f"Coverage of 95% intervals: swing, noiseless, {RUNS} runs of {RUN_SHOTS:,} shots")
    print_table(
        ("method", "`x`", "`norm`", "`probabilities`", "`expectations`"),
        [("taylor", *coverage("taylor"))],
    )


if __name__ == "__main__":
    main()
