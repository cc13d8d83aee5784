"""What the planner minimizes."""

from __future__ import annotations

from qode.counting.singles import one_qubit_gates
from qode.methods.design import Design

UNITS = {"cx": "CX", "t_count": "T gates", "queries": "queries"}
ONE_QUBIT_GATES_PER_CX = 10  # beyond this many, they count in place of the CX
COUNTED_SIZE = 64  # up to this N, a method's finalists are ranked by their gates
MAX_COUNTED = 6
FORMULA_ERROR = 2.5  # a design that a formula puts this far behind is not counted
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
    success = max(design.success_probability, 1e-300)
    spent, objective = cost(design, counted=counted), design.task.options.objective
    if objective == "cx" and counted and not design.solver.is_slow_to_build:
        flood = one_qubit_gates(design.layout.sequence) / ONE_QUBIT_GATES_PER_CX
        spent = max(spent, flood / success)
    tie = 0.0 if objective == "cx" else design.estimated_cx
    return design.miss, spent + 1 / success, tie  # the 1 tells free circuits apart


def best(designs: list[Design]) -> Design:
    """The best of one method's designs."""
    task = designs[0].task
    if task.options.objective == "cx" and task.problem.size > COUNTED_SIZE:
        return min(designs, key=rough_rank)
    limit = MAX_COUNTED * (1 if task.options.objective == "cx" else 2)
    close = contenders(designs)[:limit]
    return close[0] if len(close) == 1 else min(close, key=rank)


def contenders(designs: list[Design]) -> list[Design]:
    """The designs that may be the best once counted, the likeliest first."""
    ranked = sorted(designs, key=rough_rank)
    miss, least, _ = rough_rank(ranked[0])
    margin = FORMULA_ERROR ** (3 if ranked[0].task.options.objective == "t_count" else 1)
    if least < 1000:  # where a flood of one-qubit gates may be hiding behind a few CX
        return [design for design in ranked if rough_rank(design)[:2] <= (miss, 1000 * margin)]
    return [design for design in ranked if rough_rank(design)[:2] <= (miss, least * margin)]


def rough_rank(design: Design) -> tuple[float, ...]:
    """`rank` by a formula, with no gate built."""
    return rank(design, counted=False)
