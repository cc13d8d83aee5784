"""Setting a result beside the classical solution."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qode.errors import InputError
from qode.pde.problem import PDE
from qode.pde.resolution import is_quick
from qode.planning.plan import Plan
from qode.problems.base import Problem
from qode.result import Result

MAX_POINTS = 4096
MAX_SECONDS = 10  # for the classical solution of a PDE


class Shown(NamedTuple):
    """What is drawn. `spread` is half the length of the error bars, and `meaning` says of what."""

    quantity: str
    values: np.ndarray
    reference: np.ndarray | None
    spread: np.ndarray | float | None
    meaning: str


def reference_problem(result: Result, problem: Problem | None) -> Problem | None:
    """The problem to compare with; None if it is unknown, or too large to solve."""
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
    if isinstance(problem, PDE):
        return problem if is_quick(problem, MAX_SECONDS) else None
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


def outline(values: np.ndarray) -> np.ndarray:
    """Indices that keep the outline of a long curve: its ends, and each stretch's extremes."""
    if len(values) <= MAX_POINTS:
        return np.arange(len(values))
    kept = [0, len(values) - 1]
    for stretch in np.array_split(np.arange(len(values)), MAX_POINTS // 2 - 1):
        kept += [stretch[values[stretch].argmin()], stretch[values[stretch].argmax()]]
    return np.unique(kept)
