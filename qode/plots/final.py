"""x(T) against the reference."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from qode.errors import InputError
from qode.plots import canvas, comparison, fields, subjects
from qode.plots.comparison import Shown, outline
from qode.problems.base import Problem
from qode.result import Result
from qode.support.arrays import norm

MAX_MARKERS = 32  # more components than this are drawn as a line
Z_95 = 1.96


def solution(
    result: Result,
    ax: Axes | None = None,
    *,
    problem: Problem | None = None,
    field: str | None = None,
    at: Mapping[str, float] | None = None,
) -> Axes:
    """Draw each component of x(T), with error bars, against SciPy's solution.

    From amplitudes the bars are the guaranteed bound, and from shots they are 95% intervals.
    Shots cannot show an overall sign or phase, so that is taken from the reference; without
    tomography they show only the probabilities |x_i|^2 / |x|^2, and those are drawn.

    The fields of a PDE are drawn on their own axes, each in a panel: as a curve, or as an image.

    Args:
        result: From `qode.solve`, a job or a file.
        ax: Where to draw.
        problem: Gives the reference for a result from a file or a job record, which has none.
        field: The one field of a PDE to draw.
        at: Cuts a PDE's grid, as in {"z": 0.5}. Axes beyond two are cut where the field peaks.
    """
    known = comparison.reference_problem(subjects.as_result(result), problem)
    view = fields.view_of(result, problem, field, at)
    is_compared = result.shots or not (view and len(view.axes) == 2)  # shots need it for a sign
    shown = _shown(result, known.reference() if known and is_compared else None)
    if view:
        return fields.draw_final(view, result, shown, ax)
    ax = canvas.axes(ax)
    size = len(shown.values)
    draw = _markers if size <= MAX_MARKERS else _lines
    handles = []
    parts = comparison.parts(shown.values, shown.reference)
    for number, (prefix, part) in enumerate(parts.items()):
        offset = 0.36 * (number - (len(parts) - 1) / 2)
        index = np.arange(size) + (offset if size <= MAX_MARKERS else 0)
        reference = None if shown.reference is None else part(shown.reference)
        label = f"{prefix}{comparison.origin(result)}{shown.meaning}"
        drawn = shown._replace(values=part(shown.values), reference=reference)
        handles += draw(ax, index, drawn, f"C{number}", label, f"{prefix}reference")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="component $i$", ylabel=shown.quantity, xlim=(-0.7, size - 0.3))
    canvas.legend_above(ax, handles, 2)
    return ax


def _shown(result: Result, reference: np.ndarray | None) -> Shown:
    errors = result.standard_errors or {}
    if result.x is None:
        if result.probabilities is None:
            raise InputError(
                f"this result has neither x(T) nor probabilities to draw (N = {result.plan.size:,})"
            )
        exact = None if reference is None else np.abs(reference / norm(reference)) ** 2
        spread = Z_95 * errors["probabilities"]
        return Shown("$|x_i|^2 / |x|^2$", result.probabilities, exact, spread, ", 95% interval")
    if result.shots:
        overlap = 1 if reference is None else np.vdot(result.x, reference / norm(reference))
        x = result.x * (overlap / abs(overlap) if overlap else 1)
        unseen = "phase" if np.iscomplexobj(x) else "sign"
        quantity = "$x_i(T)$, " + (
            f"up to a {unseen}" if reference is None else f"{unseen} taken from the reference"
        )
        return Shown(quantity, x, reference, Z_95 * errors["x"], ", 95% interval")
    relative = 2 * result.plan.error_bound  # to the true norm, which is at most norm / (1 - this)
    if relative >= 1:
        return Shown("$x_i(T)$", result.x, reference, None, ", no error bound")
    bound = relative * result.norm / (1 - relative)
    return Shown("$x_i(T)$", result.x, reference, bound, f" ± {bound:.2g}")


def _markers(
    ax: Axes, index: np.ndarray, shown: Shown, color: str, label: str, reference_label: str
) -> list[Any]:
    few = len(index) <= 16
    ax.axhline(0, color="0.6", linewidth=0.6)
    style: dict[str, Any] = {"color": color, "markersize": 5 if few else 3, "capsize": 3 * few}
    points = ax.errorbar(index, shown.values, shown.spread, fmt="o", label=label, **style)
    if shown.reference is None:
        return [points]
    bars = ax.bar(index, shown.reference, 0.34, color=color, alpha=0.3, label=reference_label)
    for bar in bars:
        bar.sticky_edges.y.clear()  # or a marker at zero is cut in half
    return [points, bars]


def _lines(
    ax: Axes, index: np.ndarray, shown: Shown, color: str, label: str, reference_label: str
) -> list[Any]:
    kept = outline(shown.values)
    handles = ax.plot(index[kept], shown.values[kept], color=color, linewidth=2.5, label=label)
    if shown.spread is not None:
        low, high = (shown.values - shown.spread)[kept], (shown.values + shown.spread)[kept]
        ax.fill_between(index[kept], low, high, color=color, alpha=0.25, linewidth=0)
    if shown.reference is None:
        return handles
    kept = outline(shown.reference)
    dashes = "k--" if color == "C0" else "k:"
    return handles + ax.plot(
        index[kept], shown.reference[kept], dashes, linewidth=1, label=reference_label
    )
