"""`qode estimate`."""

import argparse
import json
from typing import Any

from qode.cli.inputs import add_problem_arguments, read_problem
from qode.cli.options import add_plan_arguments, plan_options


def register(commands: Any) -> None:
    """Add `estimate`."""
    parser = commands.add_parser(
        "estimate",
        help="count qubits and gates without building the circuit",
        description="Plan the circuit and count its qubits, gates and oracle calls.",
    )
    add_problem_arguments(parser)
    add_plan_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_estimate)


def _estimate(arguments: argparse.Namespace) -> None:
    from qode.planning.planner import make_plan

    plan = make_plan(read_problem(arguments), **plan_options(arguments))
    resources = plan.resources()
    if arguments.json:
        values = {"format": "qode-estimate", "version": 1, "plan": plan.to_dict()}
        values |= {"method_costs": plan.method_costs} | resources.to_dict()
        print(json.dumps(values, indent=2))
    else:
        print(f"{plan}\n\n{resources}")
