"""A circuit in outline: a few boxes on whole registers, with counts for what repeats."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from qode.encodings.source import Oracles


class Box(NamedTuple):
    """A block on neighbouring registers, whose `role` is its colour.

    The roles are "state", "query", "step" of a product formula, "phase", "run" and "plain".
    """

    label: str
    role: str
    targets: tuple[str, ...]
    controls: tuple[str, ...] = ()


class Panel(NamedTuple):
    """Columns of boxes, applied `times` times."""

    columns: list[list[Box]]
    times: int = 1


def oracles_label(oracles: Oracles) -> str:
    """The names of the oracles that a source calls."""
    names = ", ".join(f"${gate.name}$" for gate in oracles.gates)
    return names + ("\n$W^\\dagger$" if oracles.basis else "")


def present(panels: Iterable[Panel], registers: Collection[str]) -> list[Panel]:
    """The panels without the registers that a circuit lacks, or the boxes that need them."""

    def among(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name in registers)

    def kept(column: list[Box]) -> list[Box]:
        boxes = (b._replace(targets=among(b.targets), controls=among(b.controls)) for b in column)
        return [box for box in boxes if box.targets]

    trimmed = (Panel(list(filter(None, map(kept, columns))), times) for columns, times in panels)
    return [panel for panel in trimmed if panel.columns and panel.times]
