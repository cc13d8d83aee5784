"""MATLAB's .mat files.

SciPy's compiled reader trusts the tags in a file and can crash on a damaged one, so it is given
one variable at a time, after the tags of that variable have been checked.
"""

import io
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from qode.errors import InputError
from qode.files import limits
from qode.files.hdf5 import hdf5_variables
from qode.files.numpy_files import sound_sparse
from qode.files.reading import parsing

_HEADER_BYTES = 128
_VERSION_7_3 = b"\0\2IM"
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_COMPRESSED = 15
_SPARSE_CLASS, _NUMERIC_CLASSES, _OBJECT_CLASS = 5, range(5, 16), 17
_COMPLEX_FLAG = 0x800
_KIND = "MATLAB data"


def is_matlab(data: bytes) -> bool:
    """Whether `data` begins like a .mat file, binary or in Octave's text format."""
    marked = data[124:128] in (b"\0\1IM", b"\1\0MI", _VERSION_7_3)
    return marked or _is_version_4(data) or _is_unsupported(data)


def matlab_variables(data: bytes) -> dict[str, Callable[[], Any]]:
    """A reader for each variable in a .mat file."""
    if _is_unsupported(data):
        raise InputError(
            "plain HDF5 and Octave text files are not read; save it with the option -v7"
        )
    if data[124:128] == _VERSION_7_3:
        return hdf5_variables(data)
    with parsing(_KIND):
        if _is_version_4(data):
            listed = whosmat(io.BytesIO(data))
            return {name: partial(_read_version_4, data, name, shape) for name, shape, _ in listed}
        header, order = data[:_HEADER_BYTES], "<" if data[126:128] == b"IM" else ">"
        readers: dict[str, Callable[[], Any]] = {}
        for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
            parts = _elements(_inflated(body, 1024)[8:] if kind == _COMPRESSED else body, order)
            if _flags(next(parts)[1], order) & 0xFF != _OBJECT_CLASS:
                next(parts)  # the shape, which objects lack
            if name := bytes(next(parts)[1]).decode("latin-1"):
                readers[name] = partial(_read_variable, header, order, kind, body, name)
        return readers


def _is_unsupported(data: bytes) -> bool:
    return data.startswith((b"\x89HDF", b"# Created by Octave"))


def _is_version_4(data: bytes) -> bool:
    """Version 4 has no signature, but five small integers: type, shape, complexity, name length."""
    headers = [struct.unpack_from(f"{order}5I", data) for order in "<>" if len(data) > 20]
    return any(
        kind % 10 < 3 and kind // 100 in (0, 10) and imaginary < 2 and 0 < length < 256
        for kind, _, _, imaginary, length in headers
    )


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each tagged element."""
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # up to four bytes share their tag's eight
            yield kind & 0xFFFF, data[start + 4 : start + 4 + min(kind >> 16, 4)]
            start += 8
        else:
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _flags(content: memoryview, order: str) -> int:
    return struct.unpack(f"{order}II", content)[0]


def _inflated(body: memoryview, limit: int) -> memoryview:
    return memoryview(zlib.decompressobj().decompress(body, limit))


def _read_variable(header: bytes, order: str, kind: int, body: memoryview, name: str) -> Any:
    with parsing(_KIND):
        if kind == _COMPRESSED:
            size = struct.unpack_from(f"{order}II", _inflated(body, 8))[1]
            limits.require_at_most(size, limits.MAX_BYTES, "bytes")
            body = memoryview(_inflate_whole(body, 8 + size))[8:]
        stream = header + _rebuilt(body, order)
        return _sound(loadmat(io.BytesIO(stream))[name])


def _inflate_whole(body: memoryview, size: int) -> bytes:
    """Decompress up to the checksum, which shows whether the numbers are intact."""
    inflater = zlib.decompressobj()
    data = inflater.decompress(body, size + 8)
    if not inflater.eof:
        raise ValueError("a compressed variable is cut short or too long")
    return data


def _rebuilt(body: memoryview, order: str) -> bytes:
    """A numeric variable under fresh tags, each of a known type and of its true length."""
    elements = _elements(body, order)
    parts = [next(elements), next(elements), next(elements)]  # flags, shape, name
    flags = _flags(parts[0][1], order)
    if flags & 0xFF not in _NUMERIC_CLASSES:
        raise InputError("it is text, a cell array, a struct or an object, not a numeric array")
    is_sparse = flags & 0xFF == _SPARSE_CLASS
    limits.check_shape(np.frombuffer(parts[1][1][:128], f"{order}i4").tolist(), dense=not is_sparse)
    arrays = [next(elements) for _ in range(1 + 2 * is_sparse + bool(flags & _COMPLEX_FLAG))]
    if not {kind for kind, _ in arrays} <= _NUMBER_TYPES:
        raise ValueError("an unknown type of number")

    def tagged(kind: int, content: bytes | memoryview) -> bytes:
        return struct.pack(f"{order}II", kind, len(content)) + content + bytes(-len(content) % 8)

    return tagged(14, b"".join(tagged(*part) for part in parts + arrays))


def _read_version_4(data: bytes, name: str, shape: tuple[int, ...]) -> Any:
    with parsing(_KIND):
        limits.check_shape(shape, dense=False)
        return _sound(loadmat(io.BytesIO(data), variable_names=[name])[name])


def _sound(value: Any) -> Any:
    return sound_sparse(value) if sparse.issparse(value) else value
