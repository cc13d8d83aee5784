"""Every built-in problem as gates on Aer, against SciPy: `python -m benchmarks.accuracy`."""

from collections.abc import Iterator

import qode
from benchmarks.common import SMALL, errors, print_machine, print_table, timed

CASES = [(name, 1e-3) for name in ("swing", *SMALL) if name != "long"]
CASES += [("short", 1e-8), ("swing", 1e-8)]


def rows() -> Iterator[list[object]]:
    for name, epsilon in CASES:
        problem = qode.example(name)
        result, seconds = timed(lambda: qode.solve(problem, epsilon))  # noqa: B023
        plan, (state, x) = result.plan, errors(result, problem)
        kept = state <= plan.error_bound <= epsilon and x <= 2 * epsilon
        figures = (f"{error:.1e}" for error in (plan.error_bound, state, x))
        success = result.success_probability
        verdict = "yes" if kept and success >= 0.5 else "NO"
        yield [name, f"{epsilon:g}", *figures, success, verdict, plan.qubits, seconds]


if __name__ == "__main__":
    print_machine()
    header = "problem, epsilon, bound, error of state, error of x, success, kept, qubits, seconds"
    print_table(header.split(", "), rows())
