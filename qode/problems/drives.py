"""Signals that solve small linear equations: their derivatives, integrals and sums.

For b(t) = sum_r b_r u_r(t)[0] with du_r/dt = G_r u_r, the vector (x, u_1, u_2, ...) has a constant
matrix.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from scipy import linalg, sparse

from qode.errors import LimitError
from qode.problems.signals import Exponential, Function, Polynomial, Signal, Sinusoid
from qode.problems.varying import Term
from qode.support.arrays import norm


def with_signals(
    A: sparse.csr_array, x0: np.ndarray, b: Sequence[Term], T: float, size_of_A: float | None = 0.0
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray] | None:
    """The A, x0 and b of that constant equation; None if a signal has no such G.

    The signals feed x at about the rate `size_of_A`, or with None at 1 / T. That makes u larger,
    but adds only about 1 / T to the rate at which the norm of (x, u) can grow. A sinusoid is
    then held as two complex exponentials, since an encoding overshoots less for a diagonal G.
    """
    size, T = len(x0), T or 1.0
    constant = sum((vector for vector, signal in b if signal is None), np.zeros(size))
    blocks, starts, columns = [A], [x0], []
    for vector, signal in b:
        if signal is None or not norm(vector):
            continue
        if (generator := signal.generator(T)) is None:
            return None
        G, start = generator
        # x gains about b u / rate from u, so in this unit u is about as large as what it drives.
        fastest = 0.0 if size_of_A is None else max(float(np.linalg.norm(G, 2)), size_of_A)
        rate = max(1 / T, fastest / 2)
        first = np.eye(len(G))[0]
        if size_of_A is None and np.tril(G, -1).any():
            G, modes = linalg.schur(G, output="complex")
            start, first = modes.conj().T @ start, modes[0]
            G[np.abs(G) < 1e-15 * np.abs(G).max()] = 0
        blocks.append(G)
        starts.append(start * norm(vector) / rate)
        columns.append(np.outer(vector * (rate / norm(vector)), first))
    if not columns:
        return A, x0, constant
    x0 = np.concatenate(starts)
    coupling = sparse.hstack([sparse.csr_array((size, size)), *columns], format="csr")
    coupling.resize(len(x0), len(x0))
    joint = sparse.csr_array(sparse.block_diag(blocks)) + coupling
    return joint, x0, np.pad(constant, (0, len(x0) - size))


class Filtered(Signal):
    """The first entry of u, for du/dt = G u and u(0) = `start`."""

    def __init__(self, G: np.ndarray, start: np.ndarray) -> None:
        self.G, self.start = G, start

    @classmethod
    def impulse(cls, rate: complex) -> Filtered:
        """exp(rate t)."""
        return cls(np.array([[rate]]), np.ones(1))

    @classmethod
    def of(cls, signal: Signal | None, rate: complex, T: float) -> Filtered:
        """The g with dg/dt = rate g + f and g(0) = 0, where f is the signal, or 1 for None."""
        generator = signal.generator(T) if signal else (np.zeros((1, 1)), np.ones(1))
        if generator is None:
            raise LimitError("states that only receive need polynomials, sinusoids or exponentials")
        G, start = generator
        joint = linalg.block_diag([[rate]], G) * 1.0
        joint[0, 1] = 1 / T
        return cls(joint, np.append(0, T * start))

    def __call__(self, t: Any) -> np.ndarray:
        return linalg.expm(np.multiply.outer(t, self.G))[..., 0, :] @ self.start


def has_derivative(signal: Signal | None) -> bool:
    """Whether `derivative` knows this signal; None, which is 1, needs none."""
    return signal is None or isinstance(signal, Polynomial | Sinusoid | Exponential)


def derivative(signal: Signal) -> tuple[complex, Signal | None]:
    """A number and a signal whose product is the derivative."""
    if isinstance(signal, Exponential):
        return signal.rate, signal
    if isinstance(signal, Sinusoid):
        return signal.omega, replace(signal, phase=signal.phase + math.pi / 2)
    assert isinstance(signal, Polynomial)
    coefficients = tuple(polynomial.polyder(signal.coefficients).tolist())
    return (1.0, Polynomial(coefficients)) if len(coefficients) > 1 else (coefficients[0], None)


def product(f: Signal | None, g: Signal | None) -> Signal | None:
    """The product of two signals, where None is 1."""
    if f is None or g is None:
        return f or g
    return Function(lambda t: (f(t) * g(t)).item(), (*f.breaks, *g.breaks))
