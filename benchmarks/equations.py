"""Nonlinear, time-dependent and second-order equations: `python -m benchmarks.equations`."""

import warnings
from collections.abc import Iterator

import numpy as np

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


def burgers() -> Iterator[list[object]]:
    """u_t + u u_x = u_xx / 20 on 8 inner points of the unit interval, until T = 0.5."""
    F1 = qode.derivative(2, 3, "dirichlet") / 20
    F2 = qode.Pointwise(-0.5 * qode.derivative(1, 3, "dirichlet"))
    problem = qode.QuadraticODE(F1, F2, np.sin(2 * np.pi * np.arange(1, 9) / 9) / 2, 0.5)
    for order in range(1, 6):
        with warnings.catch_warnings():  # a low order cannot keep epsilon, and says so
            warnings.simplefilter("ignore", qode.PromiseWarning)
            plan = qode.plan(problem, 1e-4, order=order)
            options = {"method": "taylor", "amplify": False, "backend": "emulator"}
            result = qode.solve(problem, 1e-4, order=order, **options)  # the quickest to emulate
        figures = plan.errors["linearization"], errors(result, problem)[1]
        yield [order, *(f"{error:.1e}" for error in figures), plan.qubits, plan.queries]


def reaction_diffusion(factor: int, method: str) -> list[object]:
    """The example `reactor`, on a finer grid."""
    problem = qode.example("reactor").refined(factor)

    def count() -> list[object]:
        plan = qode.plan(problem, method=method)
        counts = plan.resources()
        return [plan.method, plan.order, counts.qubits, plan.queries, counts.cx]

    figures, seconds = timed(count)
    return [problem.size, *figures, seconds, peak_megabytes(), idle_error(problem)]


def other_kinds() -> Iterator[list[object]]:
    pumped = qode.Varying([[[0, 1], [-1, 0]], ([[0, 0], [-0.4, 0]], lambda t: np.cos(2 * t))])
    points = np.arange(1, 65) / 65
    K, pluck = -qode.derivative(2, 6, "dirichlet"), np.exp(-(((points - 0.5) / 0.1) ** 2))
    problems = {
        "x'' + (1 + 0.4 cos 2t) x = 0, T = 6": (qode.LinearODE(pumped, [1, 0], 6), "kernel"),
        "x'' + 1.4 x = 0, T = 6": (qode.LinearODE([[0, 1], [-1.4, 0]], [1, 0], 6), "kernel"),
        "a plucked string of 64 points, T = 0.3": (qode.SecondOrderODE(K, pluck, 0, 0.3), "auto"),
    }
    for name, (problem, method) in problems.items():
        plans = [qode.plan(problem, epsilon, method=method) for epsilon in (1e-3, 1e-9)]
        found = [errors(qode.solve(plan, backend="emulator"), problem)[0] for plan in plans]
        figures = ((plan.queries, f"{e:.1e}") for plan, e in zip(plans, found, strict=True))
        yield [name, plans[0].method, *(cell for pair in figures for cell in pair)]


if __name__ == "__main__":
    print_machine()
    print("\nReaction and diffusion, planned and counted")
    cases = [(1, "auto"), (16, "auto"), (1, "kernel"), (16, "kernel")]
    header = [
        "N",
        "method",
        "order",
        "qubits",
        "queries",
        "CX",
        "seconds",
        "peak MB",
        "error of x0",
    ]
    print_table(header, (apart(reaction_diffusion, *case) for case in cases))
    print("Viscous Burgers at epsilon = 1e-4, emulated, against solve_ivp")
    header = ["order", "computed linearization error", "error of x", "kernel qubits", "queries"]
    print_table(header, burgers())
    print("Queries, and the emulated error of the state")
    print_table(["equation", "method", "at 1e-3", "error", "at 1e-9", "error"], other_kinds())
