"""The numbers that users ask of x(T): sum(c * x) + constant, or sum(w |x|^2) + constant."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.operators import Operator, is_flat
from qode.problems import states
from qode.problems.states import State
from qode.support import checks
from qode.support.arrays import norm


@dataclass(frozen=True, eq=False, repr=False)
class Quantity:
    """A number in the user's units that depends on x(T). It has a `vector` or a `weight`.

    Attributes:
        vector: The c of sum(c * x), in any form of x0. It is not conjugated.
        constant: What is added to the sum, such as the share of a boundary value.
        weight: The real diagonal operator w of sum(w |x|^2).
        label: What displays call it.
        real: True if c is known to be real, which a wide circuit does not show by itself.
    """

    vector: State | None = None
    constant: complex = 0.0
    weight: Operator | None = None
    label: str = ""
    real: bool = False

    def __post_init__(self) -> None:
        if (self.vector is None) == (self.weight is None):
            raise InputError("a quantity has either a vector or a weight")
        constant = complex(self.constant)
        object.__setattr__(self, "constant", constant if constant.imag else constant.real)

    @cached_property
    def norm(self) -> float:
        """|c|, or a bound on the largest |w|."""
        return states.norm(self.vector) if self.weight is None else self.weight.norm_bound

    def is_complex(self, *, real_x: bool) -> bool:
        """Whether the sum may have an imaginary part."""
        if self.weight is not None or not self.norm:
            return False
        return not (real_x and (self.real or states.is_real(self.vector)))

    def entries(self, size: int) -> np.ndarray:
        """c or w as an array."""
        if self.weight is None:
            return states.to_vector(self.vector, size)
        return self.weight.matrix.diagonal().real

    def value(self, x: np.ndarray) -> complex:
        """The quantity, for this x."""
        entries = self.entries(len(x))
        return self.constant + entries @ (x if self.weight is None else np.abs(x) ** 2)

    def deviation(self, x: np.ndarray, distance: float) -> float:
        """The most that the value changes if x moves by a vector d of length `distance`.

        A sum changes by c . d, and a weighted square by 2 Re <w x, d> + <d, w d>.
        """
        if not self.norm:
            return 0.0
        if self.weight is None:
            return self.norm * distance
        return distance * (2 * norm(self.entries(len(x)) * x) + self.norm * distance)

    def __repr__(self) -> str:
        form = "sum(c * x)" if self.weight is None else "sum(w |x|^2)"
        return f"<Quantity {self.label or form}>"


def as_quantities(given: Any, size: int, name: str | None = None) -> tuple[Quantity, ...]:
    """Check one quantity, a list of them, or a matrix with one vector c in each row.

    Messages call each by its position, unless there is a `name`.
    """
    if given is None:
        return ()
    if sparse.issparse(given) or isinstance(given, np.ndarray):
        array = given.toarray() if sparse.issparse(given) else np.asarray(given)
        is_column = array.ndim == 2 and array.shape[1] == 1 < size
        given = [array] if array.ndim < 2 or is_column else list(array)
    elif not isinstance(given, list | tuple) or (len(given) and is_flat(given)):
        given = [given]
    return tuple(_checked(value, size, name or f"quantity {i}") for i, value in enumerate(given))


def labels_of(quantities: Sequence[Any]) -> list[str] | None:
    """The label of each; None if none has one."""
    labels = [quantity.label for quantity in quantities]
    return labels if any(labels) else None


def boxes(values: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """A row (low, high) for each value. Complex ends bound the two parts separately."""
    reach = np.array(radii, dtype=values.dtype)
    if np.iscomplexobj(values) and not np.iscomplexobj(radii):
        reach.imag = radii
    return np.column_stack([values - reach, values + reach])


def distance_bound(relative: float, size: float) -> float:
    """A bound on |y - x|, given that |y| = `size` and that |y - x| <= `relative` |x|."""
    return relative * size / (1 - relative) if relative < 1 else math.inf


def circuit_bias(
    size: float, norm: float, relative: float, loading: float, *, squared: bool
) -> float:
    """The most that a quantity moves, for |x| <= `norm` and a circuit that leaves x + d.

    Here |d| <= `relative` |x|, `size` is |c| or the largest |w|, and the c that is loaded errs by
    e with |e| <= `loading`. The sum changes by c . d + e . (x + d).
    """
    distance = relative * norm
    if squared:
        return size * distance * (2 * norm + distance)
    return size * distance + loading * (norm + distance)


def exact_quantities(
    quantities: Sequence[Quantity], x: np.ndarray, error_bound: float
) -> tuple[np.ndarray, np.ndarray]:
    """The values for the x that amplitudes gave, and intervals that hold those of the exact x."""
    distance = distance_bound(2 * error_bound, norm(x))
    values = np.array([quantity.value(x) for quantity in quantities])
    radii = np.array([quantity.deviation(x, distance) for quantity in quantities])
    return values, boxes(values, radii + 2.0**-50 * np.abs(values))


def _checked(value: Any, size: int, name: str) -> Quantity:
    if value is None or isinstance(value, str | Mapping) or callable(value):
        raise InputError(
            f"{name} must be a vector c, for sum(c * x), or come from pde.quantity, got "
            f"{checks.brief(value)}" + "; Pauli strings are observables" * isinstance(value, str)
        )
    if isinstance(value, Operator):
        value = Quantity(weight=_diagonal(value, name))
    if not isinstance(value, Quantity):
        value = Quantity(value)
    if value.weight is not None:
        if value.weight.size != size:
            raise InputError(
                f"the weight of {name} must have the size {size:,} of x, got {value.weight.size:,}"
            )
        return value
    try:
        return replace(value, vector=states.as_state(name, value.vector, size))
    except InputError as error:
        raise InputError(str(error).replace("to match A", "to match x")) from None


def _diagonal(weight: Operator, name: str) -> Operator:
    if not (weight.is_diagonal and weight.is_hermitian):
        raise InputError(
            f"{name} is a matrix, so it stands for sum(w |x|^2) and must be real and "
            "diagonal; give any other Hermitian matrix as an observable"
        )
    return weight
