"""The flags for planning and for sampling, which several subcommands share."""

import argparse
import math
from typing import Any

from qode.methods import registry

MAX_TIMES = 1_000_000

_NAMES = (
    "epsilon",
    "method",
    "objective",
    "parameters",
    "rescale",
    "order",
    "amplify",
    "weighted",
    "m",
    "k",
    "p",
    "final_norm",
    "growth_rate",
    "rounding",
)
_SWITCHES = {
    "readout_mitigation": "measure the readout errors and undo them",
    "correct_expectations": "extrapolate the expectations and quantities to no noise",
    "dynamical_decoupling": "protect idle qubits with pulses",
    "twirling": "randomize gates and measurements, to average out coherent errors",
    "force": "run even if the forecast is noise",
}
_RUN_NAMES = (
    "shots",
    "seed",
    "observables",
    "tomography",
    "correct_norm",
    "max_work",
    "t_eval",
    "confidence",
    *_SWITCHES,
)


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `qode.plan`."""
    group = parser.add_argument_group("planning")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--epsilon", type=float, help="bound on the whole error (default 1e-3)")
    group.add_argument("--method", choices=[*registry.names(), registry.AUTO])
    group.add_argument("--objective", choices=["cx", "t_count", "queries"], help="what to minimize")
    group.add_argument("--parameters", choices=["tight", "paper"])
    group.add_argument("--amplify", action=switch, help="raise the success probability to 1/2")
    group.add_argument("--rescale", action=switch, help="change the units, and weight the steps")
    group.add_argument("--weighted", action=switch, help="rescale the unknowns of C")
    group.add_argument("-m", "--m", type=int, help="number of time steps")
    group.add_argument("-k", "--k", type=int, help="Taylor order")
    group.add_argument("-p", "--p", type=int, help="number of padding steps")
    group.add_argument("--order", type=int, help="Carleman order of a quadratic equation")
    group.add_argument(
        "--final-norm", type=float, help="lower bound on |x(T)|; plans with no classical solve"
    )
    group.add_argument("--growth-rate", type=float, help="upper bound on the Hermitian part of A")
    group.add_argument(
        "--no-rounding",
        action="store_false",
        dest="rounding",
        default=None,
        help="leave floating-point rounding out of epsilon, for counts alone",
    )


def plan_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options of `qode.plan` that were given on the command line."""
    return _given(arguments, _NAMES)


def add_run_arguments(group: Any) -> None:
    """Add a flag for each option that `qode.solve` and `qode.submit` share."""
    add = group.add_argument
    add("--shots", type=int, help="samples of all circuits together (on a device, 10000)")
    add("--seed", type=int, help="make simulated sampling repeatable")
    add("--observable", action="append", dest="observables", metavar="PAULI", help="such as XZ")
    add("--tomography", action=argparse.BooleanOptionalAction, help="measure the state")
    add("--correct-norm", action=argparse.BooleanOptionalAction, help="extrapolate it to no noise")
    for name, text in _SWITCHES.items():
        add(f"--{name.replace('_', '-')}", action="store_true", default=None, help=text)
    add("--t-eval", type=_times, metavar="TIMES", help="such as 0,0.5,2 or start:step:stop")
    add_confidence_argument(group)
    add("--max-work", type=float, help="limit on simulated amplitude updates (default 2e11)")


def run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of these options that were given."""
    return _given(arguments, _RUN_NAMES)


def add_precision_arguments(group: Any) -> None:
    """Add the flags of amplitude estimation."""
    add = group.add_argument
    add("--precision", type=float, help="estimate the norm and observables to this error")
    add("--atol", type=_tolerances, help="estimate the quantities to this error, or one for each")


def add_confidence_argument(group: Any) -> None:
    """Add the flag that amplitude estimation and the intervals of shots share."""
    group.add_argument("--confidence", type=float, help="that all intervals hold (default 0.95)")


def add_solve_arguments(group: Any) -> None:
    """Add a flag for each option that only `qode.solve` has."""
    add = group.add_argument
    add("--decompose", action="store_true", default=None, help="run only one-qubit gates and CX")
    add_precision_arguments(group)


def solve_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of these options that were given."""
    return _given(arguments, ("decompose", "precision", "atol"))


def asked_quantities(arguments: argparse.Namespace, problem: Any) -> dict[str, Any]:
    """The option `quantities`, if the flag has made them the problem's own."""
    return {"quantities": problem.quantities} if arguments.quantities else {}


def _tolerances(text: str) -> list[float]:
    try:
        return [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected 0.01 or 0.01,5; got {text!r}") from None


def _times(text: str) -> list[float]:
    """A list of times, or MATLAB's start:step:stop."""
    try:
        if ":" not in text:
            return [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
        start, step, stop = map(float, text.split(":"))
        count = math.floor((stop - start) / step + 1e-9)
        if 0 <= count < MAX_TIMES:
            return [min(start + index * step, stop) for index in range(count + 1)]
    except (ValueError, ZeroDivisionError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(
        f"expected times such as 0,0.5,2, or start:step:stop with under {MAX_TIMES:,} steps; "
        f"got {text!r}"
    )


def _given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
