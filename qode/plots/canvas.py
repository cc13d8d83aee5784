"""What all the plots share: their axes and their legends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from qode.errors import InputError

SIZE = (6.4, 3.6)  # inches


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """The user's axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot  # only now, since it chooses a display

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    return ax


def legend_above(ax: Axes, handles: Sequence[Any], columns: int) -> None:
    """Raise the top of the axes, and put the legend in the room that this makes."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + (high - low) * (0.05 + 0.09 * math.ceil(len(handles) / columns)))
    ax.legend(handles=handles, loc="upper center", ncols=columns, fontsize="small", frameon=False)
