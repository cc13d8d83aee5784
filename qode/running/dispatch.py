"""Which plan `solve` runs: the one asked for, or the cheapest that the backend does not refuse."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

from qode import hardware
from qode.errors import LimitError, MethodWarning, QodeError
from qode.methods import registry
from qode.methods.options import Options
from qode.planning import planner
from qode.planning.plan import Plan
from qode.planning.refusals import OutOfReach
from qode.planning.remedies import advised, remedies, with_any_method
from qode.problems.base import Problem
from qode.simulation.estimator import Estimator
from qode.simulation.limits import WORK_PER_SECOND
from qode.simulation.simulator import Simulator

SLOW_SECONDS = 100
QUICK_SECONDS = 20


@dataclass(frozen=True)
class Dispatch:
    """Plans for a simulator, or for amplitude estimation on one."""

    simulator: Simulator | Estimator

    def plan(self, problem: Problem | Plan, given: dict[str, Any]) -> Plan:
        """The plan to run, for the options that the user gave."""
        if isinstance(problem, Plan):
            return self._checked(problem)
        options = Options(**given)
        free = leaves_method_open(given)
        try:
            plan = planner.cheapest(problem, options)
        except QodeError as error:
            return self._instead(problem, options, error, None, free)
        try:
            seconds = self.simulator.admit(plan) / WORK_PER_SECOND
        except LimitError as error:
            return self._instead(
                problem, options, error, plan, free or options.method == registry.AUTO
            )
        planner.warn_if_broken(plan)
        if free and seconds > SLOW_SECONDS:
            self._offer_quicker(plan, seconds)
        return plan

    def _checked(self, plan: Plan) -> Plan:
        """A ready plan, or the refusal of it."""
        try:
            self.simulator.admit(plan)
        except LimitError as error:
            raise self._refusal(plan.problem, plan.options, error, plan, tried_all=False) from None
        return plan

    def runnable(self, problem: Problem, options: Options) -> Plan:
        """The cheapest plan that is admitted."""
        refusals = []
        for plan in planner.by_cost(problem, options):
            try:
                self.simulator.admit(plan)
            except LimitError as error:
                refusals.append(error)
            else:
                return plan
        raise refusals[0]

    def _instead(
        self, problem: Problem, options: Options, error: QodeError, plan: Plan | None, free: bool
    ) -> Plan:
        """Another method's plan if the user left the choice `free`, or else the refusal."""
        try:
            other = self.runnable(problem, with_any_method(options)) if free else None
        except QodeError:
            other = None
        if other is None:
            if plan is None and not isinstance(error, OutOfReach):
                raise error
            tried_all = free or options.method == registry.AUTO
            raise self._refusal(problem, options, error, plan, tried_all=tried_all) from None
        planner.warn_if_broken(other)
        return in_place_of(plan.method if plan else options.method, error, other)

    def _refusal(
        self,
        problem: Problem,
        options: Options,
        error: QodeError,
        plan: Plan | None,
        *,
        tried_all: bool,
    ) -> QodeError:
        found = remedies(problem, options, self.runnable, tried_all=tried_all)
        if plan is None:
            return advised(error, found)
        if _admits(Simulator("emulator", self.simulator.max_work), plan):
            found.append('backend="emulator"')
        if obstacle := plan.design.task.knowledge.obstacle():
            error = LimitError(f"{error}; {obstacle}")
        if not found:
            return LimitError(f"{error}; qode.plan(...).resources() counts its gates with no run")
        return advised(error, found)

    def _offer_quicker(self, plan: Plan, seconds: float) -> None:
        for other in planner.by_cost(plan.problem, with_any_method(plan.options)):
            try:
                quicker = self.simulator.admit(other) / WORK_PER_SECOND
            except LimitError:
                continue
            if quicker < max(QUICK_SECONDS, seconds / 10):
                warnings.warn(
                    f'the default, method="{plan.method}", will take about {seconds / 60:.0f} '
                    f'minutes; method="{other.method}" takes about {max(quicker, 1):.0f} s',
                    MethodWarning,
                    stacklevel=4,
                )
                return


def device_plan(problem: Problem, device: Any, given: dict[str, Any], shots: int | None) -> Plan:
    """The plan to run on a device, unless the default would return noise and another would not."""
    plan = None
    try:
        plan = hardware.plan_for_device(problem, device, **given)
        hardware.require_fit(plan, device, shots)
    except QodeError as error:
        try:
            other = hardware.plan_for_device(problem, device, **given, method=registry.AUTO)
            hardware.require_fit(other, device, shots)
        except QodeError:
            if plan is None:
                raise error from None
            return plan  # whose submission is refused with advice
        return in_place_of(registry.DEFAULT, error, other)
    return plan


def leaves_method_open(given: dict[str, Any]) -> bool:
    """Whether the options name neither a method nor a parameter of one."""
    named = any(given.get(name) is not None for name in ("method", "m", "k", "p", "weighted"))
    return not named and given.get("parameters") != "paper"


def in_place_of(refused: str, error: QodeError, plan: Plan) -> Plan:
    """Say that `plan` runs in place of a method that was refused."""
    reason = str(error).partition(". ")[0]
    warnings.warn(
        f'method="{refused}" cannot run here: {reason}. Using method="{plan.method}", the '
        "cheapest that can",
        MethodWarning,
        stacklevel=5,
    )
    return plan.noted("in place of", f"{refused}, which cannot run here")


def _admits(simulator: Simulator, plan: Plan) -> bool:
    try:
        simulator.admit(plan)
    except QodeError:
        return False
    return True
