"""Excel workbooks. Each sheet that holds anything is a variable."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from qode.errors import InputError, require
from qode.files import limits
from qode.files.cells import Row, Table
from qode.files.numpy_files import open_archive
from qode.files.reading import parsing

_KIND = ".xlsx data"
# A program that cannot compute, such as XlsxWriter, stores 0 for each formula and says so.
_UNCOMPUTED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")


def is_workbook(data: bytes) -> bool:
    """Whether the ZIP archive `data` is a .xlsx file."""
    return "xl/workbook.xml" in open_archive(data).namelist()


def workbook_variables(data: bytes) -> dict[str, Callable[[], Any]]:
    """A reader for the cells of each sheet."""
    load = partial(require("openpyxl", "files").load_workbook, read_only=True, keep_links=False)
    with parsing(f"{_KIND}; try to save the data as CSV"):
        typed, computed = (load(io.BytesIO(data), data_only=values) for values in (False, True))
        uncomputed = bool(_UNCOMPUTED.search(open_archive(data).read("xl/workbook.xml")))
        return {
            sheet.title: partial(_read_sheet, sheet, computed[sheet.title], uncomputed)
            for sheet in typed.worksheets
            if any(value is not None for row in _rows(sheet) for value in row)
        }


def _rows(sheet: Any, *, values_only: bool = True) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few, and the rest would be cut off
    return sheet.iter_rows(values_only=values_only)


def _read_sheet(typed: Any, computed: Any, uncomputed: bool) -> Table:
    """The cells as text. A formula gives the value that the spreadsheet stored with it."""
    table, count = Table(), 0
    with parsing(_KIND):
        sheets = (_rows(sheet, values_only=False) for sheet in (typed, computed))
        for line, (entries, cells) in enumerate(zip(*sheets, strict=True), 1):
            values = [cell.value for cell in cells]
            count += max(len(values) - 1, 1)  # less a label; a header is allowed for below
            limits.require_at_most(count - len(values), limits.MAX_ENTRIES, "cells")
            for column, (entry, cell) in enumerate(zip(entries, cells, strict=True), 1):
                missing = cell.value is None and cell.data_type != "str"  # that is empty text
                if entry.data_type == "f" and (missing or (uncomputed and cell.value == 0)):
                    cause = "has no stored value" if missing else "was never computed, and holds 0"
                    raise InputError(
                        f"line {line}, entry {column}: the formula {cause}; open the workbook in a "
                        "spreadsheet, recalculate it and save it"
                    )
            row = Row.of(line, ["" if value is None else str(value) for value in values])
            if any(row.cells) and not row.cells[0].startswith(("# ", "% ")):
                table.append(row)
    return table
