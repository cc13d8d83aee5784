"""`qode solve`."""

import argparse
from typing import Any

from qode.cli.inputs import add_problem_arguments, read_problem
from qode.cli.options import (
    add_plan_arguments,
    add_run_arguments,
    add_solve_arguments,
    asked_quantities,
    plan_options,
    run_options,
    solve_options,
)
from qode.cli.report import print_result, print_trajectory


def register(commands: Any) -> None:
    """Add `solve`."""
    parser = commands.add_parser(
        "solve",
        help="simulate the circuit and print x(T)",
        description="Plan the circuit, run it, and print x(T) with its error bound.",
    )
    add_problem_arguments(parser)
    add_plan_arguments(parser)
    group = parser.add_argument_group("run")
    group.add_argument(
        "--backend", metavar="NAME", help="aer (default), emulator, or a fake one: fake_boston"
    )
    add_run_arguments(group)
    add_solve_arguments(group)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON")
    add("-o", "--output", metavar="FILE", help="save the result as JSON")
    add("--plot", metavar="FILE", help="save a picture of the solution (.png, .svg or .pdf)")
    parser.set_defaults(run=_solve)


def _solve(arguments: argparse.Namespace) -> None:
    from qode.api import solve
    from qode.errors import InputError

    if (arguments.backend or "").strip().lower().startswith(("ibm", "least")):
        raise InputError("use qode submit for an IBM device; its job record keeps paid jobs safe")
    problem = read_problem(arguments, outputs=[arguments.output, arguments.plot])
    if arguments.plot:
        from qode.plots.saving import check_destination, save_solution

        check_destination(arguments.plot)
    options = plan_options(arguments) | run_options(arguments) | solve_options(arguments)
    options |= asked_quantities(arguments, problem)
    result = solve(problem, backend=arguments.backend, **options)
    try:  # the files come first, since the reader of a pipe may have left
        if arguments.output:
            result.save(arguments.output)
        if arguments.plot:
            save_solution(result, arguments.plot)
    finally:
        print_result(result, problem, arguments.json)
        if arguments.t_eval and not (arguments.json or result.shots):
            print_trajectory(result)
