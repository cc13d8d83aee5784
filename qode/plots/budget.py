"""Where a plan spends its error."""

from __future__ import annotations

import math

from matplotlib.axes import Axes

from qode.planning.plan import Plan
from qode.plots import canvas, subjects


def error_budget(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the bound on each source of error, the plan's whole bound, and epsilon."""
    errors = subjects.as_plan(plan).errors | {"whole bound": plan.error_bound}
    top = max(plan.epsilon, *filter(math.isfinite, errors.values()))
    ax = canvas.axes(ax, (6.4, 2.4))
    colors = ["C0"] * (len(errors) - 1) + ["C2" if plan.error_bound <= plan.epsilon else "C3"]
    ax.barh(list(errors), [min(error, top) for error in errors.values()], color=colors)
    for row, error in enumerate(errors.values()):
        ax.text(1.03 * top, row, f"{error:.2e}" if error else "0", va="center", fontsize="small")
    ax.axvline(plan.epsilon, color="k", linestyle="--", linewidth=1)
    name = rf"$\epsilon$ = {plan.epsilon:g}"
    ax.text(plan.epsilon, 1.02, name, ha="center", va="bottom", transform=ax.get_xaxis_transform())
    ax.set(xlim=(0, 1.2 * top), ylim=(len(errors) - 0.4, -0.6))
    ax.set_xlabel("bound on the relative error")
    ax.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
    return ax
