"""What the benchmarks share: the reference problems, a clock, and Markdown tables."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from typing import TypeVar

import numpy as np
import psutil
from qiskit import QuantumCircuit, transpile

import qode

# The problems on which the peer was measured; `swing` is the thirteenth.
SMALL = (
    *("short", "growing", "oscillator", "forced", "lindblad", "ising"),
    *("chain", "jordan", "heat8", "heat16", "advection16", "long"),
)

Value = TypeVar("Value")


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


def errors(result: qode.Result, problem: qode.LinearODE) -> tuple[float, float]:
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
