"""The methods by name. They load on first use, so that `qode --help` does not wait for Qiskit."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from qode.methods import DEFAULT as DEFAULT
from qode.support import checks

if TYPE_CHECKING:
    from qode.methods.base import Method

AUTO = "auto"
AT_TIME_ZERO = "taylor"  # its series of order 0 is the oracle for x0

_METHODS: dict[str, Method | tuple[str, str]] = {
    "kernel": ("history.method", "KERNEL"),
    "qsvt": ("history.method", "QSVT"),
    "lcu": ("history.method", "LCU"),
    "taylor": ("taylor.method", "TAYLOR"),
    "chebyshev": ("chebyshev.method", "CHEBYSHEV"),
    "lchs": ("lchs.method", "LCHS"),
    "trotter": ("trotter.method", "TROTTER"),
    "fourier": ("fourier.method", "FOURIER"),
}


def names() -> tuple[str, ...]:
    """The names of all methods."""
    return tuple(_METHODS)


def register(method: Method) -> None:
    """Offer `method` to the planner, to `method="auto"` and to the command."""
    _METHODS[method.name] = method


def get(name: str) -> Method:
    """The method called `name`."""
    entry = _METHODS[name]
    if not isinstance(entry, tuple):
        return entry
    return getattr(importlib.import_module(f"qode.methods.{entry[0]}"), entry[1])


def selected(name: object) -> list[Method]:
    """The methods that the option `method=name` leaves to choose from."""
    chosen = checks.choice("method", name, (*names(), AUTO))
    return [get(each) for each in (names() if chosen == AUTO else [chosen])]
