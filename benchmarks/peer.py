"""CX for a successful sample on the small problems, beside NWQLib's LCHS with Trotter steps.

    python -m benchmarks.peer                  # against the rows recorded in nwqlib.jsonl
    python -m benchmarks.peer --nwqlib PYTHON  # runs the peer too, with the recorded settings

PYTHON is a Python 3.12 interpreter after `pip install "nwqlib[aer]==1.0.3"`. Simulating the
peer's circuits takes several minutes. docs/benchmarks.md explains the marks.
"""

import argparse
import contextlib
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from tqdm import tqdm

import qode
from benchmarks.common import (
    SMALL,
    basis_mark,
    method_of,
    our_cost,
    peer_cost,
    print_machine,
    print_table,
    proved_plan,
)
from qode.problems import states

RECORDED = Path(__file__).with_name("nwqlib.jsonl")
WORKER = Path(__file__).with_name("nwqlib_worker.py")
EPSILONS = (1e-3, 1e-6)
MODES = {"tuned": "NWQLib, tuned", "default_kernel": "NWQLib, default kernel"}

Row = dict[str, Any]


def run_peer(python: str, rows: Sequence[Row]) -> Iterator[Row]:
    """Each row as the peer measures it now, from one process of the interpreter `python`."""
    try:
        worker = subprocess.Popen(
            [python, "-I", str(WORKER)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
    except OSError as error:
        sys.exit(f"cannot run {python}: {error.strerror}")
    with contextlib.suppress(BrokenPipeError), worker:
        assert worker.stdin and worker.stdout
        for row in tqdm(rows, "NWQLib", disable=None, leave=False):
            print(json.dumps(row | _arrays(row["problem"])), file=worker.stdin, flush=True)
            answer = worker.stdout.readline()
            if not answer:
                break
            yield row | json.loads(answer)
    if worker.returncode:
        sys.exit(f'the peer failed; {python} needs: pip install "nwqlib[aer]==1.0.3"')


def _arrays(name: str) -> Row:
    problem = qode.example(name)
    arrays = {
        "A": problem.operator.matrix.toarray(),
        "x0": states.to_vector(problem.x0, problem.size),
        "b": states.to_vector(problem.b, problem.size),
        "exact": problem.reference(),
    }
    parts = {key: [np.real(a).tolist(), np.imag(a).tolist()] for key, a in arrays.items()}
    return parts | {"T": problem.T}


def print_reproduction(recorded: Sequence[Row], live: Sequence[Row]) -> None:
    """The peer's live figures beside the recorded ones."""
    pairs = list(zip(recorded, live, strict=True))
    print("## NWQLib, live and recorded\n\nThe error is that of the state, up to a phase.")
    print_table(
        ["problem", "epsilon", "settings", "CX", "recorded", "success", "recorded", "error"],
        (
            [
                *(new["problem"], new["epsilon"], new["mode"], new["cx"], old["cx"]),
                *(new["success_probability"], old["success_probability"]),
                "‡" if new["error"] is None else new["error"],
            ]
            for old, new in pairs
        ),
    )
    same = sum(old["cx"] == new["cx"] for old, new in pairs)
    print(f"The live CX count equals the recorded one in {same} of {len(pairs)} rows.\n")


def print_comparison(names: Sequence[str], epsilon: float, rows: Sequence[Row]) -> None:
    """One row for each problem, then the geometric means."""
    rows = [row for row in rows if row["epsilon"] == epsilon]
    peer = {(row["mode"], row["problem"]): peer_cost(row) for row in rows}
    modes = [mode for mode in MODES if (mode, names[0]) in peer]
    ours: list[dict[str, float]] = [{}, {}, {}]  # default, auto and proved

    def means(names: Sequence[str]) -> list[object]:
        default, auto, proved = (mean(costs, names) for costs in ours)
        return [default, "", auto, "", proved]

    def table() -> Iterator[list[object]]:
        for name in names:
            problem = qode.example(name)
            plans = [qode.plan(problem, epsilon, method=m) for m in ("kernel", "auto")]
            plans.append(proved_plan(problem, epsilon))
            costs = [our_cost(plan) for plan in plans]
            for column, cost in zip(ours, costs, strict=True):
                column[name] = cost.per_success
            yield [
                *(name, f"{costs[0]}{basis_mark(plans[0])}", method_of(plans[1]), costs[1]),
                *(method_of(plans[2]), costs[2], *(peer[mode, name] for mode in modes)),
            ]
        blanks = [""] * len(modes)
        yield ["geometric mean", *means(names), *blanks]
        for column, mode in enumerate(modes):
            if simulated := [name for name in names if not peer[mode, name].mark]:
                theirs = geometric_mean(peer[mode, name].per_success for name in simulated)
                label = f"the same, on {len(simulated)} with no ‡"
                yield [label, *means(simulated), *blanks[:column], theirs, *blanks[column + 1 :]]

    print(f"## epsilon = {epsilon:g}")
    header = ["problem", "default", "auto's method", "auto", "proved's method", "proved"]
    print_table([*header, *(MODES[mode] for mode in modes)], table())


def mean(costs: dict[str, float], names: Sequence[str]) -> float:
    return geometric_mean(costs[name] for name in names)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--nwqlib", metavar="PYTHON", help="run the peer with this interpreter")
    parser.add_argument("--problems", nargs="+", choices=SMALL, default=SMALL, metavar="NAME")
    arguments = parser.parse_args()
    names = list(dict.fromkeys(arguments.problems))
    recorded = [json.loads(line) for line in RECORDED.read_text().splitlines()]
    rows = [row for name in names for row in recorded if row["problem"] == name]

    print_machine()
    if arguments.nwqlib:
        live = list(run_peer(arguments.nwqlib, rows))
        print("NWQLib's figures are measured in this run, with the recorded settings.\n")
        print_reproduction(rows, live)
        rows = live
    else:
        print(f"NWQLib is not run: its figures are those recorded in {RECORDED.name}.\n")
    for epsilon in EPSILONS:
        print_comparison(names, epsilon, rows)


if __name__ == "__main__":
    main()
