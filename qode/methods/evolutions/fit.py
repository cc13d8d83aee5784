"""Weights by regularized least squares, with a bound that follows from their residual.

For r(x) = exp(-x) - sum_j c_j exp(-i k_j x) and any a > 0, the operator error is at most

    sqrt((r(0)^2 + r(tau)^2 + integral over [0, tau] of a r^2 + r'^2 / a) / 2).

That is the length of a vector which is linear in the weights, so the fit minimizes the bound
itself. docs/lchs.md derives it, and what the quadrature of the integral can miss.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from scipy import special

from qode.methods.evolutions.grid import Grid
from qode.methods.evolutions.weights import Listed, Weights

BALANCE = 1.3  # a over the radius: about the frequency of the residual
REWEIGHTINGS = 3
DAMPINGS = np.logspace(-32, 2, 35)
REFINEMENT = np.logspace(0, 1, 25)


def fitted(grid: Grid, tau: float, tolerance: float) -> Weights | None:
    """Weights with about the least sum of moduli; None if the grid cannot reach `tolerance`."""
    residual = Residual(grid, tau)
    nodes = grid.nodes[grid.size // 2 :]
    # Least squares with each modulus in units of its last square root tends to the least sum.
    moduli = np.gradient(grid.nodes)[grid.size // 2 :] / (1 + nodes**2)
    for _ in range(REWEIGHTINGS):
        units = np.tile(np.sqrt(moduli), 2)
        allowed = 0.999 * tolerance - residual.allowance(4.0)
        parts = _shortest_solution(residual.matrix * units, residual.target, allowed)
        if parts is None:
            return None
        real, imaginary = np.split(parts * units, 2)
        moduli = np.hypot(real, imaginary)
    half = real + 1j * imaginary
    values = np.append(half[::-1].conj(), half)
    error = residual.bound(values)
    return Listed(grid, values, error) if error <= tolerance else None


class Residual:
    """The bound as |matrix u - target|, for the real and imaginary parts u of the c_j, k_j > 0."""

    def __init__(self, grid: Grid, tau: float) -> None:
        self._tau, self._radius = tau, max(grid.radius, 1.0)
        self._a = a = BALANCE * self._radius
        self._count = 8 * math.ceil((0.7 * self._radius * tau + 32) / 8)
        points, shares = _gauss_rule(self._count)
        x = np.append(tau * points, [0, tau])
        of_values = np.sqrt(np.append(a * tau * shares, [1, 1]) / 2)
        of_slopes = np.sqrt(np.append(tau * shares / a, [0, 0]) / 2)
        rates = np.append(1, 1j * grid.nodes[grid.size // 2 :])
        waves = np.exp(-np.outer(x, rates))
        rows = np.vstack([of_values[:, None] * waves, of_slopes[:, None] * waves * rates])
        self.target = rows[:, 0].real
        self.matrix = 2 * np.hstack([rows[:, 1:].real, -rows[:, 1:].imag])

    def bound(self, values: np.ndarray) -> float:
        """On the operator error of these weights."""
        half = values[len(values) // 2 :]
        sampled = np.linalg.norm(self.matrix @ np.append(half.real, half.imag) - self.target)
        return float(sampled) + self.allowance(float(np.abs(values).sum()))

    def allowance(self, total: float) -> float:
        """For what lies between the samples, and for their rounding.

        Each exponential in r is within 4 z^n / n! of a polynomial of degree below n, for
        z = radius tau / 4 <= n / 2, and the n-point rule integrates its square exactly.
        """
        z, n = self._radius * self._tau / 4, self._count
        between = 4 * math.exp(special.xlogy(n, z) - math.lgamma(n + 1))
        rounding = 2.0**-52 * (2 + z)
        return (1 + total) * (2 * between + rounding) * math.sqrt(1 + self._a * self._tau)


def _shortest_solution(matrix: np.ndarray, target: np.ndarray, allowed: float) -> np.ndarray | None:
    """The shortest u with |matrix u - target| <= allowed, by Tikhonov damping."""
    left, singular, right = np.linalg.svd(matrix, full_matrices=False)
    along = left.T @ target
    beside = np.linalg.norm(target - left @ along)

    def within(dampings: np.ndarray) -> np.ndarray:
        lost = along * dampings[:, None] / (singular**2 + dampings[:, None])
        return dampings[np.hypot(np.linalg.norm(lost, axis=1), beside) <= allowed]

    coarse = within(DAMPINGS)
    if not len(coarse):
        return None
    damping = within(coarse[-1] * REFINEMENT)[-1]
    return right.T @ (along * singular / (singular**2 + damping))


@cache
def _gauss_rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss and Legendre's points and weights on [0, 1]."""
    points, weights = special.roots_legendre(count)
    return (points + 1) / 2, weights / 2
