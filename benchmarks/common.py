"""What the benchmarks share: the problems, the cost of a plan, a clock, and Markdown tables."""

import multiprocessing
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

import numpy as np
import psutil
from qiskit import QuantumCircuit, transpile

import qode
from qode.methods import registry
from qode.methods.design import COMPUTED_ERROR
from qode.problems.base import Problem

METHODS = registry.names()
QUERYING = tuple(name for name in METHODS if registry.get(name).makes_queries)
STRUCTURED = ("rod", "heater", "plate", "transport", "plume", "quench", "cooling", "leak")
WORKLOADS = (*STRUCTURED, "spring", "mains", "rlc", "decay", "kinetics", "qubits")
SMALL = (
    *("short", "growing", "oscillator", "forced", "lindblad", "ising"),
    *("chain", "jordan", "heat8", "heat16", "advection16", "long"),
)

MAX_TRANSPILED_CX = 150_000

Value = TypeVar("Value")


@dataclass(frozen=True)
class Cost:
    """Of one circuit; `mark` is its footnote if the CX were not counted after transpiling."""

    cx: int
    success: float
    per_success: float
    mark: str

    def __str__(self) -> str:
        return format(self.per_success, ",.0f" if self.per_success < 1e9 else ".1e") + self.mark


def our_cost(plan: qode.Plan) -> Cost:
    """With the emulated success probability. Exits if the plan breaks its promise."""
    result = qode.solve(plan, backend="emulator", progress=False, max_work=float("inf"))
    state_error, x_error = errors(result, plan.problem)
    success, floor = result.success_probability, 0.5 * plan.options.amplify
    if not (state_error <= plan.epsilon and x_error <= 2 * plan.epsilon and success >= floor):
        sys.exit(f"{plan!r} breaks its promise: {state_error=:.3g}, {x_error=:.3g}, {success=:.3g}")
    cx, mark = plan.resources().cx, "†"
    if cx <= MAX_TRANSPILED_CX:
        cx, mark = to_u_and_cx(plan.circuit()).count_ops().get("cx", 0), ""
    return Cost(cx, success, cx / success, mark)


def peer_cost(row: dict[str, Any]) -> Cost:
    """From a recorded row of NWQLib."""
    mark = "" if row["simulated"] else "‡"
    return Cost(row["cx"], row["success_probability"], row["cx_per_success"], mark)


def basis_mark(plan: qode.Plan) -> str:
    """The footnote of a plan that queries A in its eigenbasis."""
    return "°" * ("basis" in plan.notes)


def method_of(plan: qode.Plan) -> str:
    """With its footnotes, of which * is for steps that a classical solve chose."""
    return plan.method + basis_mark(plan) + "*" * (plan.notes.get("steps") == COMPUTED_ERROR)


def proved_plan(problem: Problem, epsilon: float = 1e-3) -> qode.Plan:
    """Auto's plan from bounds alone, given a `final_norm` of 0.999 times the truth."""
    final_norm = 0.999 * np.linalg.norm(problem.reference())
    return qode.plan(problem, epsilon, method="auto", final_norm=final_norm)


def idle_error(problem: Problem) -> float:
    """The error of the state that returning x0 would score."""
    x0, exact = (x / (np.linalg.norm(x) or 1) for x in problem.reference([0, problem.T]))
    return float(np.linalg.norm(x0 - exact))


def apart(task: Callable[..., Value], *arguments: object) -> Value:
    """Run `task` in a new process, whose caches are empty and whose peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task, *arguments).result()


def peak_megabytes() -> float:
    """Of this process. A child starts from its parent's, so measure before the parent grows."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[Value, float]:
    """What `work` returns, and the least of its times in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return value, min(times)


def to_u_and_cx(circuit: QuantumCircuit) -> QuantumCircuit:
    """The stock transpilation by which CX gates are counted."""
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)


def errors(result: qode.Result, problem: Problem) -> tuple[float, float]:
    """The distance of the state from SciPy's, and that of x(T) relative to its norm."""
    exact = problem.reference()
    size = np.linalg.norm(exact)
    return (
        float(np.linalg.norm(result.state - exact / size)),
        float(np.linalg.norm(result.x - exact) / size),
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()


def print_machine() -> None:
    """Print what the figures were measured on."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("qiskit", "qiskit-aer", "numpy"))
    print(
        f"{psutil.cpu_count()} cores ({platform.machine()}), "
        f"Python {platform.python_version()}, {packages}"
    )


def _cell(value: object) -> str:
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
