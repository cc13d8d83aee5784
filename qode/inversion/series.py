"""Chebyshev series of entire functions, cut where their tail is small enough."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from qode.errors import LimitError
from qode.inversion.polynomials import HEADROOM, MAX_DEGREE

MAX_SUMMED_DEGREE = 2**16  # beyond it the tail is bounded, and no coefficient is computed
OVERSAMPLING = 8  # nodes for each degree, where a polynomial is bounded by its values
_ELLIPSES = np.geomspace(1e-12, 60, 1500)


class Target(ABC):
    """An entire f(x) = sum_k c_k T_k(x) with |f| <= 1 on [-1, 1].

    Attributes:
        turned: Whether each c_k is (-i)^k times a real number, or else is real itself.
        error: How far `values` may be from the function that is meant, beyond their rounding.
    """

    turned: bool
    error = 0.0

    @abstractmethod
    def values(self, angles: np.ndarray) -> np.ndarray:
        """f(cos t) at each angle t, which keeps its digits near x = 1."""

    @abstractmethod
    def growth(self, u: np.ndarray) -> np.ndarray:
        """A bound on log |f(cos t)| over |Im t| <= u."""

    def envelope(self, u: np.ndarray) -> np.ndarray:
        """A g(u) such that every tail of |c_k| is below that of 2 exp(g(u) - k u) (Bernstein)."""
        return self.growth(u)

    def coefficients(self, degree: int) -> np.ndarray:
        """c_0, ..., c_degree of the interpolant on more than twice as many nodes."""
        if degree > MAX_DEGREE:
            raise LimitError(
                f"the polynomial has degree {degree:,}, and coefficients are computed up to "
                f"{MAX_DEGREE:,}; shorten T"
            )
        count = fft.next_fast_len(2 * degree + 16, real=True)
        found = fft.dct(self.values(np.pi * (np.arange(count) + 0.5) / count))[: degree + 1] / count
        found[0] /= 2
        return (found / powers(degree, turned=self.turned)).real

    def cut(self, error: float, degree: int | None = None) -> Series:
        """The shortest series within `error` of f on [-1, 1], or else that of the given degree."""
        reach = self._reach(error / 1000)
        if max(reach, degree or 0) > MAX_SUMMED_DEGREE:
            if not degree:
                short = self._reach(1.99 * error)
                degree = short if self._unseen(short) <= error else self._reach(error)
            return Series(self, degree, self._unseen(degree) + self.error)
        reach = max(reach, degree or 0)
        known = self.coefficients(reach)
        tails = np.append(np.cumsum(np.abs(known[:0:-1]))[::-1], 0.0) + self._tail(reach)
        degree = degree or int(np.argmax(tails <= error))
        return Series(self, degree, float(tails[degree]) + self.error, known[: degree + 1])

    def _tail(self, degree: int) -> float:
        """Twice a bound on the sum of |c_k| over k > degree, which covers aliasing too."""
        return math.exp(min((self._logs - degree * _ELLIPSES).min(), 100))

    def _unseen(self, degree: int) -> float:
        """A bound on the error of `coefficients`, whose nodes alias only the k above 3 degree."""
        return (self._tail(degree) + self._tail(3 * degree)) / 2

    def _reach(self, error: float) -> int:
        """The least degree whose `_tail` is at most `error`."""
        return max(0, math.ceil(((self._logs - math.log(error)) / _ELLIPSES).min()))

    @cached_property
    def _logs(self) -> np.ndarray:
        """The logarithm of twice the sum of 2 exp(envelope(u) - k u) over k > 0."""
        return self.envelope(_ELLIPSES) + np.log(4 / np.expm1(_ELLIPSES))


@dataclass(frozen=True, eq=False)
class Series:
    """A polynomial within `error` of `target` on the spectrum.

    Attributes:
        known: Its coefficients, unless they are yet to be computed.
        bound: On its modulus over [-1, 1], if that is not 1 plus the error.
    """

    target: Target
    degree: int
    error: float
    known: np.ndarray | None = None
    bound: float | None = None

    @property
    def scale(self) -> float:
        """A circuit applies the polynomial divided by this."""
        return (self.bound or 1 + self.error) / HEADROOM

    @cached_property
    def coefficients(self) -> np.ndarray:
        return self.target.coefficients(self.degree) if self.known is None else self.known

    def measured(self) -> Series:
        """The same, with the bound that its own values give."""
        signed = self.coefficients * powers(self.degree, turned=self.target.turned)
        count = fft.next_fast_len(2 * OVERSAMPLING * self.degree + 1, real=True)
        values = (fft.dct(signed, type=3, n=count) + signed[0]) / 2
        return replace(self, bound=max(float(peak_between(values, self.degree)), 1e-300))


def powers(degree: int, *, turned: bool) -> np.ndarray:
    """(-i)^k if `turned`, and otherwise 1, for k = 0, ..., degree."""
    return np.resize([1, -1j, -1, 1j] if turned else [1.0], degree + 1)


def nodes_for(count: int) -> np.ndarray:
    """The roots of T_count."""
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def peak_between(values: np.ndarray, degree: int) -> np.ndarray:
    """A bound over [-1, 1] on polynomials with these rows of values at `nodes_for`.

    Within an angle t of its peak, one of degree d keeps at least cos(d t) of it (M. Riesz).
    """
    return np.abs(values).max(axis=-1) / math.cos(math.pi * degree / (2 * values.shape[-1]))
