"""The cost of the 14 workloads at epsilon = 1e-3: `python -m benchmarks.workloads`.

docs/benchmarks.md explains the marks. NWQLib's figures are those recorded in
nwqlib_workloads.jsonl.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import qode
from benchmarks.common import (
    QUERYING,
    WORKLOADS,
    Cost,
    basis_mark,
    method_of,
    our_cost,
    peer_cost,
    print_machine,
    print_table,
    proved_plan,
)

RECORDED = Path(__file__).with_name("nwqlib_workloads.jsonl")


def cx_for_a_success() -> Iterator[list[object]]:
    rows = map(json.loads, RECORDED.read_text().splitlines())
    peer = {row["problem"]: peer_cost(row) for row in rows if "no_result" not in row}
    default, auto, proved = {}, {}, {}
    for name in WORKLOADS:
        problem = qode.example(name)
        plans = [*(qode.plan(problem, method=m) for m in ("kernel", "auto")), proved_plan(problem)]
        cx, success = plans[0].resources().cx, plans[0].success_probability  # too long to emulate
        default[name] = Cost(cx, success, cx / success, "")
        auto[name], proved[name] = map(our_cost, plans[1:])
        yield [
            *(name, problem.size, f"{default[name]}{basis_mark(plans[0])}", method_of(plans[1])),
            *(auto[name], method_of(plans[2]), proved[name], peer.get(name, "no result")),
        ]
    simulated = [name for name in peer if not peer[name].mark]
    for label, names in ("geometric mean", WORKLOADS), ("the same, with no ‡", simulated):
        first, second, third, theirs = (
            geometric_mean(costs[name].per_success for name in names)
            if {*names} <= {*costs}
            else ""
            for costs in (default, auto, proved, peer)
        )
        yield [label, "", first, "", second, "", third, theirs]


def queries(name: str, method: str) -> str:
    try:
        plan = qode.plan(qode.example(name), method=method)
    except qode.QodeError:
        return ""
    return format(plan.queries, "," if plan.queries < 10**9 else ".1e") + basis_mark(plan)


def t_gates() -> Iterator[list[object]]:
    counts = []
    for name in WORKLOADS:
        problem = qode.example(name)
        plans = [qode.plan(problem, method=m, objective="t_count") for m in ("kernel", "auto")]
        counts.append([plan.resources().t_count for plan in plans])
        success = our_cost(plans[1]).success
        yield [name, counts[-1][0], method_of(plans[1]), counts[-1][1], success]
    default, auto = map(geometric_mean, zip(*counts, strict=True))
    yield ["geometric mean", default, "", auto, ""]


if __name__ == "__main__":
    print_machine()
    print("\nCX for a successful sample")
    header = ["problem", "N", "default", "auto's method", "auto", "proved's method", "proved"]
    print_table([*header, "NWQLib, tuned"], cx_for_a_success())
    print("Queries, with amplification; a blank is a method that does not fit or refuses")
    print_table(
        ["problem", *QUERYING], ([n, *(queries(n, m) for m in QUERYING)] for n in WORKLOADS)
    )
    print('Estimated T gates of one circuit, with objective="t_count"')
    print_table(["problem", "default", "auto's method", "auto", "success"], t_gates())
