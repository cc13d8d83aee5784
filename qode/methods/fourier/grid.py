"""A as a sum of terms, each a product of functions of wavenumbers and of positions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from qode.methods.fourier.axes import Axis, Window, survey, wavenumbers, window_edge
from qode.methods.fourier.profiles import Profile
from qode.methods.fourier.series import spread, widened
from qode.methods.fourier.symbols import Symbol
from qode.methods.task import ROUNDOFF


@dataclass(frozen=True, eq=False)
class GridTerm:
    """`factor` times real symbols on some axes and profiles on others; times i if it `turns`."""

    factor: float
    turns: bool
    symbols: Mapping[Axis, Symbol]
    profiles: tuple[Profile, ...] = ()

    @property
    def is_plain(self) -> bool:
        """Whether it is one symbol alone. Its `factor` is then 1."""
        return len(self.symbols) == 1 and not self.profiles

    @property
    def cells(self) -> set[int]:
        """The qubits that its profiles read."""
        return {qubit for profile in self.profiles for qubit in profile.qubits}

    def size(self, angles: Mapping[Axis, np.ndarray | float]) -> np.ndarray:
        """A bound on its modulus at the waves up to `angles`, or at all on an axis left out."""
        sizes = (s.envelope(angles.get(axis, math.pi)) for axis, s in self.symbols.items())
        peaks = (max(map(abs, profile.bounds)) for profile in self.profiles)
        return np.asarray(abs(self.factor) * math.prod(peaks) * math.prod(sizes))

    def noise(self, angles: Mapping[Axis, float]) -> float:
        """A bound on the rounding of its values at the waves up to `angles`.

        The relative errors of the factors add up. That of a symbol grows with its offsets.
        """
        own = (s.noise(angles[a]) / s.envelope(angles[a]) for a, s in self.symbols.items())
        return float(self.size(angles) * (8 * ROUNDOFF + sum(own)))

    @cached_property
    def ceiling(self) -> float:
        """A bound on its real part."""
        if self.turns:
            return 0.0
        ends = [self.factor]
        for low, high in [
            *(profile.bounds for profile in self.profiles),
            *((-survey(a, -s).ceiling(), survey(a, s).ceiling()) for a, s in self.symbols.items()),
        ]:
            ends = [end * bound for end in (min(ends), max(ends)) for bound in (low, high)]
        return max(ends)


@dataclass(frozen=True, eq=False)
class WaveGrid:
    """A = `constant` + the sum of `terms`, to within `defect`, and the qubits that hold its waves.

    Attributes:
        windows: For some axes, the bits of the wavenumber that are told apart; otherwise all.
    """

    num_qubits: int
    terms: tuple[GridTerm, ...]
    constant: complex
    defect: float
    windows: Mapping[Axis, int] = field(default_factory=dict)

    @cached_property
    def axes(self) -> list[Axis]:
        return sorted({axis for term in self.terms for axis in term.symbols})

    @cached_property
    def mirrors(self) -> dict[Axis, int]:
        """The ancilla of each axis between mirrors; they follow the system."""
        mirrored = [axis for axis in self.axes if axis.sign]
        return {axis: self.num_qubits + index for index, axis in enumerate(mirrored)}

    @property
    def width(self) -> int:
        return self.num_qubits + len(self.mirrors)

    def within(self, windows: Mapping[Axis, Window]) -> WaveGrid:
        return replace(self, windows={axis: window.bits for axis, window in windows.items()})

    def negated(self) -> WaveGrid:
        """The grid of -A."""
        terms = (
            replace(term, symbols={axis: -symbol for axis, symbol in term.symbols.items()})
            if term.is_plain
            else replace(term, factor=-term.factor)
            for term in self.terms
        )
        return replace(self, terms=tuple(terms), constant=-self.constant)

    def ring(self, axis: Axis) -> tuple[int, ...]:
        """The qubits that the transform of `axis` acts on."""
        return (*axis.qubits, self.mirrors[axis]) if axis.sign else axis.qubits

    def window(self, axis: Axis) -> int:
        return self.windows.get(axis, axis.ring_bits)

    def wave_qubits(self, axis: Axis) -> tuple[int, ...]:
        """The qubits that hold the wavenumber after the transform, from its lowest bit up."""
        return self.ring(axis)[::-1][: self.window(axis)]

    def edge(self, axis: Axis) -> float:
        """A bound on the angles of the window."""
        return min(math.pi, axis.step * (window_edge(self.window(axis)) + axis.half / 2))

    def qubits_of(self, terms: Iterable[GridTerm]) -> tuple[int, ...]:
        """The qubits that the terms depend on."""
        found: list[int] = []
        for term in terms:
            found += [q for axis in term.symbols for q in self.wave_qubits(axis)]
            found += [q for profile in term.profiles for q in profile.qubits]
        return tuple(dict.fromkeys(found))

    def table(self, terms: Sequence[GridTerm]) -> tuple[np.ndarray, np.ndarray]:
        """The sum of the terms at each value of their qubits, and a bound on its rounding."""
        among = self.qubits_of(terms)
        shape = [2] * len(among)
        total, noise = np.zeros(shape, complex), np.zeros(shape)
        for term in terms:
            value, slack = np.asarray(term.factor), np.asarray(ROUNDOFF * abs(term.factor))
            parts = [(p.table, 4 * ROUNDOFF * np.abs(p.table), p.qubits) for p in term.profiles]
            for axis, symbol in term.symbols.items():
                theta = axis.angles(wavenumbers(self.window(axis)))
                parts.append((symbol.values(theta), symbol.noise(theta), self.wave_qubits(axis)))
            for values, errors, qubits in parts:
                own, own_slack = (spread(each, qubits, among) for each in (values, errors))
                value, slack = value * own, slack * np.abs(own) + np.abs(value) * own_slack
            total += 1j * value if term.turns else value
            noise += slack
        return total.ravel(), noise.ravel()

    def occupied(self, terms: Sequence[GridTerm]) -> np.ndarray:
        """Which entries of `table` are waves that the mirrors do not rule out."""
        among = self.qubits_of(terms)
        found = np.ones(2 ** len(among), bool)
        for axis in {axis for term in terms for axis in term.symbols}:
            own = axis.has_wave(wavenumbers(self.window(axis)))
            found &= widened(own, self.wave_qubits(axis), among)
        for qubit, value in self.selector.items():
            found |= widened(np.arange(2) != value, [qubit], among)
        return found

    def ceiling(self, axis: Axis | None = None, outside: float = -1.0) -> float:
        """A bound on the real part of A, or on that at the waves of `axis` beyond `outside`."""
        own = self.damping(axis) if axis else None
        rest = self.constant.real + sum(t.ceiling for t in self.terms if t is not own)
        return rest + (survey(axis, own.symbols[axis]).ceiling(outside) if axis and own else 0.0)

    def damping(self, axis: Axis) -> GridTerm | None:
        """The real term that depends on the wavenumber of `axis` alone."""
        plain = (term for term in self.terms if term.is_plain and not term.turns)
        return next((term for term in plain if axis in term.symbols), None)

    @cached_property
    def selector(self) -> dict[int, int]:
        """The values that some qubits outside the axes must hold for any term to act, if any.

        A lift of boundary values is such a case: one more qubit tells it from the unknowns, and A
        leaves it alone. Where no term acts, no wave may be discarded.
        """
        conditions = [term.profiles[0].condition if term.profiles else {} for term in self.terms]
        is_shared = all(own == conditions[0] for own in conditions) and not self.alternating
        return conditions[0] if is_shared else {}

    def selected(self) -> WaveGrid:
        """The grid of the unknowns at which the `selector` holds."""
        terms, constant = [], self.constant
        for term in self.terms if self.selector else []:
            first, *others = term.profiles
            number = term.factor * float(first.table.sum())
            if not (term.symbols or others):
                constant += 1j * number if term.turns else number
            elif len(term.symbols) == 1 and not others:
                symbols = {a: Symbol.constant(number) * s for a, s in term.symbols.items()}
                terms.append(GridTerm(1.0, term.turns, symbols))
            else:
                terms.append(GridTerm(number, term.turns, term.symbols, tuple(others)))
        return replace(self, terms=tuple(terms), constant=constant) if self.selector else self

    @cached_property
    def alternating(self) -> set[Axis]:
        """The axes whose cells some term needs, and whose waves another does."""
        cells = set().union(*(term.cells for term in self.terms))
        return {axis for axis in self.axes if cells.intersection(axis.qubits)}

    @cached_property
    def layers(self) -> list[list[GridTerm]]:
        """The terms that commute with all others, then groups that are each diagonal in one basis.

        The first of these groups has the terms with no profile.
        """
        moving = {qubit for axis in self.alternating for qubit in axis.qubits}
        layers: list[list[GridTerm]] = [[]]
        for term in sorted(self.terms, key=lambda term: bool(term.profiles)):
            if not (self.alternating & set(term.symbols) or moving & term.cells):
                layers[0].append(term)
            elif fitting := [own for own in layers[1:] if _share_a_basis([*own, term])]:
                fitting[0].append(term)
            else:
                layers.append([term])
        return layers

    @property
    def is_unitary(self) -> bool:
        """Whether the groups that do not commute only turn phases."""
        return all(term.turns for layer in self.layers[1:] for term in layer)


def _share_a_basis(terms: Sequence[GridTerm]) -> bool:
    """Whether no term needs the cells of an axis whose waves a term needs."""
    waves = {qubit for term in terms for axis in term.symbols for qubit in axis.qubits}
    return not any(waves & term.cells for term in terms)
