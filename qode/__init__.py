"""Solve linear differential equations dx/dt = Ax + b with Qiskit circuits."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qode.errors import InputError, LimitError, PromiseWarning, QodeError
    from qode.gates.encoding import BlockEncoding
    from qode.problem.ode import LinearODE
    from qode.problem.states import StateOracle
    from qode.problem.stencil import Stencil

__version__ = "0.1.0"

# Names load on first use, so that `qode --help` does not wait for Qiskit.
_HOMES = {
    "BlockEncoding": "gates.encoding",
    "InputError": "errors",
    "LimitError": "errors",
    "LinearODE": "problem.ode",
    "PromiseWarning": "errors",
    "QodeError": "errors",
    "StateOracle": "problem.states",
    "Stencil": "problem.stencil",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qode' has no attribute {name!r}")
    return getattr(importlib.import_module(f"qode.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
