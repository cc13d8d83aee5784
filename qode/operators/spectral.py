"""Spectral derivatives on a ring."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from qode.operators.base import MAX_ENTRIES, Bounds, Operator
from qode.support import checks

_POWERS_OF_I = (1, 1j, -1, -1j)


class Spectral(Operator):
    """`factor` times d^order / dx^order on `size` equally spaced points of a ring of `length`.

    It multiplies the wave exp(i kappa x) by factor (i kappa)^order, where kappa = 2 pi k / length
    and |k| <= size / 2. The waves k = size / 2 and -size / 2 are the same on the grid, so an odd
    derivative, which would tell them apart, drops that wave.
    """

    def __init__(self, order: int, size: int, length: float = 1.0, factor: complex = 1.0) -> None:
        self.order = checks.integer("order", order, 1)
        self._size = checks.integer("size", size, 1)
        self.length = checks.positive("length", length)
        self.factor = factor if factor.imag else factor.real
        self.value = self

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_matrix(self) -> bool:
        return self.size**2 <= MAX_ENTRIES

    @property
    def coefficient(self) -> complex:
        """The c for which the wave k has the eigenvalue c k^order."""
        return (
            self.factor * _POWERS_OF_I[self.order % 4] * (2 * math.pi / self.length) ** self.order
        )

    @property
    def highest(self) -> int:
        """The largest |k| that the derivative keeps."""
        return (self.size - self.order % 2) // 2

    def eigenvalues(self) -> np.ndarray:
        """The eigenvalue of each wave, in the order of `numpy.fft.fft`."""
        k = (np.arange(self.size) + self.size // 2) % self.size - self.size // 2
        return np.where(
            abs(k) <= self.highest, self.coefficient * k.astype(float) ** self.order, 0j
        )

    def with_factor(self, factor: complex) -> Spectral:
        """The same derivative with another factor."""
        return Spectral(self.order, self.size, self.length, factor)

    def scaled(self, factor: complex) -> Spectral:
        return self.with_factor(factor * self.factor)

    def ratio(self, other: Operator) -> complex | None:
        if isinstance(other, Spectral) and (other.order, other.length) == (self.order, self.length):
            return self.factor / other.factor if other.factor else None
        return None

    @property
    def row_entries(self) -> int:
        return self.size

    def adjoint(self) -> Spectral:
        """The conjugate transpose."""
        return self.with_factor(self.factor.conjugate() * (-1) ** self.order)

    @cached_property
    def parts(self) -> tuple[Operator, Operator]:
        turn = _POWERS_OF_I[self.order % 4]
        value = complex(self.factor * turn)
        return self.with_factor(-value.real / turn), self.with_factor(-value.imag / turn)

    @property
    def scalar(self) -> complex | None:
        return None if self.factor and self.highest else 0.0

    def __repr__(self) -> str:
        factor = "" if self.factor == 1 else f", factor={self.factor!r}"
        return f"Spectral({self.order}, {self.size}, {self.length!r}{factor})"

    def _entries(self) -> Any:
        # The derivative is real, and exactly symmetric or antisymmetric; rounding must not hide it.
        column = np.fft.ifft(self.with_factor(1.0).eigenvalues()).real
        column = (column + (-1) ** self.order * np.roll(column[::-1], 1)) / 2
        return self.factor * linalg.circulant(column)

    def _form(self) -> str:
        return f"spectral derivative of order {self.order}"

    def _norm_bound(self) -> float:
        return abs(self.coefficient) * float(self.highest) ** self.order

    def _spectrum(self) -> Bounds:
        end = self.coefficient.real * float(self.highest) ** self.order
        return (-abs(end), abs(end)) if self.order % 2 else (min(end, 0.0), max(end, 0.0))
