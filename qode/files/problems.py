"""Whole problems: a file of fields, any of which the caller may replace."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from qode.errors import InputError
from qode.files import limits, objects, sources, variables
from qode.files.arrays import protect_named_files
from qode.files.fields import Field
from qode.files.kinds import KEYS, kinds_with
from qode.files.numpy_files import NPY_MAGIC
from qode.files.quantities import read_quantities
from qode.files.reading import decode, located, read_bytes
from qode.files.state_space import respelled
from qode.files.workspaces import workspace_values
from qode.problems.base import Problem
from qode.support import checks
from qode.support.atomic import as_path

VERSION = 3


def load(
    path: str | os.PathLike[str] | None = None,
    *,
    A: Any = None,
    x0: Any = None,
    b: Any = None,
    T: Any = None,
    **others: Any,
) -> Problem:
    """The problem in a JSON, .npz, .mat or .xlsx file.

    Args:
        path: The problem file. Files that it names are found relative to it.
        A: Like `x0`, `b` and `T`, it replaces or completes the field of the file: the name of a
            file of numbers, anything else that a problem file can state, or what the problem's
            class takes. Any of them voids the file's `description` and `expected`.
        **others: The fields of other kinds of problem, such as `K`, `F2` or the `u` of a
            state-space model; and `quantities`, which replace those of the file.
    """
    others = objects.keyed(others, (*KEYS, "quantities"))
    given = _fields({"A": A, "x0": x0, "b": b, "T": T} | others, Path())
    asked = given.pop("quantities", None)
    if path is None:
        return _observed(_assemble(respelled(given, given)), asked)
    file = as_path(path)
    with sources.noted() as note:
        with located(file):
            stored = _fields(_read_values(read_bytes(file), given), file.parent)
        given, stored = (respelled(each, {*given, *stored}) for each in (given, stored))
        kept = {name: stored[name] for name in KEYS if name in stored and name not in given}
        for name in {*given, "quantities"} & stored.keys():
            protect_named_files(stored[name].value, file.parent)
        with nullcontext() if given else located(file):
            problem = _assemble(kept | given if given else stored)
        with nullcontext() if asked else located(file):
            problem = _observed(problem, asked or stored.get("quantities"))
        note(f"read {variables.listed(kept)} from {file}: a problem of size {problem.size:,}")
    return problem


def _observed(problem: Problem, asked: Field | None) -> Problem:
    return problem if asked is None else problem.with_quantities(read_quantities(asked, problem))


def _fields(values: dict[str, Any], folder: Path) -> dict[str, Field]:
    return {name: Field(name, value, folder) for name, value in values.items() if value is not None}


def _read_values(data: bytes, given: Mapping[str, Field]) -> dict[str, Any]:
    if (stored := variables.variables_in(data)) is not None:
        return workspace_values(stored, given)
    text = "" if data.startswith(NPY_MAGIC) else decode(data)
    if not text.lstrip().startswith(("{", "/")):
        raise InputError(
            'a problem file is a JSON object such as {"A": [[-1]], "x0": [1], "T": 1}, or a .npz, '
            ".mat or .xlsx file with these variables; give a file of one array as A or x0"
        )
    if text.count(",") > limits.MAX_ENTRIES:  # no array holds a colon
        longest = max(value.count(",") for value in text.split(":", 10**6))
        limits.require_at_most(longest, limits.MAX_ENTRIES, "entries")
    found = objects.parse_json(text)
    for key, value in found.items():
        if objects.plain(key) == "version":  # first, since a newer format has other keys
            objects.check_version(value, VERSION)
    return objects.keyed(found, (*KEYS, "quantities", "description", "expected", "version"))


def _assemble(fields: dict[str, Field]) -> Problem:
    kind = kinds_with([name for name in fields if name in KEYS])[0]
    if missing := [name for name in kind.required if name not in fields]:
        *first, last = kind.required
        raise InputError(
            f"a {kind.name} problem needs {', '.join(first)} and {last}, "
            f"but lacks {' and '.join(missing)}"
        )
    description = fields["description"].value if "description" in fields else ""
    if not isinstance(description, str):
        raise InputError(f"description must be text, got {checks.brief(description)}")
    return kind.build(fields, description.encode(errors="replace").decode())
