"""The shape that a field asks of a file. It decides between the readings of a table."""

from collections.abc import Callable
from typing import NamedTuple


class ArrayShape(NamedTuple):
    """The arrays that will do, in words and as a test of their height and width."""

    text: str
    fits: Callable[[int, int], bool]
    length: int | None = None  # of a vector, if it is known
    is_open: bool = False  # whether it fits with a row more or less, so that it decides nothing
    has_times: bool = False  # whether the first column holds times, unless a header names another

    @property
    def is_vector(self) -> bool:
        """Whether the entries form one row or column."""
        return self.length is not None or self is LIST


SQUARE = ArrayShape("a square matrix", lambda height, width: height == width)
LIST = ArrayShape("one row or column", lambda height, width: 1 in (height, width), is_open=True)
PAIRS = ArrayShape(
    "two columns, of times and of values", lambda _, width: width == 2, is_open=True, has_times=True
)


def vector(length: int) -> ArrayShape:
    """A row or a column of `length` entries."""
    text = f"one row or column of length {length}"
    return ArrayShape(text, lambda height, width: sorted((height, width)) == [1, length], length)


def matrix(rows: int, columns: int) -> ArrayShape:
    """A matrix of just this shape."""
    return ArrayShape(f"a {rows} x {columns} matrix", lambda *sides: sides == (rows, columns))


def either(*options: ArrayShape) -> ArrayShape:
    """Any of these."""
    text = ", or ".join(option.text for option in options)
    return ArrayShape(text, lambda *sides: any(option.fits(*sides) for option in options))
