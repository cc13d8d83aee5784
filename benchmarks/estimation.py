"""Amplitude estimation, and compiled T counts: `python -m benchmarks.estimation`."""

from collections.abc import Iterator

import numpy as np
from qiskit_aer import AerSimulator

import qode
from benchmarks.common import METHODS, print_machine, print_table

RUNS = 200
PRECISIONS = (1e-2, 1e-4)
COMPILED = (
    *(("kernel", "short", 0.3), ("qsvt", "short", 0.3), ("taylor", "oscillator", 1e-2)),
    *(("taylor", "growing", 1e-5), ("chebyshev", "heat8", 1e-2), ("lchs", "swing", 1e-2)),
    ("trotter", "ising", 1e-3),
)


def estimated(method: str) -> Iterator[list[object]]:
    """The norm and <Z>, at confidence 0.95."""
    problem = qode.LinearODE([[-1, 0.5], [0.5, -0.3]], [1, -0.5], 1.5, [0.3, -0.2])
    x = problem.reference()
    truths = np.array([np.linalg.norm(x), (x[0] ** 2 - x[1] ** 2) / (x @ x)])
    for precision in PRECISIONS:
        plan = qode.plan(problem, precision / 10, method=method)
        task = {"observables": "Z", "precision": precision}
        results = [qode.solve(plan, backend="emulator", seed=seed, **task) for seed in range(RUNS)]
        ends = np.array(
            [np.vstack([r.intervals["norm"], r.intervals["expectations"]]) for r in results]
        )
        covered = ((ends[..., 0] <= truths) & (truths <= ends[..., 1])).all(axis=1).mean()
        spent = float(np.median([result.total_queries for result in results]))
        predicted = plan.resources(**task).task.total_queries
        yield [method, f"{precision:g}", f"{covered:.1%}", f"{spent:.2e}", predicted / spent]


def compiled(method: str, name: str, epsilon: float) -> list[object]:
    problem = qode.example(name)
    plan = qode.plan(problem, epsilon, method=method, objective="t_count")
    circuit = plan.circuit(clifford_t=True)
    gates, predicted = circuit.count_ops(), plan.resources().t_count
    counted = gates["t"] + gates["tdg"]
    (flag,) = next(register for register in circuit.qregs if register.name == "flag")
    start = 1 << circuit.find_bit(flag).index
    circuit.save_statevector()
    state = np.asarray(AerSimulator().run(circuit).result().get_statevector())
    rows = state.reshape(-1, 2, start)[:, 1].reshape(-1, 2 ** circuit.qregs[0].size)
    exact = problem.reference() / np.linalg.norm(problem.reference())
    fidelity = (np.linalg.norm(rows[:, : plan.size] @ exact.conj()) / np.linalg.norm(rows)) ** 2
    figures = predicted, counted, f"{predicted / counted - 1:+.1%}"
    return [name, method, f"{epsilon:g}", *figures, f"{np.sqrt(max(0, 1 - fidelity)):.1e}"]


if __name__ == "__main__":
    print_machine()
    print(f"\n{RUNS} emulated runs for each row, with epsilon a tenth of the precision")
    header = ["method", "precision", "covered", "median queries", "predicted / median"]
    print_table(header, (row for m in METHODS if m != "trotter" for row in estimated(m)))
    print("Clifford+T circuits, on stock Aer")
    header = ["problem", "method", "epsilon", "t_count", "compiled", "difference", "error of state"]
    print_table(header, (compiled(*case) for case in COMPILED))
