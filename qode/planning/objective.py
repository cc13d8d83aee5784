"""What the planner minimizes."""

from __future__ import annotations

from qode.methods.design import Design

UNITS = {"cx": "CX", "t_count": "T gates", "queries": "queries"}
T_PER_CX = 25  # about, for a design that is too slow to count


def cost(design: Design, *, counted: bool = True) -> float:
    """The expected cost of a successful sample; by a formula unless `counted`."""
    objective = design.task.options.objective
    spent = design.cx if counted else design.estimated_cx
    if objective == "queries":
        spent = design.queries
    elif objective == "t_count":
        countable = counted and not design.solver.is_slow_to_build
        spent = design.resources.t_count if countable else T_PER_CX * spent
    return spent / max(design.success_probability, 1e-300)


def rank(design: Design, *, counted: bool = True) -> tuple[float, ...]:
    """The order of designs: by cost, after those that keep epsilon, and then by CX."""
    one_more = 1 / max(design.success_probability, 1e-300)  # so that free circuits still differ
    tie = 0.0 if design.task.options.objective == "cx" else design.estimated_cx
    return design.miss, cost(design, counted=counted) + one_more, tie
