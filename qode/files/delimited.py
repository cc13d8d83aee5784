"""From the text of a CSV or other delimited file to its cells."""

import csv
import itertools
import re

from qode.errors import InputError
from qode.files import limits, numerals, sources
from qode.files.cells import Row, Table, counts, is_number
from qode.files.reading import parsing
from qode.files.shapes import ArrayShape

_DECLARED_DELIMITER = re.compile(r'\s*"?sep=([;,|\t])"?[^\w\n]*\n', re.IGNORECASE)
COMMENT = re.compile(r"\s*(%|#(?!N/A|[A-Z/0]+[!?]))")  # #REF! is a spreadsheet's broken cell
_BLANK = re.compile(r'[\s,;|"]*|[\s|+:]*[-=_]{3}[-=_\s|+:]*')  # or a rule
_WORDLESS = re.compile(r"[^a-cfghk-z]*", re.IGNORECASE)  # d, e, i and j occur in numbers
_QUOTED_LABEL = re.compile(r'\s*"[^"]+"[^"]*\d[^"]*')
_SAMPLE = 2**18  # characters, which hold the longest row of a square matrix


def split_table(text: str) -> tuple[Table, str]:
    """The cells of each line that is neither blank nor a comment, and their delimiter."""
    declared = _DECLARED_DELIMITER.match(text)
    lines = _lines(text)[bool(declared) :]
    if not lines:
        raise InputError("it holds no numbers")
    delimiter = declared[1] if declared else _delimiter([line for _, line in lines[-1000:]])
    if comments := sum(
        bool(COMMENT.match(line)) for line in re.findall(r"(?m)^[ \t]*[#%].*", text)
    ):
        sources.remark(f"skipped {comments:,} comment line{'s' * (comments > 1)}")
    return _split(lines, delimiter), delimiter


def check_size(text: str, shape: ArrayShape) -> None:
    """Refuse a table of too many entries, judging by its two ends and the number of its lines."""
    if len(text) < 2 * limits.MAX_ENTRIES:
        return
    limits.require_at_most(sum(map(text.count, ",;\t\n")), 3 * limits.MAX_ENTRIES, "cells")
    first = _lines(text[:_SAMPLE])[:100]
    last = _lines(text[text.rfind("\n", 0, len(text) - _SAMPLE) + 1 :])[-3:]
    if not last:
        return
    delimiter = _delimiter([line[:_SAMPLE] for _, line in last])
    bottom = max((row.cells for row in _split(last, delimiter)), key=len)
    heads = [row.cells for row in _split(first, delimiter)]
    titles = len(list(itertools.takewhile(lambda cells: not is_number(cells[-1]), heads)))
    numbered = any(
        not is_number(cells[0]) or (counts(cells, [0]) and "." in bottom[-1])
        for cells in heads[titles:][:1]
    )
    height, width = limits.count_lines(text) - titles, len(bottom)
    labelled = bool(titles) or numbered or not is_number(bottom[0])
    sizes = itertools.product({height, height - numbered}, {width, width - labelled})
    if not any(shape.fits(*size) and size[0] * size[1] <= limits.MAX_ENTRIES for size in sizes):
        limits.check_shape((height, width), dense=True)


def _lines(text: str) -> list[tuple[int, str]]:
    numbered = enumerate(text.split("\n"), 1)
    return [
        (n, line) for n, line in numbered if not (_BLANK.fullmatch(line) or COMMENT.match(line))
    ]


def _delimiter(lines: list[str]) -> str:
    """The delimiter of the lines that hold data; a space stands for any run of white space."""
    sample = [line.strip() for line in lines if _WORDLESS.fullmatch(line)]
    if not re.search(r"[ ,;|\t]", "".join(sample)):
        sample = [lines[-1].strip()]
    text = re.sub(r'"[^"\n]*"|\|[^|\n]*[>⟩]', "0", "\n".join(sample))  # quotes and kets
    if ",\t" in text or "\t," in text:
        return ","
    return next((mark for mark in ";\t|," if mark in text), " ")


def _split(lines: list[tuple[int, str]], delimiter: str) -> Table:
    table = Table()
    with parsing("CSV"):
        for index, line in lines:
            if delimiter == " " and '"' not in line:
                cells = numerals.split(line)
            else:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            table.append(Row.of(index, cells, labelled=bool(_QUOTED_LABEL.fullmatch(line))))
    return table
