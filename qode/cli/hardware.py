"""`qode submit` and `qode fetch`."""

import argparse
import json
import shlex
import sys
from pathlib import Path
from typing import Any

from qode.cli.inputs import add_problem_arguments, read_problem
from qode.cli.options import add_plan_arguments, add_run_arguments, plan_options, run_options


def register(commands: Any) -> None:
    """Add `submit` and `fetch`."""
    _register_submit(commands)
    parser = commands.add_parser(
        "fetch",
        help="get the result of a submitted job",
        description="Print the result of a job from its record. This never submits anything.",
    )
    parser.add_argument("record", metavar="RECORD", help="the file that qode submit wrote")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--wait", action="store_true", help="wait for a job that is pending")
    action.add_argument("--cancel", action="store_true", help="cancel the job instead")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_fetch)


def _register_submit(commands: Any) -> None:
    parser = commands.add_parser(
        "submit",
        help="send a problem to an IBM device or a fake backend",
        description="Forecast a run on a device, submit it unless it would return noise, and "
        "write a job record. Repeating the command never submits the job twice.",
    )
    add_problem_arguments(parser)
    add_plan_arguments(parser)
    group = parser.add_argument_group("run")
    add = group.add_argument
    add("--backend", required=True, metavar="NAME", help="fake_boston, ibm_fez, least_busy, ...")
    add("--record", metavar="PATH", help="the job record (default: PROBLEM.job.json)")
    add("--forecast", action="store_true", help="print the forecast and submit nothing")
    add("--wait", action="store_true", help="wait for the result and print it")
    add("--json", action="store_true", help="print JSON")
    add("--mode", choices=["job", "batch"], help="IBM's execution mode (default job)")
    add_run_arguments(group)
    parser.set_defaults(run=_submit)


def _submit(arguments: argparse.Namespace) -> None:
    from qode.hardware import Destination, forecast, plan_for_device, submit
    from qode.support.atomic import as_path

    name = arguments.example or Path(arguments.file or "problem").stem
    record = as_path(arguments.record or f"{name}.job.json")
    problem = read_problem(arguments, record=None if arguments.forecast else record)
    backend = Destination.of(arguments.backend, record).backend
    plan = plan_for_device(problem, backend, **plan_options(arguments))
    summary = f"method {plan.method}, error bound {plan.error_bound:.2g} without noise"
    if arguments.forecast:
        expected = forecast(plan, backend, shots=arguments.shots)
        values = {"forecast": vars(expected), "plan": plan.to_dict()}
        print(json.dumps(values, indent=2) if arguments.json else f"{summary}\n{expected}")
        return

    job = submit(plan, backend, record=record, mode=arguments.mode, **run_options(arguments))
    jobs = f" as {', '.join(job.ids)}" if job.ids else ""
    sent = f"{summary}\n{job.forecast}\nsubmitted" if job.forecast else "submitted earlier"
    print(
        f"{sent} to {job.backend}{jobs}",
        f"get the result with: qode fetch {shlex.quote(str(record))}",
        sep="\n",
        file=sys.stderr if arguments.json else sys.stdout,
        flush=True,
    )
    if arguments.wait:
        from qode.cli.report import print_result

        print_result(job.result(), problem, as_json=arguments.json)
    elif arguments.json:
        figures = job.forecast and vars(job.forecast)
        print(json.dumps({"record": str(record), "ids": job.ids, "forecast": figures}, indent=2))


def _fetch(arguments: argparse.Namespace) -> None:
    from qode.cli.report import print_result
    from qode.hardware import resume

    job = resume(arguments.record)
    if arguments.cancel:
        job.cancel()
        status = job.status()
        print(json.dumps({"status": status}) if arguments.json else f"status: {status}")
    else:
        print_result(job.result(timeout=None if arguments.wait else 0), as_json=arguments.json)
