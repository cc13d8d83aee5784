"""From a path to bytes and text, and errors that say where they arose."""

import codecs
import importlib
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qode.errors import InputError, QodeError, printable
from qode.files import limits, sources

_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\0"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # begins like the mark of UTF-16, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def located(place: object) -> Iterator[None]:
    """Begin the message of any error of ours with `place`, and keep it on one line."""
    try:
        yield
    except QodeError as error:
        raise type(error)(printable(f"{place}: {error}")) from error.__cause__


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Report whatever a library raises on a damaged file as bad input."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except QodeError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"not valid {kind} ({cause})") from error


def read_bytes(path: Path) -> bytes:
    """The content of a file, decompressed if gzip, bzip2 or xz wrote it."""
    sources.add_path(path)
    try:
        limits.require_at_most(path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as file:
            data = _read_bounded(file)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from error
    for module, signature in _COMPRESSIONS.items():
        if re.match(signature, data):
            with parsing(f"{module} data"):  # some builds of Python lack bz2 or lzma
                return _read_bounded(importlib.import_module(module).open(io.BytesIO(data)))
    return data


def decode(data: bytes, *, lenient: bool = False, limit: int = limits.MAX_TEXT_BYTES) -> str:
    """UTF-8, UTF-16 or UTF-32 as text whose lines end in a line feed.

    `lenient` admits legacy code pages, for formats in which only ASCII carries meaning.
    """
    limits.require_at_most(len(data), limit, "bytes of text")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not lenient and b"\0" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not UTF-8 text; save the file as UTF-8") from error
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("it is neither text nor a .npy, .npz, .mat or .xlsx file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # an ASCII character in UTF-16 without a mark
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def _read_bounded(file: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(2**20):
        content.write(chunk)
        limits.require_at_most(content.tell(), limits.MAX_BYTES, "bytes")
    return content.getvalue()
