"""The fields of a PDE on their physical axes: curves, images and slices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from qode.errors import InputError
from qode.formulas.intervals import Axis, centre
from qode.formulas.syntax import unknown
from qode.pde.problem import PDE
from qode.plots import canvas, comparison
from qode.problems.base import Problem
from qode.result import Result
from qode.support import checks
from qode.support.arrays import norm

MAX_PIXELS = 512  # along a side of an image
MAX_SNAPSHOTS = 4  # as images; twice as many as curves
PANEL = (4.2, 3.3)  # inches


class View(NamedTuple):
    """The fields of x, and the cells of them that are drawn.

    Attributes:
        cut_at: For each axis, a cell where it is cut, or all of them where it is drawn.
    """

    names: tuple[str, ...]
    chosen: tuple[str, ...]
    domain: dict[str, Axis]
    cut_at: dict[str, int | slice]

    @property
    def axes(self) -> list[str]:
        """The one or two that are drawn."""
        return [axis for axis, index in self.cut_at.items() if isinstance(index, slice)]

    @property
    def cut(self) -> str:
        """Such as " at z = 0.53"; empty if no axis is cut."""
        cuts = [(a, i) for a, i in self.cut_at.items() if not isinstance(i, slice)]
        listed = ", ".join(f"{a} = {centre(self.domain[a], i):.3g}" for a, i in cuts)
        return f" at {listed}" if cuts else ""

    def of(self, x: Any, name: str) -> np.ndarray:
        """The cells of one field that are drawn."""
        shape = [len(self.names), *(cells for *_, cells in self.domain.values())]
        whole = np.broadcast_to(x, math.prod(shape)).reshape(shape)
        return whole[self.names.index(name), *self.cut_at.values()]

    def grid(self) -> np.ndarray:
        """The centres along a curve."""
        axis = self.domain[self.axes[0]]
        return centre(axis, np.arange(axis[2]))


def view_of(
    result: Result, problem: Problem | None, field: str | None, at: Mapping[str, float] | None
) -> View | None:
    """What to draw of a PDE's result; None for any other.

    Axes after the first two that `at` leaves are cut where the solution is largest.
    """
    if isinstance(problem, PDE):
        names, domain = problem.fields, problem.domain
    elif result.domain and result.field_names:
        names, domain = tuple(result.field_names), result.domain
    elif field is None and at is None:
        return None
    else:
        raise InputError("field and at need the result of a PDE")
    if at is not None and not isinstance(at, Mapping):
        raise InputError(f'at must map axes to places, as in {{"z": 0.5}}, got {checks.brief(at)}')
    index: dict[str, int | slice] = {}
    for axis, place in (at or {}).items():
        if axis not in domain:
            raise InputError(unknown("axis", str(axis), domain))
        start, stop, cells = domain[axis]
        if not start <= checks.real(axis, place) <= stop:
            raise InputError(f"{axis} = {place:g} lies outside the domain, {start:g} to {stop:g}")
        index[axis] = min(int((place - start) / (stop - start) * cells), cells - 1)
    free = [axis for axis in domain if axis not in index]
    if not free:
        raise InputError("at must leave an axis to draw; pde.quantity gives the value at a point")
    drawn = [axis for axis in free if domain[axis][2] > 1][:2] or free[:1]
    chosen = names if field is None else (checks.choice("field", field, names),)
    view = View(names, chosen, domain, {axis: index.get(axis, slice(None)) for axis in domain})
    values = result.probabilities if result.x is None else result.x
    sizes = np.abs(view.of(0 if values is None else values, chosen[0]))
    peak = dict(zip(free, np.unravel_index(sizes.argmax(), sizes.shape), strict=True))
    return view._replace(cut_at=view.cut_at | {a: int(peak[a]) for a in free if a not in drawn})


def panel_count(view: View, result: Result, *, snapshots: bool) -> tuple[int, int]:
    """The rows and columns of the picture."""
    if snapshots and len(view.axes) == 2:
        return len(view.chosen), len(_times(result, view))
    columns = min(len(view.chosen), 3)
    return math.ceil(len(view.chosen) / columns), columns


def figure_size(rows: int, columns: int) -> tuple[float, float]:
    """The inches for this many panels."""
    width, height = PANEL if columns < 3 else (2.9, 2.6)
    return canvas.SIZE if rows * columns == 1 else (width * columns + 0.8, height * rows)


def draw_final(view: View, result: Result, shown: comparison.Shown, ax: Axes | None) -> Axes:
    """Each field at T in a panel of its own. Returns the first."""
    panels = _panels(ax, *panel_count(view, result, snapshots=False))
    for panel in panels[len(view.chosen) :]:
        panel.set_axis_off()
    for name, panel in zip(view.chosen, panels, strict=False):
        values, spread, reference = (
            None if each is None else view.of(each, name)
            for each in (shown.values, shown.spread, shown.reference)
        )
        assert values is not None
        label, meaning = name, shown.meaning
        if result.x is None:
            label = f"share of |{name}|²"
        elif _is_complex(values, result):
            # | |a|^2 - |b|^2 | <= (2 |a| + d) d, where d bounds |a - b|.
            spread = None if spread is None else (2 * np.abs(values) + spread) * spread
            values, reference = (
                np.abs(values) ** 2,
                None if reference is None else np.abs(reference) ** 2,
            )
            label, meaning = f"|{name}|²", meaning if result.shots or spread is None else ""
        elif result.shots:
            label += ", up to sign"
        origin = comparison.origin(result)
        if len(view.axes) == 2:
            image = _image(panel, view, values.real, _colors(values.real))
            panel.get_figure().colorbar(image, ax=panel, label=label)  # type: ignore[union-attr]
            panel.set_title(f"t = {result.plan.T:g}{view.cut}, {origin}", fontsize="medium")
            continue
        x, kept = view.grid(), comparison.outline(values.real)
        style = "o-" if len(x) <= 32 else "-"
        handles = panel.plot(
            x[kept], values.real[kept], style, lw=2.5, ms=4, label=origin + meaning
        )
        if spread is not None:
            band = (values.real - spread)[kept], (values.real + spread)[kept]
            panel.fill_between(x[kept], *band, alpha=0.25, linewidth=0)
        if reference is not None:
            handles += panel.plot(x[kept], reference.real[kept], "k--", lw=1, label="reference")
        _label_curve(panel, view, f"{label} at t = {result.plan.T:g}")
        canvas.legend_above(panel, handles, 2)
    return panels[0]


def draw_snapshots(view: View, result: Result, ax: Axes | None) -> Axes:
    """Each field at the times of the trajectory, or at a few of them. Returns the first panel."""
    assert result.times is not None
    assert result.trajectory is not None
    steps, origin = _times(result, view), comparison.origin(result)
    panels = _panels(ax, *panel_count(view, result, snapshots=True))
    for row, name in enumerate(view.chosen):
        frames, label = np.array([view.of(result.trajectory[i], name) for i in steps]), name
        if _is_complex(frames, result):
            frames, label = np.abs(frames) ** 2, f"|{name}|²"
        frames, titles = frames.real, [f"t = {float(f'{result.times[i]:.3g}'):g}" for i in steps]
        if len(view.axes) == 2:
            own = panels[row * len(steps) : (row + 1) * len(steps)]
            for panel, frame, title in zip(own, frames, titles, strict=True):
                image = _image(panel, view, frame, _colors(frames))
                panel.set_title(title + view.cut, fontsize="medium")
                panel.set_ylabel(view.axes[1] * (panel is own[0]))
            own[0].get_figure().colorbar(image, ax=own, label=f"{label}, {origin}")  # type: ignore[union-attr]
            continue
        x, colors = view.grid(), colormaps["viridis"](np.linspace(0.85, 0, len(steps)))
        for frame, title, color in zip(frames, titles, colors, strict=True):
            kept = comparison.outline(frame)
            panels[row].plot(x[kept], frame[kept], color=color, label=title)
        _label_curve(panels[row], view, f"{label}, {origin}")
    if len(view.axes) == 1:
        last = panels[len(view.chosen) - 1]
        last.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
        for panel in panels[len(view.chosen) :]:
            panel.set_axis_off()
    return panels[0]


def _times(result: Result, view: View) -> list[int]:
    """The rows of the trajectory that are drawn: all, or a few that are evenly spread."""
    count = 0 if result.times is None else len(result.times)
    most = MAX_SNAPSHOTS * (3 - len(view.axes))
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _panels(ax: Axes | None, rows: int, columns: int) -> list[Axes]:
    """The user's axes, divided if need be, or those of a new figure."""
    ax = canvas.axes(ax, figure_size(rows, columns))
    if rows * columns == 1:
        return [ax]
    if (place := ax.get_subplotspec()) is None:
        raise InputError("these axes cannot be divided into panels; pass field=, or no ax")
    places, figure = place.subgridspec(rows, columns), ax.get_figure()
    assert figure is not None
    ax.set_subplotspec(places[0])
    return [ax, *(figure.add_subplot(places[i]) for i in range(1, rows * columns))]


def _label_curve(ax: Axes, view: View, label: str) -> None:
    (axis,) = view.axes
    ax.set(xlabel=axis + view.cut, ylabel=label, xlim=view.domain[axis][:2])


def _image(ax: Axes, view: View, values: np.ndarray, colors: dict[str, Any]) -> Any:
    """The first axis runs to the right, and the second upward."""
    (left, right, _), (bottom, top, _) = (view.domain[axis] for axis in view.axes)
    thinned = values[tuple(slice(None, None, math.ceil(n / MAX_PIXELS)) for n in values.shape)]
    aspect = "equal" if 1 / 3 <= (right - left) / (top - bottom) <= 3 else "auto"
    ax.set(xlabel=view.axes[0], ylabel=view.axes[1])
    extent = left, right, bottom, top
    return ax.imshow(thinned.T, origin="lower", extent=extent, aspect=aspect, **colors)  # type: ignore[arg-type]


def _colors(values: np.ndarray) -> dict[str, Any]:
    """A scale that is white at 0 if the values have both signs."""
    low, high = float(values.min()), float(values.max())
    if min(-low, high) > 0.05 * (peak := max(-low, high)):
        return {"cmap": "RdBu_r", "vmin": -peak, "vmax": peak}
    return {"cmap": "viridis", "vmin": low, "vmax": high}


def _is_complex(values: np.ndarray, result: Result) -> bool:
    """Whether a field's imaginary part is more than the error that another field may give it."""
    allowed = min(2 * result.plan.error_bound * result.norm, 0.05 * norm(values))
    return norm(values.imag) > allowed
