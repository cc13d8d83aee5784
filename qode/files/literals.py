"""Arrays as source code writes them: JSON, Python, NumPy, MATLAB, Julia, R and Mathematica."""

import re
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.files import limits, numerals
from qode.files.delimited import COMMENT
from qode.files.reading import located
from qode.files.shapes import ArrayShape
from qode.support import checks

_HEAD = re.compile(r"\s*(?:[A-Za-z_][\w.]*\s*(?:=|<-)\s*)?")
_CALL = re.compile(r"(?:(?:np|numpy)\.)?(?:array|matrix|Matrix)\(|c(?=\()")
_OPENING = re.compile(r"""[\[{]\s*(?:[-+\u2212\d.\[{("']|[ijI]\b|np\.)|\(\s*[\[(]|\([^()\n]*[,;]""")
_OPTIONS = re.compile(r"(?:,\s*(?:dtype=[\w.']+|shape=\([\d, ]*\)))*\s*\)\Z")
_WRAPPED = re.compile(r"""np\.[a-z]+\d*\(([^()]*)\)|"([^"\n]*)"|'([^'\n]*)'""")
_NUMPY_PART = r"\d+\.\d*(?:e[+-]\d+)?"
_NUMPY_COMPLEX = re.compile(rf"(-?{_NUMPY_PART})( *)([+-]{_NUMPY_PART}j)")
_BRACKETS = str.maketrans("({})", "[[]]")


def is_literal(text: str) -> bool:
    """Whether the text of a file is an array in brackets, perhaps assigned to a name."""
    code = _code(text[:10_000])
    return bool(_CALL.match(code) or _OPENING.match(code))


def is_table(text: str) -> bool:
    """Whether brackets only occur in a header or in labels, such as c(t) or [S]."""
    first, _, rest = _code(text[:10_000]).partition("\n")
    closed = sum(map(first.count, "([{")) == sum(map(first.count, ")]}"))
    worded = re.search(r"[^\W\d_]", first) and not re.search(r"[(\[{] *[-+.]?[1-9.]", first)
    return bool(closed and worded and rest.strip()) and text[-100:].rstrip()[-1:] not in ")]};'"


def is_numbers(text: str) -> bool:
    """Whether the text of a flag or a field sets out to be numbers, and not the name of a file."""
    if is_literal(text) or text.lstrip().startswith("["):
        return text.rstrip("; \t\n'.").endswith(("]", ")", "}"))
    words = [word for word in re.split(r"[\s,;]+", text[:1000]) if word not in ("", "+", "-")]
    numeric = bool(words) and all(numerals.parse(word) is not None for word in words[:2])
    return numerals.parse(text) is not None or (numeric and not re.search(r"\.[a-z]{2}\w*$", text))


def read_literal(text: str, shape: ArrayShape) -> np.ndarray:
    """The array that "1, 0", "[0 1; -1 0];", "(1, 0)", "[[0, 1], [-1, 0]]" and the like state."""
    _check_size(text)
    code = _code(text).rstrip("; \t\n")
    if call := _CALL.match(code):
        code = code[1:] if call[0] == "c" else _OPTIONS.sub("", code[call.end() :])
    if transposed := re.search(r"\](\.?)'\Z", code[-3:]):
        code = code.rstrip(".'")
    values = from_lists([_entries(row) for row in _rows(_bare(code), shape)])
    if not transposed:
        return values
    return values.T if transposed[1] else values.conj().T


def from_lists(value: Any) -> np.ndarray:
    """The array in a number, a list of numbers or a list of rows. Numbers may be text."""
    if not isinstance(value, list):
        return np.array(numerals.number(value))
    if not any(isinstance(row, list) for row in value):
        return _row(value)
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


def _code(text: str) -> str:
    """`text` without comments, and without the name that it assigns to."""
    if "#" in text or "%" in text:
        text = "\n".join(line for line in text.split("\n") if not COMMENT.match(line))
        text = re.sub(r"(?<=[;,\])])[ \t]*(?:%|#(?![A-Z])).*", "", text)
    if "(*" in text:
        text = re.sub(r"\(\*.{0,1000}?\*\)", "", text, flags=re.DOTALL)  # Mathematica's
    return _HEAD.sub("", text, count=1)


def _check_size(text: str) -> None:
    """Count the entries by the ends of their digits; "1 + 2i" has one, at its i."""
    if len(text) < 2 * limits.MAX_ENTRIES:
        return
    data = text.encode()
    marks = bytes(48 if byte in b"0123456789.ij" else 32 for byte in range(256))
    ends = data.translate(marks, b"eE+-/*^").count(b"0 ") - data.count(b" + ") - data.count(b" - ")
    limits.require_at_most(ends, limits.MAX_ENTRIES, "entries")


def _bare(code: str) -> str:
    """`code` with square brackets only, and with nothing around or within a number."""

    def unwrapped(match: re.Match[str]) -> str:
        return repr(numerals.number(match[match.lastindex or 0]))

    def complex_or_group(match: re.Match[str]) -> str:
        if re.search("[ijI]", match[0]) and numerals.parse(match[0]) is not None:
            before = match.string[max(match.start() - 3, 0) : match.start()].rstrip()
            if re.search("(?<![eE])[-+]", match[1].strip()[1:]) and (
                before.endswith(tuple("-+*/"))
                or match.string[match.end() : match.end() + 3].lstrip().startswith(("*", "/"))
            ):
                raise InputError(f"{checks.brief(match[0])} is part of a formula; write its value")
            return "".join(match[1].split())
        if not re.search(r"[,;\s]", match[1].strip()):
            numerals.number(match[0])  # refuses (1), which in ledgers means -1
        return match[0]

    code = re.sub(r"\(([^()]*)\)", complex_or_group, _WRAPPED.sub(unwrapped, code))
    code = re.sub(r"(?:(?<=\S) +|(?<=[;,]))\.\.\. *\n", " ", code).translate(_BRACKETS)
    if "j" in code and not re.search(r"\d", _NUMPY_COMPLEX.sub("", code)):
        gaps = [gap for _, gap, _ in _NUMPY_COMPLEX.findall(code)]
        if not all(gaps):  # NumPy pads all real parts but the longest: [1. +2.j 0.5+1.j]
            code = _NUMPY_COMPLEX.sub(r"\1\3", code)
    return code


def _rows(code: str, shape: ArrayShape) -> list[str]:
    """The text of each row. A line break ends one only if nothing else does, in a matrix."""
    code = code.strip()
    if code.count("[") != code.count("]"):
        raise InputError("its brackets do not match; is it cut short?")
    if re.match(r"\[\s*\[", code) and code.endswith("]"):
        code = code[1:-1]
    rows = re.findall(r"\[([^\[\]]*)\]", code) or [code]
    if "[" in code and (rest := re.sub(r"\[[^\[\]]*\]|[\s,;]", "", code)):
        raise InputError(
            f"expected rows of numbers in brackets, but found {checks.brief(rest)} too"
        )
    if len(rows) > 1 and any(";" in row for row in rows):
        raise InputError("brackets within brackets could hold rows or blocks; write out the rows")
    if len(rows) > 1 or (shape.is_vector and "[" in code and ";" not in code):
        return [re.sub(r"(?<=[^\s,])\s*\n\s*(?=[^\s,])", _divider(row), row) for row in rows]
    return [row for row in re.split(r"[;\n]", rows[0]) if row.strip()]


def _divider(row: str) -> str:
    return "," if "," in row else " "


def _entries(row: str) -> list[str]:
    return row.strip().removesuffix(",").split(",") if "," in row else numerals.split(row)


def _row(entries: list[Any]) -> np.ndarray:
    limits.check_shape((len(entries),), dense=True)
    numbers = []
    try:
        for entry in entries:
            numbers.append(numerals.number(entry))
    except InputError as error:
        raise InputError(f"entry {len(numbers) + 1}: {error}") from None
    return np.array(numbers)
