"""Queries and CX gates of each method: `python -m benchmarks.cost`."""

import math
from collections.abc import Iterator

import qode
from benchmarks.common import SMALL, print_machine, print_table, timed, to_u_and_cx

METHODS = ("kernel", "qsvt", "lcu", "taylor")
MAX_TRANSPILED_CX = 1_500_000


def default_method() -> Iterator[list[object]]:
    for name in SMALL:
        plan, seconds = timed(lambda: qode.plan(qode.example(name)))  # noqa: B023
        _, all_seconds = timed(lambda: qode.plan(qode.example(name), method="auto"))  # noqa: B023
        success = qode.solve(plan, backend="emulator").success_probability
        parameters = f"{plan.m}, {plan.k}, {plan.p}"
        cx = to_u_and_cx(plan.circuit()).count_ops()["cx"]
        yield [name, parameters, plan.queries, cx, success, seconds, all_seconds]


def every_method(deviations: list[float]) -> Iterator[list[object]]:
    for name in SMALL:
        plans = [qode.plan(qode.example(name), method=method) for method in METHODS]
        for plan in plans:
            if (counted := plan.resources().cx) <= MAX_TRANSPILED_CX:
                deviations.append(counted / to_u_and_cx(plan.circuit()).count_ops()["cx"] - 1)
        yield [name, *(f"{plan.queries:,} / {plan.resources().cx:,}" for plan in plans)]


def scaling() -> Iterator[list[object]]:
    for method in METHODS:
        short, long, precise = (
            qode.plan(qode.LinearODE([[0, 1], [-1, 0]], [1, 0], T), epsilon, method=method).queries
            for T, epsilon in [(8, 1e-3), (256, 1e-3), (8, 1e-12)]
        )
        yield [method, short, long, math.log(long / short, 32), precise, precise / short]


if __name__ == "__main__":
    print_machine()
    print("\nThe default method at epsilon = 1e-3; CX after transpiling, success emulated.")
    header = ["problem", "m, k, p", "queries", "CX", "success", "plan (s)", "plan, auto (s)"]
    print_table(header, default_method())
    print("Queries / CX from plan.resources(), amplified, at epsilon = 1e-3.")
    found: list[float] = []
    print_table(["problem", *METHODS], every_method(found))
    print(
        f"On the {len(found)} circuits of at most {MAX_TRANSPILED_CX:,} CX, resources().cx is "
        f"{min(found):+.1%} to {max(found):+.1%} from the transpiled count."
    )
    print("\nQueries for A = [[0, 1], [-1, 0]] and x0 = (1, 0), at 1e-3 unless stated.")
    print_table(["method", "T = 8", "T = 256", "exponent", "T = 8, 1e-12", "ratio"], scaling())
