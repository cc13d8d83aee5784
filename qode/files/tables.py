"""Matrices and vectors from tables: CSV, other delimited text, and sheets.

Nothing that could be data is dropped silently: what is skipped is remarked on, and a table with
two readings is refused.
"""

import io
import itertools
import re
from contextlib import suppress
from typing import NoReturn

import numpy as np

from qode.errors import InputError
from qode.files import delimited, limits, numerals, sources
from qode.files.cells import Row, Table, counts, is_number, may_be_number
from qode.files.frames import TableFrame, sound_frame, two_readings
from qode.files.reading import located
from qode.files.shapes import SQUARE, ArrayShape
from qode.support import checks

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+([eE][+-]?\d+)?)?")
_TIMES = ("time", "times", "timestamp", "tlist", "zeit", "temps", "tiempo", "tempo", "tijd")
_STEPS = ("timestep", "timepoint")
_UNITS = (
    "sec",
    "secs",
    "second",
    "seconds",
    "ms",
    "minute",
    "minutes",
    "hour",
    "hours",
    "day",
    "days",
    "year",
    "years",
)
_LONG = 10**5  # rows, past which a hint is not worth the memory of their cells
_PLAIN = re.compile(r"[-+.\deE, \t\n]*", re.ASCII)


def read_table(text: str, shape: ArrayShape) -> np.ndarray:
    """The array of `shape` in delimited text."""
    delimited.check_size(text, shape)
    if (values := _plain_values(text)) is not None:
        height, width = values.shape
        if shape.fits(height, width):
            if shape.is_open:
                _refuse_numbered_columns(text)
            return values
        if height > _LONG and not (shape.fits(height - 1, width) or shape.length == height):
            raise InputError(f"expected {shape.text}, got {height:,} x {width:,} numbers")
    table, delimiter = delimited.split_table(text)
    return read_cells(table, shape, delimiter)


def read_cells(table: Table, shape: ArrayShape, delimiter: str = "\t") -> np.ndarray:
    """The array of `shape` in the cells of a table."""
    if not table:
        raise InputError("it holds no numbers")
    rows = _without_margin(table)
    if delimiter == ",":
        rows = _with_decimal_commas(rows, shape)
    frame = sound_frame(rows, shape) or _refuse(rows, shape, delimiter)
    values = _values(frame.data, delimiter)
    across, down = frame.names, frame.labels
    if shape is SQUARE and frame.has_header and across != down and sorted(across) == sorted(down):
        line = rows[frame.top - 1].line
        raise InputError(f"line {line}: the columns are not in the order of the rows")
    _remark_on(frame)
    timed = shape.has_times and frame.has_header and len(values) > 1
    if timed and len(across) == values.shape[1] and (column := _time_column(across, values)):
        which = "the second column" if column == 1 else f"column {column + 1}"
        sources.remark(f"took the times from {which}, {checks.brief(across[column])}")
        return np.column_stack([values[:, column], np.delete(values, column, axis=1)])
    return values


def _time_column(names: list[str], values: np.ndarray) -> int:
    """By the header; a name that may mean something else counts only where that column rises."""
    likeness = list(map(_likeness_to_time, names))
    best = likeness.index(max(likeness))
    rises = [(np.diff(column) >= 0).all() for column in values.real.T]
    return best if likeness[best] > 1 or (rises[best] and not rises[0]) else 0


def _likeness_to_time(name: str) -> int:
    """How plainly a header names the times. "T" may be a temperature, and "s" a distance."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) or [""]
    first = words[len(words) > 1 and words[0].lower() in ("elapsed", "sim", "simulation")]
    if first.lower() in _TIMES + _STEPS:
        return 4
    if first == "t" or first.lower() in _UNITS:
        return 3
    # As in "sample time", but not in "u(t)", or "mass per time".
    is_rate = "/" in name or "per" in words
    bare = re.split(r"[(\[]", name)[0].lower()
    if not is_rate and any(re.search(rf"{word}(?![a-z])", bare) for word in _TIMES):
        return 2
    return int(first == "T")


def _plain_values(text: str) -> np.ndarray | None:
    """The numbers of a table that holds nothing else, at NumPy's speed."""
    if _PLAIN.fullmatch(text) and re.search(r"\d", text) and not ("," in text and "\t" in text):
        with suppress(ValueError):
            lines = io.BytesIO(text.encode())
            values = np.loadtxt(lines, delimiter="," if "," in text else None, ndmin=2)
            return values if np.isfinite(values).all() else None
    return None


def _refuse_numbered_columns(text: str) -> None:
    """Where no length is known, pandas' default header cannot be told from a first row."""
    first, _, rest = text.strip().partition("\n")
    numbered = counts(re.split(r"[,\s]+", first.strip()), [0])
    if numbered and rest and not re.search(r"(?<![^,\s])[-+]?\d+(?![^,\s])", rest):
        raise InputError(
            f"its first line, {checks.brief(first)}, could number the columns or be data; "
            "remove it, or write its numbers with a decimal point"
        )


def _without_margin(rows: list[Row]) -> list[Row]:
    """`rows` without the empty columns left of the data."""

    def indent(row: Row) -> int:
        return sum(1 for _ in itertools.takewhile(lambda cell: not cell, row.cells))

    if not (margin := min(map(indent, rows[-2:]))):
        return rows
    return [Row(row.line, row.cells[margin:]) if indent(row) >= margin else row for row in rows]


def _with_decimal_commas(rows: list[Row], shape: ArrayShape) -> list[Row]:
    """Join again the cells of what can only be one column, such as "0,05" over "1"."""
    column = rows[-(shape.length or 1) :]
    if len(column) < 2 or not all(_DECIMAL_COMMA.fullmatch(",".join(r.cells)) for r in column):
        return rows
    if not any(len(row.cells) == 1 or re.match(r"0\d", row.cells[1]) for row in column):
        return rows
    return [Row(row.line, [",".join(row.cells)]) for row in rows]


def _remark_on(frame: TableFrame) -> None:
    for row in frame.rows[: frame.top][:5]:
        sources.remark(f"skipped line {row.line}, {checks.brief(' '.join(row.cells).strip())}")
    if frame.top > 5:
        sources.remark(f"skipped all else above line {frame.data[0].line}")
    if frame.labels:
        sources.remark(f"skipped the row labels {checks.brief(' '.join(frame.labels[:60]))}")


def _values(rows: list[Row], delimiter: str) -> np.ndarray:
    width = len(rows[0].cells)
    limits.check_shape((len(rows), width), dense=True)
    comma = _decimal_mark(rows, delimiter) == ","
    values = np.empty((len(rows), width), complex)
    for index, (line, cells, _) in enumerate(rows):
        try:
            numbers = [_value(cell, comma) for cell in cells]
        except InputError:
            for column, cell in enumerate(cells, 1):
                with located(f"line {line}, entry {column}"):
                    _value(cell, comma)
        if len(cells) != width:
            raise InputError(
                f"rows differ in length: line {rows[0].line} has {width}, line {line} {len(cells)}"
            )
        values[index] = numbers
    return values if values.imag.any() else values.real


def _value(cell: str, comma: bool) -> float | complex:
    if not cell:
        raise InputError("the cell is empty; write 0 for a zero")
    value = numerals.parse(cell.replace(",", ".")) if comma else None
    return numerals.number(cell) if value is None or not np.isfinite(value) else value


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    """The point or the comma, unless the file leaves open what either one means."""
    marked = {
        mark: [(line, cell) for line, cells, _ in rows for cell in cells if mark in cell]
        for mark in ".,"
    }
    if marked["."] and marked[","]:
        (line, point), (other_line, comma) = marked["."][0], marked[","][0]
        raise InputError(
            f"line {line} has a point in {checks.brief(point)} and line {other_line} a comma in "
            f"{checks.brief(comma)}; use one decimal mark and no thousands separator"
        )
    unusual = marked["." if delimiter == ";" else ","]
    if unusual and all(_GROUPED.fullmatch(cell) for _, cell in unusual):
        line, cell = unusual[0]
        raise InputError(
            f"line {line}: {cell} is ambiguous; write {cell}0 for a decimal fraction "
            f"or {re.sub('[.,]', '', cell)} for thousands"
        )
    return "," if marked[","] else "."


def _refuse(rows: list[Row], shape: ArrayShape, delimiter: str) -> NoReturn:
    """Name the fault in the reading that the writer of a table most likely meant."""

    def is_data(cells: list[str]) -> bool:
        return any(map(is_number, cells)) and all(may_be_number(cell) for cell in cells if cell)

    last = rows[-1].cells
    left = int(len(last) > 1 and not is_number(last[0]))
    wide = (i for i, row in enumerate(rows) if is_data(row.cells[left:]))
    top = next(wide, len(rows) - 1)
    if left and any(is_number(row.cells[0]) for row in rows[top:]):
        left = 0
    frame = TableFrame(rows, top, left, shape)
    for corner in range(max(top - 1, 0), min(top + 1, len(rows) - 1)):
        first, *others = rows[corner].cells
        whole, inner = TableFrame(rows, corner, 0, shape), TableFrame(rows, corner + 1, 1, shape)
        edged = len(others) == len(last) - 1 > 1 and not left and not may_be_number(first)
        if edged and shape.fits(*whole.size) and is_data(others):
            raise InputError(two_readings(whole, inner, "write that cell as a number"))
    height, width = _values(frame.data, delimiter).shape
    if shape.fits(height, width) and (objection := frame.objection()):
        raise InputError(objection)
    raise InputError(
        f"expected {shape.text}, got {height} x {width} numbers from line "
        f"{rows[top].line} on{_hint(frame)}"
    )


def _hint(frame: TableFrame) -> str:
    """The likely reason why the data have the wrong shape."""
    (height, width), (line, cells, _) = frame.size, frame.data[0]
    above = frame.rows[frame.top - 1].cells[frame.left :] if frame.top else []
    word = checks.brief(next((cell for cell in above if cell and not may_be_number(cell)), ""))
    header = (
        f"; line {frame.rows[frame.top - 1].line} was read as a header, as {word} is not a number"
    )
    if any(map(is_number, above)):
        return header
    if any(frame.labels):
        return f"; {checks.brief(frame.labels[0])} was read as the label of its row"
    split = width == 2 and len(above) < 2 and _DECIMAL_COMMA.fullmatch(",".join(cells))
    if split and height == (frame.shape.length or 1):
        return "; if the commas are decimal marks, write points or add the first line sep=;"
    if frame.shape.fits(height - 1, width) and (counts(cells) or width > 1):
        return f"; if line {line} numbers the columns, delete it"
    if frame.shape.fits(height, width - 1):
        return "; if the first column numbers the rows, delete it or leave the cell above it empty"
    return header if any(above) else ""
