"""Matrices and vectors from CSV and other delimited text.

Titles, headers and row labels are told from data by not being numbers. That is safe because the
shape is known beforehand: a row of data that is mistaken for a title leaves the wrong shape.
"""

import csv
import itertools
import re
from typing import NamedTuple

import numpy as np

from qode import checks
from qode.errors import InputError
from qode.files import limits, numerals
from qode.files.reading import located, parsing

_DECLARED_DELIMITER = re.compile(r'\s*"?sep=([;,|\t])"?[^\w\n]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")  # #REF! is a spreadsheet's broken cell
_WORDLESS = re.compile(r"[^a-cfghk-z]*", re.IGNORECASE)  # d, e, i and j occur in numbers
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_table(text: str, size: int | None) -> np.ndarray:
    """The vector of length `size` in `text`, or with None the square matrix."""
    limits.require_at_most(sum(map(text.count, ",;\t\n")), 2 * limits.MAX_ENTRIES, "cells")
    declared = _DECLARED_DELIMITER.match(text)
    lines = [
        (index, line)
        for index, line in enumerate(text.split("\n"), 1)
        if re.search(r'[^\s,;|"]', line) and not _COMMENT.match(line)
    ]
    if not lines:
        raise InputError("it holds no numbers")
    delimiter = declared[1] if declared else _delimiter([line for _, line in lines])
    table = _split(lines, delimiter)
    top, left = _frame(table)
    rows = [_Row(line, cells[left:]) for line, cells in table[top:]]
    if delimiter == "," and size == len(rows) > 1 and _has_decimal_commas(rows):
        rows = [_Row(line, [",".join(cells)]) for line, cells in rows]
    values = _values(rows, delimiter)
    if _fits(values.shape, size):
        if size is None and top and left:
            _check_order(table[top - 1], table[top:], left)
        return values
    if _fits(values[1:].shape, size) and _numbers_the_columns(rows):
        return values[1:]
    wanted = "a square matrix" if size is None else f"one row or column of length {size}"
    raise InputError(
        f"expected {wanted}, got {len(values)} x {values.shape[1]} numbers from line "
        f"{rows[0].line} on{_hint(table, top, left, size)}"
    )


def _delimiter(lines: list[str]) -> str:
    """The delimiter of the lines that hold data; a space stands for any run of white space."""
    sample = [line.strip() for line in lines[-1000:] if _WORDLESS.fullmatch(line)] or lines[-1:]
    text = re.sub(r'"[^"\n]*"', "0", "\n".join(sample))
    if ",\t" in text or "\t," in text:
        return ","
    return next((mark for mark in ";\t|," if mark in text), " ")


def _split(lines: list[tuple[int, str]], delimiter: str) -> list[_Row]:
    """The cells of each line, without the empty ones at its end."""
    rows = []
    with parsing("CSV"):
        for index, line in lines:
            if delimiter == " " and '"' not in line:
                cells = numerals.split(line)
            else:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            cells = [cell.strip() for cell in cells]
            while len(cells) > 1 and not cells[-1]:
                cells.pop()
            rows.append(_Row(index, cells))
    return rows


def _frame(rows: list[_Row]) -> tuple[int, int]:
    """The row and the column at which the data begin, past titles, margin and row labels."""
    margin = min(_indent(row) for row in rows[-2:])
    last = rows[-1].cells
    labelled = len(last) > margin + 1 and not _is_number(last[margin])
    left = margin + labelled
    top = next((i for i, row in enumerate(rows) if _is_data(row.cells[left:])), len(rows) - 1)
    corner = next((i for i in (top, top - 1) if i >= 0 and _heads(rows[i], last, margin)), None)
    if corner is not None:  # as pandas and R write: an empty corner above the labels
        top, left = corner + 1, margin + 1
    elif any(_is_data(row.cells[margin:]) for row in rows[top:]):
        left = margin
    return top, 0 if any(any(row.cells[:margin]) for row in rows[top:]) else left


def _indent(row: _Row) -> int:
    return sum(1 for _ in itertools.takewhile(lambda cell: not cell, row.cells))


def _heads(row: _Row, last: list[str], margin: int) -> bool:
    """Whether `row` names the columns and leaves the cell above the row labels empty."""
    names = row.cells[margin + 1 :]
    if len(row.cells) != len(last) or _indent(row) != margin + 1 or row.cells is last:
        return False
    return _counts(names) or not any(map(_is_number, names))


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(i + base) for i in range(len(cells))] for base in (0, 1))


def _is_number(cell: str) -> bool:
    """Whether `cell` is meant as a number, however its digits are grouped."""
    return numerals.parse(re.sub(r"(?<=\d)[,.' \xa0\u202f](?=\d)", "", cell)) is not None


def _is_data(cells: list[str]) -> bool:
    return any(cells) and all(_is_number(cell) for cell in cells if cell)


def _has_decimal_commas(rows: list[_Row]) -> bool:
    """Whether rows that were split at commas can only be one column, as in "0,05" over "1"."""
    if not all(re.fullmatch(r"[+-]?\d+(,\d+([eE][+-]?\d+)?)?", ",".join(r.cells)) for r in rows):
        return False
    return any(len(cells) == 1 or re.match(r"0\d", cells[1]) for _, cells in rows)


def _numbers_the_columns(rows: list[_Row]) -> bool:
    """Whether the first row is the header 0, 1, ... that pandas writes above floats."""
    floats = all(re.search(r"[.,ej]", cell) for row in rows[1:] for cell in row.cells)
    return floats and _counts(rows[0].cells)


def _values(rows: list[_Row], delimiter: str) -> np.ndarray:
    width = len(rows[0].cells)
    limits.check_shape((len(rows), width), dense=True)
    comma = _decimal_mark(rows, delimiter) == ","
    values = []
    for line, cells in rows:
        try:
            values.append([_value(cell, comma) for cell in cells])
        except InputError:
            for column, cell in enumerate(cells, 1):
                with located(f"line {line}, entry {column}"):
                    _value(cell, comma)
        if len(cells) != width:
            raise InputError(
                f"rows differ in length: line {rows[0].line} has {width}, line {line} {len(cells)}"
            )
    return np.array(values)


def _value(cell: str, comma: bool) -> float | complex:
    if not cell:
        raise InputError("the cell is empty; write 0 for a zero")
    value = numerals.parse(cell.replace(",", ".")) if comma else None
    return numerals.number(cell) if value is None or not np.isfinite(value) else value


def _decimal_mark(rows: list[_Row], delimiter: str) -> str:
    """The point or the comma, unless the file leaves open what either one means."""
    marked = {
        mark: [(line, cell) for line, cells in rows for cell in cells if mark in cell]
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


def _fits(shape: tuple[int, ...], size: int | None) -> bool:
    return shape[0] == shape[1] if size is None else sorted(shape) == [1, size]


def _check_order(header: _Row, rows: list[_Row], left: int) -> None:
    """Refuse a matrix whose rows and columns name the same unknowns in different orders."""
    across, down = header.cells[-len(rows) :], [row.cells[left - 1] for row in rows]
    if across != down and sorted(across) == sorted(down):
        raise InputError(f"line {header.line}: the columns are not in the order of the rows")


def _hint(table: list[_Row], top: int, left: int, size: int | None) -> str:
    """The likely reason why the data have the wrong shape."""
    line, cells = table[top]
    height, width = len(table) - top, len(cells) - left
    above = table[top - 1].cells[left:] if top else []
    word = checks.brief(next((cell for cell in above if cell and not _is_number(cell)), ""))
    header = f"; line {table[top - 1].line} was read as a header, as {word} is not a number"
    if any(map(_is_number, above)) and not _is_data(above):
        return header
    if left and cells[left - 1]:
        return f"; {checks.brief(cells[left - 1])} was read as the label of its row"
    if width == 2 and height == (size or 1):
        return "; if the commas are decimal marks, write points or add the first line sep=;"
    if _counts(cells[left:]) and _fits((height - 1, width), size):
        return f"; if line {line} numbers the columns, delete it"
    return header if any(above) and not _is_data(above) else ""
