"""Reading back the results that `Result.save` writes."""

import math
import os
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar

import numpy as np

from qode.errors import InputError
from qode.files import numerals
from qode.files.documents import read_document
from qode.files.reading import located
from qode.formulas.reading import as_domain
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
        result = _record(Result, "the result", found)
        checked_grid(result.plan.size, result.domain, result.field_names)
        _check_quantities(result)
        return result


def _check_quantities(result: Result) -> None:
    count = 0 if result.quantities is None else len(result.quantities)
    ends = (result.intervals or {}).get("quantities", np.zeros((0, 2)))
    errors = (result.standard_errors or {}).get("quantities", np.zeros(count))
    labels = result.quantity_labels or [""] * count
    if (np.shape(ends), np.shape(errors), len(labels)) != ((count, 2), (count,), count):
        raise InputError(f"its {count} quantities do not match their intervals, errors or labels")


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


def checked_grid(size: int, domain: Any = None, field_names: Any = None) -> dict[str, Any]:
    """The stored `domain` and `field_names` of a PDE with this many unknowns; or nothing."""
    if domain is None and field_names is None:
        return {}
    domain, names = as_domain(domain), _texts("field_names", field_names)
    if len(names) * math.prod(cells for *_, cells in domain.values()) != size:
        raise InputError(f"the domain and the fields do not have the {size:,} unknowns of the plan")
    return {"domain": dict(domain), "field_names": names}


def _named_arrays(name: str, value: Any) -> dict[str, np.ndarray | float]:
    return {
        key: to_array(name, item) if isinstance(item, list) else to_float(name, item)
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
    "dict[str, tuple[float, float, int]]": lambda _, value: dict(as_domain(value)),
    "list[str]": _texts,
    "dict[str, str]": lambda name, value: {
        key: _text(name, item) for key, item in _object(name, value).items()
    },
    "PlanSummary": lambda name, value: _record(PlanSummary, name, value),
}
