"""Every method against T and epsilon, beside the best polynomial: `python -m benchmarks.cost`."""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from scipy import special

import qode
from benchmarks.common import (
    METHODS,
    QUERYING,
    SMALL,
    basis_mark,
    idle_error,
    print_machine,
    print_table,
    to_u_and_cx,
)

QUBITS = 10
BANDS = {"advection": {-1: 0.5, 1: -0.5}, "heat": {-1: 1, 0: -2, 1: 1}}
CASES = ((10, 1e-3), (100, 1e-3), (1000, 1e-3), (100, 1e-6), (100, 1e-9))
MAX_TRANSPILED_CX = 50_000


def half_hot_ring(equation: str, T: float) -> qode.LinearODE:
    start = QuantumCircuit(QUBITS)
    start.h(range(QUBITS - 1))
    return qode.LinearODE(qode.Stencil(BANDS[equation], QUBITS), start, T)


def best_degree(equation: str, T: float, epsilon: float) -> str:
    """The range that holds the least degree of a polynomial within epsilon of exp(zT).

    z runs over the interval that holds the spectrum. A polynomial errs by at least the root mean
    square of the Chebyshev terms that it lacks, and the cut series by at most their sum.
    """
    orders = np.arange(1, 2 * T + 200)
    moduli = 2 * abs(special.ive(orders, 2 * T) if equation == "heat" else special.jv(orders, T))
    tails = np.sqrt(np.cumsum(moduli[::-1] ** 2 / 2)), np.cumsum(moduli[::-1])
    least, most = (np.count_nonzero(tail > epsilon) for tail in tails)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


def planned(equation: str, T: float, epsilon: float, method: str) -> qode.Plan | None:
    try:
        return qode.plan(half_hot_ring(equation, T), epsilon, method=method)
    except qode.QodeError:
        return None


def short(count: float) -> str:
    return format(count, ",.0f" if count < 1e7 else ".1e")


def deviations() -> Iterator[float]:
    """How far `resources().cx` is above the transpiled count."""
    for name in SMALL:
        for method in METHODS:
            try:
                plan = qode.plan(qode.example(name), method=method)
            except qode.QodeError:
                continue
            if 0 < (counted := plan.resources().cx) <= MAX_TRANSPILED_CX:
                yield counted / to_u_and_cx(plan.circuit()).count_ops()["cx"] - 1


def main() -> None:
    print_machine()
    queries, gates = [], []
    for equation in BANDS:
        for T, epsilon in CASES:
            plans = {method: planned(equation, T, epsilon, method) for method in METHODS}
            case = equation, T, f"{epsilon:g}"
            counts = [
                f"{short(p.queries)}{basis_mark(p)}" if p else "" for p in map(plans.get, QUERYING)
            ]
            queries.append(
                [
                    *case,
                    idle_error(half_hot_ring(equation, T)),
                    best_degree(equation, T, epsilon),
                    *counts,
                ]
            )
            gates.append(
                [*case, *(short(p.method_costs[p.method]) if p else "" for p in plans.values())]
            )
    print(f"\nA half-hot ring of {2**QUBITS:,} points. Queries, with amplification:")
    print_table(["equation", "T", "epsilon", "error of x0", "best degree", *QUERYING], queries)
    print("CX for a successful sample, from plan.method_costs:")
    print_table(["equation", "T", "epsilon", *METHODS], gates)
    found = list(deviations())
    print(
        f"On the {len(found)} small problems' circuits of at most {MAX_TRANSPILED_CX:,} CX, "
        f"resources().cx is {min(found):+.1%} to {max(found):+.1%} from the transpiled count."
    )


if __name__ == "__main__":
    main()
