"""The flags that state a problem, shared by every subcommand."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qode.problem.ode import LinearODE


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE and `--example`."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="a problem file")
    source.add_argument("--example", metavar="NAME", help="a built-in problem, such as oscillator")


def read_problem(arguments: argparse.Namespace) -> LinearODE:
    """The problem that the command line states."""
    import qode

    return qode.load(arguments.file) if arguments.file else qode.example(arguments.example)
