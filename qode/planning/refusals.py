"""Saying why there is no plan, or why its promise is broken."""

from __future__ import annotations

import math

from qode.errors import InputError, LimitError, QodeError
from qode.methods import registry
from qode.methods.base import Method
from qode.methods.design import Design
from qode.methods.task import LinearTask, Task


class OutOfReach(InputError, LimitError):
    """No design keeps epsilon in double precision."""


class Obstructed(OutOfReach):
    """And the method itself knows why."""


class TooLarge(LimitError):
    """A simulator refuses a plan; `emulates` says whether the emulator would take it."""

    emulates = False


class Misfit(InputError):
    """A method cannot take this kind of problem."""


def vagueness(error: QodeError) -> int:
    """Of several methods' errors, the one with the least is shown."""
    return 2 if isinstance(error, Misfit) else 0 if isinstance(error, Obstructed) else 1


def advised(error: QodeError, change: str | None) -> QodeError:
    """The same refusal, followed by what works: the `change`, if any, and the emulator."""
    found = [change] if change else []
    if isinstance(error, TooLarge):
        if not (found := found + ['backend="emulator"'] * error.emulates):
            return LimitError(f"{error}; qode.plan(...).resources() counts its gates with no run")
        return LimitError(f"{error}. It works with {', or with '.join(found)}")
    return type(error)(f"{error}. It works with {change}") if change else error


def misfit(method: Method, tasks: list[Task]) -> Misfit:
    """The error for a method that fits none of the tasks; it names those that do."""
    others = registry.selected(registry.AUTO)
    fitting = [other.name for other in others if not all(map(other.misfit, tasks))]
    return Misfit(
        f'method="{method.name}" does not fit this problem: {method.misfit(tasks[0])}; '
        f"methods that do: {', '.join(fitting)}"
    )


def is_forced(design: Design) -> bool:
    """Whether the user's own parameters are what takes the design beyond epsilon."""
    options, reduction = design.task.options, design.task.reduction
    truncated = design.errors["truncation"] > design.task.budget / 2
    return bool((options.m or options.k) and truncated) or reduction.error >= options.budget


def broken_promise(design: Design) -> str:
    """The warning for a design that `is_forced`."""
    options, reduction = design.task.options, design.task.reduction
    chosen = f"m = {design.m} and k = {design.k}"
    if reduction.error >= 1:
        return (
            f"with order = {reduction.order} the error may exceed x(T) itself "
            f"({reduction.notes['Carleman']}), and a higher order may not help; shorten T"
        )
    if reduction.error >= options.budget:
        return (
            f"with order = {reduction.order} the error bound is {design.error_bound:.3g}, above "
            f"epsilon = {options.epsilon:g} ({reduction.notes['Carleman']}); raise it or leave it "
            "to the planner"
        )
    return (
        f"with {chosen} the error bound is {design.error_bound:.3g}, above epsilon = "
        f"{options.epsilon:g}; raise them or leave them to the planner"
    )


def beyond_reach(method: Method, task: Task, designs: list[Design]) -> QodeError:
    """The error for a method whose designs, if any, all miss epsilon."""
    options = task.options
    which = "every method" if options.method == registry.AUTO else f'method="{method.name}"'
    beyond = f"is beyond reach for {which} at epsilon = {options.epsilon:g} in double precision"
    if cause := method.obstacle(task):
        return Obstructed(f"{cause}, which puts this problem beyond reach for {which}")
    floor = min((design.errors["rounding"] for design in designs), default=math.inf)
    rounds = bool(task.budget / 10 < floor < math.inf)
    hint = " (rounding=False gives counts without it)" * rounds
    if rounds and floor < 1e-8:
        return OutOfReach(
            f"epsilon = {options.epsilon:g} is too small for {which} here, "
            f"where rounding alone may reach {floor:.1g}{hint}"
        )
    if obstacle := task.knowledge.obstacle():
        return OutOfReach(f"{obstacle}, which {beyond}")
    if options.m or options.k or options.p:
        return OutOfReach(f"with the given m, k and p this problem {beyond}")
    what = "this problem"
    if isinstance(task, LinearTask):
        what = f"|A| T = {task.knowledge.growth.norm * task.problem.T:.3g}"
    return OutOfReach(f"{what} {beyond}" + f", where rounding may reach {floor:.1g}{hint}" * rounds)
