"""Matrix Market files. SciPy reads them, once every line is known to be sound."""

import io
import re

import numpy as np
from scipy import sparse
from scipy.io import mmread

from qode import checks
from qode.errors import InputError
from qode.files import limits
from qode.files.reading import parsing

_BANNER = re.compile(
    r"%%?matrixmarket matrix (coordinate|array) (real|double|integer|complex|pattern) "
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
    tidy = (" ".join(line.split()) for line in text.lower().split("\n"))
    (number, banner), *lines = [(index, line) for index, line in enumerate(tidy, 1) if line]
    if not (match := _BANNER.fullmatch(banner)):
        raise InputError(
            f"line {number}: expected a banner such as "
            f"'%%MatrixMarket matrix coordinate real general', got {checks.brief(banner)}"
        )
    layout, field, symmetry = match.groups()
    field = field if field in ("complex", "pattern") else "real"
    lines = [(index, line) for index, line in lines if not line.startswith("%")]
    if not lines:
        raise InputError("the line with the size of the matrix is missing")
    coordinate = layout == "coordinate"
    sizes = _checked(lines[:1], ["rows", "columns", "entries"][: 2 + coordinate], 3)
    values = {"real": ["value"], "complex": ["real", "imaginary"], "pattern": []}[field]
    entries = _checked(lines[1:], ["row", "column"] * coordinate + values, 2 * coordinate)
    _check_count([int(size) for size in sizes[0].split()], symmetry, len(entries))
    clean = "\n".join([f"%%MatrixMarket matrix {layout} {field} {symmetry}", *sizes, *entries, ""])
    with parsing("Matrix Market data"):
        matrix = mmread(io.BytesIO(clean.encode()))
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


def _checked(lines: list[tuple[int, str]], names: list[str], indices: int) -> list[str]:
    """Lines of one number for each name, of which the first `indices` are integers."""
    pattern = " ".join(_INDEX if place < indices else _REAL for place in range(len(names)))
    sound = re.compile(pattern, re.ASCII).fullmatch
    checked = []
    for number, line in lines:
        plain = line.replace("d", "e").replace(" +", " ").removeprefix("+")
        if not sound(plain):
            raise InputError(
                f"line {number}: expected finite numbers with decimal points for "
                f"'{' '.join(names)}', got {checks.brief(line)}"
            )
        checked.append(plain)
    return checked


def _check_count(sizes: list[int], symmetry: str, found: int) -> None:
    rows, columns, *stored = sizes
    limits.check_shape((rows, columns), dense=not stored)
    if not rows or not columns or (symmetry != "general" and rows != columns):
        raise InputError(f"a {symmetry} matrix cannot be {rows} x {columns}")
    diagonal = -rows if symmetry == "skew-symmetric" else rows
    filled = rows * columns if symmetry == "general" else (rows * rows + diagonal) // 2
    declared = stored[0] if stored else filled
    if found != declared:
        raise InputError(f"it declares {declared:,} entries but lists {found:,}")
