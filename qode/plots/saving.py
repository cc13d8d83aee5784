"""The picture that `qode solve --plot` writes."""

from __future__ import annotations

import io
import os
from pathlib import Path

from matplotlib.figure import Figure

from qode.errors import InputError
from qode.plots import canvas, fields, subjects
from qode.plots.final import solution
from qode.plots.history import trajectory
from qode.result import Result
from qode.support.atomic import as_path, write_atomically

SUFFIXES = (".png", ".svg", ".pdf")


def check_destination(path: str | os.PathLike[str]) -> Path:
    """Refuse a name that `save_solution` could not write, so that no solve is wasted."""
    target = as_path(path)
    if target.suffix.lower() not in SUFFIXES:
        raise InputError(f"the name of a plot must end in .png, .svg or .pdf, got {target}")
    if os.path.isdir(target):
        raise InputError(f"cannot write {target}: it is a directory")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {target}: there is no directory {target.parent}")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {target}: the directory {target.parent} is read-only")
    return target


def save_solution(result: Result, path: str | os.PathLike[str]) -> Path:
    """Write x(T), above the trajectory if there is one, in the format that the suffix names."""
    target = check_destination(path)
    plots = [solution] if subjects.as_result(result).trajectory is None else [solution, trajectory]
    sizes = [canvas.SIZE] * len(plots)
    if view := fields.view_of(result, None, None, None):
        counts = (fields.panel_count(view, result, snapshots=plot is trajectory) for plot in plots)
        sizes = [fields.figure_size(*count) for count in counts]
    widths, heights = zip(*sizes, strict=True)
    figure = Figure((max(widths), sum(heights)), layout="constrained")  # needs no display
    panels = figure.subfigures(len(plots), squeeze=False, height_ratios=heights)
    for panel, plot in zip(panels.flat, plots, strict=True):
        plot(result, panel.subplots())
    picture = io.BytesIO()
    figure.savefig(picture, format=target.suffix[1:].lower(), dpi=150)
    return write_atomically(target, picture.getvalue())
