"""The eleven PDEs against their budgets, and two of them at scale: `python -m benchmarks.pdes`.

Name some to measure only those. `--aer` also simulates each circuit, which takes many minutes.
Each row is measured in a new process, so that its caches are empty and its memory is its own.
"""

import argparse
import statistics
import time

import qode
from benchmarks.common import apart, errors, our_cost, peak_megabytes, print_machine, print_table
from qode.planning.planner import alternatives

# CX gates for a success at epsilon = 1e-3.
BUDGETS = {
    **{"wall": 100_000, "graded": 100_000, "option": 300_000, "wells": 300_000, "strata": 120_000},
    **{"shear": 60_000, "tunnel": 130_000, "cable": 15_000, "cube": 3_000, "reactor": 200_000},
    "ripple": 200,
}
SCALES = [("graded", 10), ("graded", 15), ("graded", 20), ("shear", 10), ("shear", 15)]


def planned(name: str) -> tuple[qode.Plan, float]:
    """The cheapest plan with no eigenbasis, and the seconds that "auto" took."""
    qode.plan(qode.example("short"))  # so that the clock leaves out the imports
    start = time.process_time()
    plan = qode.plan(qode.example(name), method="auto")
    seconds = time.process_time() - start
    if "basis" in plan.notes:
        others = alternatives(plan.problem, method="auto", amplify=True)
        plan = next((other for other in others if "basis" not in other.notes), plan)
    return plan, seconds


def emulated(name: str) -> list[object]:
    plan, seconds = planned(name)
    result = qode.solve(plan, backend="emulator", progress=False)
    cost = our_cost(plan)
    method = plan.method + "°" * ("basis" in plan.notes)
    figures = plan.qubits, plan.queries, f"{errors(result, plan.problem)[0]:.1e}", seconds
    return [name, method, *figures, cost, BUDGETS[name]]


def on_aer(name: str) -> list[object]:
    plan, _ = planned(name)
    start = time.perf_counter()
    try:
        result = qode.solve(plan, progress=False)
    except qode.LimitError:
        return [name, plan.method, plan.qubits, "refused", "", ""]
    seconds, error = time.perf_counter() - start, errors(result, plan.problem)[0]
    return [name, plan.method, plan.qubits, f"{error:.1e}", seconds, peak_megabytes()]


def at_scale(name: str, bits: int) -> list[object]:
    pde = qode.example(name)
    start = time.process_time()
    plan = qode.plan(pde.refined(2**bits / pde.domain["x"][2]), method="auto")
    counts = plan.resources()
    seconds = time.process_time() - start
    steps = plan.queries or plan.m * (2 * plan.rounds + 1)
    norms = "coarser grids" if "norm" in plan.notes else "a classical solve"
    cells = " x ".join([f"2^{bits}"] * len(pde.domain))
    figures = counts.qubits, steps, counts.cx, counts.cx // steps, seconds, peak_megabytes()
    return [name, cells, plan.method, norms, *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(BUDGETS), help="default: all")
    parser.add_argument("--aer", action="store_true", help="simulate each circuit too")
    parser.add_argument("--no-scale", action="store_true", help="leave out the fine grids")
    arguments = parser.parse_args()
    print_machine()
    print("\nepsilon = 1e-3, with norms from a classical solve. † counted, not transpiled.")
    rows = [apart(emulated, name) for name in arguments.names]
    header = ["problem", "method", "qubits", "queries", "emulated error", "seconds to plan"]
    print_table([*header, "CX for a success", "budget"], rows)
    mean = statistics.geometric_mean(max(row[-2].per_success, 1) for row in rows)
    missed = [row[0] for row in rows if row[-2].per_success > row[-1] or "°" in row[1]]
    print(f"Geometric mean: {mean:,.0f} CX. Over budget: {', '.join(missed) or 'none'}.")
    if arguments.aer:
        header = ["problem", "method", "qubits", "error on Aer", "seconds", "peak MB"]
        print_table(header, (apart(on_aer, name) for name in arguments.names))
    if scales := [case for case in SCALES if case[0] in arguments.names and not arguments.no_scale]:
        print("\nThe same physics on finer grids: plan and resources.")
        header = ["problem", "cells", "method", "norms from", "qubits", "queries or steps", "CX"]
        print_table(
            [*header, "CX each", "seconds", "peak MB"], (apart(at_scale, *c) for c in scales)
        )


if __name__ == "__main__":
    main()
