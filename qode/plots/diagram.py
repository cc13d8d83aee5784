"""A block-level drawing of a plan's circuit."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from qode.methods.diagram import Box, Panel, present
from qode.planning.plan import Plan
from qode.plots import canvas, subjects

_COLORS = {
    "state": "#cfe8cf",
    "query": "#ffd9a8",
    "step": "#ffd9a8",
    "phase": "#cfe2f5",
    "run": "#e3d9f0",
    "plain": "#eeeeee",
}
_GAP = 0.25  # between panels, in columns
_MARGIN = 1.7  # for the names of the registers
_FONT = 9


def outline(plan: Plan) -> tuple[dict[str, int], list[Panel], list[Panel]]:
    """The registers that are drawn, the panels of one run, and those that follow it."""
    layout = plan.design.layout
    registers = layout.drawn_registers
    run, rest = (
        present((p for s in layout.stages if s.repeated == inside for p in s.panels), registers)
        for inside in (True, False)
    )
    return registers, run, rest


def circuit(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw `plan.circuit()` with one wire a register and one box a block, without building it."""
    registers, run, rest = outline(subjects.as_plan(plan))
    rows = {name: row for row, name in enumerate(registers)}
    width = _width(run) + _width(rest)
    ax = canvas.axes(ax, (max(5.0, 0.72 * (width + _MARGIN)), 0.42 * len(rows) + 1.2))
    for name, row in rows.items():
        ax.plot([-_GAP, width], [row, row], color="0.3", linewidth=1, zorder=1)
        label = f"{name} ({registers[name]})"
        ax.text(-_GAP - 0.1, row, label, ha="right", va="center", fontsize=_FONT)
    left = 0.0
    for panel in [*run, *rest]:
        _draw_panel(ax, panel, left, rows)
        left += _width([panel])
    _bracket(ax, 0, _width(run) - _GAP, len(rows) - 0.3, "one run")
    if plan.rounds:
        _bracket(ax, _width(run), width - _width(rest[1:]) - _GAP, len(rows) - 0.3, "amplification")
    work = plan.qubits - sum(registers.values())
    hidden = f" ({work} for work, not drawn)" if work else ""
    title = f"{plan.method}: {plan.queries:,} queries on {plan.qubits:,} qubits{hidden}"
    ax.set_title(title, fontsize=_FONT + 1)
    ax.set(xlim=(-_MARGIN, width), ylim=(len(rows) + 0.4, -1.3))
    ax.set_axis_off()
    return ax


def _width(panels: list[Panel]) -> float:
    return sum(len(panel.columns) + _GAP for panel in panels)


def _draw_panel(ax: Axes, panel: Panel, left: float, rows: dict[str, int]) -> None:
    for offset, column in enumerate(panel.columns):
        for box in column:
            _draw_box(ax, box, left + offset + 0.5, rows)
    if panel.times > 1:
        width, height = len(panel.columns), len(rows) - 0.9
        frame = Rectangle((left, -0.55), width, height, fill=False, linestyle="--", color="0.4")
        ax.add_patch(frame)
        times = f"{panel.times:,} times"
        ax.text(left + width / 2, -0.65, times, ha="center", va="bottom", fontsize=_FONT)


def _draw_box(ax: Axes, box: Box, x: float, rows: dict[str, int]) -> None:
    top, bottom = rows[box.targets[0]], rows[box.targets[-1]]
    middle = (top + bottom) / 2
    for name in box.controls:
        fill = "white" if box.targets == ("flag",) else "black"  # the flag's controls are on 0
        ax.plot([x, x], [rows[name], middle], "k", linewidth=1)
        ax.plot(x, rows[name], "ko", markersize=6, markerfacecolor=fill, zorder=3)
    corner, height = (x - 0.42, top - 0.42), bottom - top + 0.84
    face = _COLORS[box.role]
    ax.add_patch(Rectangle(corner, 0.84, height, facecolor=face, edgecolor="0.2", zorder=3))
    size = _FONT + 3 if box.role in ("query", "step") else _FONT
    ax.text(x, middle, box.label, ha="center", va="center", fontsize=size, zorder=4)


def _bracket(ax: Axes, left: float, right: float, y: float, label: str) -> None:
    ax.plot([left, left, right, right], [y - 0.15, y, y, y - 0.15], color="0.4", linewidth=1)
    ax.text((left + right) / 2, y + 0.12, label, ha="center", va="top", fontsize=_FONT)
