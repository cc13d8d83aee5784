"""Symbols: the eigenvalue of a derivative as a function of the angle theta of its wave.

The wave exp(i theta j) has the eigenvalue sum_d c_d exp(i d theta) under a stencil, and a power
of theta under a spectral derivative. On a fine grid the c_d are huge and nearly cancel at the
small angles that matter. So symbols are added and multiplied in exact arithmetic, and evaluated
at small angles from their Taylor series, whose coefficients are exact too.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from qode.methods.task import ROUNDOFF

TAYLOR_TERMS = 22  # 1 / 22! is below 1e-21


class Wave(NamedTuple):
    """theta^power exp(i offset theta), times i if `imaginary`, and 0 at -pi if `drops`."""

    offset: int = 0
    power: int = 0
    imaginary: bool = False
    drops: bool = False


class Symbol:
    """A sum of `Wave`s with rational weights. Only real symbols are evaluated."""

    def __init__(self, terms: Iterable[tuple[Wave, Fraction]] = ()) -> None:
        total: dict[Wave, Fraction] = defaultdict(Fraction)
        for wave, weight in terms:
            total[wave] += weight
        self.terms = {wave: weight for wave, weight in total.items() if weight}

    @classmethod
    def of_bands(cls, bands: Mapping[int, complex]) -> Symbol:
        """The symbol of a stencil."""
        return cls(
            (Wave(int(offset), imaginary=imaginary), Fraction(float(part)))
            for offset, value in bands.items()
            for imaginary, part in ((False, value.real), (True, value.imag))
        )

    @classmethod
    def constant(cls, value: complex) -> Symbol:
        """The symbol of a multiple of the identity."""
        return cls.of_bands({0: value})

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Symbol) -> Symbol:
        return Symbol([*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> Symbol:
        return self._negative

    @cached_property
    def _negative(self) -> Symbol:
        return Symbol((wave, -weight) for wave, weight in self.terms.items())

    def __mul__(self, other: Symbol) -> Symbol:
        return Symbol(
            (
                Wave(
                    a.offset + b.offset,
                    a.power + b.power,
                    a.imaginary != b.imaginary,
                    a.drops or b.drops,
                ),
                -x * y if a.imaginary and b.imaginary else x * y,
            )
            for a, x in self.terms.items()
            for b, y in other.terms.items()
        )

    def conjugate(self) -> Symbol:
        """The symbol of the adjoint."""
        return Symbol(
            (wave._replace(offset=-wave.offset), -weight if wave.imaginary else weight)
            for wave, weight in self.terms.items()
        )

    @cached_property
    def parts(self) -> tuple[Symbol, Symbol]:
        """The real part and the imaginary part."""
        other = self.conjugate()
        return (self + other) * Symbol.constant(0.5), (self + -other) * Symbol.constant(-0.5j)

    @property
    def at_zero(self) -> Symbol:
        """The value at theta = 0, as a constant."""
        return Symbol(
            (Wave(imaginary=wave.imaginary), weight)
            for wave, weight in self.terms.items()
            if not wave.power
        )

    def __complex__(self) -> complex:
        terms = self.at_zero.terms
        return complex(terms.get(Wave(), 0), terms.get(Wave(imaginary=True), 0))

    @property
    def reach(self) -> int:
        """The farthest offset, and at least 1."""
        return max([1, *(abs(wave.offset) for wave in self.terms)])

    @property
    def drops(self) -> bool:
        """Whether some term is left out at theta = -pi, the Nyquist wave."""
        return any(wave.drops for wave in self.terms)

    @cached_property
    def derivative(self) -> Symbol:
        """The derivative by theta."""
        terms = []
        for wave, weight in self.terms.items():
            turned = wave._replace(imaginary=not wave.imaginary)
            terms.append((turned, weight * (-wave.offset if wave.imaginary else wave.offset)))
            terms.append((wave._replace(power=wave.power - 1), weight * wave.power))
        return Symbol(terms)

    def values(self, theta: np.ndarray, *, smooth: bool = False) -> np.ndarray:
        """At angles in [-pi, pi]; with `smooth`, as if no term dropped the Nyquist wave."""
        total = np.zeros(theta.shape)
        for wave, weight in self.terms.items():
            turn = np.sin(-wave.offset * theta) if wave.imaginary else np.cos(wave.offset * theta)
            kept = smooth or not wave.drops or theta != -math.pi
            total += float(weight) * theta**wave.power * turn * kept
        near = np.abs(theta) * self.reach <= 1
        total[near] = polyval(theta[near] * self.reach, self._taylor)
        return total

    def envelope(self, theta: np.ndarray | float) -> np.ndarray:
        """A bound on the modulus at all angles up to |theta|."""
        theta = np.abs(theta)
        plain = sum((abs(float(c)) * theta**w.power for w, c in self.terms.items()), 0 * theta)
        x = np.minimum(theta * self.reach, 1)
        rest = plain * x**TAYLOR_TERMS / math.factorial(TAYLOR_TERMS)
        series = polyval(x, np.abs(self._taylor)) + rest
        return np.where(x < 1, np.minimum(series, plain), plain)

    def noise(self, theta: np.ndarray | float) -> np.ndarray:
        """A bound on the rounding of `values`: that of the sum, and that of the angle."""
        moved = np.abs(theta) * self.derivative.envelope(theta)
        return ROUNDOFF * (8 * self.envelope(theta) + 2 * moved)

    @cached_property
    def _taylor(self) -> np.ndarray:
        """The real coefficients of the powers of reach times theta."""
        reach = self.reach
        sums = [Fraction(0)] * (TAYLOR_TERMS + max([0, *(wave.power for wave in self.terms)]))
        for wave, weight in self.terms.items():
            for j in range(wave.imaginary, TAYLOR_TERMS if wave.offset else 1, 2):
                sign = (-1) ** ((j + wave.imaginary) // 2)
                share = Fraction(
                    sign * wave.offset**j, math.factorial(j) * reach ** (j + wave.power)
                )
                sums[j + wave.power] += weight * share
        return np.array(sums, dtype=float)
