"""Arrays as a problem states them: nested lists, numbers in a string, or the name of a file."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.files import displays, literals, market, numpy_files, sources, tables, variables
from qode.files.cells import Table
from qode.files.reading import decode, located, read_bytes
from qode.files.shapes import ArrayShape
from qode.files.variables import Variables
from qode.support import checks
from qode.support.atomic import as_path

_FIELDS = ("A", "x0", "b", "T", "u0", "v0", "rho0")  # no other field is ever called so
_FILE_AND_VARIABLE = re.compile(r"(.+\.(?:mat|npz|xls[xm])):([^:/\\]+)", re.IGNORECASE)


def read_array(name: str, value: Any, shape: ArrayShape, folder: Path) -> Any:
    """The field `name`. Files are looked for in `folder`; the problem's class checks the shape."""
    if isinstance(value, Table):
        with sources.noted() as note:
            array = tables.read_cells(value, shape)
            note(f"read {name} from its sheet: {_describe(array)}")
        return array
    if not isinstance(value, str):
        return literals.from_lists(value)
    match = _FILE_AND_VARIABLE.fullmatch(value.strip())
    file, variable = match.groups() if match else (value, None)
    if literals.is_numbers(value):
        try:
            return literals.read_literal(value, shape)
        except InputError:
            if _existing(file, folder) is None:
                raise
    path = find_file(file, folder)
    with located(path), sources.noted() as note:
        array = _from_file(read_bytes(path), name, variable, shape)
        note(f"read {name} from {path}: {_describe(array)}")
    return array


def find_file(name: str, folder: Path) -> Path:
    """The file `name`, which may have been written on Windows."""
    if (path := _existing(name, folder)) is not None:
        return path
    where = "" if folder == Path() else f" in {folder}"
    raise InputError(f"{checks.brief(name)} is neither numbers nor the name of a file{where}")


def protect_named_files(value: Any, folder: Path) -> None:
    """Count the files that a field names among the problem's, though the field is not read."""
    left = [value]
    while left:
        if isinstance(value := left.pop(), dict | list):
            parts = value.values() if isinstance(value, dict) else value
            left += [part for part in parts if isinstance(part, str | dict | list)]
        elif isinstance(value, str):
            match = _FILE_AND_VARIABLE.fullmatch(value.strip())
            if path := _existing(match[1] if match else value, folder):
                sources.add_path(path)


def _describe(array: Any) -> str:
    """The shape of an array, and whether it is complex."""
    sides = " x ".join(f"{side:,}" for side in array.shape) or "1"
    plural = "s" * (sides != "1")
    return f"{sides} {'complex ' * np.iscomplexobj(array)}number{plural}"


def _existing(name: str, folder: Path) -> Path | None:
    paths = (folder / as_path(spelling) for spelling in (name, name.strip().replace("\\", "/")))
    return next((path for path in paths if os.path.exists(path) and not os.path.isdir(path)), None)


def _from_file(data: bytes, name: str, variable: str | None, shape: ArrayShape) -> Any:
    if (stored := variables.variables_in(data)) is not None:
        chosen = _choose(stored, variable or name, named=variable is not None)
        if others := [other for other in stored if other != chosen]:
            sources.remark(f"took {chosen}, and skipped {variables.listed(others)}")
        with located(f"variable {chosen}"):
            value = stored[chosen]()
            return tables.read_cells(value, shape) if isinstance(value, Table) else value
    if variable is not None:
        raise InputError(f"it is no .mat, .npz or .xlsx file, so it has no variable {variable!r}")
    if data.startswith(numpy_files.NPY_MAGIC):
        return numpy_files.read_npy(data)
    text = decode(data, lenient=True)
    if market.is_market(text):
        return market.read_market(text)
    text, factor = displays.plain_table(text)
    is_code = literals.is_literal(text) and not literals.is_table(text)
    read = literals.read_literal if is_code else tables.read_table
    with np.errstate(over="ignore"):
        return factor * read(text, shape)


def _choose(stored: Variables, wanted: str, *, named: bool) -> str:
    """The variable called `wanted`, or else the only one, unless that is another field."""
    chosen = variables.spelled(stored, wanted)
    if (chosen, wanted) == ("B", "b") and len(stored) > 1:
        variables.check_lookalikes(["B"], "b")
    if chosen is None and not named and len(stored) == 1:
        chosen = next((name for name in stored if name not in _FIELDS), None)
    if chosen is None:
        raise InputError(
            f"it has no variable {wanted!r}; it holds {variables.listed(stored)}; "
            "choose one as FILE:VARIABLE"
        )
    return chosen
