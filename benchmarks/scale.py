"""Plans for 2^30 unknowns, and the largest runs: `python -m benchmarks.scale`.

Each row is measured in a new process, so that its peak memory is its own.
"""

import numpy as np
from qiskit import QuantumCircuit

import qode
from benchmarks.common import apart, errors, peak_megabytes, print_machine, print_table, timed
from benchmarks.cost import BANDS, half_hot_ring
from qode.counting.resources import Resources

HEAT = BANDS["heat"]
STRIPE_QUBITS = 5  # a period of 32 points, which T = 20 smooths out by far more than epsilon


def estimate(qubits: int, T: float, method: str) -> list[object]:
    def count() -> tuple[str, Resources]:
        plan = qode.plan(half_hot_ring("heat", T, qubits), 1e-6, method=method, final_norm=0.9)
        return plan.method, plan.resources()

    (chosen, counts), seconds = timed(count)
    figures = counts.qubits, counts.calls["O_A"], counts.cx, f"{counts.t_count:.1e}"
    return [f"2^{qubits}", T, chosen, *figures, seconds, peak_megabytes()]


def run(qubits: int, method: str, backend: str | None) -> list[object]:
    start = QuantumCircuit(qubits)
    start.h([qubit for qubit in range(qubits) if qubit != STRIPE_QUBITS - 1])
    problem = qode.LinearODE(qode.Stencil(HEAT, qubits), start, 20)
    result, seconds = timed(lambda: qode.solve(problem, method=method, backend=backend))
    x0, exact = problem.reference([0, problem.T])
    idle = np.linalg.norm(x0 - exact / np.linalg.norm(exact))
    return [
        *(f"2^{qubits}", backend or "Aer", result.plan.method, result.plan.qubits),
        *(
            result.plan.queries,
            f"{errors(result, problem)[0]:.1e}",
            idle,
            seconds,
            peak_megabytes(),
        ),
    ]


if __name__ == "__main__":
    print_machine()
    print("\nHeat on a half-hot ring, epsilon = 1e-6, final_norm = 0.9: plan and resources.")
    plans = [(10, 100, "auto"), (30, 100, "auto"), (30, 10_000, "auto"), (30, 100, "kernel")]
    header = ["N", "T", "method", "qubits", "queries", "CX", "T gates", "seconds", "peak MB"]
    print_table(header, (apart(estimate, *case) for case in plans))
    print("Heat on a ring with hot and cold stripes of 16 points, T = 20, epsilon = 1e-3: solve.")
    runs = [(16, "auto", None), (20, "auto", "emulator"), (12, "kernel", "emulator")]
    header = ["N", "backend", "method", "qubits", "queries", "error of state", "error of x0"]
    print_table([*header, "seconds", "peak MB"], (apart(run, *case) for case in runs))
