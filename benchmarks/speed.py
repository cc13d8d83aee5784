"""The phase solver, the Aer path and the emulator against rivals: `python -m benchmarks.speed`."""

from collections.abc import Iterator

import numpy as np
from nlft_qsp import ChebyshevQSPPhaseFactors, ChebyshevTExpansion
from qiskit_aer import AerSimulator

import qode
from benchmarks.common import METHODS, print_machine, print_table, timed, to_u_and_cx
from qode.inversion import phase_factors, response
from qode.inversion.polynomials import Filter, chebyshev_coefficients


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
    problem = qode.LinearODE([[-1, 0.5], [0.5, -0.3]], [1, -0.5], 1, [0.3, -0.2])
    for method in METHODS:
        plan = qode.plan(problem, method=method)
        yield [method, f"{difference(qode.solve(plan), qode.solve(plan, backend='emulator')):.0e}"]


def difference(first: qode.Result, second: qode.Result) -> float:
    names = "state", "norm", "success_probability"
    return max(np.abs(getattr(first, name) - getattr(second, name)).max() for name in names)


if __name__ == "__main__":
    print_machine()
    qode.solve(qode.example("short"))  # so that no time below includes imports
    header = ["task", "qode (s)", "rival", "rival (s)", "ratio", "largest difference"]
    print_table(header, (task() for task in (phases, aer_path, emulator)))
    print_table(["method", "emulator against Aer"], agreement())
