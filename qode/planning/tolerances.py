"""The epsilon that an estimation needs, where the user leaves it to qode."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from qode.errors import InputError, QodeError
from qode.estimation.request import Request
from qode.methods.options import MIN_EPSILON, Options
from qode.problems.base import Problem
from qode.reductions import tasks_for

_Planned = TypeVar("_Planned")


def planned_for(
    request: Request,
    problem: Problem,
    given: dict[str, Any],
    planner: Callable[[Request, dict[str, Any]], _Planned],
) -> _Planned:
    """What `planner` makes of the options `given`, with an epsilon that suits the request.

    An `atol` is in the user's units and epsilon is relative, so that choice needs |x(T)|.
    """
    if "epsilon" in given or not request.quantities:
        return planner(request, {"epsilon": request.epsilon} | given)
    request = request.knowing(*tasks_for(problem, Options(**given)))
    needs = f"atol = {min(request.atol):g} needs epsilon = {request.needed_epsilon:.1g}"
    if request.needed_epsilon < MIN_EPSILON:
        raise InputError(f"{needs}, which is finer than double precision allows; raise atol")
    try:
        return planner(request, given | {"epsilon": request.epsilon})
    except QodeError as error:
        if request.epsilon < Options.epsilon and "epsilon" in str(error):
            error.args = (f"{needs}: {error}",)
        raise
