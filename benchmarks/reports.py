"""Models rebuilt from public reports: `python -m benchmarks.reports [NAME ...]`.

Each file of tests/reports goes to `qode solve FILE --method auto` in a process of its own, on Aer
unless it is marked as emulated. The error is that of x(T) against SciPy's.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import qode
from benchmarks.common import basis_mark, errors, print_machine, print_table

FOLDER = Path(__file__).parents[1] / "tests" / "reports"
BUDGETS = {"disc": 200_000, "slab": 300_000, "contact": 400_000, "inflow": 80_000, "lagging": 1000}
EMULATED = ("fading",)


def measured(path: Path) -> list[object]:
    """A row of the table. The cost is that of the plan that ran."""
    backend = ["--backend", "emulator"] * (path.stem in EMULATED)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "result.json"
        command = ["solve", str(path), "--method", "auto", *backend, "--output", str(saved)]
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, "-m", "qode", *command], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            return [path.stem, "refused", *[""] * 5, seconds, "", ""]
        result = qode.load_result(saved)
    problem = qode.load(path)
    plan = qode.plan(problem, method="auto")
    if (plan.method, plan.queries) != (result.plan.method, result.plan.queries):
        plan = qode.plan(problem, method=result.plan.method, amplify=result.plan.rounds > 0)
    marks = basis_mark(plan) + " (M factored classically)" * ("mass" in plan.notes)
    return [
        path.stem,
        plan.method + marks + " (emulated)" * result.emulated,
        plan.qubits,
        plan.queries,
        round(plan.resources().cx / result.success_probability),
        BUDGETS.get(path.stem, ""),
        f"{errors(result, problem)[1]:.1e}",
        seconds,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss // 1024,
    ]


if __name__ == "__main__":
    print_machine()
    paths = [FOLDER / f"{name}.json" for name in sys.argv[1:]] or sorted(FOLDER.glob("*.json"))
    header = ["model", "method", "qubits", "queries", "CX for a success", "budget", "error"]
    print_table([*header, "seconds", "CPU seconds", "MB"], map(measured, paths))
