"""Matrix Market files. SciPy reads them, once every line is known to be sound."""

import io
import re
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.io import mmread

from qode.errors import InputError
from qode.files import limits
from qode.files.reading import parsing
from qode.support import checks

_BANNER = re.compile(
    r"%%?matrixmarket matrix (coordinate|array) "
    r"(real|double|integer|unsigned-integer|complex|pattern) "
    r"(general|symmetric|skew-symmetric|hermitian)"
)
_INDEX = r"\d{1,18}"
_REAL = r"-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"


def is_market(text: str) -> bool:
    """Whether `text` begins with the Matrix Market banner."""
    return bool(re.match(r"\s*%%?\s*matrixmarket", text, re.IGNORECASE))


def read_market(text: str) -> np.ndarray | sparse.coo_array:
    """The array in a Matrix Market file.

    SciPy ignores the rest of a line after the digits that it can read, so that 1,5 would be 1.
    """
    lines = _lines(text)
    number, banner = next(lines)
    if not (match := _BANNER.fullmatch(banner)):
        raise InputError(
            f"line {number}: expected a banner such as "
            f"'%%MatrixMarket matrix coordinate real general', got {checks.brief(banner)}"
        )
    layout, field, symmetry = match.groups()
    field = field if field in ("complex", "pattern") else "real"
    lines = (line for line in lines if not line[1].startswith("%"))
    coordinate = layout == "coordinate"
    sizes = next(_checked(lines, ["rows", "columns", "entries"][: 2 + coordinate], 3), None)
    if sizes is None:
        raise InputError("the line with the size of the matrix is missing")
    declared = _declared_entries([int(size) for size in sizes.split()], symmetry)
    limits.require_at_most(limits.count_lines(text) - 1, limits.MAX_ENTRIES, "entries")
    values = {"real": ["value"], "complex": ["real", "imaginary"], "pattern": []}[field]
    clean = io.BytesIO()
    clean.write(f"%%MatrixMarket matrix {layout} {field} {symmetry}\n".encode() + sizes)
    clean.writelines(_checked(lines, ["row", "column"] * coordinate + values, 2 * coordinate))
    if (found := clean.getvalue().count(b"\n") - 2) != declared:
        raise InputError(f"it declares {declared:,} entries but lists {found:,}")
    clean.seek(0)
    with parsing("Matrix Market data"):
        matrix = mmread(clean)
    if not coordinate:
        return matrix
    matrix = sparse.coo_array(matrix)
    if symmetry != "general":
        places = matrix.row.astype(np.int64) * matrix.shape[1] + matrix.col
        if len(np.unique(places)) < len(places):
            raise InputError(
                f"a {symmetry} file lists one triangle, but this one repeats an entry or its "
                "mirror image; if it lists both triangles, write 'general' in the banner"
            )
    return matrix


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The number and the tidied text of each line that is not blank."""
    for number, line in enumerate(re.finditer(r"^.*", text, re.MULTILINE), 1):
        if words := line[0].lower().split():
            yield number, " ".join(words)


def _checked(lines: Iterator[tuple[int, str]], names: list[str], indices: int) -> Iterator[bytes]:
    """Lines of one number for each name, of which the first `indices` are integers."""
    pattern = " ".join(_INDEX if place < indices else _REAL for place in range(len(names)))
    sound = re.compile(pattern, re.ASCII).fullmatch
    for number, line in lines:
        plain = line.replace("d", "e").replace(" +", " ").removeprefix("+")
        if not sound(plain):
            raise InputError(
                f"line {number}: expected finite numbers with decimal points for "
                f"'{' '.join(names)}', got {checks.brief(line)}"
            )
        yield f"{plain}\n".encode()


def _declared_entries(sizes: list[int], symmetry: str) -> int:
    rows, columns, *stored = sizes
    limits.check_shape((rows, columns), dense=not stored)
    if not rows or not columns or (symmetry != "general" and rows != columns):
        raise InputError(f"a {symmetry} matrix cannot be {rows} x {columns}")
    diagonal = -rows if symmetry == "skew-symmetric" else rows
    filled = rows * columns if symmetry == "general" else (rows * rows + diagonal) // 2
    return stored[0] if stored else filled
