"""Plans for 2^30 unknowns and emulation of thousands: `python -m benchmarks.scale`.

Each row is measured in a new process, so that its peak memory is its own.
"""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from qiskit import QuantumCircuit
from scipy import sparse

import qode
from benchmarks.common import errors, print_machine, print_table, timed

HEAT = {-1: 1.0, 0: -2.0, 1: 1.0}


def estimate(qubits: int) -> list[object]:
    start = QuantumCircuit(qubits)
    start.h(range(qubits))
    problem = qode.LinearODE(qode.Stencil(HEAT, qubits, "periodic"), start, 100)
    counts, seconds = timed(lambda: qode.plan(problem, 1e-6, final_norm=0.5).resources())
    figures = counts.qubits, counts.calls["O_A"], counts.cx, f"{counts.t_count:.1e}"
    return [f"2^{qubits}", *figures, seconds, peak_megabytes()]


def emulate(size: int) -> list[object]:
    A = sparse.diags_array(list(HEAT.values()), offsets=list(HEAT), shape=(size, size))
    x0 = np.exp(-(((np.arange(size) - size / 2) / (size / 16)) ** 2))
    problem = qode.LinearODE(A, x0, 4)
    result, seconds = timed(lambda: qode.solve(problem, 1e-3, backend="emulator"))
    error = f"{errors(result, problem)[0]:.1e}"
    return [size, result.plan.queries, error, seconds, peak_megabytes()]


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def apart(task: Callable[[int], list[object]], size: int) -> list[object]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task, size).result()


if __name__ == "__main__":
    print_machine()
    print("\nPeriodic heat stencil, T = 100, epsilon = 1e-6, final_norm = 0.5: plan and resources.")
    header = ["N", "qubits", "queries", "CX", "T gates (estimated)", "seconds", "peak MB"]
    print_table(header, (apart(estimate, qubits) for qubits in (10, 20, 30)))
    print("Dirichlet heat equation from a Gaussian, T = 4, epsilon = 1e-3: emulated solve.")
    header = ["N", "queries", "error of state", "seconds", "peak MB"]
    print_table(header, (apart(emulate, size) for size in (4096, 40_960)))
