"""Bounds on the error of split steps, from commutators; `docs/fourier.md` derives them.

B is the first group of terms, which depends on the wavenumbers alone, and V is the sum of the
others. Among the waves, V is a sum of shifts of k by m, weighted by the Fourier coefficients of
its profiles. A commutator with B multiplies each shift by the change of B's symbol over it. So
the nested commutators are bounded by moments: sums of |coefficient| times a power of that change.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property, reduce

import numpy as np
from numpy.polynomial import polynomial

from qode.methods.fourier.axes import Axis, survey, window_edge
from qode.methods.fourier.grid import GridTerm, WaveGrid
from qode.methods.fourier.moments import POWERS, Change, profile_moments, sum_of_shifts
from qode.methods.trotter.formulas import STRANG, ProductFormula

SHELLS = 24  # of |k| on each axis that stays among the waves
MARGIN = 0.25  # gamma T, for the S^2 = gamma - Re B of the bound that uses the damping


class SplittingBound:
    """The distance between split steps and exp(AT) in norm, on the waves within the windows.

    It is that for profiles without their finest detail, plus what that detail can change of
    either side. The second part does not fall with the steps, and is about `tolerance`.
    """

    def __init__(self, grid: WaveGrid, T: float, tolerance: float) -> None:
        self.grid, self.T, self.tolerance = grid, T, tolerance
        self.first, *self.others = grid.layers[1:]

    def __call__(self, formula: ProductFormula, steps: int) -> float:
        """For any formula but Strang's, the groups must be unitary."""
        h = self.T / steps
        rate = self._strang(h) if formula is STRANG else self._unitary(formula, h)
        dropped = self.T * self._plain[1]
        error = self._shells[0] * (self.T * rate + 2 * dropped) * np.exp(np.minimum(dropped, 700))
        return self._growth * float(np.max(error))

    def _strang(self, h: float) -> np.ndarray:
        """A step errs by h^3 (|[B, [B, V]]| / 24 + |[V, [V, B]]| / 12), plus V's own split."""
        mu = self._plain[0]
        outer, inner, first_order = mu[2] / 24, mu[0] * mu[1] / 6, np.asarray(math.inf)
        inner = np.minimum(inner, self._bend / 12)
        if self._smoothed is not None:
            mu = self._smoothed
            s = math.sqrt((1 + MARGIN) / self.T) + h * mu[1]
            outer = np.minimum(outer, mu[2] * s**2 / 2 + mu[4] / 24)
            inner = np.minimum(inner, (mu[0] * mu[1] * s + mu[1] ** 2 / 2) / math.sqrt(5))
            first_order = 2 * h * mu[1] * s / math.sqrt(3)
        rate = np.minimum(h**2 * (outer + inner), first_order)
        sizes = [sum(term.size(self._shells[1]) for term in group) for group in self.others]
        for index, own in enumerate(sizes):
            rest = sum(sizes[index + 1 :])
            rate = rate + 4 * h**2 * (own**2 * rest / 24 + own * rest**2 / 12)
        return rate

    def _unitary(self, formula: ProductFormula, h: float) -> np.ndarray:
        """Seen from the middle of a step, each factor's generator is conjugated by those between.

        The powers of h below the order p cancel. What is left of each is at most (a + b x)^p / p!,
        for the weights a of V and b of B in between, where x^q stands for a commutator of q B's.
        """
        p, mu, count = formula.order, self._plain[0], len(self.others)
        factors = formula.factors(count + 1)
        middle, *later = factors[len(factors) // 2 :]
        between, words = np.zeros(2), np.zeros(p + 2)
        between[int(middle.group == 0)] = abs(middle.weight) / 2
        for factor in later:
            own = np.eye(2)[int(factor.group == 0)] * abs(factor.weight)
            words = polynomial.polyadd(words, 2 * np.convolve(own, polynomial.polypow(between, p)))
            between = between + own
        words = polynomial.polyadd(words, np.convolve([1, 1], polynomial.polypow(between, p)))
        rate = np.zeros(())
        for q in range(count == 1, p + 1):
            j = p + 1 - q
            rate = rate + words[q] * (2 * mu[0]) ** (j - 1) * j**q * mu[q]
        return rate * h**p / math.factorial(p + 1)

    @cached_property
    def _growth(self) -> float:
        """The factor by which the groups, each shifted to be a contraction, were divided."""
        moving = [term for term in self.first if term.is_plain and not term.turns]
        surveys = (survey(axis, s) for term in moving for axis, s in term.symbols.items())
        extra = sum(each.ring_ceiling - each.ceiling() for each in surveys if self._is_plain)
        return math.exp(min(self.T * (self.grid.ceiling() + extra), 700))

    @cached_property
    def _shells(self) -> tuple[np.ndarray, dict[Axis, np.ndarray]]:
        """What the damping leaves in each shell of the other axes, and the shell's largest angle.

        Nothing changes the wavenumbers of those axes, so each shell has an equation of its own.
        """
        grid, weights, angles = self.grid, np.ones(()), {}
        used = {axis for group in grid.layers[1:] for term in group for axis in term.symbols}
        for index, axis in enumerate(sorted(used - grid.alternating)):
            edge = window_edge(grid.window(axis))
            edges, left = np.array([edge]), np.ones(1)
            if (term := grid.damping(axis)) and edge and index < 3:
                edges = np.unique(np.round(np.geomspace(1, edge, SHELLS)))
                own = survey(axis, term.symbols[axis])
                tops = np.array([own.ceiling(inner) for inner in [-1, *edges[:-1]]])
                left = np.exp(self.T * (tops - tops[0]))
            shape = (-1,) + (1,) * index
            weights = weights * left.reshape(shape)
            angles[axis] = np.minimum(axis.angles(edges), math.pi).reshape(shape)
        return weights, angles

    @property
    def _is_plain(self) -> bool:
        return all(term.is_plain for term in self.first)

    @cached_property
    def _plain(self) -> tuple[list[np.ndarray], np.ndarray]:
        """The moments for the change of B's symbol, and the size of what they leave out."""
        if not self._is_plain:
            span = 2 * sum(term.size(self._shells[1]) for term in self.first)
            size = sum(term.size(self._shells[1]) for group in self.others for term in group)
            return [np.asarray(size * span**q) for q in POWERS], np.zeros(())
        return self._moments({axis: [_change(t) for t in terms] for axis, terms in self._by_axis})

    @cached_property
    def _smoothed(self) -> list[np.ndarray] | None:
        """The moments for a d with |change of B| <= d (s + s') and |change of s| <= d."""
        if not self._is_plain or all(term.turns for term in self.first):
            return None
        gamma = MARGIN / self.T
        changes: dict[Axis, list[Change]] = {}
        for axis, terms in self._by_axis:
            changes[axis] = []
            for term in terms:
                steepness, span = _change(term)
                if term.turns:
                    steepness, span = (each / (2 * math.sqrt(gamma)) for each in (steepness, span))
                else:
                    own = survey(axis, term.symbols[axis])
                    steepness, span = own.root_steepness(gamma / len(self._by_axis)), span**0.5
                changes[axis].append(Change(steepness, span))
        return self._moments(changes)[0]

    @cached_property
    def _bend(self) -> np.ndarray:
        """A bound on |[V, [V, B]]| by the second differences of B's symbol.

        It needs all shifts of V to commute, so V may have no symbol on an axis that it shifts.
        """
        shifted = (self.grid.alternating & set(t.symbols) for own in self.others for t in own)
        if not self._is_plain or any(shifted):
            return np.asarray(math.inf)
        changes = {
            axis: [
                Change(
                    math.sqrt(sum(survey(axis, t.symbols[axis]).bend() for t in terms)), math.inf
                )
            ]
            for axis, terms in self._by_axis
        }
        return self._moments(changes)[0][1] ** 2

    @cached_property
    def _by_axis(self) -> list[tuple[Axis, list[GridTerm]]]:
        axes = sorted({axis for term in self.first for axis in term.symbols})
        return [(axis, [term for term in self.first if axis in term.symbols]) for axis in axes]

    def _moments(self, changes: Mapping[Axis, list[Change]]) -> tuple[list[np.ndarray], np.ndarray]:
        (weights, angles), terms = self._shells, [term for own in self.others for term in own]
        whole = sum(len(t.profiles) * float(np.max(weights * t.size(angles))) for t in terms)
        share = min(self.tolerance / max(2 * self.T * self._growth * whole, 1e-300), 1e-2)
        total, noise = [np.zeros(())] * len(POWERS), np.zeros(())
        for term in terms:
            size = GridTerm(term.factor, term.turns, term.symbols).size(angles)
            moments, dropped = reduce(
                sum_of_shifts,
                (profile_moments(profile, changes, share) for profile in term.profiles),
            )
            total = [old + size * new for old, new in zip(total, moments, strict=True)]
            noise = noise + size * dropped
        return total, noise


def _change(term: GridTerm) -> Change:
    ((axis, symbol),) = term.symbols.items()
    own = survey(axis, symbol)
    return Change(own.steepness(), own.ring_ceiling + survey(axis, -symbol).ring_ceiling)
