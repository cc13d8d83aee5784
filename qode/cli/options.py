"""The planning flags that every subcommand shares."""

import argparse
from typing import Any

_NAMES = (
    "epsilon",
    "method",
    "parameters",
    "amplify",
    "weighted",
    "m",
    "k",
    "p",
    "final_norm",
    "growth_rate",
)


def add_plan_arguments(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each option of `qode.plan`."""
    group = parser.add_argument_group("planning")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--epsilon", type=float, help="bound on the whole error (default 1e-3)")
    group.add_argument("--method", choices=["kernel", "qsvt", "lcu", "taylor", "auto"])
    group.add_argument("--parameters", choices=["tight", "paper"])
    group.add_argument("--amplify", action=switch, help="raise the success probability to 1/2")
    group.add_argument("--weighted", action=switch, help="rescale the unknowns of C")
    group.add_argument("-m", "--m", type=int, help="number of time steps")
    group.add_argument("-k", "--k", type=int, help="Taylor order")
    group.add_argument("-p", "--p", type=int, help="number of padding steps")
    group.add_argument(
        "--final-norm", type=float, help="lower bound on |x(T)|; plans with no classical solve"
    )
    group.add_argument("--growth-rate", type=float, help="upper bound on the Hermitian part of A")


def plan_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The options of `qode.plan` that were given on the command line."""
    given = {name: getattr(arguments, name) for name in _NAMES}
    return {name: value for name, value in given.items() if value is not None}
