"""Checks of scalar arguments, with messages that name the argument."""

import math
import numbers
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from qode.errors import InputError, QodeError


def real(name: str, value: object) -> float:
    """Return `value` as a finite float."""
    value = _unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a real number, got {brief(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite (no NaN or infinity), got {number}")
    return number


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    number = real(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, got {number:g}")
    return number


def integer(name: str, value: object, minimum: int, maximum: float = math.inf) -> int:
    """Return `value` as an int between `minimum` and `maximum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be an integer, got {brief(value)}")
    if int(value) < minimum:
        raise InputError(f"{name} must be at least {minimum}, got {value}")
    if int(value) > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, got {value}")
    return int(value)


def boolean(name: str, value: object) -> bool:
    """Return `value` as a bool."""
    if not isinstance(_unwrapped(value), bool):
        raise InputError(f"{name} must be True or False, got {brief(value)}")
    return bool(value)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"{name} must be one of {listed}, got {brief(value)}")
    return value


def brief(value: object) -> str:
    """A repr that fits in a one-line message."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def _unwrapped(value: Any) -> object:
    """The Python scalar in one of NumPy's, without importing it, which `qode --help` must not."""
    return value.item() if getattr(value, "shape", None) == () and hasattr(value, "item") else value


@contextmanager
def in_double_precision() -> Iterator[None]:
    """Explain the errors by which NumPy and SciPy report an overflow."""
    try:
        yield
    except (ArithmeticError, ValueError) as error:
        overflowed = isinstance(error, ArithmeticError) or re.search(
            "(?i)inf|nan|converge", str(error)
        )
        if isinstance(error, QodeError) or not overflowed:
            raise
        raise InputError(
            f"the problem's numbers are too large or too small for double precision ({error}); "
            "choose units in which its entries and T are nearer to 1"
        ) from error
