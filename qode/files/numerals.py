"""Real and complex numbers as people and programs write them."""

import cmath
import re

from qode.errors import InputError
from qode.support import checks

_UNSIGNED = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}", re.ASCII | re.IGNORECASE)
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?{_UNSIGNED})(?=[+-]))?(?P<sign>\+-|[+-]?)"
    rf"(?:(?P<imaginary>{_UNSIGNED})\*?)?(?:im|i|j)",
    re.ASCII,
)
_EXPONENT = re.compile(  # of Fortran, of Mathematica, and as people write it
    r"(?<=[\d.])(?:d|\*\^| ?[*x\xd7\xb7] ?10(?:\^|\*\*))(?:([+-]?\d+)|\(([+-]?\d+)\))"
)
_FRACTION = re.compile(
    r"(\([^()/]+\)|[+-]?[\d.]*(?:e[+-]?\d+)?(?:\*?[ij])?) ?//? ?([\d.]+(?:e[+-]?\d+)?)"
)
_SUM = re.compile(r"([+-]?[\d./]+) ?([+-]) ?([\d.*/ij]+)")  # 1/2 + 3*I/4
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\u200b": None})


def parse(text: str) -> float | complex | None:
    """The value of "-1.5", "2D-3", "1.*^-7", "-1/2", "1 + 2i" and the like; else None."""
    if _REAL.fullmatch(text):
        return float(text)
    text = _EXPONENT.sub(r"e\1\2", " ".join(text.translate(_TYPOGRAPHY).lower().split()))
    if _REAL.fullmatch(text):
        return float(text)
    if fraction := _FRACTION.fullmatch(text):
        above, below = map(parse, fraction.groups())
        return above / below if above is not None and below else None
    if "/" in text and (parts := _SUM.fullmatch(text)):
        real, imaginary = parse(parts[1]), parse(parts[2] + parts[3])
        is_sum = isinstance(real, float) and isinstance(imaginary, complex)
        return real + imaginary if is_sum else None  # type: ignore[operator]
    if text.startswith("(") and text.endswith(")"):  # not for reals: in ledgers (1) means -1
        text = text[1:-1].strip()
    match = _COMPLEX.fullmatch(re.sub(r" ?([-+*]) ?| (?=[ij])", r"\1", text))
    if not match:
        return None
    imaginary = float(match["imaginary"] or 1)
    return complex(float(match["real"] or 0), -imaginary if "-" in match["sign"] else imaginary)


def number(value: object) -> float | complex:
    """A finite number, from a JSON number or from text."""
    if isinstance(value, str):
        parsed = parse(value)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        parsed = checks.real("every number", value)
    else:
        parsed = value if isinstance(value, complex) else None
    if parsed is None:
        grouped = isinstance(value, str) and re.search(r"\d[,' \xa0\u202f]\d", value)
        hint = "; write a decimal point and no thousands separator" if grouped else ""
        raise InputError(
            f"{'null' if value is None else checks.brief(value)} is not a number{hint}"
        )
    if not cmath.isfinite(parsed):
        raise InputError(f"{checks.brief(value)} is not finite (NaN or infinity)")
    return parsed


def whole(name: str, value: object) -> int:
    """An integer, which may be written 3, 3.0 or "3"."""
    if isinstance(value, str) and (
        match := re.fullmatch(r"([+-]?\d{1,400})(\.0*)?", value.strip())
    ):
        return int(match[1])
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return int(value)
    if isinstance(value, bool) or not isinstance(value, int):
        raise InputError(f"{name} must be an integer, got {checks.brief(value)}")
    return value


def split(line: str) -> list[str]:
    """The entries of a row that spaces divide; as in MATLAB, "1 + 2i" is one entry."""
    return re.sub(r" ([+-]) (?=[\d.eE+-]{0,40}[ij])", r"\1", " ".join(line.split())).split()
