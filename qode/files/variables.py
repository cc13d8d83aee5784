"""Files of several arrays: .npz, .mat and .xlsx. Which variable is which field."""

import re
from collections.abc import Callable, Collection
from typing import Any

from qode.errors import InputError
from qode.files import matlab, numpy_files, objects, workbooks

Variables = dict[str, Callable[[], Any]]

_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"


def variables_in(data: bytes) -> Variables | None:
    """A reader for each variable or sheet; None for a file of one array."""
    if data.startswith(numpy_files.ZIP_MAGIC):
        is_workbook = workbooks.is_workbook(data)
        return (workbooks.workbook_variables if is_workbook else numpy_files.npz_variables)(data)
    if data.startswith(_OLD_OFFICE_MAGIC):
        raise InputError("it is a .xls or an encrypted workbook; save it as .xlsx or as CSV")
    if not data.startswith(numpy_files.NPY_MAGIC) and matlab.is_matlab(data):
        return matlab.matlab_variables(data)
    return None


def spelled(stored: Collection[str], wanted: str) -> str | None:
    """The variable called `wanted`, or else the only one that is so apart from case and spaces."""
    if wanted in stored:
        return wanted
    matches = [name for name in stored if objects.plain(name) == objects.plain(wanted)]
    return matches[0] if len(matches) == 1 else None


def check_lookalikes(stored: Collection[str], field: str) -> None:
    """Refuse a variable such as B or b_vec that may or may not be the absent optional `field`."""
    key = objects.plain(field)
    stems = "jumps?|cops" if key == "jumps" else key  # c_ops is QuTiP's name
    for name in () if field in stored else stored:
        if re.fullmatch(rf"(?:{stems})(\d|{key}|vec(tor)?|mat(rix)?|ops?)?", objects.plain(name)):
            other = "the input matrix of dx/dt = Ax + Bu" if name == "B" else "something else"
            raise InputError(
                f"unknown key {name!r} (did you mean {field!r}?): it could be {field}, or {other}; "
                f"give {field} as FILE:{name}, as numbers, or as 0, or save it as {field}"
                + ("; for a state-space model give its input u (--input)" if name == "B" else "")
            )


def listed(names: Collection[str]) -> str:
    """The first few of `names`."""
    return ", ".join([*list(names)[:12], *["..."] * (len(names) > 12)]) or "nothing"
