"""Bounds on the error of varying steps, on their unknowns and on |C^-1|, by a scalar majorant.

The steps trace a continuous, piecewise polynomial y that solves the equation up to a defect, and
the propagator carries each step's defect to the end. Vectors at time t are measured by the
largest |Phi(u, t) v| exp(G(t) - G(u)) over u >= t. That lies between |v| and factor |v|, and grows
by at most exp(G(t') - G(t)) until t', so a product of steps pays the envelope's factor once.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from qode.system.bounds import block_gains
from qode.system.varying.envelope import Envelope, accumulate
from qode.system.varying.expansion import Expansion
from qode.system.varying.scheme import VaryingScheme


class VaryingBounds:
    """Bounds for steps of order k that follow `expansion`.

    Attributes:
        terms: M and B, by step and j, with |x_{i,j}| <= M |x_{i,0}| + B.
        defects: Two rows d and e: the defect of a step integrates to at most d |x_{i,0}| + e.
    """

    def __init__(
        self, expansion: Expansion, k: int, envelope: Envelope, x0_norm: float, b_norm: float
    ) -> None:
        self.expansion, self.k = expansion, k
        self.terms, tails = _majorant(expansion, k, b_norm)
        self.defects = tails + expansion.A_errors * self.terms.sum(axis=2)
        self.defects[1] += b_norm * expansion.b_errors
        self._factor, self._start = envelope.factor, envelope.factor * x0_norm
        self._logs = np.diff(envelope.at(expansion.edges))
        # From any time in a step to any later one in it, into the measure of that time.
        self._entry = envelope.factor * np.exp(np.minimum(envelope.climbs(expansion.edges), 200))
        powers = np.arange(1, expansion.drive.shape[2] + 1)
        self._driven = b_norm * ((expansion.drive_norms / powers).sum(axis=1) + expansion.b_errors)
        self._chains: dict[float, tuple[float, float]] = {}

    @cached_property
    def _step_logs(self) -> np.ndarray:
        """The logarithm of the norm of each step's matrix: that of Phi, and the defect."""
        return np.logaddexp(self._logs, np.log(self._entry * self.defects[0] + 1e-300))

    @cached_property
    def starts(self) -> np.ndarray:
        """Bounds on |x_{i,0}|, for i = 0, ..., m."""
        inputs = self._entry * (self._driven + self.defects[1])
        return np.minimum(accumulate(self._step_logs, inputs, self._start), 1e120)

    @cached_property
    def errors(self) -> np.ndarray:
        """Bounds on |x_{i,0} - x(t_i)|, for i = 0, ..., m."""
        if self.starts.max() == 1e120:
            return np.full(len(self.starts), math.inf)
        return accumulate(self._logs, self._added(self.starts))

    @property
    def dense_error(self) -> float:
        """A bound on |y(t) - x(t)| at all times."""
        return float(
            (self._entry / self._factor * self.errors[:-1] + self._added(self.starts)).max()
        )

    @property
    def peak(self) -> float:
        """A bound on |x(t)| at all times."""
        return float((self._entry * (self._solution[:-1] / self._factor + self._driven)).max())

    @property
    def shares(self) -> np.ndarray:
        """About what each step adds to the final error, were the others exact."""
        onward = self._logs.sum() - self._logs.cumsum()
        with np.errstate(over="ignore"):
            return np.exp(np.minimum(onward, 200)) * self._added(self._solution)

    @property
    def term_norms(self) -> np.ndarray:
        """Bounds on |x_{i,j}|, by i and j."""
        return self.terms[0] * self.starts[:-1, None] + self.terms[1]

    def gains(self, scheme: VaryingScheme) -> tuple[float, float]:
        """The norms of the blocks of C^-1 from the Taylor slots to themselves, and to x(T)."""
        if scheme.carry not in self._chains:
            logs = self._step_logs[1:] + math.log(scheme.carry)
            final = math.sqrt(accumulate(2 * logs, np.ones(len(logs)), 1.0)[-1])
            self._chains[scheme.carry] = _chain_norm(logs[:-1]) if len(logs) else 0.0, final
        route = *self._one_step, *self._chains[scheme.carry]
        return block_gains(scheme, *(np.array([each]) for each in route))

    @cached_property
    def _one_step(self) -> tuple[np.ndarray, np.ndarray]:
        """Bounds on the inverse of any one step, and on how each slot enters the sum that ends it.

        A unit in slot j acts as the source j s^(j-1), so it reaches that sum as a mean of Phi, up
        to its own defect.
        """
        k, majorant = self.k, self.expansion.majorant.max(axis=0)
        within, beyond = np.eye(k + 1), np.full(k + 1, self.expansion.A_errors.max())
        with np.errstate(all="ignore"):
            for j in range(k + 1):
                for later, size in enumerate(majorant, j + 1):
                    if later <= k:
                        within[later] += size / later * within[j]
                    else:
                        beyond[j] += size / later
            mean = self._entry.max() * (1 + beyond @ within)
            return within, np.fmin(self._factor * within.sum(axis=0), mean)

    @cached_property
    def _solution(self) -> np.ndarray:
        """Bounds on |x(t_i)|."""
        return np.minimum(accumulate(self._logs, self._entry * self._driven, self._start), 1e120)

    def _added(self, starts: np.ndarray) -> np.ndarray:
        """The error that each step adds, for these bounds on |x_{i,0}|."""
        with np.errstate(over="ignore"):
            return self._entry * (self.defects[0] * starts[:-1] + self.defects[1])


def _majorant(expansion: Expansion, k: int, b_norm: float) -> tuple[np.ndarray, np.ndarray]:
    """The steps' recurrence on norms, for a unit start and for b, and the sums of what it drops."""
    a, drive = expansion.majorant, expansion.drive_norms
    terms = np.zeros((2, expansion.m, k + 1 + a.shape[1]))
    terms[0, :, 0] = 1
    terms[1, :, 1 : drive.shape[1] + 1] = b_norm * drive
    for j in range(k + 1):
        terms[..., j] = np.minimum(terms[..., j] / max(j, 1), 1e100)
        terms[..., j + 1 : j + 1 + a.shape[1]] += a * terms[..., j, None]
    return terms[..., : k + 1], terms[..., k + 1 :] @ (1 / np.arange(k + 1, terms.shape[2]))


def _chain_norm(logs: np.ndarray) -> float:
    """A bound on the norm of K, where K v is `accumulate` of v.

    K has no negative entry, so |K|^2 <= max (K^T K v) / v for every positive v (Collatz and
    Wielandt). A few rounds of the power method give a good v.
    """
    v = np.ones(len(logs) + 1)
    for _ in range(3):
        forward = accumulate(logs, v[1:], v[0])[::-1]
        image = accumulate(logs[::-1], forward[1:], forward[0])[::-1]
        if not image.max() < 1e200:
            return math.inf
        square, v = float((image / v).max()), image / image.max() + 1e-100
    return math.sqrt(square)
