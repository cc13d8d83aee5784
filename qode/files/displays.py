"""Arrays as MATLAB, Octave, R and pandas print them, rewritten as plain tables."""

import re

from qode.errors import InputError
from qode.files import numerals, sources

_START = 2000  # characters, within which a display shows what it is
_SCALE = re.compile(
    r"^[ \t]*(?:(?:\w+ *= *)?([\d.]+(?:[eE][+-]?\d+)?) *\*|Common scale factor is +(\S+))[ \t]*$",
    re.MULTILINE,
)
_BLOCK = re.compile(
    r"^[ \t]*(?:Columns? (\d+)(?: (?:through|and|to) (\d+))?:?|\[,(\d+)\](?: +\[,(\d+)\])*)[ \t]*$",
    re.MULTILINE,
)
_R_ROW = re.compile(r"^ *\[\d+,\](?= +[-\w])", re.MULTILINE)
_R_VECTOR = re.compile(r"^ *\[\d+\] +(?=[-\d])", re.MULTILINE)
_PANDAS_FOOTER = re.compile(r"\n(?:Name: .*, )?dtype: \w+\s*\Z")


def plain_table(text: str) -> tuple[str, float | complex]:
    """`text` without the marks of a display, and the factor that its numbers are shown under."""
    factor: float | complex = 1
    scale = _SCALE.search(text[:_START].rpartition("\n")[0])
    if scale and not re.search(r"(?m)^[-+.\d\s]*\d[-+.\d\s]*$", text[: scale.start()]):
        factor = numerals.number(scale[1] or scale[2])
        sources.remark(f"multiplied by the common factor {factor:g}")
        text = text[: scale.start()] + text[scale.end() :]
    if _R_ROW.search(text, 0, _START):
        text = _R_ROW.sub("", text)
    if _R_VECTOR.match(text.lstrip("\n")):
        text = " ".join(_R_VECTOR.sub("", text).split())
    if _BLOCK.search(text, 0, _START):
        text = _side_by_side(text)
    if footer := _PANDAS_FOOTER.search(text, max(len(text) - _START, 0)):
        sources.remark("skipped the last line, which gives the dtype")
        text = text[: footer.start()]
    return text, factor


def _side_by_side(text: str) -> str:
    """Join the blocks of columns in which a wide matrix is shown."""
    heads = list(_BLOCK.finditer(text))
    ends = [head.start() for head in heads[1:]] + [len(text)]
    blocks: list[list[str]] = []
    columns = 0
    for head, end in zip(heads, ends, strict=True):
        numbers = [int(number[:9]) for number in head.groups() if number]
        blocks.append([line for line in text[head.end() : end].split("\n") if line.strip()])
        if numbers[0] != columns + 1 or len(blocks[-1]) != len(blocks[0]):
            line = text.count("\n", 0, head.start()) + 1
            raise InputError(f"line {line}: these columns do not continue those before them")
        columns = numbers[-1]
    rows = map(" ".join, zip(*blocks, strict=True))
    return "\n".join([text[: heads[0].start()], *rows])
