"""Solve linear differential equations dx/dt = Ax + b with Qiskit circuits."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qode.api import plan, solve
    from qode.batch import sweep
    from qode.encodings.choice import encode
    from qode.encodings.oracle import SparseOracle
    from qode.encodings.source import encode_right_hand_side, encode_state
    from qode.encodings.system import encode_system
    from qode.encodings.verification import verify
    from qode.errors import (
        InputError,
        LimitError,
        MethodWarning,
        MissingExtraError,
        PromiseWarning,
        QodeError,
    )
    from qode.examples import example
    from qode.files import load
    from qode.files.export import export
    from qode.files.results import load_result
    from qode.formulas.formula import Formula
    from qode.gates.encoding import BlockEncoding
    from qode.hardware import forecast, resume, submit
    from qode.inversion.amplifier import amplify
    from qode.operators.algebra import diagonal, kron, operator
    from qode.operators.differences import derivative
    from qode.operators.quadratic import Pointwise
    from qode.operators.stencil import Stencil
    from qode.pde.problem import PDE
    from qode.planning.plan import Plan
    from qode.problems.lindblad import lindblad
    from qode.problems.linear import LinearODE
    from qode.problems.quadratic import QuadraticODE
    from qode.problems.second_order import SecondOrderODE
    from qode.problems.state_space import state_space
    from qode.problems.states import StateOracle
    from qode.problems.varying import Varying
    from qode.result import Result

__version__ = "0.1.0"

# Names load on first use, so that `qode --help` does not wait for Qiskit.
_HOMES = {
    "BlockEncoding": "gates.encoding",
    "Formula": "formulas.formula",
    "InputError": "errors",
    "LimitError": "errors",
    "LinearODE": "problems.linear",
    "MethodWarning": "errors",
    "MissingExtraError": "errors",
    "PDE": "pde.problem",
    "Plan": "planning.plan",
    "Pointwise": "operators.quadratic",
    "PromiseWarning": "errors",
    "QodeError": "errors",
    "QuadraticODE": "problems.quadratic",
    "Result": "result",
    "SecondOrderODE": "problems.second_order",
    "SparseOracle": "encodings.oracle",
    "StateOracle": "problems.states",
    "Stencil": "operators.stencil",
    "Varying": "problems.varying",
    "amplify": "inversion.amplifier",
    "derivative": "operators.differences",
    "diagonal": "operators.algebra",
    "encode": "encodings.choice",
    "encode_right_hand_side": "encodings.source",
    "encode_state": "encodings.source",
    "encode_system": "encodings.system",
    "example": "examples",
    "export": "files.export",
    "forecast": "hardware",
    "kron": "operators.algebra",
    "lindblad": "problems.lindblad",
    "load": "files",
    "load_result": "files.results",
    "operator": "operators.algebra",
    "plan": "api",
    "resume": "hardware",
    "solve": "api",
    "state_space": "problems.state_space",
    "submit": "hardware",
    "sweep": "batch",
    "verify": "encodings.verification",
}

_PACKAGES = ("inversion", "plots", "signals", "system")

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"qode.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'qode' has no attribute {name!r}")
    return getattr(importlib.import_module(f"qode.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "inversion", "system", "__version__"]  # help() must not need the plot extra
