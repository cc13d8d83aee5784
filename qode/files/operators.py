"""A as a JSON object: a stencil or a derivative, a sum or Kronecker sum of them, or a Pauli sum."""

import functools
import re
from typing import Any

import numpy as np
from qiskit.quantum_info import SparsePauliOp

from qode.errors import InputError
from qode.files import limits, numerals, objects
from qode.files.reading import located
from qode.operators.differences import derivative
from qode.operators.stencil import MAX_QUBITS, Stencil, StencilSum
from qode.support import checks

_KEYS = {
    "stencil": ("stencil", "num_qubits", "boundary", "factor"),
    "derivative": ("derivative", "num_qubits", "boundary", "length", "accuracy", "factor"),
    "sum": ("sum", "factor"),
    "kronsum": ("kronsum", "factor"),
    "pauli": ("pauli", "factor"),
}


def read_operator(found: dict[str, Any], depth: int = 1) -> Stencil | StencilSum | SparsePauliOp:
    """The operator that `found` describes, times its optional "factor"."""
    limits.require_at_most(depth, limits.MAX_NESTING, "levels of nesting")
    every_key = list(dict.fromkeys(key for keys in _KEYS.values() for key in keys))
    kinds = [key for key in objects.keyed(found, every_key) if key in _KEYS]
    if len(kinds) != 1:
        raise InputError(f"an operator needs exactly one of the keys {', '.join(_KEYS)}")
    (kind,) = kinds
    fields = objects.keyed(found, _KEYS[kind])
    with located("factor"):
        factor = numerals.number(fields.get("factor", 1))
    if kind == "pauli":
        return _pauli_sum(fields[kind], factor)
    grid = (
        _grid(kind, fields)
        if "boundary" in _KEYS[kind]
        else _combination(kind, fields[kind], depth)
    )
    return grid if factor == 1 else grid * factor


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


def _combination(kind: str, listed: Any, depth: int) -> Stencil | StencilSum:
    if not isinstance(listed, list) or not listed or not all(isinstance(p, dict) for p in listed):
        raise InputError(f"{kind} must be a list of stencils, got {checks.brief(listed)}")
    limits.require_at_most(len(listed), MAX_QUBITS, f"parts of a {kind}")
    parts = []
    for index, found in enumerate(listed, 1):
        with located(f"{kind} {index}"):
            part = read_operator(found, depth + 1)
            if isinstance(part, SparsePauliOp):
                raise InputError("expected a stencil; a Pauli sum lists all its terms itself")
            parts.append(part)
    if kind == "sum":
        return sum(parts[1:], parts[0])
    limits.require_at_most(sum(part.num_qubits for part in parts), MAX_QUBITS, "qubits")
    return functools.reduce(lambda slow, fast: slow.kronsum(fast), parts)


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
