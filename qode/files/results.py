"""Reading back the results that `Result.save` writes."""

import os
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar

import numpy as np

from qode.errors import InputError
from qode.files import numerals
from qode.files.documents import read_document
from qode.files.reading import located
from qode.planning.summary import PlanSummary
from qode.result import FORMAT, VERSION, Result
from qode.support import checks
from qode.support.atomic import as_path
from qode.support.values import to_array, to_float

_Record = TypeVar("_Record", Result, PlanSummary)


def load_result(path: str | os.PathLike[str]) -> Result:
    """The result in a file from `Result.save` or `qode solve --json`.

    Its `plan` is the plan's summary, without gates.
    """
    file = as_path(path)
    with located(file):
        found = read_document(file, "a saved result", FORMAT, VERSION)
        return _record(Result, "the result", found)


def _record(kind: type[_Record], name: str, found: Any) -> _Record:
    """Read each field as its annotation says. Further keys, such as a user's notes, may stay."""
    found = _object(name, found)
    values: dict[str, Any] = {}
    for field in fields(kind):
        annotation, optional, _ = str(field.type).partition(" | None")
        if field.name not in found:
            if field.default is field.default_factory is MISSING:
                raise InputError(f"{name} lacks the key {field.name!r}")
        elif optional and found[field.name] is None:
            values[field.name] = None
        else:
            values[field.name] = _READERS[annotation](field.name, found[field.name])
    return kind(**values)


def _object(name: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a JSON object, got {checks.brief(value)}")
    return value


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, got {checks.brief(value)}")
    return value


def _texts(name: str, value: Any) -> list[str]:
    if not isinstance(value, list):
        raise InputError(f"{name} must be a list of texts, got {checks.brief(value)}")
    return [_text(name, item) for item in value]


def _array(name: str, value: list[Any]) -> np.ndarray:
    """An array with any number of axes, as a field on a grid has."""
    if not (value and isinstance(value[0], list) and value[0] and isinstance(value[0][0], list)):
        return to_array(name, value)
    layers = [_array(name, layer) if isinstance(layer, list) else np.zeros(()) for layer in value]
    if len({layer.shape for layer in layers}) > 1:
        raise InputError(f"the layers of {name} differ in shape")
    return np.array(layers)


def _named_arrays(name: str, value: Any) -> dict[str, np.ndarray | float]:
    return {
        key: _array(name, item) if isinstance(item, list) else to_float(name, item)
        for key, item in _object(name, value).items()
    }


_READERS: dict[str, Callable[[str, Any], Any]] = {
    "str": _text,
    "bool": checks.boolean,
    "int": numerals.whole,
    "float": to_float,
    "np.ndarray": to_array,
    "dict[str, np.ndarray | float]": _named_arrays,
    "dict[str, np.ndarray]": _named_arrays,
    "list[str]": _texts,
    "dict[str, str]": lambda name, value: {
        key: _text(name, item) for key, item in _object(name, value).items()
    },
    "PlanSummary": lambda name, value: _record(PlanSummary, name, value),
}
