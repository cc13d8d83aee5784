"""Where the data of a table begin, below its titles and header and right of its row labels.

Every frame that leaves the wanted shape is tried. One is sound if all that it skips is known not to
be data: names, or numbers that show themselves to be labels. Just one frame must be sound.
"""

import re
from dataclasses import dataclass
from functools import cached_property

from qode.errors import InputError
from qode.files import cells
from qode.files.cells import Row, counts, increase, is_number, may_be_number
from qode.files.shapes import PAIRS, SQUARE, ArrayShape
from qode.support import checks

_INDEX_NAME = re.compile(r"[ijkn]|(?i:id|idx|index|row|node|no\.?|nr\.?|unnamed: 0)")
_IMAGINARY_UNIT = re.compile(r"[+-]?[ij]", re.IGNORECASE)


@dataclass(frozen=True)
class TableFrame:
    """A reading of `rows` whose data begin at row `top` and column `left`."""

    rows: list[Row]
    top: int
    left: int
    shape: ArrayShape

    @property
    def size(self) -> tuple[int, int]:
        """The height and width of the data."""
        return len(self.rows) - self.top, len(self.rows[-1].cells) - self.left

    @cached_property
    def data(self) -> list[Row]:
        """The rows of numbers, still as text."""
        below = self.rows[self.top :]
        return [Row(row.line, row.cells[1:]) for row in below] if self.left else below

    @cached_property
    def labels(self) -> list[str]:
        """The cells left of the data."""
        return [row.cells[0] for row in self.rows[self.top :]] if self.left else []

    @cached_property
    def names(self) -> list[str]:
        """The cells above the data, if the line has one for each column."""
        above, width = self.rows[self.top - 1].cells if self.top else [], self.size[1]
        return above[-width:] if width <= len(above) <= width + self.left else []

    @property
    def corner(self) -> str | None:
        """The cell above the labels; None where the header has none, as in printed tables."""
        above = self.rows[self.top - 1].cells
        return above[0] if self.names and len(above) > len(self.names) else None

    @cached_property
    def has_header(self) -> bool:
        """Whether the line above the data names or numbers the columns."""
        if not self.names or is_number(self.corner or ""):
            return False
        if self.shape is PAIRS and self.names == ["", "0"]:  # a pandas Series over its times
            return True
        if not any(map(is_number, self.names)):
            return len(self.rows[-1].cells) > 1  # a lone cell may say more than a name does
        return all(map(is_number, self.names)) and self._numbers_the_columns()

    def objection(self) -> str | None:
        """Why this reading might drop or invent data; None if it is sound."""
        if not all(may_be_number(row.cells[0]) for row in self.data):
            return "its first column is not all numbers"
        if any(map(is_number, self.labels)) and not self._numbers_the_rows():
            return "its first column could be data"
        skipped = self.labels + ([*self.names, self.corner or ""] if self.has_header else [])
        if cell := next(filter(self._could_be_data, skipped), None):
            return (
                f"{checks.brief(cell)} could be a label, or a number that qode cannot read; "
                "write it as a decimal number or a fraction, or rename it"
            )
        if self.has_header and cells.names_a_factor(above := self.rows[self.top - 1].cells):
            return (
                f"line {self.rows[self.top - 1].line}, {checks.brief(' '.join(above))}, could be a "
                "header or a factor for the numbers below; begin it with # if it is a header"
            )
        for row in self.rows[: self.top - self.has_header]:
            if (
                objection := "data"
                if self._is_like_data(row)
                else cells.objection_to_title(row.cells)
            ):
                return (
                    f"line {row.line}, {checks.brief(' '.join(row.cells))}, could be a title or "
                    f"{objection}; begin it with # if it is a title"
                )
        return None

    def has_numbered_edges(self) -> bool:
        """Whether names and labels are numbers that match too well to be data."""
        across, down = cells.real_values(self.names), cells.real_values(self.labels)
        if len(down) < 2 or not across:
            return False
        ordered = increase(self.labels) or all("/" in label for label in self.labels)
        mirrored = across == down and (ordered or self.corner == "")
        return mirrored or (counts(self.names) and counts(self.labels))

    def _numbers_the_columns(self) -> bool:
        if self.left and self.rows[-1].labelled:
            return not self.rows[self.top - 1].labelled
        if self.shape.is_open and self.corner != "":
            return False
        if not any(map(is_number, self.labels)):
            starts = (0, 1) if len(self.names) > 1 else (0,)
            marked = self._has_index_name() or self._is_all_floats()
            return self.corner == "" or (marked and counts(self.names, starts))
        if self.has_numbered_edges():
            return True
        if self.corner == "":  # were it a zero left blank, the others would be blank too
            both = counts(self.names) and counts(self.labels)
            return both or counts(self.names, [0]) or counts(self.labels, [0])
        if len(self.labels) == 1:
            marked = self._has_index_name() or may_be_number(self.corner or "") or self.size[1] > 1
            return marked and counts(self.names) and counts(self.labels)
        one_counts = counts(self.names, [0]) or counts(self.labels, [0])
        marked = self._has_index_name() or self._is_all_floats()
        return marked and one_counts and increase(self.names) and increase(self.labels)

    def _numbers_the_rows(self) -> bool:
        if all(row.labelled for row in self.rows[self.top :]):
            return True
        if self.has_header and (self.corner == "" or is_number(self.names[0])):
            return True
        if self.shape.is_open or len(self.labels) < 2:
            return self.has_header and self._has_index_name() and counts(self.labels)
        if not self.has_header:
            return counts(self.labels, [0]) and self._is_all_floats()
        if self.corner is None:  # but "1,5" over "2,5" may be one column with decimal commas
            return counts(self.labels) and (self.size[1] > 1 or self._is_all_floats())
        if self._has_index_name():
            return increase(self.labels)
        return self.shape is SQUARE and counts(self.labels)

    def _has_index_name(self) -> bool:
        return bool(_INDEX_NAME.fullmatch(self.corner or ""))

    def _is_all_floats(self) -> bool:
        """Whether no datum is written like an integer, so that integers stand out as labels."""
        return all(re.search(r"[.,ej]", cell) for row in self.data for cell in row.cells)

    def _could_be_data(self, cell: str) -> bool:
        """More counts as data where the table would have the wanted shape with its edges, too."""
        if self.has_header and self.corner == "":
            return False
        if self.shape.is_open and cells.is_name_of_number(cell):
            return True
        if self.shape is SQUARE and self.has_header != bool(self.left):
            return False
        if cell == self.corner and cell.lower() in ("na", "nan") and is_number(self.names[0]):
            return True
        if not (self.has_header and self.corner and self.shape is SQUARE):
            return cells.is_unread_number(cell)
        if cell != self.corner and (self.names == self.labels and self.corner[0].isalpha()):
            return cells.is_unread_number(cell) and len(self.corner) < 3
        begins_like_number = re.match(r"[-+.\d]|pi$|π$", cell) and not is_number(cell)
        return bool(begins_like_number) or cells.is_unread_number(cell)

    def _is_like_data(self, row: Row) -> bool:
        """Whether a skipped row has numbers where the data have, and no word to excuse them."""
        first, *others = row.cells
        if len(row.cells) != len(self.rows[-1].cells):
            return False
        if self.shape.is_open and (is_number(first) or cells.is_name_of_number(first)):
            return True
        if not any(map(is_number, row.cells)):
            return False
        worded = re.match(r"[^\W\d_]{3}", first) and is_number(self.data[0].cells[0])
        return all(map(may_be_number, others)) and (bool(self.left) or not worded)


def sound_frame(rows: list[Row], shape: ArrayShape) -> TableFrame | None:
    """The one sound reading of `rows`, if there is any."""
    width, start = len(rows[-1].cells), len(rows)
    while start and len(above := rows[start - 1].cells) == width and may_be_number(above[-1]):
        start -= 1
    tops = range(start, min(start + 3, len(rows)))  # a title and a header may end in numbers
    frames = [TableFrame(rows, top, left, shape) for top in tops for left in range(min(width, 2))]
    sound = [frame for frame in frames if shape.fits(*frame.size) and not frame.objection()]
    if not sound:
        return None
    whole, inner = sound[0], sound[-1]
    if inner is whole and shape is SQUARE and _is_edged_with_names(whole):
        inner = TableFrame(rows, whole.top + 1, 1, shape)
    if inner is whole or any(_IMAGINARY_UNIT.fullmatch(c) for r in inner.data for c in r.cells):
        return whole
    if inner.has_numbered_edges():
        return inner
    raise InputError(two_readings(whole, inner, "write the imaginary unit as 1i"))


def _is_edged_with_names(frame: TableFrame) -> bool:
    """Whether the first row or column of the data is nothing but i, j, inf and the like."""
    edges = frame.data[0].cells, [row.cells[0] for row in frame.data]
    return not frame.left and any(len(e) > 1 and not any(map(is_number, e)) for e in edges)


def two_readings(whole: TableFrame, inner: TableFrame, remedy: str) -> str:
    """The message for a table whose edge may be data or labels."""
    line, (cell, *_), _ = whole.data[0]
    with_edge, without = (" x ".join(map(str, frame.size)) for frame in (whole, inner))
    return (
        f"line {line}: the table is {with_edge} if {checks.brief(cell)} stands for a number, and "
        f"{without} if it belongs to the labels; {remedy}, or remove the labels"
    )
