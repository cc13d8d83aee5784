"""MATLAB's .mat files of version 7.3, which are HDF5 files with each array transposed."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError, require
from qode.files import limits
from qode.files.numpy_files import sound_sparse
from qode.files.reading import parsing

_KIND = "MATLAB 7.3 data; try saving it with the option -v7"
_NUMERIC = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def hdf5_variables(data: bytes) -> dict[str, Callable[[], Any]]:
    """A reader for each variable."""
    h5py = require("h5py", "files")
    with parsing(_KIND), h5py.File(io.BytesIO(data)) as file:
        return {name: partial(_read_variable, data, name) for name in file if name[0] != "#"}


def _read_variable(data: bytes, name: str) -> Any:
    with parsing(_KIND), require("h5py", "files").File(io.BytesIO(data)) as file:
        variable = _member(file, name)
        if np.bytes_(variable.attrs.get("MATLAB_class", "")).decode() not in _NUMERIC:
            raise InputError("it is text, a cell array, a struct or an object, not a numeric array")
        if variable.attrs.get("MATLAB_empty"):  # then the entries are its shape
            return np.zeros((0, 0))
        if "MATLAB_sparse" in variable.attrs:
            return _read_sparse(variable)
        return _numbers(variable).T


def _read_sparse(group: Any) -> sparse.coo_array:
    """Compressed columns, of which a matrix of zeros stores only the starts."""
    values, rows, starts = (
        _numbers(_member(group, part), spare=1).ravel() if part in group else np.zeros(0)
        for part in ("data", "ir", "jc")
    )
    shape = int(group.attrs["MATLAB_sparse"]), len(starts) - 1
    limits.check_shape(shape, dense=False)
    parts = values, rows.astype(np.int64), starts.astype(np.int64)
    return sound_sparse(sparse.csc_array(parts, shape=shape))


def _member(group: Any, name: str) -> Any:
    """What `group` holds as `name`, which must not lead to another file."""
    if isinstance(group.get(name, getlink=True), require("h5py", "files").HardLink):
        member = group[name]
        if not getattr(member, "external", None) and not getattr(member, "is_virtual", False):
            return member
    raise InputError("it is a link to other data; save the array itself")


def _numbers(dataset: Any, spare: int = 0) -> np.ndarray:
    if dataset.size > limits.MAX_ENTRIES + spare:
        limits.check_shape(dataset.shape[::-1], dense=True)
    if dataset.dtype.itemsize > 16:
        raise ValueError("an unknown type of number")
    values = np.asarray(dataset)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
