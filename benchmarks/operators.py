"""What expressions of operators cost: `python -m benchmarks.operators`."""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import qode
from benchmarks.common import errors, method_of, print_machine, print_table, timed

EPSILON = 1e-6


def maxwell(qubits: int = 5) -> qode.LinearODE:
    """Maxwell's equations on a grid with a conducting square, as Classiq's notebook has them.

    The four blocks are E, one that is unused, Hx and Hy. A finer grid keeps the geometry.
    """
    n, fields = 2**qubits, np.eye(4)
    back, forth = qode.Stencil({0: 1, -1: -1}, qubits), qode.Stencil({1: 1, 0: -1}, qubits)
    identity = qode.Stencil({0: 1}, qubits)
    curl = (
        -qode.kron(np.outer(fields[0], fields[2]), back, identity)
        + qode.kron(np.outer(fields[0], fields[3]), identity, back)
        - qode.kron(np.outer(fields[2], fields[0]), forth, identity)
        + qode.kron(np.outer(fields[3], fields[0]), identity, forth)
    )
    i, j = np.indices((n, n)) * 32 / n
    square = (i >= 9) & (i < 24) & (j >= 9) & (j < 24)
    outside = ~(square | (i == 0) | (j == 0))
    P = qode.diagonal(np.append(outside, np.ones(3 * n * n)))
    E = outside * np.exp(-((i - 4) ** 2 + (j - 4) ** 2) / 32)
    return qode.LinearODE(n * P @ curl @ P, np.append(E, np.zeros(3 * n * n)), 5)


def heat(qubits: int, field: float) -> qode.LinearODE:
    """Heat on a ring with stripes of 16 points, plus `field` times Z on the top qubit."""
    A = qode.Stencil({-1: 1, 0: -2, 1: 1}, qubits)
    stripes = QuantumCircuit(qubits)
    stripes.h([qubit for qubit in range(qubits) if qubit != 4])
    Z = SparsePauliOp("Z" + "I" * (qubits - 1), field)
    return qode.LinearODE(A + Z if field else A, stripes, 100)


def row(name: str, problem: qode.LinearODE, final_norm: float | None) -> list[object]:
    plan, seconds = timed(lambda: qode.plan(problem, EPSILON, method="auto", final_norm=final_norm))
    error = "not run"
    if final_norm is None:
        error = f"{errors(qode.solve(plan, backend='emulator', progress=False), problem)[0]:.1e}"
    counts = plan.resources()
    figures = counts.qubits, plan.queries, counts.cx, plan.success_probability
    return [name, method_of(plan), plan.knowledge, *figures, error, seconds]


def rows() -> Iterator[list[object]]:
    yield row("heat, 2^30 points", heat(30, 0), 0.7)
    yield row("heat - 0.001 Z, 2^30 points", heat(30, -1e-3), 0.7)
    yield row("heat - 0.001 Z, 2^10 points", heat(10, -1e-3), None)
    yield row("Maxwell, 4 x 32 x 32", maxwell(), None)


if __name__ == "__main__":
    print_machine()
    print(f'\nmethod="auto" at epsilon = {EPSILON:g}; errors are emulated, and CX are counted.')
    header = ["problem", "method", "norms", "qubits", "queries", "CX", "success", "error of state"]
    print_table([*header, "seconds to plan"], rows())
