"""`qode estimate`."""

import argparse
import json
from typing import Any

from qode.cli.inputs import add_problem_arguments, read_problem
from qode.cli.options import (
    add_confidence_argument,
    add_plan_arguments,
    add_precision_arguments,
    asked_quantities,
    plan_options,
)


def register(commands: Any) -> None:
    """Add `estimate`."""
    parser = commands.add_parser(
        "estimate",
        help="count qubits and gates without building the circuit",
        description="Plan the circuit and count its qubits, gates and oracle calls.",
    )
    add_problem_arguments(parser)
    add_plan_arguments(parser)
    task = parser.add_argument_group("a whole task")
    task.add_argument(
        "--observable", action="append", dest="observables", metavar="PAULI", help="such as XZ"
    )
    add_precision_arguments(task)
    add_confidence_argument(task)
    add = parser.add_argument_group("a fault-tolerant machine (needs the extra qdk)").add_argument
    add("--error-rate", type=float, help="of a physical gate, such as 1e-3")
    add("--gate-time", type=float, metavar="SECONDS", help="of a physical gate, such as 50e-9")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_estimate)


def _estimate(arguments: argparse.Namespace) -> None:
    from qode.estimation.request import Request
    from qode.planning.choosing import make_plan
    from qode.planning.tolerances import planned_for

    problem, options = read_problem(arguments), plan_options(arguments)
    names = "observables", "precision", "confidence", "atol"
    task = {name: getattr(arguments, name) for name in names} | asked_quantities(arguments, problem)
    if arguments.precision is None and arguments.atol is None:
        plan = make_plan(problem, **options)
    else:
        request = Request.of(problem, **task)
        plan = planned_for(request, problem, options, lambda _, given: make_plan(problem, **given))
    resources = plan.resources(
        **task, error_rate=arguments.error_rate, gate_time=arguments.gate_time
    )
    if arguments.json:
        values = {"format": "qode-estimate", "version": 1, "plan": plan.to_dict()}
        values |= {"method_costs": plan.method_costs} | resources.to_dict()
        print(json.dumps(values, indent=2))
    else:
        print(f"{plan}\n\n{resources}")
