"""The cells of a table, and what their text may stand for: a number, a name, or either."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple, Self

from qode.files import numerals

_EITHER = re.compile(r"i|j|im|inf|infinity|nan", re.IGNORECASE)
_DATE_OR_RANGE = r"\d+-\d+(?:-\d+)?|\d+[./]\d+[./]\d+|\d+:\d+(?::[\d.]+)?"
_FUNCTIONS = re.compile(r"\b(?:sqrt|exp|sin|cos|tan|log|ln)(?=[(\[])|(?<![a-z])pi\b|[π√¼-¾⅐-⅞]")
_ARITHMETIC = re.compile(
    r"(?=.*\d)(?:[ol]\.)?[-+\u2212=(.\d$€£][-+\u2212*/^().,'%_ $€£\d\[\]eijo]*"
)
_MISSING = re.compile(r"#[a-z/0]+[!?]?|n/a|null|[-?\u2013\u2014]+|\.\.\.")
_ASIDES = re.compile(rf"(?<![\w.])(?:{_DATE_OR_RANGE}|\d+ ?[x\xd7] ?\d+(?![\d^*e]))")
_NUMERAL = re.compile(r"(?<![\w.])\.?\d[\d.]*(?:e[+-]?\d+)?")
_FACTOR = re.compile(
    r"\b(?:scal(?:e|ing)(?:\W*$|\W*(?:is|of|by|x)?\W*\d)|scaled by|times\b|multipl[iy]|divide)"
    r"|fa[ck]tor\b|\b(?:units? of|in 10)"
    r"|(?<![a-z])[x\xd7*/] ?\(?(?:10|1\.?0*e|0\.0*1\b)|\d ?[x\xd7*]\W*$|(?<![=:] )(?<![=:\w.])"
    r"(?:10(?:\^|\*\*)|1\.?0*e[+-]?\d)"
)
# Narrower, since a header may name the columns x1 to x10.
_FACTOR_IN_HEADER = re.compile(
    r"\d ?[\xd7*]$|[\xd7*] ?10|[(\[]x ?10|(?<![\w.])x?(?:1\.?0*e[+-]?\d|10\^)"
)
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")


class Row(NamedTuple):
    """The cells of a line. `labelled` says that only its label is in quotes, as R writes it."""

    line: int
    cells: list[str]
    labelled: bool = False

    @classmethod
    def of(cls, line: int, cells: list[str], *, labelled: bool = False) -> Self:
        """The row without spaces around its cells, or empty cells at its end."""
        cells = [cell.strip() for cell in cells]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return cls(line, cells, labelled)


class Table(list[Row]):
    """Rows whose titles, header and labels have not yet been told from their data."""


def may_be_number(cell: str) -> bool:
    """Whether `cell` reads as a number, however its digits are grouped."""
    if numerals.parse(cell) is not None:
        return True
    return numerals.parse(re.sub(r"(?<=\d)[,.' \xa0\u202f](?=\d)", "", cell)) is not None


def is_number(cell: str) -> bool:
    """Whether `cell` reads as a number and is no name, as i, I, j, inf and nan are too."""
    return may_be_number(cell) and not _EITHER.fullmatch(cell)


def is_unread_number(cell: str) -> bool:
    """Whether `cell` stands for a number that we cannot read: 2*3, sqrt(2), O.5, #REF!."""
    text = cell.lower()
    if re.fullmatch(rf"{_DATE_OR_RANGE}|\d+\)|pi|π", text) or may_be_number(cell):
        return False
    return bool(_MISSING.fullmatch(text) or _ARITHMETIC.fullmatch(_FUNCTIONS.sub("1", text)))


def objection_to_title(cells: Sequence[str]) -> str | None:
    """What else than a title a line could be."""
    text = _joined(cells)
    plain = _ASIDES.sub(" ", text)
    if re.search(r"\d ?[\xd7*]$", text) or (re.search(r"\d", plain) and _FACTOR.search(plain)):
        return "a factor for the numbers below"
    words = re.findall(r"[^\W\d_]+", _NUMERAL.sub(" ", plain))
    outnumbered = len(_NUMERAL.findall(plain)) > len(words)
    unread = all(is_unread_number(cell) or may_be_number(cell) for cell in cells if cell)
    measure = re.match(r"[-+]?\d*\.\d|[-+]\d", plain) and len(words) < 2
    return (
        "data" if outnumbered or measure or (unread and any(map(is_unread_number, cells))) else None
    )


def names_a_factor(names: Sequence[str]) -> bool:
    """Whether a header, such as "people (x1000)", may say that the numbers are scaled."""
    return bool(_FACTOR_IN_HEADER.search(_joined([n for n in names if not is_number(n)])))


def is_name_of_number(cell: str) -> bool:
    """Whether `cell` is no number that we read, but may be meant as one: NA, pi, 1/sqrt2."""
    return not is_number(cell) and bool(re.fullmatch(r"NA|(?i:nan)|pi|π|[-+.]?\d.*", cell))


def _joined(cells: Sequence[str]) -> str:
    """The cells as one line, in lower case, with any raised digits after a ^."""
    text = " ".join(filter(None, cells)).lower()
    return _RAISED.sub(lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]), text)


def counts(cells: Sequence[str], starts: Sequence[int] = (0, 1)) -> bool:
    """Whether `cells` are consecutive integers from one of `starts`."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in starts)


def real_values(cells: Sequence[str]) -> list[float]:
    """The values of `cells` if these are real and distinct, as those of labels are; else none."""
    values = [numerals.parse(cell.replace(",", ".")) for cell in cells]
    reals = [value for value in values if isinstance(value, float)]
    return reals if len(set(reals)) == len(cells) else []


def increase(cells: Sequence[str]) -> bool:
    """Whether `cells` are real numbers in increasing order."""
    values = real_values(cells)
    return bool(values) and all(a < b for a, b in itertools.pairwise(values))
