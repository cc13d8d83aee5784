"""`qode export`: a plan's circuit as OpenQASM 3 or QPY."""

import argparse
from typing import Any

import qode
from qode.cli.inputs import add_problem_arguments, read_problem
from qode.cli.options import add_plan_arguments, plan_options
from qode.errors import printable
from qode.support.atomic import as_path


def register(commands: Any) -> None:
    """Add the command."""
    summary = "write the circuit as OpenQASM 3 or QPY"
    parser = commands.add_parser("export", help=summary, description=summary)
    parser.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="a name ending in .qasm or .qpy"
    )
    parser.add_argument(
        "--no-flag", action="store_true", help="omit the flag; success is then all ancillas 0"
    )
    parser.add_argument(
        "--flat", action="store_true", help="basic gates only: OpenQASM 2, or 3 in a .qasm3 file"
    )
    parser.add_argument("--clifford-t", action="store_true", help="compile to Clifford and T gates")
    parser.add_argument("--max-gates", type=float, help="refuse larger exports (default 1e6)")
    add_problem_arguments(parser)
    add_plan_arguments(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    target = as_path(arguments.output)
    outputs = [arguments.output]
    if target.suffix.lower() in (".qasm", ".qasm3"):
        outputs.append(target.with_suffix(f".probe{target.suffix}"))
    plan = qode.plan(read_problem(arguments, outputs=outputs), **plan_options(arguments))
    limit = {} if arguments.max_gates is None else {"max_gates": arguments.max_gates}
    solution, *probe = qode.export(
        plan,
        arguments.output,
        flag=not arguments.no_flag,
        flat=arguments.flat,
        clifford_t=arguments.clifford_t,
        **limit,
    )
    print(f"wrote {printable(str(solution))} ({plan.method}, error bound {plan.error_bound:.2e})")
    for path in probe:
        print(f"wrote {printable(str(path))} (its counts give the norm)")
