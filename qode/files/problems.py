"""Whole problems: a file of fields, any of which the caller may replace."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from qode import checks
from qode.arrays import as_vector
from qode.atomic import as_path
from qode.errors import InputError
from qode.files import arrays, numerals, objects
from qode.files.numpy_files import NPY_MAGIC
from qode.files.operators import read_operator
from qode.files.reading import decode, located, read_bytes
from qode.files.states import read_state
from qode.operators import as_operator
from qode.problems import states
from qode.problems.linear import LinearODE

VERSION = 1
_KEYS = (*arrays.FIELDS, "description", "expected", "version")


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    A: Any = None,
    x0: Any = None,
    b: Any = None,
    T: Any = None,
) -> LinearODE:
    """The problem in a JSON, .npz or .mat file.

    Args:
        path: The problem file. Files that it names are found relative to it.
        A, x0, b, T: Values that replace or complete those of the file: the name of a file of
            numbers, anything else that a problem file can state, or what `LinearODE` takes.
            A replaced value voids the file's `description` and `expected`.
    """
    given = _without_none({"A": A, "x0": x0, "b": b, "T": T})
    if path is None:
        return _assemble(given, dict.fromkeys(given, Path()))
    file = as_path(path)
    with located(file):
        stored = _read_fields(read_bytes(file))
        if not given:
            return _assemble(stored, dict.fromkeys(stored, file.parent))
    stored = {name: stored[name] for name in arrays.FIELDS if name in stored}
    folders = dict.fromkeys(stored, file.parent) | dict.fromkeys(given, Path())
    return _assemble(stored | given, folders)


def _read_fields(data: bytes) -> dict[str, Any]:
    if (variables := arrays.variables(data)) is not None:
        fields = {}
        for name, read in objects.keyed(variables, (*arrays.FIELDS, "expected")).items():
            with located(name):
                fields[name] = read()
        return fields
    text = "" if data.startswith(NPY_MAGIC) else decode(data)
    if not text.lstrip().startswith(("{", "/")):
        raise InputError(
            'a problem file is a JSON object such as {"A": [[-1]], "x0": [1], "T": 1}, or a .npz '
            "or .mat file with these variables; give a file of one array as A or x0"
        )
    found = objects.parse_json(text)
    for key, value in found.items():
        if objects.plain(key) == "version":  # first, since a newer format has other keys
            objects.check_version(value, VERSION)
    return _without_none(objects.keyed(found, _KEYS))


def _without_none(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _assemble(fields: dict[str, Any], folders: dict[str, Path]) -> LinearODE:
    if missing := [name for name in ("A", "x0", "T") if name not in fields]:
        raise InputError(f"a problem needs A, x0 and T, but lacks {' and '.join(missing)}")
    description = fields.get("description", "")
    if not isinstance(description, str):
        raise InputError(f"description must be text, got {checks.brief(description)}")

    def read(name: str, size: int | None) -> Any:
        with located(name):
            return _read_field(name, fields[name], size, folders[name])

    A = as_operator(read("A", None))
    size = A.size
    x0 = states.as_state("x0", read("x0", size), size)
    b = states.as_state("b", read("b", size), size) if "b" in fields else None
    return LinearODE(
        A,
        x0,
        _time(read("T", 1)),
        b if states.norm(b) else None,
        description=description.encode(errors="replace").decode(),
        expected=read("expected", size) if "expected" in fields else None,
    )


def _read_field(name: str, value: Any, size: int | None, folder: Path) -> Any:
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = objects.parse_json(value)
    if not _is_json(value):
        return value
    if name == "A" and isinstance(value, dict):
        return read_operator(value)
    if name in ("x0", "b") and size:
        return read_state(name, value, size, folder)
    if name == "T" and isinstance(value, str) and "," in value:
        return numerals.number(value)
    return arrays.read_array(name, value, size, folder)


def _is_json(value: Any) -> bool:
    """Whether `value` is stated as in a file, and is no array, operator or circuit yet."""
    if isinstance(value, list):
        entries = (entry for row in value for entry in (row if isinstance(row, list) else [row]))
        return all(
            type(entry) in (str, int, float, bool, list, dict, type(None)) for entry in entries
        )
    return isinstance(value, str | dict) or type(value) in (int, float, bool)


def _time(value: Any) -> float:
    shape = value.shape if sparse.issparse(value) else np.shape(value)
    if any(side != 1 for side in shape):
        raise InputError(f"T must be one number, the final time, got shape {shape}")
    return checks.real("T", as_vector("T", value, 1)[0].item())
