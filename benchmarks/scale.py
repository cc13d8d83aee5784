"""The same physics on ever finer grids: `python -m benchmarks.scale`.

Each row is measured in a new process, so that its peak memory is its own.
"""

import qode
from benchmarks.common import (
    apart,
    errors,
    idle_error,
    peak_megabytes,
    print_machine,
    print_table,
    timed,
)

COMPARED_QUBITS = 8  # of the grid on which x0 is scored; a finer one gives the same figure


def ring(qubits: int) -> qode.PDE:
    """A warm spot spreads on a unit ring."""
    domain, spot = {"x": (0, 1, 2**qubits)}, "exp(-((x - 0.5) / 0.2)**2)"
    return qode.PDE("u_t = 0.01 * u_xx", domain, spot, 1, boundary="periodic")


def steel(qubits: int) -> qode.PDE:
    """An insulated steel rod of 10 cm, hot near one end, over a minute."""
    domain, spot = {"x": (0, 0.1, 2**qubits)}, "exp(-((x - 0.03) / 0.01)**2)"
    return qode.PDE("u_t = 1.2e-5 * u_xx", domain, spot, 60, boundary="u_x = 0")


def counted(name: str, qubits: int, method: str, rounding: bool = True) -> list[object]:
    def count() -> list[object]:
        plan = qode.plan(globals()[name](qubits), method=method, rounding=rounding)
        counts = plan.resources()
        cost = counts.cx / plan.success_probability
        bits = plan.notes.get("rounding", "").removeprefix("left out; ")
        return [plan.method, counts.qubits, short(plan.queries), short(cost), bits]

    figures, seconds = timed(count)
    return [name, f"2^{qubits}", *figures, seconds, peak_megabytes()]


def run(qubits: int, method: str, backend: str | None) -> list[object]:
    problem = ring(qubits)
    result, seconds = timed(lambda: qode.solve(problem, method=method, backend=backend))
    memory, error = peak_megabytes(), errors(result, problem)[0]
    figures = result.plan.method, result.plan.qubits, result.plan.queries, f"{error:.1e}"
    return [f"2^{qubits}", backend or "Aer", *figures, seconds, memory]


def short(count: float) -> str:
    return format(count, ",.0f" if count < 1e7 else ".1e")


if __name__ == "__main__":
    print_machine()
    cases = [
        *(("ring", qubits, "kernel") for qubits in (6, 10, 14)),
        ("ring", 20, "kernel", False),
        *(("ring", qubits, "chebyshev") for qubits in (6, 10, 20)),
        ("ring", 30, "chebyshev", False),
        *(("ring", qubits, "auto") for qubits in (6, 10, 30)),
        *(("steel", qubits, "chebyshev") for qubits in (21, 24)),
        ("steel", 30, "chebyshev", False),
    ]
    header = "problem, N, method, qubits, queries, CX for a success, rounding=False, seconds"
    print_table([*header.split(", "), "peak MB"], (apart(counted, *case) for case in cases))
    runs = [(16, "auto", None), (9, "chebyshev", None), (6, "kernel", "emulator")]
    header = "N, backend, method, qubits, queries, error of state, seconds, peak MB"
    print_table(header.split(", "), (apart(run, *case) for case in runs))
    for problem in ring, steel:
        error = idle_error(problem(COMPARED_QUBITS))
        print(f"Returning x0 errs by {error:.2f} on {problem.__name__}.")
