"""The checks and the signs that stencils and operators share."""

from __future__ import annotations

import cmath
import numbers
from typing import Any, NoReturn, Self

import numpy as np

from qode.errors import InputError
from qode.support import checks


class OperandError(InputError, TypeError):
    """An operator was combined with something of the wrong kind."""


class Multiples:
    """`c * A`, `A / c`, `-A` and `+A`, for a class that defines `A * c`."""

    __array_ufunc__ = None  # makes NumPy's arrays and scalars leave arithmetic to this class

    def __mul__(self, factor: Any) -> Any:
        raise NotImplementedError

    def __rmul__(self, factor: Any) -> Self:
        return self * factor

    def __truediv__(self, divisor: Any) -> Self:
        if not (number := as_factor(divisor)):
            raise InputError("an operator cannot be divided by 0")
        return self * (1 / number)

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self

    @property
    def qargs(self) -> NoReturn:
        """Qiskit never leaves arithmetic to a right operand, but it reads this of one first."""
        raise OperandError(
            "a Qiskit operator on the left cannot be combined with one of qode's; "
            "write qode.operator(paulis) in its place"
        )


def as_factor(value: Any) -> complex:
    """Check the number that multiplies or divides an operator."""
    if isinstance(value, np.generic | np.ndarray) and not value.ndim:
        value = value.item()
    if not isinstance(value, numbers.Number):
        raise OperandError(
            f"an operator can be multiplied or divided only by a number, got "
            f"{type(value).__name__}; write A @ B for a product of matrices, and "
            "qode.diagonal(f) @ A for a factor that differs from row to row"
        )
    try:
        number = complex(value)  # type: ignore[call-overload]
    except OverflowError:
        number = cmath.inf
    if not cmath.isfinite(number):
        raise InputError(f"an operator's factor must be finite, got {checks.brief(value)}")
    return number if number.imag else number.real


def is_no_term(value: Any) -> bool:
    """Whether this is the 0 from which `sum` starts. Any other number is refused."""
    if isinstance(value, numbers.Number) and value != 0:
        raise OperandError(
            "a number cannot be added to an operator; add a multiple of the identity, such as "
            "c * numpy.eye(N) or qode.Stencil({0: c}, num_qubits)"
        )
    return isinstance(value, numbers.Number)
