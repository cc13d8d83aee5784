"""Excel workbooks. Each sheet that holds anything is a variable."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qode.errors import InputError, require
from qode.files import limits
from qode.files.cells import Row, Table
from qode.files.numpy_files import open_archive
from qode.files.reading import parsing

_KIND = ".xlsx data"


def is_workbook(data: bytes) -> bool:
    """Whether the ZIP archive `data` is a .xlsx file."""
    return "xl/workbook.xml" in open_archive(data).namelist()


def workbook_variables(data: bytes) -> dict[str, Callable[[], Any]]:
    """A reader for the cells of each sheet."""
    load = partial(require("openpyxl", "files").load_workbook, read_only=True, keep_links=False)
    with parsing(f"{_KIND}; try to save the data as CSV"):
        typed, computed = (load(io.BytesIO(data), data_only=values) for values in (False, True))
        return {
            sheet.title: partial(_read_sheet, sheet, computed[sheet.title])
            for sheet in typed.worksheets
            if any(value is not None for row in _rows(sheet) for value in row)
        }


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few, and the rest would be cut off
    return sheet.iter_rows(values_only=True)


def _read_sheet(typed: Any, computed: Any) -> Table:
    """The cells as text. A formula gives the value that the spreadsheet stored with it."""
    table, count = Table(), 0
    with parsing(_KIND):
        for line, (entries, values) in enumerate(
            zip(_rows(typed), _rows(computed), strict=True), 1
        ):
            count += max(len(values) - 1, 1)  # less a label; a header is allowed for below
            limits.require_at_most(count - len(values), limits.MAX_ENTRIES, "cells")
            for column, (entry, value) in enumerate(zip(entries, values, strict=True), 1):
                if value is None and entry is not None:
                    raise InputError(
                        f"line {line}, entry {column}: the formula has no stored value; "
                        "open the workbook in a spreadsheet and save it"
                    )
            row = Row.of(line, ["" if value is None else str(value) for value in values])
            if any(row.cells) and not row.cells[0].startswith(("# ", "% ")):
                table.append(row)
    return table
