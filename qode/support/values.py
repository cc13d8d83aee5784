"""Arrays and numbers as strict JSON, and back without loss.

JSON has neither complex numbers nor infinity, so these become strings that Python's `complex`
and `float` read: "1.0-2.5j", "inf", "nan".
"""

import json
import math
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.support import checks


def to_json(value: Any) -> Any:
    """`value` with lists for arrays and tuples, and strings for what JSON has no number for."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, complex):
        return f"{value.real}{value.imag:+}j"
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value


def dumps(document: dict[str, Any]) -> str:
    """JSON text with one line for each key."""
    lines = [
        f"  {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document.items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def to_float(name: str, value: Any) -> float:
    """The float that `to_json` wrote."""
    return float(value) if value in ("inf", "-inf", "nan") else checks.real(name, value)


def to_array(name: str, value: Any) -> np.ndarray:
    """The vector or matrix that `to_json` wrote."""
    if not isinstance(value, list):
        raise InputError(f"{name} must be a list of numbers, got {checks.brief(value)}")
    if not value or not all(isinstance(row, list) for row in value):
        return np.array([_entry(name, entry) for entry in value])
    if len({len(row) for row in value}) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return np.array([[_entry(name, entry) for entry in row] for row in value])


def _entry(name: str, value: Any) -> float | complex:
    if isinstance(value, str) and value.endswith("j"):
        try:
            return complex(value)
        except ValueError:
            raise InputError(f"{name} holds {checks.brief(value)}, which is no number") from None
    return to_float(f"each entry of {name}", value)
