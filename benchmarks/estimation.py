"""Quantities, amplitude estimation and compiled T counts: `python -m benchmarks.estimation`.

Name some of the parts (examples, coverage, scale, device, observables, compiled) to run only those.
"""

import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
from qiskit.quantum_info import SparseObservable
from qiskit_aer import AerSimulator

import qode
from benchmarks.common import METHODS, apart, peak_megabytes, print_machine, print_table

RUNS = 200
PRECISIONS = (1e-2, 1e-4)
COMPILED = (
    *(("kernel", "short", 0.3), ("qsvt", "short", 0.3), ("taylor", "oscillator", 1e-2)),
    *(("taylor", "growing", 1e-5), ("chebyshev", "heat8", 1e-2), ("lchs", "swing", 1e-2)),
    ("trotter", "ising", 1e-3),
)
TOLERANCES = (1e-2, 1e-4)
SMALL = qode.LinearODE([[-1, 0.5], [0.5, -0.3]], [1, -0.5], 1.5, [0.3, -0.2])
# A PDE, what is asked of it, its atol, and the value from SciPy's u on the grid x.
EXAMPLES = (
    ("option", "V", {"S": 100}, 0.01, lambda u, x: np.interp(100, x, u)),
    ("wall", "u", {"mean": True}, 0.01, lambda u, _: u.mean()),
    # At the cold face -u_x = 14 (u - 5), and u there is half a cell beyond the last centre.
    ("wall", "-u_x", {"x": 0.32}, 0.1, lambda u, _: 14 * (u[-1] - 5) / (1 + 14 * 0.0025)),
    ("tunnel", "abs(psi)**2", {"x": (0, 20)}, 1e-3, lambda u, x: abs(u) ** 2 @ (x > 0) / 6.4),
)


def example(name: str, text: str, where: dict, atol: float, read: Callable) -> list[object]:
    pde = qode.example(name)
    quantity = pde.quantity(text, **where)
    options = {"method": "auto", "backend": "emulator", "seed": 0}
    result = qode.solve(pde, quantities=quantity, atol=atol, **options)
    ((low, high),), value = (
        result.intervals["quantities"],
        read(pde.reference(), *pde.grid.values()),
    )
    if not low <= value <= high:
        sys.exit(f"{name}: {value} is outside [{low}, {high}]")
    ends = f"{low:.5g} to {high:.5g}"
    return [name, quantity.label, f"{atol:g}", f"{value:.5g}", ends, result.plan.method]


def covered(results: list[qode.Result], truths: np.ndarray) -> str:
    ends = np.array([result.intervals["quantities"] for result in results])
    return f"{((ends[..., 0] <= truths) & (truths <= ends[..., 1])).all(axis=1).mean():.1%}"


def quantities(method: str) -> Iterator[list[object]]:
    """A negative sum and a weighted square, at confidence 0.95."""
    x, asked, before = SMALL.reference(), [[0, 1], qode.diagonal([1, -2])], None
    truths = np.array([x[1], x[0] ** 2 - 2 * x[1] ** 2])
    for atol in TOLERANCES:
        task = {"quantities": asked, "atol": atol}
        plan = qode.solve(SMALL, method=method, backend="emulator", **task).plan
        results = [qode.solve(plan, backend="emulator", seed=seed, **task) for seed in range(RUNS)]
        spent = float(np.median([result.total_queries for result in results]))
        ratio = plan.resources(**task).task.total_queries / spent
        growth = f"{spent / before:.0f}" if before else ""
        yield [method, f"atol {atol:g}", covered(results, truths), f"{spent:.2e}", growth, ratio]
        before = spent
    plan, task = qode.plan(SMALL, method=method), {"quantities": asked, "shots": 10_000}
    results = [qode.solve(plan, backend="emulator", seed=seed, **task) for seed in range(RUNS)]
    yield [
        method,
        "10,000 shots",
        covered(results, truths),
        f"{results[0].total_queries:.2e}",
        "",
        "",
    ]


def at_scale(what: str) -> list[object]:
    """Plan and cost one number on a ring of 2^30 cells, in a process of its own."""
    start, ring = time.process_time(), {"x": (0, 1, 2**30)}
    pde = qode.PDE("u_t = 0.01 * u_xx", ring, "exp(-((x - 0.5) / 0.2)**2)", 1, boundary="periodic")
    task = {
        "u at 0.3": {"quantities": pde.quantity("u", x=0.3), "atol": 1e-2},
        "its mean near there": {
            "quantities": pde.quantity("u", x=(0.29, 0.31), mean=True),
            "atol": 1e-2,
        },
        "a projector": {"observables": SparseObservable("01" * 15), "precision": 1e-2},
    }[what]
    counts = qode.plan(pde, method="auto").resources(**task, error_rate=1e-3)
    costs = f"{counts.task.runs:.1e}", f"{counts.task.t_count:.1e}", counts.physical.qubits
    hours = counts.physical.seconds / 3600
    return [what, *costs, hours, time.process_time() - start, peak_megabytes()]


def on_a_device(shots: int) -> Iterator[list[object]]:
    """The mean of `ripple` over each half of its ring, under FakeBoston's noise model."""
    pde = qode.example("ripple")
    plan = qode.plan(pde, 0.1, method="auto", backend="fake_boston")
    for half in (0.5, 1), (0, 0.5):
        quantity = pde.quantity("u", x=half, mean=True)
        options = {"quantities": quantity, "backend": "fake_boston", "shots": shots, "seed": 0}
        plain, corrected = (
            qode.solve(plan, correct_expectations=c, **options) for c in (False, True)
        )
        exact, error = quantity.value(pde.reference()), corrected.standard_errors["quantities"][0]
        misses = (f"{each.quantities[0] / exact - 1:+.1%}" for each in (plain, corrected))
        yield [f"{half[0]} to {half[1]}", exact, *misses, f"{error / exact:.1%}"]


def estimated(method: str) -> Iterator[list[object]]:
    """The norm and <Z>, at confidence 0.95."""
    problem = SMALL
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


def main(parts: list[str]) -> None:
    print_machine()
    methods = [method for method in METHODS if method not in ("trotter", "fourier")]
    if "scale" in parts:  # first, since a child starts from its parent's peak memory
        print("\nOne number on 2^30 cells, by fourier: estimates, and what it took to make them")
        header = ["number", "runs", "T gates", "physical qubits", "hours", "CPU seconds", "MB"]
        numbers = "u at 0.3", "its mean near there", "a projector"
        print_table(header, (apart(at_scale, what) for what in numbers))
    if "examples" in parts:
        print("\nEmulated amplitude estimation, with steps chosen from a classical solve")
        header = ["problem", "quantity", "atol", "by SciPy", "interval", "method"]
        print_table(header, (example(*case) for case in EXAMPLES))
    if "coverage" in parts:
        print(f"\nTwo quantities, in {RUNS} emulated runs for each row")
        header = ["method", "by", "covered", "median queries", "growth", "predicted / median"]
        print_table(header, (row for method in methods for row in quantities(method)))
    if "device" in parts:
        print("\nThe mean of ripple on FakeBoston's noise model, from 100,000 shots")
        header = ["x", "exact", "uncorrected", "corrected", "standard error"]
        print_table(header, on_a_device(100_000))
    if "observables" in parts:
        print(f"\n{RUNS} emulated runs for each row, with epsilon a tenth of the precision")
        header = ["method", "precision", "covered", "median queries", "predicted / median"]
        print_table(header, (row for method in methods for row in estimated(method)))
    if "compiled" in parts:
        print("\nClifford+T circuits, on stock Aer")
        header = ["problem", "method", "epsilon", "t_count", "compiled", "difference"]
        print_table([*header, "error of state"], (compiled(*case) for case in COMPILED))


if __name__ == "__main__":
    main(sys.argv[1:] or ["scale", "examples", "coverage", "device", "observables", "compiled"])
