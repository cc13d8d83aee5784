"""The problem of a partial differential equation on a grid of cells."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from qode.errors import InputError, LimitError, QodeError, printable
from qode.formulas.formula import MAX_VALUES
from qode.formulas.intervals import Axis, centre
from qode.formulas.nodes import Node
from qode.formulas.reading import as_domain
from qode.pde import boundaries, resolution
from qode.pde.cells import Cells
from qode.pde.chains import Chain, Unknown
from qode.pde.lowering import Equation, SemiDiscrete
from qode.pde.patches import Extension
from qode.pde.quantities import FieldQuantity, quantity_of
from qode.pde.rates import name_of, solved_for
from qode.pde.text import Vocabulary
from qode.pde.timing import at_time
from qode.problems.base import Problem
from qode.problems.quantities import Quantity
from qode.support import checks, tables
from qode.support.arrays import as_vector

SCHEMES = ("central", "upwind", "spectral")
MAX_AXES = 12
MAX_FIELDS = 32


@dataclass(frozen=True, eq=False, init=False, repr=False)
class PDE(Problem):
    """A partial differential equation on a grid of cells, to be solved for its fields at T.

    x holds the fields in the order of their equations, each raveled with the last axis fastest.

    Args:
        equations: Such as "u_t = dx(a * dx(u))", or a list with one for each field. Each is of
            first or second order in time, and linear in the fields or pointwise quadratic.
        domain: Maps each axis to (start, stop, cells). Values sit at the cells' centres.
        initial: A number, a formula or an array of the cells' values; or a mapping that gives
            one for each field, and for `u_t` where an equation is in `u_tt`.
        T: The final time, at least 0.
        boundary: "periodic", or an equation such as "u_x = -2 * (u - 5)". One serves both ends,
            a list gives the low and the high end, and a mapping gives each axis. Several fields
            take a mapping by field first.
        coefficients: Maps further names to numbers, formulas or arrays of the cells' values.
        scheme: "central", "upwind" or "spectral".
        description: Free text, shown in displays.
        expected: A known x(T). It serves for comparison and never enters a circuit.

    Attributes:
        fields: The names of the fields.
        equation: The ODE on the grid, which is what the promise is about.
    """

    equations: tuple[str, ...]
    domain: dict[str, Axis]
    initial: dict[str, Any]
    T: float
    boundary: Any
    coefficients: dict[str, Any]
    scheme: str
    description: str
    expected: np.ndarray | None

    def __init__(
        self,
        equations: str | Sequence[str],
        domain: Mapping[str, Any],
        initial: Any,
        T: float,
        *,
        boundary: Any = None,
        coefficients: Mapping[str, Any] | None = None,
        scheme: str = "central",
        description: str = "",
        expected: Any = None,
    ) -> None:
        self.fields: tuple[str, ...]
        self.cells: Cells
        self.words: Vocabulary
        self.extensions: dict[str, Extension]
        self.system: SemiDiscrete
        self.equation: Equation
        texts = tuple(equations) if isinstance(equations, list | tuple) else (equations,)
        checks.integer("the number of equations", len(texts), 1, MAX_FIELDS)
        checks.choice("scheme", scheme, SCHEMES)
        cells = Cells(as_domain(domain), checks.real("T", T))
        checks.integer("the number of axes", len(cells.domain), 1, MAX_AXES)
        if cells.T < 0:
            raise InputError(f"T must not be negative, got {cells.T:g}")
        words = Vocabulary(cells, coefficients, spectral=scheme == "spectral")
        rates = words.declare(texts)
        given = boundaries.conditions(boundary, words.fields, cells.domain)
        cells = replace(cells, periodic=boundaries.rings(given))
        chains = {
            rate: solved_for(rate, words.equation(text), text, rates, cells)
            for rate, text in zip(rates, texts, strict=True)
        }
        ends = {
            end: boundaries.ghosts(text, end, _order(*end[:2], chains), words, cells)
            for end, text in given.items()
            if text != boundaries.PERIODIC
        }
        extensions = {name: Extension(name, cells, ends) for name in words.fields}
        starts = _initial_values(initial, [(u, n) for u, order in rates for n in range(order)])
        nodes = {u: _start(name_of(u), value, words, cells) for u, value in starts.items()}
        system = SemiDiscrete(chains, nodes, extensions, scheme)
        size = len(rates) * cells.size
        vars(self).update(
            equations=texts,
            domain=cells.domain,
            initial={name_of(u): _kept(value) for u, value in starts.items()},
            T=cells.T,
            boundary=copy.deepcopy(boundary),
            coefficients={name: _kept(value) for name, value in words.coefficients.items()},
            scheme=scheme,
            description=str(description),
            expected=None if expected is None else as_vector("expected", np.ravel(expected), size),
            fields=tuple(words.fields),
            cells=cells,
            words=words,
            extensions=extensions,
            system=system,
            equation=system.equation(),
        )

    @property
    def size(self) -> int:
        return len(self.fields) * self.cells.size

    @property
    def has_reference(self) -> bool:
        return self.equation.size <= MAX_VALUES and self.equation.has_reference

    @property
    def is_real(self) -> bool:
        return self.system.is_real

    @property
    def grid(self) -> dict[str, np.ndarray]:
        """The cells' centres along each axis."""
        if (most := max(self.cells.shape)) > MAX_VALUES:
            raise LimitError(
                f"an axis of {most:,} cells is too long to list; the limit is {MAX_VALUES:,}, and "
                "pde.domain gives its ends"
            )
        return {name: centre(axis, np.arange(axis[2])) for name, axis in self.domain.items()}

    def reference(self, times: Any = None) -> np.ndarray:
        """SciPy's x(T) for the ODE on this grid, or one row x(t) for each of `times`."""
        found = self.equation.reference(times)[..., : self.size]
        return found.real if self.is_real else found

    def fields_of(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """Each field of x by its name, in the grid's shape. Rows of a trajectory stay first."""
        if np.shape(x)[-1:] != (self.size,):
            raise InputError(f"x must have {self.size:,} entries, got shape {np.shape(x)}")
        parts = zip(self.fields, np.split(np.asarray(x), len(self.fields), -1), strict=True)
        return {name: part.reshape(*part.shape[:-1], *self.cells.shape) for name, part in parts}

    def quantity(self, text: str, /, *, mean: bool = False, **axes: Any) -> Quantity:
        """A number to read from the solution, for the option `quantities`.

        Args:
            text: An expression that is linear in the fields and their derivatives, such as
                "-k * u_x", or a weight times "abs(u)**2". At a face it uses the boundary's values.
            mean: Whether to divide by the volume that is integrated over.
            **axes: An axis given a number is interpolated there, and one given (low, high) is
                integrated over that. Any other is integrated over its whole length.
        """
        return quantity_of(text, axes, self.words, self.extensions, mean=mean, real=self.is_real)

    def refined(self, factor: float = 2) -> Self:
        """The same problem with `factor` times the cells on each axis; arrays are interpolated."""
        factor = checks.positive("factor", factor)
        counts = {axis: self.cells.count(axis) * factor for axis in self.domain}
        for axis, count in counts.items():
            if not (0.5 < count < math.inf and math.isclose(count, round(count), rel_tol=1e-12)):
                raise InputError(
                    f"factor must leave a whole number of cells, and {axis} would have {count:g}"
                )
        finer = self.on_grid({axis: round(count) for axis, count in counts.items()})
        return finer._with_quantities_of(self)

    def until(self, T: float) -> Self:
        """The same problem with another final time, at which its quantities are read too."""
        return super().until(T)._with_quantities_of(self)

    def _with_quantities_of(self, other: PDE) -> Self:
        """This problem with the other's quantities, of which a plain vector needs the same grid."""
        kept = []
        for each in other.quantities:
            if isinstance(each, FieldQuantity):
                kept.append(replace(self.quantity(each.text, **each.options), label=each.label))
            elif self.size == other.size:
                kept.append(each)
            else:
                raise InputError(
                    "a quantity that is given as a vector fits only its own grid; state it with "
                    "pde.quantity, or drop it with with_quantities(None)"
                )
        return self.with_quantities(kept) if kept else self

    def on_grid(self, counts: Mapping[str, int]) -> Self:
        """The same problem with these numbers of cells, on the axes that they name."""
        domain = {a: (start, stop, counts.get(a, n)) for a, (start, stop, n) in self.domain.items()}
        shape = tuple(count for *_, count in domain.values())

        def moved(value: Any) -> Any:
            if not isinstance(value, np.ndarray) or value.size != self.cells.size:
                return value
            if math.prod(shape) > MAX_VALUES:
                raise LimitError(
                    f"an array cannot be refined beyond {MAX_VALUES:,} cells; give it as a formula"
                )
            return resolution.resampled(value.reshape(self.cells.shape), self.cells, shape, 1)

        data: Any = {
            kind: {name: moved(value) for name, value in getattr(self, kind).items()}
            for kind in ("initial", "coefficients")
        }
        return replace(self, domain=domain, expected=None, **data)

    def coarser_grids(self) -> Iterator[tuple[str, PDE]]:
        """A few coarser versions, the finest first, each after a text such as "64 x 64"."""
        bits = (max(self.cells.shape) - 1).bit_length()
        for power in sorted({bits - 2, 2 * bits // 3, min(bits // 2, 6)}, reverse=True):
            if 3 <= power < bits:
                coarser = resolution.capped(self, 2**power)
                yield resolution.described(coarser), coarser

    def discretization_error(self) -> float:
        """An estimate of the relative distance of x(T) on this grid from the continuum's solution.

        It comes from classical solves on other grids, and is no bound.
        """
        return self._discretization_error

    def quick_discretization_error(self) -> float | None:
        """`discretization_error()` if that takes about a second or less, and otherwise None."""
        try:
            is_quick = resolution.work(self) < math.inf and resolution.is_quick(self.refined(2), 1)
            return self.discretization_error() if is_quick else None
        except QodeError:
            return None

    @cached_property
    def _discretization_error(self) -> float:
        return resolution.discretization_error(self)

    @cached_property
    def estimated_norm(self) -> resolution.NormEstimate | None:
        """|x(T)| from coarser grids, where this one is slow to solve and they resolve it."""
        return None if resolution.is_quick(self, 1) else resolution.estimated_norm(self)

    def __repr__(self) -> str:
        cells = resolution.described(self)
        return f"<PDE {'; '.join(map(printable, self.equations))} on {cells} cells, T={self.T:g}>"

    def _repr_html_(self) -> str:
        rows = [("description", self.description)] if self.description else []
        for name, (start, stop, cells) in self.domain.items():
            ring = ", periodic" * (name in self.cells.periodic)
            rows.append((name, f"{start:g} to {stop:g} in {cells:,} cells{ring}"))
        ends = boundaries.conditions(self.boundary, self.fields, self.domain)
        rows += [
            (f"at {axis} = {self.domain[axis][side]:g}", text)
            for (_, axis, side), text in ends.items()
            if text != boundaries.PERIODIC
        ]
        rows += [(name, _shown(value)) for name, value in self.coefficients.items()]
        rows += [(f"{name} at t = 0", _shown(value)) for name, value in self.initial.items()]
        rows += [("T", f"{self.T:g}"), ("scheme", self.scheme)]
        return tables.as_html("; ".join(self.equations), rows)


def _order(field: str, axis: str, rates: Mapping[Unknown, list[Chain]]) -> int:
    """That of the field's highest derivative along the axis."""
    own = [c for chains in rates.values() for c in chains if field in dict(c.unknowns)]
    return max((chain.axes.count(axis) for chain in own), default=0)


def _initial_values(initial: Any, unknowns: list[Unknown]) -> dict[Unknown, Any]:
    names = [name_of(unknown) for unknown in unknowns]
    given = initial if isinstance(initial, Mapping) else {names[0]: initial}
    if extra := [name for name in given if name not in names]:
        raise InputError(f"initial has {checks.brief(extra[0])}, but takes only {', '.join(names)}")
    if missing := [name for name in names if given.get(name) is None]:
        example = ", ".join(f'"{name}": {"0" if name in missing else "..."}' for name in names)
        raise InputError(f"initial lacks {' and '.join(missing)}; give a mapping, {{{example}}}")
    return {unknown: given[name] for unknown, name in zip(unknowns, names, strict=True)}


def _start(name: str, value: Any, words: Vocabulary, cells: Cells) -> Node:
    return at_time(cells.placed(words.function(f"the initial {name}", value)), 0.0)


def _kept(value: Any) -> Any:
    """A copy of an array, so that later changes to the user's do not reach other grids."""
    is_array = isinstance(value, list | tuple | np.ndarray) or getattr(value, "has_array", False)
    try:
        return np.array(value) if is_array and np.ndim(value) else value
    except ValueError:  # rows of unequal length, in a coefficient that nothing uses
        return value


def _shown(value: Any) -> str:
    return tables.as_array(value.ravel(), 4) if isinstance(value, np.ndarray) else str(value)
