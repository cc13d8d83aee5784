"""CX for one successful sample: qode's method="auto" beside NWQLib's LCHS with Trotter steps.

    python -m benchmarks.peer                  # against the rows recorded in nwqlib.jsonl
    python -m benchmarks.peer --nwqlib PYTHON  # runs the peer too, with the recorded settings

PYTHON is a Python 3.12 interpreter after `pip install "nwqlib[aer]==1.0.3"`. Simulating the
peer's circuits takes several minutes.
"""

import argparse
import contextlib
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from tqdm import tqdm

import qode
from benchmarks.common import SMALL, errors, print_machine, print_table, to_u_and_cx
from qode.problems import states

RECORDED = Path(__file__).with_name("nwqlib.jsonl")
WORKER = Path(__file__).with_name("nwqlib_worker.py")
TARGETS = {1e-3: 7_190, 1e-6: 330_596 / 10}  # for our geometric mean, from the peer's tuned ones
MODES = {"tuned": "NWQLib, tuned", "default_kernel": "NWQLib, default kernel"}
MAX_TRANSPILED_CX = 150_000

LEGEND = """\
A cost is CX, after transpiling to u and cx at level 1, divided by the success probability.

- qode: the better of `amplify` on and off, with the gates that set its flag. The probability and
  the error of the state against SciPy come from the emulator. † marks a circuit that is counted
  by `plan.resources()` and not transpiled.
- NWQLib 1.0.3: LCHS with Trotter steps, not amplified. Its tuned settings were searched against
  the known answer and carry no error bound; with the default kernel only the tolerance and the
  number of steps were. ‡ marks its own estimate for a circuit that was not simulated.
"""

Row = dict[str, Any]


@dataclass(frozen=True)
class Cost:
    """Of one circuit; `mark` is its footnote if the CX were not counted after transpiling."""

    cx: int
    success: float
    per_success: float
    mark: str

    def __str__(self) -> str:
        return f"{self.per_success:,.0f}{self.mark}"


def our_cost(
    problem: qode.LinearODE, epsilon: float, amplify: bool
) -> tuple[Cost, qode.Plan, float]:
    """The cost, the plan and its true error, which must keep the promise."""
    plan = qode.plan(problem, epsilon, method="auto", amplify=amplify)
    result = qode.solve(plan, backend="emulator", progress=False)
    state_error, x_error = errors(result, problem)
    if not (state_error <= epsilon and x_error <= 2 * epsilon):
        sys.exit(f"{plan!r} breaks its promise: state {state_error:.3g}, x {x_error:.3g}")
    cx, mark = plan.resources().cx, "†"
    if cx <= MAX_TRANSPILED_CX:
        cx, mark = to_u_and_cx(plan.circuit()).count_ops().get("cx", 0), ""
    success = result.success_probability
    return Cost(cx, success, cx / success, mark), plan, state_error


def peer_cost(row: Row) -> Cost:
    mark = "" if row["simulated"] else "‡"
    return Cost(row["cx"], row["success_probability"], row["cx_per_success"], mark)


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
    """One row for each problem, then the geometric means and the verdict."""
    rows = [row for row in rows if row["epsilon"] == epsilon]
    peer = {(row["mode"], row["problem"]): peer_cost(row) for row in rows}
    modes = [mode for mode in MODES if (mode, names[0]) in peer]
    ours: dict[str, float] = {}

    def table() -> Iterator[list[object]]:
        for name in names:
            both = (our_cost(qode.example(name), epsilon, amplify) for amplify in (True, False))
            cost, plan, error = min(both, key=lambda found: found[0].per_success)
            ours[name] = cost.per_success
            yield [
                *(name, plan.method, plan.rounds, cost.cx, cost.success, error, cost),
                *(peer[mode, name] for mode in modes),
                cost.per_success / peer["tuned", name].per_success,
            ]
        mean = geometric_mean(ours.values())
        means = [geometric_mean(peer[mode, name].per_success for name in names) for mode in modes]
        yield ["geometric mean", *[""] * 5, mean, *means, mean / means[0]]

    print(f"## epsilon = {epsilon:g}")
    header = ["problem", "method", "rounds", "CX", "success", "error", "qode"]
    print_table([*header, *(MODES[mode] for mode in modes), "qode / tuned"], table())
    lost = [name for name in names if ours[name] > peer["tuned", name].per_success]
    print(f"qode costs more than the tuned peer on: {', '.join(lost) or 'none'}.")
    if set(names) == set(SMALL):
        verdict = "met" if geometric_mean(ours.values()) <= TARGETS[epsilon] else "missed"
        print(f"The target of at most {TARGETS[epsilon]:,.0f} for the mean is {verdict}.")
    print()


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
    print(f"\n{LEGEND}")
    if arguments.nwqlib:
        live = list(run_peer(arguments.nwqlib, rows))
        print("NWQLib's figures are measured in this run, with the recorded settings.\n")
        print_reproduction(rows, live)
        rows = live
    else:
        print(f"NWQLib is not run: its figures are those recorded in {RECORDED.name}.\n")
    for epsilon in TARGETS:
        print_comparison(names, epsilon, rows)


if __name__ == "__main__":
    main()
