"""What the commands print."""

from __future__ import annotations

import json
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from qode.errors import LimitError, printable
from qode.support.tables import as_array, as_text

if TYPE_CHECKING:
    from qode.problems.base import Problem
    from qode.result import Result


def tell(message: str) -> None:
    """Print one line to standard error. If nobody reads it any more, the work goes on."""
    with suppress(OSError, AttributeError):  # a closed stream is None
        sys.stderr.write(f"qode: {printable(' '.join(message.split()))}\n")


def print_result(result: Result, problem: Problem | None = None, as_json: bool = False) -> None:
    """Print a result and its plan, and its error against SciPy if `problem` is small enough."""
    error = None if problem is None else _error(result, problem)
    if as_json:
        print(json.dumps(result.to_dict() | {"error": error}, indent=2))
        return
    from qode.result import result_rows

    rows = result_rows(result)
    if error is not None:
        rows.insert(2, ("error against SciPy", f"{error:.2e}"))
    print(as_text(rows))
    if result.shots and result.trajectory is not None:
        print_trajectory(result)


def print_trajectory(result: Result) -> None:
    """Print x at each of the result's times."""
    assert result.times is not None and result.trajectory is not None
    pairs = zip(result.times, result.trajectory, strict=True)
    label = "x({:g})" if not result.shots else "|x({:g})|" if result.x is None else "±x({:g})"
    rows = [(label.format(t), as_array(x, 4 if result.shots else 6)) for t, x in pairs]
    bound = f"{result.trajectory_error_bound:.2e}"
    bound += ", without noise or sampling error" if result.shots else ""
    print(f"\n{as_text([*rows, ('each within', bound)])}")


def _error(result: Result, problem: Problem) -> float | None:
    """The distance between the unit vectors. Counts do not give the overall phase."""
    import numpy as np

    from qode.support.arrays import norm

    if result.state is None:
        return None
    try:
        exact = problem.reference()
    except LimitError:
        return None
    exact = exact / norm(exact)
    phase = np.exp(1j * np.angle(np.vdot(result.state, exact))) if result.shots else 1
    return norm(phase * result.state - exact)
