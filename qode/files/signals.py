"""A signal as a JSON object: a named shape or samples. Nothing in it is evaluated."""

from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.files import numerals, objects, shapes
from qode.files.arrays import read_array
from qode.files.reading import located
from qode.problems.samples import Samples
from qode.problems.signals import SHAPES, Signal
from qode.support import checks

_KEYS = (*SHAPES, "samples", "times", "values", "degree")


def is_signal(value: Any) -> bool:
    """Whether this is an object that states a signal, and not an operator or a state."""
    return isinstance(value, dict) and any(objects.plain(key) in _KEYS for key in value)


def read_signal(found: dict[str, Any], folder: Path) -> Signal:
    """The signal that `found` describes; files of samples are looked for in `folder`."""
    given = objects.keyed(found, _KEYS)
    if not (named := [key for key in given if key in SHAPES]):
        return _samples(given, folder)
    if len(given) > 1:
        raise InputError(f"a signal has one shape, but this has the keys {', '.join(given)}")
    with located(named[0]):
        return _shape(SHAPES[named[0]], given[named[0]], folder)


def _shape(shape: Any, value: Any, folder: Path) -> Signal:
    """A bare value is that of the shape's first field."""
    names = [field.name for field in fields(shape)]
    given = objects.keyed(value, names) if isinstance(value, dict) else {names[0]: value}
    for field in fields(shape):
        if field.default is MISSING and field.name not in given:
            raise InputError(f"it needs the key {field.name!r}")
    if "coefficients" in given:
        return shape(_column("coefficients", given["coefficients"], folder))
    numbers = {}
    for name, text in given.items():
        with located(name):
            numbers[name] = numerals.number(text)
    return shape(**numbers)


def _samples(given: dict[str, Any], folder: Path) -> Signal:
    degree = numerals.whole("degree", given.pop("degree", 3))
    if set(given) == {"times", "values"}:
        times, values = (_column(name, given[name], folder) for name in ("times", "values"))
        return Samples(times, values, degree)
    if set(given) != {"samples"}:
        raise InputError('samples need either the key "samples", or "times" and "values"')
    with located("samples"):
        table = _dense(read_array("samples", given["samples"], shapes.PAIRS, folder))
    if table.ndim != 2 or table.shape[1] != 2:
        raise InputError(f"samples must be {shapes.PAIRS.text}, got shape {table.shape}")
    return Samples(np.real_if_close(table[:, 0]), table[:, 1], degree)


def _column(name: str, value: Any, folder: Path) -> np.ndarray:
    with located(name):
        array = _dense(read_array(name, value, shapes.LIST, folder))
    if array.size != max(array.shape, default=1):
        raise InputError(f"{name} must be {shapes.LIST.text}, got {checks.brief(array.shape)}")
    return array.ravel()


def _dense(array: Any) -> np.ndarray:
    return array.toarray() if sparse.issparse(array) else np.asarray(array)
