"""Published circuits for PDEs beside qode's, and Fourier circuits at scale.

Run as `python -m benchmarks.published`. The peers' figures were recorded from their own code on
Qiskit 2.6.3, but for Classiq's, which were read from its notebook.
"""

from collections.abc import Iterator

import numpy as np
from qiskit_aer import AerSimulator

import qode
from benchmarks.common import (
    apart,
    errors,
    idle_error,
    method_of,
    our_cost,
    peak_megabytes,
    print_machine,
    print_table,
    proved_plan,
    timed,
    to_u_and_cx,
)
from benchmarks.operators import maxwell
from qode.counting.resources import Resources
from qode.problems.base import Problem

BUDGETS = {"ripple": 200, "cube": 3_000, "shear": 60_000, "tunnel": 130_000}  # CX for a success


def published() -> Iterator[tuple[str, Problem, float, str, str]]:
    """Each problem with its epsilon, its peer, and what that peer's circuit costs."""
    x = np.arange(64) / 16
    sixth = qode.derivative(1, 6, length=4, accuracy=6)
    first, second = (qode.derivative(order, 6, length=4, accuracy=4) for order in (1, 2))
    peer = "GOHelle/QC_advection-diffusion_sim"
    advection = qode.LinearODE(-sixth, np.exp(-10 * (x - 5 / 3) ** 2), 4)
    yield "advection, 64 points", advection, 1e-3, peer, "14,008 CX, p 0.23, 11 qubits"
    both = qode.LinearODE(-2 * first + 0.1 * second, np.exp(-10 * (x - 4 / 3) ** 2), 0.5)
    yield "advection and diffusion, 64 points", both, 1e-3, peer, "3,873 CX, p 0.14, 11 qubits"
    A = qode.Stencil({-1: 8, 0: -8}, 3) + 0.01 * qode.derivative(2, 3)
    upwind = qode.LinearODE(A, np.exp(-(((np.arange(8) / 8 - 0.25) / 0.15) ** 2)), 0.25)
    yield "upwind, 8 points", upwind, 5e-3, "NWQLib 1.0.3", "79,648 CX, p 0.25, 12 qubits"
    slope, box = qode.derivative(1, 6, length=64), 1.0 * (np.arange(64) // 16 == 1)
    torus = qode.LinearODE(-slope.kronsum(slope), np.kron(box, box), 20)
    peer = "ToyotaCRDL/hamiltonian-simulation-for-hyperbolic-pde"
    yield "a box on a torus, 64 x 64", torus, 1e-2, peer, "61,600 CX, 12 qubits, error 4.8e-2"
    peer = "Classiq's maxwell_2d_simulation"
    yield "Maxwell, 4 x 32 x 32", maxwell(), 1e-6, peer, "degree 686, 17 qubits"


def against_peer(name: str, problem: Problem, epsilon: float, *peer: str) -> list[object]:
    plan = qode.plan(problem, epsilon, method="auto")
    cost = our_cost(plan)
    error = errors(qode.solve(plan, backend="emulator", progress=False), problem)[0]
    figures = plan.queries, cost.cx, cost.success, cost, plan.qubits
    return [name, *peer, method_of(plan), *figures, f"{error:.1e}", f"{idle_error(problem):.1e}"]


def example(name: str) -> list[object]:
    problem = qode.example(name)
    plan, proved = qode.plan(problem, method="auto"), proved_plan(problem)
    both = [method_of(plan), plan.m, our_cost(plan), method_of(proved), proved.m, our_cost(proved)]
    return [name, BUDGETS[name], *both, idle_error(problem)]


def ring(qubits: int) -> qode.PDE:
    start = "exp(-((x - 0.5) / 0.2)**2)"
    return qode.PDE("u_t = 0.01 * u_xx", {"x": (0, 1, 2**qubits)}, start, 1, boundary="periodic")


def ring_solution(qubits: int) -> np.ndarray:
    """By the FFT, since a general solver would take 1e8 steps."""
    size = 2**qubits
    start = np.exp(-((((np.arange(size) + 0.5) / size - 0.5) / 0.2) ** 2))
    decay = np.exp(-0.01 * (2 * size * np.sin(np.pi * np.arange(size) / size)) ** 2)
    return np.fft.ifft(decay * np.fft.fft(start)).real


def at_scale(name: str, qubits: int) -> list[object]:
    """Planned and counted, but not run; `qubits` are those of an axis."""

    def work() -> tuple[qode.Plan, Resources]:
        problem = ring(qubits) if name == "ring" else qode.example(name).refined(2**qubits // 64)
        plan = qode.plan(problem, method="auto")
        return plan, plan.resources()

    (plan, counts), seconds = timed(work)
    step = (counts.cx / (2 * plan.rounds + 1) - plan.design.solver.sources[0].gate.cx) / plan.m
    figures = plan.m, step, counts.cx / plan.success_probability, counts.t_count, plan.qubits
    return [
        f"{name}, 2^{qubits} cells an axis",
        method_of(plan),
        *figures,
        seconds,
        peak_megabytes(),
    ]


def simulated_ring(qubits: int, *, stock: bool) -> list[object]:
    plan, exact = qode.plan(ring(qubits), method="fourier"), ring_solution(qubits)
    if stock:
        circuit = to_u_and_cx(plan.circuit(flag=False))
        circuit.save_statevector()
        good = np.asarray(AerSimulator().run(circuit).result().get_statevector())[: 2**qubits]
    else:
        good = qode.solve(plan, progress=False).state
    error = np.linalg.norm(good / np.linalg.norm(good) - exact / np.linalg.norm(exact))
    how = "stock Aer, after a stock transpilation" if stock else "Aer"
    return [
        f"ring, 2^{qubits} cells",
        how,
        plan.notes["waves"],
        f"{error:.1e}",
        f"{plan.error_bound:.1e}",
    ]


def main() -> None:
    print_machine()
    cases = ("ring", 10), ("ring", 20), ("ring", 30), ("shear", 10), ("shear", 15)
    print(f"\nThe physics is fixed; x0 would err by {idle_error(ring(8)):.2f} on the ring")
    header = ("problem", "method", "steps", "CX a step", "CX a success", "T gates", "qubits")
    print_table((*header, "seconds", "MB"), (apart(at_scale, *case) for case in cases))
    print_table(
        ("problem", "simulator", "waves", "error", "bound"),
        [simulated_ring(16, stock=False), simulated_ring(14, stock=True)],
    )
    header = ("problem", "peer", "its cost", "method", "queries", "CX", "p", "CX a success")
    print_table(
        (*header, "qubits", "error", "error of x0"), (against_peer(*case) for case in published())
    )
    print(
        "The examples, by default and with final_norm; * marks steps that a classical solve chose"
    )
    both = ("method", "steps", "CX a success", "with final_norm", "steps", "CX a success")
    print_table(("problem", "budget", *both, "error of x0"), map(example, BUDGETS))


if __name__ == "__main__":
    main()
