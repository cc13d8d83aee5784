"""A function's values at the centres of a grid's cells, at any N."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from qode.errors import InputError, LimitError
from qode.formulas import intervals, nodes, syntax
from qode.formulas.nodes import Node, make, number
from qode.formulas.reading import Scope, as_domain
from qode.formulas.separation import separated

MAX_VALUES = 2**24  # that are ever formed
# A function on more cells than this is never tabulated. Tests set it to 0 to force the loaders.
MAX_TABLE = 2**16


def fits_table(size: int) -> bool:
    """Whether this many values may be held, for bounds and for gates."""
    return size <= MAX_TABLE


def _operator(op: str, *, reflected: bool = False) -> Callable[[Formula, Any], Formula]:
    def method(self: Formula, other: Any) -> Formula:
        if not isinstance(other, Formula | numbers.Number | np.ndarray):
            return NotImplemented
        if isinstance(other, Formula) and other.domain != self.domain:
            raise InputError(f"formulas must share a domain, got {self.domain} and {other.domain}")
        args = self.node, Scope(self.domain, None).node("the operand", other)
        return self._with(make(op, *args[:: -1 if reflected else 1]), check=op in ("/", "**"))

    return method


class Formula:
    """A function's values at the cells' centres: a form of x0, of b and of a diagonal.

    The values are raveled with the last axis fastest. Formulas on one domain have `+`, `-`,
    `*`, `/`, `**` and `abs`. A large one is loaded by a circuit that never holds its values.

    Args:
        text: Such as "exp(-((x - 0.4) / w)**2)"; or a number, or an array of the cells' values.
        domain: Maps each axis to (start, stop, cells).
        coefficients: Maps further names to numbers, formulas or arrays of the cells' values.
    """

    __array_ufunc__ = None  # so that an array times a formula is a formula

    def __init__(
        self, text: Any, domain: Mapping[str, Any], coefficients: Mapping[str, Any] | None = None
    ) -> None:
        self.domain = as_domain(domain)
        self.node = Scope(self.domain, coefficients).node("a formula", text)
        self._text = text if isinstance(text, str) else None
        self._require_finite()

    @property
    def shape(self) -> tuple[int, ...]:
        """The cells of each axis."""
        return tuple(cells for *_, cells in self.domain.values())

    @property
    def size(self) -> int:
        """N, the number of cells."""
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[str, ...]:
        """The axes on which it depends; with an array among its coefficients, all of them."""
        return tuple(name for name in self.domain if self.has_array or name in self.node.axes)

    @property
    def has_array(self) -> bool:
        """Whether it holds values of cells, and so has no values between them."""
        return self.node.has_array

    @property
    def is_real(self) -> bool:
        """Whether no complex number enters it."""
        return self.node.is_real

    @property
    def constant(self) -> complex | None:
        """Its value, if it depends on no axis."""
        return self.node.value if self.node.op == "number" else None

    def values(self) -> np.ndarray:
        """The N values, as a vector."""
        if self.size > MAX_VALUES:
            raise LimitError(
                f"a formula on {self.size:,} cells is too large to form: the most is {MAX_VALUES:,}"
            )
        return np.array(np.broadcast_to(self._samples(self.node), self.shape)).ravel()

    def at(self, **points: Any) -> np.ndarray:
        """The values at any coordinates, given by axis."""
        if self.has_array:
            raise InputError("a formula with an array in it has values only at the cells")
        if missing := self.node.axes - set(points):
            raise InputError(f"the formula needs a value of {min(missing)}")
        given = {name: np.asarray(value, float) for name, value in points.items()}
        return self.node.at(given) + np.zeros(np.broadcast_shapes(*map(np.shape, given.values())))

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """Proved bounds (low, high) on the real part at every cell."""
        node = nodes.parts(self.node)[0]
        if self._is_sampled:
            values = self._samples(node)
            return float(values.min()), float(values.max())
        low, high = (intervals.upper_bound(node, self._own_domain, sign) for sign in (-1, 1))
        return 0.0 - low, high

    @cached_property
    def peak(self) -> float:
        """A proved bound on the absolute value at every cell."""
        return max(map(abs, (self if self.is_real else abs(self)).bounds))

    @property
    def real(self) -> Formula:
        """The real part."""
        return self if self.is_real else self._with(nodes.parts(self.node)[0])

    @property
    def imag(self) -> Formula:
        """The imaginary part."""
        return self._with(nodes.parts(self.node)[1])

    def conj(self) -> Formula:
        """The complex conjugate."""
        return self if self.is_real else self.real - 1j * self.imag

    def on(self, domain: Mapping[str, Any]) -> Formula:
        """The same function on another grid, which has at least the axes on which it depends."""
        return Formula(self, domain)

    def terms(self) -> list[list[Formula]] | None:
        """It as a sum of products, if it is found to be one: for each term, a formula by axis."""
        if len(self.domain) == 1:
            return [[self]]
        try:
            found = separated(self.node)
            if found is None:
                return None
            return [self._factors(term) for term in found or [{"": number(0)}]]
        except InputError:  # a factor alone is not finite
            return None

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__, __rpow__ = _operator("**"), _operator("**", reflected=True)

    def __neg__(self) -> Formula:
        return self._with(make("*", -1, self.node))

    def __abs__(self) -> Formula:
        return self._with(make("abs", self.node))

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self.values(), dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __str__(self) -> str:
        return self._text or self.node.fold(_written)

    def __repr__(self) -> str:
        return f"<Formula {self} on {' x '.join(f'{cells:,}' for cells in self.shape)} cells>"

    @property
    def _identity(self) -> tuple[Any, ...]:
        return self.node.key, *self.domain.items()

    @property
    def _own_domain(self) -> dict[str, intervals.Axis]:
        return {name: self.domain[name] for name in self.axes}

    @property
    def _is_sampled(self) -> bool:
        cells = math.prod(cells for *_, cells in self._own_domain.values())
        return self.has_array or cells == 1 or fits_table(cells)

    def _samples(self, node: Node) -> np.ndarray:
        """The values, with length 1 along the axes on which they do not depend."""
        counts = [axis[2] if name in node.axes else 1 for name, axis in self.domain.items()]
        indices = np.ix_(*map(np.arange, counts))
        axes = zip(self.domain.items(), indices, strict=True)
        return node.at({name: intervals.centre(axis, index) for (name, axis), index in axes})

    def _with(self, node: Node, *, check: bool = False) -> Formula:
        other = object.__new__(Formula)
        other.domain, other.node, other._text = self.domain, node, None
        if check:
            other._require_finite()
        return other

    def _factors(self, term: dict[str, Node]) -> list[Formula]:
        carrier = next((name for name in self.domain if name in term), next(iter(self.domain)))
        term = term | {carrier: make("*", term.get("", 1), term.get(carrier, 1))}
        return [Formula(term.get(name, 1), {name: axis}) for name, axis in self.domain.items()]

    def _require_finite(self) -> None:
        """Refuse a function that is not finite from the first cell's centre to the last."""
        domain, place = self._own_domain, None
        if self._is_sampled and not np.isfinite(values := self._samples(self.node)).all():
            cell = np.argwhere(np.broadcast_to(~np.isfinite(values), self.shape))[0]
            place = cell[[name in domain for name in self.domain]]
        elif domain and not self.has_array:
            sides = [self.node] if self.is_real else nodes.parts(self.node)
            places = (intervals.singular_point(side, domain) for side in sides)
            place = next((found for found in places if found is not None), None)
        if place is None:
            return
        point = {n: intervals.centre(domain[n], i) for n, i in zip(domain, place, strict=True)}
        culprit = self.node
        if not self.has_array:
            # The innermost part that is undefined there, or huge, is the one to point at.
            sizes = [np.nan_to_num(abs(n.at(point)), nan=np.inf) for n in self.node.order]
            culprit = self.node.order[int(np.argmax(np.minimum(sizes, 1e9)))]
            culprit = culprit if culprit.origin else self.node
        where = ", ".join(
            f"{name} = {round(x / (stop - start), 9) * (stop - start) + 0:.6g}"
            for (name, x), (start, stop, _) in zip(point.items(), domain.values(), strict=True)
        )
        name = "the formula" if hasattr(culprit.origin, "text") else f"the formula {self}"
        raise syntax.error_at(culprit.origin, f"{name} is not finite at {where}")


def _written(node: Node, args: list[str]) -> str:
    if not args:
        return f"{node.value:.6g}" if node.op == "number" else node.value if node.axes else "array"
    text = (
        f"{node.op}({', '.join(args)})" if node.op.isalpha() else f"({f' {node.op} '.join(args)})"
    )
    return text if len(text) <= 100 else text[:97] + "..."
