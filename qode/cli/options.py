"""The flags for planning and for sampling, which several subcommands share."""

import argparse
from typing import Any

from qode.methods import registry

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
)
_SWITCHES = {
    "readout_mitigation": "measure the readout errors and undo them",
    "dynamical_decoupling": "protect idle qubits with pulses",
    "twirling": "randomize gates and measurements, to average out coherent errors",
    "force": "run even if the forecast is noise",
}
_RUN_NAMES = ("shots", "seed", "observables", "tomography", "max_work", *_SWITCHES)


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
    for name, text in _SWITCHES.items():
        add(f"--{name.replace('_', '-')}", action="store_true", default=None, help=text)
    add("--max-work", type=float, help="limit on simulated amplitude updates (default 2e11)")


def run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of these options that were given."""
    return _given(arguments, _RUN_NAMES)


def _given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
