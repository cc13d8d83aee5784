"""The workloads as gates on Aer, against SciPy: `python -m benchmarks.accuracy`.

Each row is measured in a new process, so that its times include the first use of everything.
"""

import json
import subprocess
import sys

import numpy as np

import qode
from benchmarks.common import WORKLOADS, apart, errors, method_of, print_machine, print_table, timed

BY_DEFAULT = ("spring", "mains", "rlc", "decay")


def with_auto(name: str, epsilon: float) -> list[object]:
    problem = qode.example(name)
    plan, planning = timed(lambda: qode.plan(problem, epsilon, method="auto"))
    result, running = timed(lambda: qode.solve(plan))
    state, x = errors(result, problem)
    kept = state <= plan.error_bound <= epsilon and x <= 2 * epsilon
    verdict = "yes" if kept and result.success_probability >= 0.5 else "NO"
    figures = (f"{error:.1e}" for error in (plan.error_bound, state, x))
    return [
        name,
        f"{epsilon:g}",
        method_of(plan),
        plan.qubits,
        *figures,
        verdict,
        planning,
        running,
    ]


def by_command(name: str) -> list[object]:
    command = [sys.executable, "-m", "qode", "solve", "--example", name, "--json"]
    run, seconds = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    found, exact = json.loads(run.stdout), qode.example(name).reference()
    error = np.linalg.norm(np.array(found["x"], dtype=complex) - exact) / np.linalg.norm(exact)
    plan = found["plan"]
    return [name, plan["method"], found["backend"], plan["qubits"], f"{error:.1e}", seconds]


if __name__ == "__main__":
    print_machine()
    print('\nmethod="auto"')
    cases = [*((name, 1e-3) for name in WORKLOADS), ("spring", 1e-9), ("heater", 1e-9)]
    header = "problem, epsilon, method, qubits, bound, error of state, error of x, kept"
    print_table([*header.split(", "), "plan (s)", "Aer (s)"], (apart(with_auto, *c) for c in cases))
    print("`qode solve --example NAME`, from start to end")
    header = "problem, method, backend, qubits, error of x, seconds"
    print_table(header.split(", "), map(by_command, BY_DEFAULT))
