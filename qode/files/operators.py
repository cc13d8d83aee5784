"""A as a JSON object: a stencil, a derivative, a Pauli sum, a diagonal, or an expression."""

import functools
import math
import re
from collections.abc import Callable
from operator import add, matmul
from pathlib import Path
from typing import Any

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

from qode.errors import InputError
from qode.files import limits, numerals, objects, shapes
from qode.files.arrays import read_array
from qode.files.reading import located
from qode.formulas.formula import Formula
from qode.operators import Operator, as_operator
from qode.operators.algebra import diagonal, kron
from qode.operators.diagonals import Identity
from qode.operators.differences import derivative
from qode.operators.stencil import MAX_QUBITS, Stencil, StencilSum
from qode.support import checks
from qode.support.arrays import qubits_for

_KEYS = {
    "stencil": ("num_qubits", "boundary"),
    "derivative": ("num_qubits", "boundary", "length", "accuracy"),
    "diagonal": ("domain", "coefficients"),
    **dict.fromkeys(("pauli", "matrix", "identity", "adjoint"), ()),
    **dict.fromkeys(("sum", "product", "kron", "kronsum"), ()),
}


def read_operator(found: dict[str, Any], folder: Path = Path(), depth: int = 1) -> Any:
    """The form of A that `found` describes, times its optional "factor"."""
    limits.require_at_most(depth, limits.MAX_NESTING, "levels of nesting")
    every_key = list(dict.fromkeys([*_KEYS, *sum(_KEYS.values(), ()), "factor"]))
    kinds = [key for key in objects.keyed(found, every_key) if key in _KEYS]
    if len(kinds) != 1:
        raise InputError(f"an operator needs exactly one of the keys {', '.join(_KEYS)}")
    (kind,) = kinds
    fields = objects.keyed(found, (kind, *_KEYS[kind], "factor"))
    with located("factor"):
        factor = numerals.number(fields.get("factor", 1))

    def part(value: Any) -> Operator:
        if isinstance(value, dict):
            return as_operator(read_operator(value, folder, depth + 1))
        return as_operator(read_array("matrix", value, shapes.SQUARE, folder), "it")

    match kind:
        case "pauli":
            return _pauli_sum(fields[kind], factor)
        case "stencil" | "derivative":
            A = as_operator(_grid(kind, fields))
        case "diagonal":
            A = _diagonal(fields, folder)
        case "identity":
            size = numerals.whole("the size of an identity", fields[kind])
            A = Identity(checks.integer("the size of an identity", size, 1))
        case "matrix" | "adjoint":
            with located(kind):
                A = part(fields[kind]) if kind == "matrix" else part(fields[kind]).adjoint()
        case _:
            A = _combination(kind, fields[kind], part)
    limits.require_at_most(qubits_for(A.size), MAX_QUBITS, "qubits")
    return (A * factor).value


def _diagonal(fields: dict[str, Any], folder: Path) -> Operator:
    """Of a formula if there is a domain, and otherwise of a list or a file of numbers."""
    with located("diagonal"):
        if "domain" in fields:
            return diagonal(
                Formula(fields["diagonal"], fields["domain"], fields.get("coefficients"))
            )
        if "coefficients" in fields:
            raise InputError('a formula needs a "domain", such as {"x": [0, 1, 64]}')
        values = read_array("diagonal", fields["diagonal"], shapes.LIST, folder)
        values = values.toarray() if sparse.issparse(values) and 1 in values.shape else values
        is_line = not sparse.issparse(values) and max(values.shape, default=1) == values.size
        return diagonal(values.ravel() if is_line else values)


def _grid(kind: str, fields: dict[str, Any]) -> Stencil | StencilSum:
    for key in ("num_qubits", "boundary"):
        if key not in fields:
            raise InputError(f"a {kind} needs the key {key!r}")
    qubits, boundary = numerals.whole("num_qubits", fields["num_qubits"]), fields["boundary"]
    boundary = boundary.strip().lower() if isinstance(boundary, str) else boundary
    if kind == "derivative":
        with located("length"):
            length = checks.positive("it", numerals.number(fields.get("length", 1)))
        order, accuracy = (numerals.whole(key, fields.get(key, 2)) for key in (kind, "accuracy"))
        return derivative(order, qubits, boundary, length=length, accuracy=accuracy)
    coefficients: dict[int, complex] = {}
    for key, value in _terms(fields["stencil"], '{"-1": 1, "0": -2, "1": 1}'):
        offset = numerals.whole("a stencil's offset", key)
        if offset in coefficients:
            raise InputError(f"the offset {offset} is given twice")
        coefficients[offset] = value
    return Stencil(coefficients, qubits, boundary)


def _combination(kind: str, listed: Any, read: Callable[[Any], Operator]) -> Operator:
    if not isinstance(listed, list) or not listed:
        raise InputError(f"{kind} must be a list of operators, got {checks.brief(listed)}")
    limits.require_at_most(len(listed), MAX_QUBITS, f"parts of a {kind}")
    parts = []
    for index, found in enumerate(listed, 1):
        with located(f"{kind} {index}"):
            parts.append(read(found))
    if kind in ("sum", "product"):
        return functools.reduce(add if kind == "sum" else matmul, parts)
    limits.require_at_most(qubits_for(math.prod(A.size for A in parts)), MAX_QUBITS, "qubits")
    return kron(*parts) if kind == "kron" else functools.reduce(_kronsum, parts)


def _kronsum(slow: Operator, fast: Operator) -> Operator:
    return kron(Identity(slow.size), fast) + kron(slow, Identity(fast.size))


def _pauli_sum(listed: Any, factor: complex) -> SparsePauliOp:
    terms = _terms(listed, '{"XX": "-1j", "IZ": 0.5}')
    labels = [str(label).strip().upper() for label, _ in terms]
    for label in labels:
        if not re.fullmatch("[IXYZ]+", label) or len(label) != len(labels[0]):
            raise InputError(
                f"Pauli labels must be letters I, X, Y, Z, all of one length, "
                f"got {checks.brief(label)}"
            )
    limits.require_at_most(len(labels[0]), MAX_QUBITS, "qubits")
    coefficients = np.array([factor * value for _, value in terms], dtype=complex)
    if not np.isfinite(sum(map(abs, coefficients.view(float).tolist()))):
        raise InputError("the coefficients of the Pauli sum overflow")
    return SparsePauliOp(labels, coefficients)


def _terms(listed: Any, sample: str) -> list[tuple[Any, float | complex]]:
    """Keys and their coefficients, from an object or a list of pairs."""
    pairs = [list(pair) for pair in listed.items()] if isinstance(listed, dict) else listed
    if not (
        isinstance(pairs, list)
        and pairs
        and all(isinstance(p, list) and len(p) == 2 for p in pairs)
    ):
        raise InputError(f"expected terms such as {sample}, got {checks.brief(listed)}")
    terms = []
    for key, value in pairs:
        with located(f"term {checks.brief(key)}"):
            terms.append((key, numerals.number(value)))
    return terms
