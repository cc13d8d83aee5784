"""The pattern of the matrix C."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from scipy import sparse

from qode.planning.plan import Plan
from qode.plots import canvas, subjects
from qode.system.scheme import Scheme

MAX_SLOTS = 120
_SQUARE = 0.44 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def pattern(plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the nonzero N x N blocks of the plan's C (Definition 1), coloured by what they do.

    Of a large C, whose pattern repeats, only the last steps and the first copies are drawn.
    """
    whole = subjects.linear_solver(subjects.as_plan(plan), "matrix C").scheme
    scheme = Scheme(whole.m, whole.k, whole.p, 1.0)
    if whole.first_copy + whole.p + 1 > MAX_SLOTS:
        scheme = replace(scheme, m=min(whole.m, 3), p=min(whole.p, 16))
    first, end = (whole.first_copy - scheme.first_copy + n for n in (0, scheme.num_slots))
    blocks = scheme.matrix(sparse.csr_array([[1j]]))  # the blocks with A are imaginary
    band = first_band = -blocks.imag
    for _ in range(whole.num_bands - 1):
        band = band @ first_band
        blocks = blocks - 1j * band
    blocks = blocks.tocoo()
    below, has_A = blocks.row > blocks.col, blocks.data.imag != 0
    late = blocks.col >= scheme.first_copy
    roles = {
        "identity": ("0.35", ~below),
        "next Taylor term, with $A$": ("C1", has_A),
        "sum of a step's terms": ("C0", below & ~has_A & ~late),
        "copy of $x(T)$": ("C2", below & late),
    }
    ax = canvas.axes(ax, (4.8, 4.8))
    for label, (color, where) in roles.items():
        centres = first + np.column_stack([blocks.col[where], blocks.row[where]])
        squares = list(centres[:, None] + _SQUARE)
        ax.add_collection(PolyCollection(squares, color=color, linewidth=0.4, label=label))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlim=(first - 1, end), ylim=(end, first - 1), aspect="equal")
    ax.set(xlabel="block column", ylabel="block row")
    name = "$C$" if (scheme.m, scheme.p) == (whole.m, whole.p) else "Part of $C$"
    ax.set_title(f"{name} for $m$ = {plan.m:,}, $k$ = {plan.k}, $p$ = {plan.p:,}")
    ax.legend(loc="upper right", fontsize="small", frameon=False)
    return ax
