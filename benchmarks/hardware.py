"""Fidelities, norms and forecasts on simulated devices, and the coverage of error bars.

Run as `python -m benchmarks.hardware`. The devices are IBM's calibration snapshots under Aer's
noise model. Fidelity is <v|rho|v> for the exact state v, measured as the observable |v><v|.
A row is no test of a device if the transpiler multiplies its steps out, or if x0 scores as well.
"""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np
from qiskit.providers import BackendV2
from qiskit.quantum_info import SparsePauliOp
from qiskit_ibm_runtime.fake_provider import FakeBoston, FakeFez, FakeMiami

import qode
from benchmarks.common import SMALL, print_machine, print_table, to_u_and_cx
from qode.hardware.forecasting import Forecast
from qode.methods.design import COMPUTED_ERROR
from qode.problems.base import Problem

DEVICES = {"Heron r2": FakeFez, "Heron r3": FakeBoston, "Nighthawk": FakeMiami}
ON_EVERY_DEVICE = ("ising",)
ON_BOSTON = ("lindblad", "growing", "short", "swing", "oscillator")
EPSILON, SHOTS = 0.1, 50_000
RUNS, RUN_SHOTS = 400, 10_000


def exact_state(problem: Problem) -> np.ndarray:
    x = problem.reference()
    return x / np.linalg.norm(x) / np.sign(x[np.abs(x).argmax()])


def marked_method(plan: qode.Plan, forecast: Forecast) -> str:
    """With * if a classical solve chose its gates, and § if the transpiler multiplies them out.

    Any circuit on two qubits takes at most three CZ, however many steps it has.
    """
    gates = to_u_and_cx(plan.circuit(flag=False)).count_ops().get("cx", 0)
    collapses = forecast.qubits <= 2 or (forecast.compiled and forecast.two_qubit_gates < gates)
    return plan.method + "*" * (COMPUTED_ERROR in plan.notes.values()) + "§" * collapses


def idle_score(problem: Problem) -> str:
    """The fidelity of a device that returned x0."""
    x0 = problem.reference([0.0])[0]
    size = np.linalg.norm(x0)
    return f"{abs(np.vdot(exact_state(problem), x0) / size) ** 2:.3f}" if size else "none"


def simulated(problem: Problem, device: BackendV2, shots: int = SHOTS) -> tuple[object, ...]:
    v = exact_state(problem)
    plan = qode.plan(problem, EPSILON, method="auto", backend=device)
    options = {"observables": np.outer(v, v.conj()), "max_work": float("inf"), "force": True}
    job = qode.submit(plan, device, shots=shots, seed=1, **options)
    forecast, result = job.forecast, job.result()
    size = np.linalg.norm(problem.reference())
    return (
        marked_method(plan, forecast),
        forecast.qubits,
        forecast.two_qubit_gates,
        idle_score(problem),
        f"{forecast.fidelity:.3f}",
        f"{result.expectations[0]:.3f} ± {result.standard_errors['expectations'][0]:.3f}",
        f"{result.norm / size - 1:+.1%} ± {result.standard_errors['norm'] / size:.1%}",
    )


def examples(devices: dict[str, BackendV2]) -> Iterator[tuple[object, ...]]:
    """Those that test a device come first. The pulses need more bases, and so more shots."""
    boston, finer = devices["Heron r3"], qode.example("ripple").refined(2)
    yield "ripple on 32 cells", "Heron r3", *simulated(finer, boston, 8 * SHOTS)
    yield "ripple", "Heron r3", *simulated(qode.example("ripple"), boston, 4 * SHOTS)
    for name in ON_EVERY_DEVICE:
        for family, device in devices.items():
            yield name, family, *simulated(qode.example(name), device)
    for name in ON_BOSTON:
        yield name, "Heron r3", *simulated(qode.example(name), boston)


def unfitted() -> Iterator[tuple[str, Problem]]:
    """Problems that played no part in the choice of the forecast's constants."""
    rng = np.random.default_rng(2026)
    for index in range(3):
        A = rng.normal(size=(2, 2)) - 0.5 * np.eye(2)
        yield f"random real {index}", qode.LinearODE(A, rng.normal(size=2), 1.0)
    for index in range(2):
        A = (rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2))) / 2
        yield f"random complex {index}", qode.LinearODE(A, [1, 0], 1.5)
    yield "charging", qode.LinearODE([[-1, 0.5], [0.5, -1]], [0, 0], 1.0, [1, 0])
    yield "three species", qode.LinearODE([[-1, 0.2, 0], [1, -0.7, 0], [0, 0.5, 0]], [1, 0, 0], 0.4)
    ring = qode.Stencil({-1: 1, 0: -2, 1: 1}, 2)
    yield "ring of 4", qode.LinearODE(ring, [1, 0, 0, 0], 0.5)
    yield "drift on 8", qode.LinearODE(qode.Stencil({-1: 0.5, 1: -0.5}, 3), np.eye(8)[3], 1.5)
    for spins, letters in ((3, "XYZ"), (4, "XY")):
        bonds = [(2 * p, [i, i + 1], -0.5j) for i in range(spins - 1) for p in letters]
        A = SparsePauliOp.from_sparse_list(bonds, spins)
        yield f"{letters} chain of {spins}", qode.LinearODE(A, np.eye(2**spins)[1], 1.2)
    leaky = SparsePauliOp(["XX", "YY", "ZI", "II"], [-0.5j, -0.5j, 0.2, -0.2])
    yield "leaky pair", qode.LinearODE(leaky, [0, 1, 0, 0], 1.0)
    line, pulse = {"x": (0, 1, 8)}, "exp(-((x - 0.2) / 0.15)**2)"
    yield "insulated rod of 8", qode.PDE("u_t = 0.1 * u_xx", line, pulse, 0.6, boundary="u_x = 0")
    free = qode.PDE("1j * u_t = -u_xx", line, pulse, 0.02, boundary="periodic", scheme="spectral")
    yield "free particle on 8", free


def forecast_only(name: str, device: BackendV2) -> tuple[object, ...]:
    problem = qode.example(name)
    plan = qode.plan(problem, EPSILON, method="auto", backend=device)
    forecast = qode.forecast(plan, device)
    gates = f"{'' if forecast.compiled else 'over '}{forecast.two_qubit_gates:,}"
    fidelity = f"{forecast.fidelity:.2f}" + ", refused" * forecast.is_noise
    return (
        name,
        marked_method(plan, forecast),
        forecast.qubits,
        gates,
        idle_score(problem),
        fidelity,
    )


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

    print(f'\nmethod="auto", epsilon = {EPSILON}, {SHOTS:,} shots or more')
    header = ("method", "qubits", "CZ", "x0", "forecast", "simulated", "norm error")
    print_table(("problem", "device", *header), examples(devices))
    print(f"Problems that the forecast was not fitted to, on {boston.name}")
    print_table(("problem", *header), ((n, *simulated(p, boston)) for n, p in unfitted()))
    print(f"The other small problems on {boston.name}, forecast only")
    print_table(
        ("problem", "method", "qubits", "CZ", "x0", "forecast"),
        (forecast_only(name, boston) for name in SMALL if name not in ON_EVERY_DEVICE + ON_BOSTON),
    )
    print(f"Coverage of 95% intervals: swing, noiseless, {RUNS} runs of {RUN_SHOTS:,} shots")
    print_table(
        ("method", "`x`", "`norm`", "`probabilities`", "`expectations`"),
        [("taylor", *coverage("taylor"))],
    )


if __name__ == "__main__":
    main()
