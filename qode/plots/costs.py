"""Where a plan spends its gates."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from qode.planning.plan import Plan
from qode.plots import canvas, subjects
from qode.support import checks

_COUNTS = {
    "cx": "CX gates",
    "toffoli": "Toffoli gates",
    "rotations": "rotations",
    "t_count": "T gates (estimated)",
}


def cost(plan: Plan, ax: Axes | None = None, *, count: str = "cx") -> Axes:
    """Draw the gates of each component of `plan.resources()`, the dearest first.

    Args:
        plan: Of any size, since nothing is built.
        ax: Where to draw.
        count: "cx", "toffoli", "rotations" or "t_count".
    """
    count = checks.choice("count", count, tuple(_COUNTS))
    components = subjects.as_plan(plan).resources().components
    counts = {name: getattr(part, count) for name, part in components.items()}
    counts = dict(sorted(counts.items(), key=lambda item: -item[1]))
    total = sum(counts.values())
    ax = canvas.axes(ax, (6.4, 1 + 0.3 * max(len(counts), 3)))
    bars = ax.barh(list(counts), [float(gates) for gates in counts.values()])
    labels = [f"{_short(gates)} ({gates / (total or 1):.0%})" for gates in counts.values()]
    ax.bar_label(bars, labels, padding=4, fontsize="small")
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    ax.set_xlim(0, 1.5 * max([1, *counts.values()]))
    ax.set_ylim(len(counts) - 0.4, -0.6)
    ax.set_xlabel(f"{_COUNTS[count]}, {_short(total)} in all")
    return ax


def _short(gates: int) -> str:
    return f"{gates:,}" if gates < 10**12 else f"{gates:.2e}"
