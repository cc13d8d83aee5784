"""Which variables of a .npz, .mat or .xlsx file are the fields of a problem."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from qode.errors import InputError, QodeError
from qode.files import shapes, sources, variables
from qode.files.fields import Field
from qode.files.kinds import Kind, kinds_with, read_matrix
from qode.files.reading import located
from qode.files.variables import Variables

OTHER_MASSES = ("E", "Mass", "mass")  # E is the name in descriptor systems
# A workspace is full of other things, so beside A these count only if they have its size.
IF_THEY_FIT = ("M", "lift")


def workspace_values(stored: Variables, given: Mapping[str, Field]) -> dict[str, Any]:
    """The variables that are fields of the problem. Any others are left unread."""
    kind = _workspace_kind(stored, given)
    if kind.name == "state-space":
        for key in {"C", "D", "E", "x0"} - {*given}:
            variables.check_lookalikes([name for name in stored if len(name) > 2], key)
    doubtful = IF_THEY_FIT if kind.name == "linear" else ()
    for key in kind.optional:
        if key not in given and key not in doubtful and kind.name != "state-space":
            variables.check_lookalikes(stored, key)
    keys = [key for key in (*kind.keys, "expected") if key not in doubtful]
    chosen = {key: variables.spelled(stored, key) for key in keys}
    if kind.name == "state-space" and "A" in stored:  # beside capitals, d and e are other things
        chosen |= {key: None for key in "CDE" if key not in stored}
    values = {}
    for key, name in chosen.items():
        if name is not None and key not in given:
            with located(name):
                values[key] = stored[name]()
    if doubtful and {*doubtful, *OTHER_MASSES} & stored.keys():
        size = read_matrix(given.get("A") or Field("A", values["A"], Path()))[1]
        fitting = _fitting(stored, given, size)
        values |= fitting
        chosen |= {key: key for key in fitting}
    if skipped := [name for name in stored if name not in chosen.values()]:
        sources.remark(f"skipped {variables.listed(skipped)}")
    return values


def _fitting(stored: Variables, given: Collection[str], size: int) -> dict[str, Any]:
    """M and lift, where they fit. Another matrix that may be M is refused."""
    square, line = shapes.matrix(size, size), shapes.vector(size)
    wanted = {"M": shapes.either(square, line), "lift": line}
    read = {key: _read(stored, key, shape) for key, shape in wanted.items() if key not in given}
    found = {key: value for key, value in read.items() if value is not None}
    for name in () if "M" in given or "M" in found else OTHER_MASSES:
        if _read(stored, name, square) is not None:
            raise InputError(
                f"unknown key {name!r} (did you mean 'M'?): it could be the mass matrix of "
                f"{name} dx/dt = Ax + b, or something else; give M as FILE:{name}, or as 1 if "
                "there is none, or save it as M"
            )
    return found


def _read(stored: Variables, name: str, shape: shapes.ArrayShape) -> Any:
    """The variable, if there is one of this name and shape."""
    try:
        value = Field(name, stored[name](), Path()).array(shape) if name in stored else None
    except QodeError:
        return None
    sides = getattr(value, "shape", None)
    fits = sides is not None and len(sides) <= 2 and shape.fits(*(*sides, 1, 1)[:2])
    return value if fits else None


def _workspace_kind(stored: Collection[str], given: Collection[str]) -> Kind:
    def lacking(kind: Kind) -> list[str]:
        return [
            key for key in kind.required if not (key in given or variables.spelled(stored, key))
        ]

    # A workspace is a model if it is given u, or if it holds B and u and has no source b.
    is_model = "u" in given or ({"B", "u"} <= {*stored, *given} and "b" not in {*stored, *given})
    names = [{"b": "B"}.get(n, n) if is_model else {"B": "b"}.get(n, n) for n in given]
    given = {*names}
    kinds = [k for k in kinds_with([*names, *["u"] * is_model]) if ("u" in k.keys) == is_model]
    best, *others = sorted(kinds or kinds_with(names), key=lambda kind: len(lacking(kind)))
    if missing := lacking(best):
        raise InputError(
            f"it holds {variables.listed(stored)}, so it lacks {' and '.join(missing)}; "
            f"give {missing[0]} as FILE:VARIABLE or as numbers"
        )
    if others and not lacking(others[0]):
        raise InputError(
            f"it holds both {best} and {others[0]}; "
            f"choose one by giving the file as {best.keys[0]} or as {others[0].keys[0]} too"
        )
    return best
