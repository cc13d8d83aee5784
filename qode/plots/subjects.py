"""Checks on what a plot is asked to draw."""

from __future__ import annotations

from qode.errors import InputError
from qode.methods.history.solver import HistorySolver
from qode.planning.plan import Plan
from qode.planning.summary import PlanSummary
from qode.result import Result


def as_result(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"this plot needs a result from qode.solve, got {type(result).__name__}")
    return result


def as_plan(plan: object) -> Plan:
    if isinstance(plan, Plan):
        return plan
    if isinstance(plan, PlanSummary):
        raise InputError(
            "this plot needs a whole plan, and a file keeps only its summary; "
            "make the plan again with qode.plan"
        )
    raise InputError(
        f"this plot needs a plan, from qode.plan or result.plan, got {type(plan).__name__}"
    )


def linear_solver(plan: Plan, wanted: str) -> HistorySolver:
    """The solver of a plan that inverts C; `wanted` names what the others lack."""
    solver = plan.design.solver
    if not isinstance(solver, HistorySolver):
        raise InputError(
            f'a plan with method="{plan.method}" has no {wanted}; '
            'plan with method="kernel", "qsvt" or "lcu" and T > 0'
        )
    return solver
