"""Arrays as a problem states them: nested lists, numbers in a string, or the name of a file."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from qode import checks
from qode.atomic import as_path
from qode.errors import InputError
from qode.files import limits, market, matlab, numerals, numpy_files, objects, tables
from qode.files.reading import decode, located, read_bytes

Variables = dict[str, Callable[[], Any]]

FIELDS = ("A", "x0", "b", "T")
_FILE_AND_VARIABLE = re.compile(r"(.+\.(?:mat|npz)):([^:/\\]+)", re.IGNORECASE)


def read_array(name: str, value: Any, size: int | None, folder: Path) -> Any:
    """The field `name`: a vector of length `size`, or with None a square matrix.

    Files are looked for in `folder`. `LinearODE` checks the shape.
    """
    if not isinstance(value, str):
        return _from_lists(value)
    if _is_inline(value):
        return _from_lists(_inline_rows(value))
    match = _FILE_AND_VARIABLE.fullmatch(value.strip())
    file, variable = match.groups() if match else (value, None)
    path = find_file(file, folder)
    with located(path):
        return _from_file(read_bytes(path), name, variable, size)


def find_file(name: str, folder: Path) -> Path:
    """The file `name`, which may have been written on Windows."""
    for spelling in (name, name.strip().replace("\\", "/")):
        path = folder / as_path(spelling)
        if os.path.exists(path) and not os.path.isdir(path):
            return path
    where = "" if folder == Path() else f" in {folder}"
    raise InputError(f"{checks.brief(name)} is neither numbers nor the name of a file{where}")


def variables(data: bytes) -> Variables | None:
    """A reader for each variable of a .npz or .mat file; None for any other file."""
    if data.startswith(numpy_files.ZIP_MAGIC):
        return numpy_files.npz_variables(data)
    if not data.startswith(numpy_files.NPY_MAGIC) and matlab.is_matlab(data):
        return matlab.matlab_variables(data)
    return None


def _from_file(data: bytes, name: str, variable: str | None, size: int | None) -> Any:
    if (stored := variables(data)) is not None:
        chosen = _choose(stored, variable or name, named=variable is not None)
        with located(f"variable {chosen}"):
            return stored[chosen]()
    if variable is not None:
        raise InputError(f"it is no .mat or .npz file, so it has no variable {variable!r}")
    if data.startswith(numpy_files.NPY_MAGIC):
        return numpy_files.read_npy(data)
    text = decode(data, lenient=True)
    if market.is_market(text):
        return market.read_market(text)
    if re.match(r"\s*\[\s*[-+\d.\[\"]", text):
        return _from_lists(_inline_rows(text))
    return tables.read_table(text, size)


def _choose(stored: Variables, wanted: str, *, named: bool) -> str:
    """The variable called `wanted`, or else the only one, unless that is another field."""
    if wanted in stored:
        return wanted
    matches = [name for name in stored if objects.plain(name) == objects.plain(wanted)]
    if not matches and not named and len(stored) == 1:
        matches = [name for name in stored if name not in FIELDS]
    if len(matches) != 1:
        listed = ", ".join(list(stored)[:12]) or "nothing"
        raise InputError(
            f"it has no variable {wanted!r}; it holds {listed}; choose one as FILE:VARIABLE"
        )
    return matches[0]


def _is_inline(text: str) -> bool:
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):
        return True
    words = [word for word in re.split(r"[\s,;]+", text) if word not in ("", "+", "-")]
    return bool(words) and all(numerals.parse(word) is not None for word in words[:2])


def _inline_rows(text: str) -> Any:
    """The entries of "1, 0", "[0 1; -1 0]" or "[[0, 1], [-1, 0]]", still as text."""
    rows = []
    for row in re.split(r"[;\n]|\]\s*,?", text):
        row = row.replace("[", " ").replace('"', "").strip()
        if row:
            rows.append(row.removesuffix(",").split(",") if "," in row else numerals.split(row))
    return rows


def _from_lists(value: Any) -> np.ndarray:
    if not isinstance(value, list):
        return np.array(numerals.number(value))
    if not any(isinstance(row, list) for row in value):
        return np.array(_row(value))
    rows = []
    for index, row in enumerate(value, 1):
        with located(f"row {index}"):
            if not isinstance(row, list):
                raise InputError(f"expected a list of numbers, got {checks.brief(row)}")
            if len(row) != len(value[0]):
                raise InputError(f"its length is {len(row)}, but that of row 1 is {len(value[0])}")
            limits.check_shape((len(value), len(row)), dense=True)
            rows.append(_row(row))
    return np.array(rows)


def _row(entries: list[Any]) -> list[float | complex]:
    limits.check_shape((len(entries),), dense=True)
    numbers = []
    try:
        for entry in entries:
            numbers.append(numerals.number(entry))
    except InputError as error:
        raise InputError(f"entry {len(numbers) + 1}: {error}") from None
    return numbers
