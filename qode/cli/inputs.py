"""The flags that state a problem, shared by every subcommand."""

from __future__ import annotations

import argparse
import itertools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from qode.cli.report import tell
from qode.errors import InputError
from qode.support.atomic import check_writable, same_file

if TYPE_CHECKING:
    from qode.problems.base import Problem

# The flags of the other kinds of problem; each is named as the key of a problem file.
_OTHER_KINDS = {
    "with a mass matrix, M x' = A x + b, or a vector that lies near x": ("M", "lift"),
    "second-order: M u'' + C u' + K u = f, with --M": ("K", "u0", "v0", "C", "f"),
    "quadratic: dx/dt = F0 + F1 x + F2 kron(x, x), with --x0": ("F1", "F2", "F0"),
    "Lindblad: repeat --jumps for each jump": ("H", "jumps", "rho0"),
    "PDE: a list or a mapping is JSON, such as --domain '{\"x\": [0, 1, 64]}'": (
        *("equations", "domain", "initial", "boundary", "coefficients", "scheme"),
    ),
}
_FIELDS = ("A", "x0", "b", "T", *(name for names in _OTHER_KINDS.values() for name in names))
_FIELDS += ("B", "D", "E", "u")


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """Add FILE, `--example` and a flag for each field of each kind of problem."""
    group = parser.add_argument_group(
        "problem",
        "A, x0 and b are numbers or files (.csv, .npy, .npz, .mtx, .mat, or data.mat:VARIABLE). "
        "They replace the values of FILE or of the example.",
    )
    group.add_argument("file", nargs="?", metavar="FILE", help="a problem in JSON, .npz or .mat")
    group.add_argument("--example", metavar="NAME", help="a built-in problem, such as oscillator")
    group.add_argument("-A", "--A", metavar="MATRIX", help='such as "0 1; -1 -0.2" or A.csv')
    group.add_argument("--x0", metavar="VECTOR", help="such as 1,0 or uniform or basis:3")
    group.add_argument("-b", "--b", metavar="VECTOR", help="the constant source (default 0)")
    group.add_argument("-T", "--T", metavar="TIME", help="the final time")
    for title, names in _OTHER_KINDS.items():
        group = parser.add_argument_group(title)
        for name in names:
            action = "append" if name == "jumps" else "store"
            group.add_argument(f"--{name}", action=action, metavar="VALUE")
    group = parser.add_argument_group("state space: E x' = A x + B u, y = C x + D u, with --C")
    for name in "BDE":
        group.add_argument(f"--{name}", metavar="MATRIX")
    # Not --u, which is short for --u0.
    group.add_argument(
        "--input", dest="u", metavar="VALUE", help="u: a number for each, or signals"
    )
    parser.add_argument_group("numbers to read from x(T)").add_argument(
        "--quantities",
        action="append",
        metavar="VALUE",
        help='a vector c for sum(c * x), or for a PDE \'{"of": "u", "x": 0.5}\'; may be repeated',
    )
    # Before Python 3.14, argparse takes a value such as -3,-1 or -2j for an unknown flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def read_problem(
    arguments: argparse.Namespace,
    *,
    outputs: Iterable[str | Path | None] = (),
    record: str | Path | None = None,
) -> Problem:
    """The problem that the command line states. Prints what each of its files gave.

    Args:
        outputs: The files that the command will write. Each must be writable, and neither one of
            the problem's files, nor a job record, nor another output.
        record: The job record that the command will write, which is checked likewise.
    """
    given = {name: getattr(arguments, name) for name in _FIELDS}
    if arguments.file is not None and arguments.example is not None:
        raise InputError("give a problem FILE or --example, not both")
    if arguments.file is None and arguments.example is None:
        missing = [f"--{name}" for name in ("A", "x0", "T") if given[name] is None]
        if missing and not any(given[name] for name in _FIELDS[6:]):
            raise InputError(
                "give a problem FILE, or --example oscillator, or --A, --x0 and --T "
                f"(missing: {', '.join(missing)})"
            )

    from qode.examples import example_file
    from qode.files import load, sources

    path = arguments.file if arguments.example is None else example_file(arguments.example)
    with sources.tracked() as read:
        problem = load(path, **given, quantities=arguments.quantities)
    targets = [check_writable(name, inputs=read.paths) for name in outputs if name is not None]
    if record is not None:
        targets.append(check_writable(record, inputs=read.paths, record=True))
    for first, second in itertools.combinations(targets, 2):
        if same_file(first, second):
            raise InputError(f"the outputs {first} and {second} are one file; choose another name")
    for note in read.notes[: -1 if arguments.example else None]:  # the last is on the example
        tell(note)
    return problem
