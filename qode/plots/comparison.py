"""Setting a result beside the classical solution."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from qode.errors import InputError
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.result import Result


def reference_problem(result: Result, problem: Problem | None) -> Problem | None:
    """The problem to compare with; None if it is unknown, or if A has no matrix to solve with."""
    plan = result.plan
    if problem is None:
        problem = plan.problem if isinstance(plan, Plan) else None
    elif not isinstance(problem, Problem):
        raise InputError(f"problem must be a LinearODE or the like, got {type(problem).__name__}")
    elif (problem.size, problem.T) != (plan.size, plan.T):
        raise InputError(
            f"the result is for N = {plan.size:,} and T = {plan.T:g}, "
            f"but the problem has N = {problem.size:,} and T = {problem.T:g}"
        )
    return problem if problem is not None and problem.has_reference else None


def origin(result: Result) -> str:
    """What produced a result, for a legend."""
    if result.emulated:
        return "emulated"
    return re.sub(r"^aer_simulator[a-z_]*", "Aer", result.backend).replace("$", r"\$")


def parts(*arrays: np.ndarray | None) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    """The parts worth drawing, by their prefix in a label: one unless an array is complex."""
    present = [array for array in arrays if array is not None]
    if any(np.abs(array.imag).max() > 1e-12 * np.abs(array).max() for array in present):
        return {"Re ": np.real, "Im ": np.imag}
    return {"": np.real}
