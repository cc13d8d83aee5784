"""Which plan `solve` runs: what each kind of backend asks of a plan, for `planning.choosing`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from qode import hardware
from qode.errors import LimitError, MethodWarning, QodeError
from qode.methods.options import Options
from qode.planning.choosing import choose, with_any_method
from qode.planning.plan import Plan
from qode.planning.planner import by_cost
from qode.planning.refusals import TooLarge
from qode.problems.base import Problem
from qode.simulation.estimator import Estimator
from qode.simulation.limits import WORK_PER_SECOND
from qode.simulation.simulator import Simulator
from qode.support.progress import ticking

SLOW_SECONDS = 20  # a default that takes longer names a method that takes a tenth of that


def plan_to_simulate(
    problem: Problem | Plan, given: dict[str, Any], simulator: Simulator | Estimator
) -> Plan:
    """The plan to run, for the options that the user gave; a ready plan is only checked."""
    ready = problem if isinstance(problem, Plan) else None

    def attempt(equation: Problem, options: Options) -> Plan:
        if ready and equation is ready.problem and options is ready.options:
            return _first_admitted([ready], simulator)
        return _first_admitted(by_cost(equation, options), simulator)

    if isinstance(problem, Plan):
        with suppress(LimitError):
            return _first_admitted([problem], simulator)
        return choose(problem.problem, problem.options, attempt)  # refuses it, with advice
    options, free = Options(**given), leaves_method_open(given)
    with ticking("Planning", simulator.progress):
        plan = choose(problem, options, attempt, may_replace=free)
        if free and plan.method == options.method:
            _offer_quicker(plan, simulator)
    return plan


def plan_to_submit(problem: Problem, given: dict[str, Any], device: Any, shots: int | None) -> Plan:
    """The default's plan for a device, unless it would return noise and another would not."""

    @cache
    def planned(method: str) -> Plan:
        return hardware.plan_for_device(problem, device, **given | {"method": method})

    def attempt(_: Problem, options: Options) -> Plan:
        hardware.require_fit(planned(options.method), device, shots)
        return planned(options.method)

    options = Options(**given)
    try:
        return choose(problem, options, attempt, may_replace=True, advise=False)
    except LimitError:
        return planned(options.method)  # `submit` refuses it, with the forecasts of other plans


def leaves_method_open(given: dict[str, Any]) -> bool:
    """Whether the options name neither a method nor a parameter of one."""
    named = any(given.get(name) is not None for name in ("method", "m", "k", "p", "weighted"))
    return not named and given.get("parameters") != "paper"


def _first_admitted(plans: Iterable[Plan], simulator: Simulator | Estimator) -> Plan:
    """The first plan that the simulator takes, or else its refusal of the very first."""
    refused = []
    for plan in plans:
        try:
            simulator.admit(plan)
        except LimitError as error:
            refused.append((plan, error))
        else:
            return plan
    plan, refusal = refused[0]
    obstacle = plan.design.task.knowledge.obstacle()
    too_large = TooLarge(f"{refusal}; {obstacle}" if obstacle else str(refusal))
    with suppress(QodeError):
        Simulator("emulator", simulator.max_work).admit(plan)
        too_large.emulates = True
    raise too_large


def _offer_quicker(plan: Plan, simulator: Simulator | Estimator) -> None:
    seconds = simulator.admit(plan) / WORK_PER_SECOND
    if seconds <= SLOW_SECONDS:
        return
    for other in by_cost(plan.problem, with_any_method(plan.options)):
        try:
            quicker = simulator.admit(other) / WORK_PER_SECOND
        except LimitError:
            continue
        if quicker <= seconds / 10:
            long = f"{seconds / 60:.0f} minutes" if seconds >= 100 else f"{seconds:.0f} s"
            warnings.warn(
                f'the default, method="{plan.method}", will take about {long}; '
                f'method="{other.method}" takes about {max(quicker, 1):.0f} s',
                MethodWarning,
                stacklevel=4,
            )
            return
