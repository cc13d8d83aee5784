"""Reads an operator as a `WaveGrid` of symbols and profiles, or says why it is none."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import NamedTuple
from weakref import WeakKeyDictionary

from qode.methods.fourier.axes import Axis
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.matrices import as_stencils
from qode.methods.fourier.profiles import Profile, profiles_of
from qode.methods.fourier.symbols import Symbol, Wave
from qode.operators import Operator, expressions
from qode.operators.diagonals import Diagonal
from qode.operators.grid import GridOperator
from qode.operators.spectral import Spectral
from qode.operators.stencil import Stencil

MAX_TERMS = 256
MAX_RETRIED_SIZE = 2**12  # up to here, an expression that does not fit is tried as one matrix
NO_STENCILS = (
    "it needs derivatives with constant coefficients along each axis: periodic stencils, spectral "
    "derivatives, or symmetric stencils between insulated or zero faces"
)
ONE = Symbol.constant(1.0)

_KNOWN: WeakKeyDictionary[Operator, WaveGrid | str] = WeakKeyDictionary()


class _Unfit(Exception):
    """The method cannot take the operator, and the message says why."""


class _Monomial(NamedTuple):
    """An exact number, times complex symbols, times profiles.

    One that `is_defect` has an unknown factor of norm at most 1 too. It stands for the distance
    of a matrix from the stencils that were found in it.
    """

    number: Symbol
    symbols: dict[Axis, Symbol]
    profiles: tuple[Profile, ...] = ()
    is_defect: bool = False

    @property
    def norm_bound(self) -> float:
        return float(
            GridTerm(abs(complex(self.number)), False, self.symbols, self.profiles).size({})
        )

    def times(self, other: _Monomial) -> _Monomial:
        """Factors are kept in no order, so they must commute: S V S^-1 is not V for a shift S."""
        own, others = self.symbols, other.symbols
        profiles = self.profiles + other.profiles
        cells = {qubit for profile in profiles for qubit in profile.qubits}
        if any(cells.intersection(axis.qubits) for axis in own | others):
            raise _Unfit("it needs each derivative's coefficient to be constant along its axis")
        symbols = own | others | {a: own[a] * others[a] for a in own.keys() & others.keys()}
        return _Monomial(
            self.number * other.number, symbols, profiles, self.is_defect or other.is_defect
        )


def grid_of(A: Operator) -> WaveGrid | str:
    """A as a grid, or else the reason why circuits in Fourier space cannot take it."""
    if A not in _KNOWN:
        _KNOWN[A] = _read(A)
    return _KNOWN[A]


def _read(A: Operator) -> WaveGrid | str:
    if A.is_circuit:
        return "it needs the terms of A, and a block encoding hides them"
    if A.size & (A.size - 1) or A.size == 1:
        return "it needs a power of two of cells on each axis"
    try:
        return _grid(_expanded(A, 0), A.size)
    except _Unfit as reason:
        with suppress(_Unfit):
            if A.children and A.size <= MAX_RETRIED_SIZE:
                return _grid(_of_matrix(A, 0), A.size)
        return str(reason)


def _grid(monomials: list[_Monomial], size: int) -> WaveGrid:
    constant, terms = Symbol(), []
    for number, symbols, profiles, _ in _collected([m for m in monomials if not m.is_defect]):
        if len(profiles) == 1 and not symbols and math.prod(profiles[0].bounds) > 0:
            # The middle of a profile commutes with all terms, and would only loosen the bounds.
            middle = sum(profiles[0].bounds) / 2
            constant += number * Symbol.constant(middle)
            profiles = (Profile(profiles[0].qubits, profiles[0].values - middle),)
        if symbols or profiles:
            terms += _real_terms(number, symbols, profiles)
        else:
            constant += number
    defect = sum(each.norm_bound for each in monomials if each.is_defect)
    grid = WaveGrid(size.bit_length() - 1, tuple(terms), complex(constant), defect)
    qubits = [qubit for axis in grid.axes for qubit in axis.qubits]
    if not qubits or len(set(qubits)) < len(qubits):
        raise _Unfit(NO_STENCILS)
    return grid


def _expanded(A: Operator, low: int) -> list[_Monomial]:
    """The monomials of A, which acts on the qubits from `low` up."""
    bits = A.size.bit_length() - 1
    if A.scalar is not None:
        return [_Monomial(Symbol.constant(A.scalar), {})]
    if isinstance(A, expressions.Sum):
        return [each for term in A.terms for each in _expanded(term, low)]
    if isinstance(A, expressions.Scaled):
        return _product([_Monomial(Symbol.constant(A.factor), {})], _expanded(A.base, low))
    if isinstance(A, expressions.Kron):
        sizes = [each.size.bit_length() - 1 for each in reversed(A.factors)]
        lows = itertools.accumulate(sizes, initial=low)
        return reduce(_product, map(_expanded, reversed(A.factors), lows))
    if isinstance(A, expressions.Product | expressions.Gram):
        factors = A.children
        if isinstance(A, expressions.Gram):
            factors = (A.B.adjoint(), *A.children[1:], A.B)
        return reduce(_product, (_expanded(each, low) for each in factors))
    if isinstance(A, GridOperator):
        return [_of_stencil(stencil, low + own) for stencil, own in A.value.terms]
    if isinstance(A, Spectral):
        return [_of_spectral(A, Axis(low, bits, "periodic"))]
    if isinstance(A, Diagonal):
        parts = ((ONE, A.values.real), (Symbol.constant(1j), A.values.imag))
        return [
            _Monomial(number, {}, (profile,))
            if profile.qubits
            else _Monomial(number * Symbol.constant(profile.table[0]), {})
            for number, values in parts
            for profile in profiles_of(values, tuple(range(low, low + bits)))
        ]
    return _of_matrix(A, low)


def _of_matrix(A: Operator, low: int) -> list[_Monomial]:
    found = as_stencils(A.matrix) if A.has_matrix else None
    if found is None:
        raise _Unfit(NO_STENCILS)
    stencils, distance = found
    defects = [_Monomial(Symbol.constant(distance), {}, is_defect=True)] if distance else []
    return _expanded(stencils, low) + defects


def _product(left: list[_Monomial], right: list[_Monomial]) -> list[_Monomial]:
    if len(left) * len(right) > MAX_TERMS:
        raise _Unfit(f"it needs A to multiply out to at most {MAX_TERMS} terms")
    return [each for a in left for b in right if (each := a.times(b)).number]


def _collected(monomials: list[_Monomial]) -> list[_Monomial]:
    """Adds up the monomials that share one axis and their profiles, and splits off the constants.

    The huge constants of fine stencils cancel here, exactly.
    """
    sums: dict[tuple[Axis | None, tuple[Profile, ...]], Symbol] = defaultdict(Symbol)
    for number, symbols, profiles, _ in monomials:
        if len(symbols) == 1:
            ((axis, symbol),) = symbols.items()
            sums[axis, profiles] += number * (symbol + -symbol.at_zero)
            sums[None, profiles] += number * symbol.at_zero
        elif not symbols:
            sums[None, profiles] += number
    return [each for each in monomials if len(each.symbols) > 1] + [
        _Monomial(ONE, {axis: total}, profiles) if axis else _Monomial(total, {}, profiles)
        for (axis, profiles), total in sums.items()
    ]


def _of_stencil(stencil: Stencil, low: int) -> _Monomial:
    bands, axis = stencil.bands, Axis(low, stencil.num_qubits, stencil.boundary)
    if not stencil.distances:
        return _Monomial(Symbol.of_bands(bands), {})
    if stencil.boundary == "dirichlet":
        raise _Unfit(f'{NO_STENCILS}; "dirichlet" has no fast transform, and "zero" has one')
    # Half way round the ring both ways meet. Each takes half, so a symmetric stencil stays so.
    if (far := 2**axis.ring_bits // 2) in bands and not axis.half:
        bands[far] = bands[-far] = bands[far] / 2
    if axis.sign and any(bands.get(-d) != bands[d] for d in bands):
        raise _Unfit(NO_STENCILS)
    return _Monomial(ONE, {axis: Symbol.of_bands(bands)})


def _of_spectral(A: Spectral, axis: Axis) -> _Monomial:
    """The wave of angle theta has kappa = theta N / length."""
    weight = (A.size / Fraction(A.length)) ** A.order * (-1) ** (A.order // 2)
    odd = bool(A.order % 2)
    symbol = Symbol([(Wave(power=A.order, imaginary=odd, drops=odd), weight)])
    return _Monomial(Symbol.constant(A.factor), {axis: symbol})


def _real_terms(
    number: Symbol, symbols: dict[Axis, Symbol], profiles: tuple[Profile, ...]
) -> list[GridTerm]:
    """The products of the real or the imaginary part of each factor."""
    if symbols:  # the number joins the first symbol, where it may make that real
        first = next(iter(symbols))
        number, symbols = ONE, symbols | {first: number * symbols[first]}
    terms = []
    for choice in itertools.product((0, 1), repeat=len(symbols) + 1):
        own, *parts = (s.parts[i] for s, i in zip([number, *symbols.values()], choice, strict=True))
        if own and all(parts):
            factor = math.pow(-1, sum(choice) // 2) * complex(own).real
            chosen = dict(zip(symbols, parts, strict=True))
            terms.append(GridTerm(factor, sum(choice) % 2 == 1, chosen, profiles))
    return terms
