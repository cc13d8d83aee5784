"""The polynomial that inverts C."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from qode.planning.plan import Plan
from qode.plots import canvas, subjects


def polynomial(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw what one run applies to the singular values, and its target on [1/kappa, 1].

    The target is a multiple of 1/x for "qsvt" and "lcu". For "kernel" it is a negative
    constant, the opposite of the value at 0, which makes a reflection about the kernel.
    """
    solver = subjects.linear_solver(subjects.as_plan(plan), "inversion polynomial")
    chosen = solver.tuning.filter
    gap = 1 / chosen.kappa
    x, covered = np.geomspace(gap / 100, 1, 1000), np.geomspace(gap, 1, 200)
    target, name = solver.target(covered)
    values = solver.polynomial(x)
    interval = rf"$[1/\kappa, 1]$, $\kappa$ = {chosen.kappa:,.1f}"
    ax = canvas.axes(ax)
    handles = [
        *ax.plot(x, values, linewidth=2.5, label=f"degree {plan.degree:,}"),
        *ax.plot(covered, target, "k--", linewidth=1, label=f"target: {name}"),
        ax.fill_between([gap, 1], values.min(), values.max(), color="0.9", label=interval),
    ]
    ax.set(xscale="log", xlim=(x[0], 1), xlabel="singular value $x$", ylabel="$P(x)$")
    canvas.legend_above(ax, handles, 3)
    return ax
