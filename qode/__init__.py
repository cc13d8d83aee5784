"""Solve linear differential equations dx/dt = Ax + b with Qiskit circuits."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qode.api import plan, solve
    from qode.batch import sweep
    from qode.encodings.choice import encode
    from qode.encodings.oracle import SparseOracle
    from qode.encodings.system import encode_system
    from qode.encodings.verification import verify
    from qode.errors import InputError, LimitError, MissingExtraError, PromiseWarning, QodeError
    from qode.execution.export import export
    from qode.execution.hardware import forecast, resume, submit
    from qode.execution.result import Result
    from qode.execution.storage import load_result
    from qode.gates.encoding import BlockEncoding
    from qode.planning.plan import Plan
    from qode.problem.examples import example
    from qode.problem.files import load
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
    "MissingExtraError": "errors",
    "Plan": "planning.plan",
    "PromiseWarning": "errors",
    "QodeError": "errors",
    "Result": "execution.result",
    "SparseOracle": "encodings.oracle",
    "StateOracle": "problem.states",
    "Stencil": "problem.stencil",
    "encode": "encodings.choice",
    "encode_system": "encodings.system",
    "example": "problem.examples",
    "export": "execution.export",
    "forecast": "execution.hardware",
    "load": "problem.files",
    "load_result": "execution.storage",
    "plan": "api",
    "resume": "execution.hardware",
    "solve": "api",
    "submit": "execution.hardware",
    "sweep": "batch",
    "verify": "encodings.verification",
}

_PACKAGES = ("inversion", "plots", "system")

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"qode.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'qode' has no attribute {name!r}")
    return getattr(importlib.import_module(f"qode.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "inversion", "system", "__version__"]  # help() must not need the plot extra
