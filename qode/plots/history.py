"""x(t) at every step against the reference."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from qode.errors import InputError
from qode.plots import canvas, comparison, fields, subjects
from qode.problems.base import Problem
from qode.result import Result
from qode.support import checks

MAX_CURVES = 8  # unless the components are named
MAX_REFERENCE_ENTRIES = 2**22


def trajectory(
    result: Result,
    ax: Axes | None = None,
    *,
    components: Iterable[int] | None = None,
    problem: Problem | None = None,
    field: str | None = None,
    at: Mapping[str, float] | None = None,
) -> Axes:
    """Draw x(t) at each step, with its error bound, on the curves of SciPy's solution.

    For a PDE it draws snapshots of each field, unless `components` names cells to follow.

    Args:
        result: From the amplitudes of a method that inverts C.
        ax: Where to draw.
        components: Which to draw; by default all, or of many the largest in each of a few
            equal stretches.
        problem: Gives the reference for a result from a file, which has none.
        field: The one field of a PDE to draw.
        at: Cuts a PDE's grid, as for `solution`.
    """
    times, history = _history(subjects.as_result(result))
    problem, given = comparison.reference_problem(result, problem), problem
    if components is None and (view := fields.view_of(result, given, field, at)):
        return fields.draw_snapshots(view, result, ax)
    size, parts = result.plan.size, comparison.parts(history)
    chosen = _components(components, history, MAX_CURVES // len(parts))
    count = min(int(np.clip(8 * len(times), 200, 4000)), max(16, MAX_REFERENCE_ENTRIES // size))
    fine = np.linspace(0, times[-1], count)
    reference = None if problem is None else problem.reference(fine)
    bound = result.trajectory_error_bound
    if bound is not None and bound > 10 * np.abs(history).max():
        bound = None  # bars this long would flatten the curves; the legend still gives it

    ax = canvas.axes(ax)
    few = len(times) <= 64
    handles: list[Any] = []
    for number, i in enumerate(chosen):
        for (prefix, part), marker, dashes in zip(parts.items(), "os", ("-", "--"), strict=False):
            color, label = f"C{number}", f"{prefix}$x_{{{i}}}$"
            if reference is not None:
                curve = part(reference[:, i])
                ax.plot(fine, curve, dashes, color=color, linewidth=1, alpha=0.6, label=f"_{label}")
            style: dict[str, Any] = {"color": color, "markersize": 4 if few else 2, "label": label}
            values = part(history[:, i])
            handles.append(ax.errorbar(times, values, bound, fmt=marker, elinewidth=0.7, **style))
    ax.set(xlabel="time $t$", ylabel="$x_i(t)$")
    ax.legend(
        handles=handles + _key(result, compared=reference is not None),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        fontsize="small",
        frameon=False,
    )
    return ax


def _history(result: Result) -> tuple[np.ndarray, np.ndarray]:
    if result.times is not None and result.trajectory is not None:
        return result.times, result.trajectory
    if result.shots:
        raise InputError("a sampled result has no trajectory; solve without shots")
    raise InputError(
        f'a result of method="{result.plan.method}" takes one step and has no trajectory; '
        'solve with method="kernel", "qsvt" or "lcu" and T > 0'
    )


def _components(components: Iterable[int] | None, history: np.ndarray, most: int) -> list[int]:
    size = history.shape[1]
    if components is None:
        peaks = np.abs(history).max(axis=0)
        stretches = np.array_split(np.arange(size), min(size, most))
        return [int(stretch[peaks[stretch].argmax()]) for stretch in stretches]
    listed = list(components) if isinstance(components, Iterable) else [components]
    if not listed:
        raise InputError("components must name at least one component")
    return [checks.integer("a component", i, 0, size - 1) for i in listed]


def _key(result: Result, *, compared: bool) -> list[Line2D]:
    """Legend entries that say what the markers and the curves are."""
    bound = result.trajectory_error_bound
    label = comparison.origin(result) + ("" if bound is None else f"\n± {bound:.2g}")
    markers = Line2D([], [], color="0.3", marker="o", markersize=4, linestyle="", label=label)
    curves = Line2D([], [], color="0.3", linewidth=1, label="reference")
    return [markers, curves] if compared else [markers]
