"""NumPy's .npy and .npz files, and those of `scipy.sparse.save_npz`. Nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from qode.errors import InputError
from qode.files import limits
from qode.files.reading import parsing

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")


def read_npy(data: bytes) -> np.ndarray:
    """The array in a .npy file."""
    with parsing("NumPy data"):
        stream = io.BytesIO(data)
        first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, fortran_order, dtype = read_header(stream)
        if dtype.kind not in "biufcSU":
            raise InputError(
                "it holds Python objects or records, which are never unpickled; save an array "
                "of numbers, or a sparse matrix with scipy.sparse.save_npz"
            )
        limits.check_shape(shape, dense=True)
        values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return values.reshape(shape, order="F" if fortran_order else "C")


def open_archive(data: bytes) -> zipfile.ZipFile:
    """A ZIP archive whose content is within the limit."""
    with parsing("ZIP data"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    limits.require_at_most(sum(m.file_size for m in archive.infolist()), limits.MAX_BYTES, "bytes")
    return archive


def npz_variables(data: bytes) -> dict[str, Callable[[], Any]]:
    """A reader for each array in a .npz file; a sparse matrix counts as one, named "matrix"."""
    archive = open_archive(data)
    members = archive.infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise InputError("it is a ZIP archive, but no .npz or .xlsx file; save the data as CSV")
    readers: dict[str, Callable[[], Any]] = {
        member.filename.removesuffix(".npy"): partial(_read_member, archive, member)
        for member in members
    }
    if {"format", "shape", "data"} <= readers.keys():
        return {"matrix": partial(_read_sparse, data, readers)}
    return readers


def sound_sparse(matrix: Any) -> sparse.coo_array:
    """`matrix` after checking its indices, which SciPy's compiled code would trust."""
    if hasattr(matrix, "indptr"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():
            raise ValueError("the index pointers decrease")
    return sparse.coo_array(matrix)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> np.ndarray:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is compressed in a way that NumPy does not write")
    with parsing(".npz data"), archive.open(member) as file:
        return read_npy(file.read(member.file_size))


def _read_sparse(data: bytes, readers: dict[str, Callable[[], Any]]) -> sparse.coo_array:
    parts = {name: read() for name, read in readers.items()}  # each within the limits
    with parsing("sparse .npz data"):
        limits.check_shape(parts["shape"].tolist(), dense=False)
        if (
            "offsets" in parts
            and np.abs(parts["offsets"] * 1.0).max(initial=0) > limits.MAX_ENTRIES
        ):
            raise ValueError("a diagonal lies outside the matrix")
        return sound_sparse(sparse.load_npz(io.BytesIO(data)))
