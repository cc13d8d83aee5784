"""The phase solver, Aer and the emulator against rivals: `python -m benchmarks.speed`.

With `--against CHECKOUT` it times the default `solve` beside that of another checkout of qode.
"""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from nlft_qsp import ChebyshevQSPPhaseFactors, ChebyshevTExpansion
from qiskit_aer import AerSimulator

import qode
from benchmarks.common import METHODS, print_machine, print_table, timed, to_u_and_cx
from qode.inversion import phase_factors, response
from qode.inversion.polynomials import Filter, chebyshev_coefficients

TIMED_SOLVE = """
import resource, sys, time
import qode
qode.solve(qode.example("short"))  # so that the time includes no import
start = time.perf_counter()
qode.solve(qode.example(sys.argv[1]))
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)
"""


def phases() -> list[object]:
    chosen = Filter(1000.0, 5001)
    scale = 0.9 / chosen.inverse_peak
    series = scale * chebyshev_coefficients(chosen.inverse, 10_001)
    found, ours = timed(lambda: phase_factors(series), repeats=3)
    expansion = ChebyshevTExpansion(list(series))
    _, theirs = timed(lambda: ChebyshevQSPPhaseFactors.solve(expansion), repeats=3)
    x = np.append(np.linspace(-1, 1, 2001), np.linspace(0, 0.005, 500))
    error = np.abs(response(found, x) - scale * chosen.inverse(x)).max()
    return ["phases of 1/x, degree 10,001", ours, "nlft-qsp", theirs, theirs / ours, f"{error:.0e}"]


def aer_path() -> list[object]:
    result, ours = timed(lambda: qode.solve(qode.example("forced")))

    def stock() -> np.ndarray:
        circuit = to_u_and_cx(qode.plan(qode.example("forced")).circuit())
        circuit.save_statevector()
        return np.asarray(AerSimulator().run(circuit).result().get_statevector())

    state, theirs = timed(stock)
    circuit = result.plan.circuit()
    (flag,) = next(register for register in circuit.qregs if register.name == "flag")
    good = state[1 << circuit.find_bit(flag).index :][:2]
    error = np.abs(good / np.linalg.norm(good) - result.state).max()
    return [
        "`solve` on forced",
        ours,
        "transpile, stock Aer",
        theirs,
        theirs / ours,
        f"{error:.0e}",
    ]


def emulator() -> list[object]:
    emulated, ours = timed(lambda: qode.solve(qode.example("long"), backend="emulator"))
    simulated, theirs = timed(lambda: qode.solve(qode.example("long")))
    error = difference(emulated, simulated)
    return ["emulator on long", ours, "`solve` on Aer", theirs, theirs / ours, f"{error:.0e}"]


def agreement() -> Iterator[list[object]]:
    matrix, ring = [[-1, 0.5], [0.5, -1]], qode.Stencil({0: -1, 1: 0.5}, 1)  # the same A
    for method in METHODS:
        problem = qode.LinearODE(ring if method == "fourier" else matrix, [1, -0.5], 1, [0.3, -0.2])
        plan = qode.plan(problem, method=method)
        yield [method, f"{difference(qode.solve(plan), qode.solve(plan, backend='emulator')):.0e}"]


def difference(first: qode.Result, second: qode.Result) -> float:
    names = "state", "norm", "success_probability"
    return max(np.abs(getattr(first, name) - getattr(second, name)).max() for name in names)


def side_by_side(name: str, other: Path) -> list[object]:
    """Each in new processes, by turns; the least time and memory of a few."""
    checkouts, runs = (Path(qode.__file__).parents[1], other), []
    for _ in range(5 if name == "forced" else 2):
        command = [sys.executable, "-c", TIMED_SOLVE, name]
        runs.append([subprocess.check_output(command, cwd=cwd).split() for cwd in checkouts])
    (ours, our_memory), (theirs, their_memory) = np.array(runs, dtype=float).min(axis=0).tolist()
    return [name, ours, theirs, theirs / ours, our_memory, their_memory]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    print_machine()
    if other := parser.parse_args().against:
        header = ["problem", "solve (s)", "other (s)", "ratio", "peak MB", "other's peak MB"]
        print_table(header, (side_by_side(name, other) for name in ("spring", "mains", "forced")))
        sys.exit()
    qode.solve(qode.example("short"))  # so that no time below includes imports
    header = ["task", "qode (s)", "rival", "rival (s)", "ratio", "largest difference"]
    print_table(header, (task() for task in (phases, aer_path, emulator)))
    print_table(["method", "emulator against Aer"], agreement())
