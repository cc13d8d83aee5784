"""Finite-difference operators, described without forming their matrices."""

from __future__ import annotations

import cmath
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError, LimitError
from qode.operators.arithmetic import Multiples, as_factor
from qode.support import checks

MAX_QUBITS = 1000
MAX_LOSS = 2.0**-36  # of the lesser of two bands that are added, to rounding
# The signs with which the ghost cells beyond the low and the high end mirror the grid.
MIRRORS = {"neumann": (1, 1), "zero": (-1, -1), "zero-neumann": (-1, 1), "neumann-zero": (1, -1)}
BOUNDARIES = ("periodic", "dirichlet", *MIRRORS)


class _GridAlgebra(Multiples):
    """The arithmetic of `Stencil` and `StencilSum`, with each other and with every form of A.

    A result that is still a sum of stencils is given as one, and any other as an `Operator`.
    """

    num_qubits: int

    @property
    def terms(self) -> tuple[tuple[Stencil, int], ...]:
        """Each stencil of the sum, with the lowest qubit that it acts on."""
        raise NotImplementedError

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, _GridAlgebra):
            return self._as_operator("__add__", other)
        if other.num_qubits != self.num_qubits:
            raise InputError(
                f"stencils in a sum must have the same size, got {self.num_qubits} and "
                f"{other.num_qubits} qubits; use kronsum to join the axes of a grid"
            )
        return _collect(self.terms + other.terms, self.num_qubits)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        if isinstance(other, _GridAlgebra):
            return self + -other
        return self._as_operator("__sub__", other)

    def __rsub__(self, other: Any) -> Any:
        return self._as_operator("__rsub__", other)

    def __matmul__(self, other: Any) -> Any:
        return self._as_operator("__matmul__", other)

    def __rmatmul__(self, other: Any) -> Any:
        return self._as_operator("__rmatmul__", other)

    def _as_operator(self, method: str, other: Any) -> Any:
        from qode.operators import as_operator  # which imports this module

        result = getattr(as_operator(self), method)(other)
        return result.value if isinstance(getattr(result, "value", None), _GridAlgebra) else result

    def merged(self) -> Stencil | StencilSum:
        """One stencil for each axis and boundary, for gates whose angles are rounded anyway."""
        return _collect(self.terms, self.num_qubits, math.inf)

    def placed(self, low: int, num_qubits: int) -> Stencil | StencilSum:
        """The same matrix on the qubits from `low` up, of a grid of `num_qubits` in all."""
        return _collect(tuple((stencil, own + low) for stencil, own in self.terms), num_qubits)

    def adjoint(self) -> Stencil | StencilSum:
        """The conjugate transpose."""
        terms = [(part, low) for stencil, low in self.terms for part in _adjoint(stencil)]
        return _collect(tuple(terms), self.num_qubits)

    def kronsum(self, other: Stencil | StencilSum) -> StencilSum:
        """self (x) I + I (x) other, on a grid flattened with `other`'s axis running fastest."""
        if not isinstance(other, _GridAlgebra):
            raise InputError(f"kronsum needs a Stencil, got {type(other).__name__}")
        raised = tuple((stencil, low + other.num_qubits) for stencil, low in self.terms)
        return StencilSum(other.terms + raised, self.num_qubits + other.num_qubits)


@dataclass(frozen=True)
class Stencil(_GridAlgebra):
    """The banded Toeplitz matrix of size 2^num_qubits with `coefficients[d]` at (i, i + d).

    With `boundary="periodic"` the column index wraps round. With `"dirichlet"` entries beyond
    the edge are dropped. With `"neumann"` they are mirrored about the last cell's face, so that
    column -1 is column 0. With `"zero"` they are mirrored and negated, so that the function is 0
    on that face. `"zero-neumann"` and `"neumann-zero"` name the low and then the high end.
    """

    coefficients: Mapping[int, complex]
    num_qubits: int
    boundary: str = "periodic"

    def __post_init__(self) -> None:
        qubits = checks.integer("num_qubits", self.num_qubits, 1)
        if qubits > MAX_QUBITS:
            raise LimitError(
                f"a stencil's num_qubits must be at most {MAX_QUBITS:,}, got {qubits:,}"
            )
        checks.choice("boundary", self.boundary, BOUNDARIES)
        if not isinstance(self.coefficients, Mapping) or not self.coefficients:
            raise InputError(
                "coefficients must map offsets to numbers, such as {-1: 1, 0: -2, 1: 1}, "
                f"got {checks.brief(self.coefficients)}"
            )
        checked: dict[int, complex] = {}
        for offset, value in self.coefficients.items():
            if not isinstance(offset, numbers.Integral):
                raise InputError(f"a stencil's offsets must be integers, got {offset!r}")
            try:
                number = complex(value) if isinstance(value, numbers.Number) else cmath.nan
            except OverflowError:
                number = cmath.inf
            if not cmath.isfinite(number):
                raise InputError(
                    f"coefficients[{offset}] must be a finite number, got {checks.brief(value)}"
                )
            checked[int(offset)] = number if number.imag else number.real
        object.__setattr__(self, "coefficients", checked)
        object.__setattr__(self, "num_qubits", qubits)

    def __hash__(self) -> int:
        return hash((frozenset(self.coefficients.items()), self.num_qubits, self.boundary))

    @property
    def terms(self) -> tuple[tuple[Stencil, int], ...]:
        return ((self, 0),)

    @property
    def bands(self) -> dict[int, complex]:
        """The nonzero coefficients that reach the grid, each at its shortest equivalent offset."""
        size = 2**self.num_qubits
        period = {"periodic": size, "dirichlet": None}.get(self.boundary, 2 * size)
        sign = math.prod(MIRRORS.get(self.boundary, ()))  # of a step through both mirrors
        bands: dict[int, complex] = {}
        for offset, value in self.coefficients.items():
            if period:
                turns, rest = divmod(period // 2 - offset, period)
                offset, value = period // 2 - rest, value * sign ** (turns % 2)
            if period or abs(offset) < size:
                bands[offset] = bands.get(offset, 0) + value
        return {offset: value for offset, value in sorted(bands.items()) if value}

    @property
    def distances(self) -> list[int]:
        """How far from the diagonal the other bands are."""
        return sorted({abs(offset) for offset in self.bands} - {0})

    def __mul__(self, factor: complex) -> Stencil:
        number = as_factor(factor)
        scaled = {offset: value * number for offset, value in self.coefficients.items()}
        return Stencil(scaled, self.num_qubits, self.boundary)

    def to_sparse(self) -> sparse.csr_array:
        """The matrix itself."""
        size = 2**self.num_qubits
        matrix = sparse.csr_array((size, size))
        for offset, value in self.bands.items():
            rows = np.arange(size)
            columns, values = rows + offset, np.full(size, value)
            if self.boundary == "periodic":
                columns %= size
            elif self.boundary in MIRRORS:
                values[columns < 0] *= MIRRORS[self.boundary][0]
                values[columns >= size] *= MIRRORS[self.boundary][1]
                columns = np.minimum(columns % (2 * size), (-1 - columns) % (2 * size))
            kept = (columns >= 0) & (columns < size)
            entries = values[kept], (rows[kept], columns[kept])
            matrix = matrix + sparse.csr_array(entries, shape=(size, size))
        return matrix


@dataclass(frozen=True)
class StencilSum(_GridAlgebra):
    """A sum of stencils along the axes of a grid; made by `+` and `Stencil.kronsum`."""

    parts: tuple[tuple[Stencil, int], ...]
    num_qubits: int

    @property
    def terms(self) -> tuple[tuple[Stencil, int], ...]:
        return self.parts

    @property
    def coefficients(self) -> Mapping[int, complex]:
        """Those of the whole sum, if its stencils are only kept apart against rounding."""
        return self._as_stencil().coefficients

    @property
    def boundary(self) -> str:
        """That of the whole sum, likewise."""
        return self._as_stencil().boundary

    def _as_stencil(self) -> Stencil:
        if not isinstance(merged := self.merged(), Stencil):
            raise AttributeError("these stencils differ in their axes or boundaries; see `parts`")
        return merged

    def __mul__(self, factor: complex) -> StencilSum:
        return StencilSum(tuple((s * factor, low) for s, low in self.parts), self.num_qubits)

    def to_sparse(self) -> sparse.csr_array:
        """The matrix itself."""
        total = sparse.csr_array((2**self.num_qubits,) * 2)
        for stencil, low in self.parts:
            above = sparse.eye_array(2 ** (self.num_qubits - stencil.num_qubits - low))
            below = sparse.eye_array(2**low)
            inner = sparse.kron(stencil.to_sparse(), below, format="csr")
            total = total + sparse.kron(above, inner, format="csr")
        return sparse.csr_array(total)


def _adjoint(stencil: Stencil) -> list[Stencil]:
    """Stencils whose sum is the conjugate transpose.

    A mirrored stencil is the Dirichlet one plus its mirrored entries, which are symmetric.
    """
    n, conjugate = stencil.num_qubits, {d: c.conjugate() for d, c in stencil.coefficients.items()}
    transposed = {-d: value for d, value in conjugate.items()}
    if stencil.boundary not in MIRRORS:
        return [Stencil(transposed, n, stencil.boundary)]
    mirrored = Stencil(conjugate, n, stencil.boundary)
    bands = mirrored.bands
    change = {d: bands.get(-d, 0) - bands.get(d, 0) for e in (0, *bands) for d in (e, -e)}
    return [mirrored, Stencil(change, n, "dirichlet")]


def _collect(
    terms: tuple[tuple[Stencil, int], ...], num_qubits: int, loss: float = MAX_LOSS
) -> Stencil | StencilSum:
    """Add up the stencils that share an axis and a boundary, unless rounding would spoil one.

    On a fine grid a second difference is so large that a drift or a decay would be lost in it.
    """
    kept: list[tuple[Stencil, int]] = []
    for stencil, low in terms:
        place, index = len(kept), 0
        while index < len(kept):
            if kept[index][1] == low and (total := _added(kept[index][0], stencil, loss)):
                del kept[index]
                stencil, place, index = total, min(place, index), 0
            else:
                index += 1
        kept.insert(place, (stencil, low))
    parts = tuple((stencil, low) for stencil, low in kept if stencil.bands) or tuple(kept[:1])
    if len(parts) == 1 and parts[0][0].num_qubits == num_qubits:
        return parts[0][0]
    return StencilSum(parts, num_qubits)


def _added(first: Stencil, second: Stencil, loss: float) -> Stencil | None:
    """Their sum, if they are alike and each band keeps its lesser addend to the relative `loss`."""
    if (first.num_qubits, first.boundary) != (second.num_qubits, second.boundary):
        return None
    total = dict(first.coefficients)
    for offset, value in second.coefficients.items():
        lesser, greater = sorted((total.get(offset, 0), value), key=abs)
        total[offset] = lesser + greater
        if lesser and abs(total[offset] - greater - lesser) > loss * abs(lesser):
            return None
    return Stencil(total, first.num_qubits, first.boundary)
