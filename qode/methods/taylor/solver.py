"""The whole time span as one Taylor series, applied as a linear combination of powers.

For m = 1 the inverse of C is a finite series in A. With B = (A + sI) / alpha,

    x(T) = sum_j gamma_j B^j x0 + beta_j B^j b,

where gamma_j is exp(-st) (alpha t)^j / j! at t = T, and beta_j is its integral up to T.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.gates.block import Block, Builder, registers
from qode.gates.encoding import Encoding
from qode.inversion.powers import run_lengths, selection
from qode.inversion.product import Products
from qode.inversion.sequence import Advance
from qode.methods.diagram import Box, Panel, oracles_label
from qode.methods.solver import Outcome, Solver
from qode.methods.taylor.layers import PEAK, SeriesLayers
from qode.problems import states


@dataclass(frozen=True, eq=False)
class KeptTerms:
    """The terms that are kept.

    Attributes:
        shift: s.
        first: The lowest order. A large shift makes the orders far below alpha T negligible.
        coefficients: For x0 and for b, a row gamma_j |x0| or beta_j |b|; a zero source has none.
    """

    shift: complex
    first: int
    coefficients: np.ndarray

    @property
    def order(self) -> int:
        return self.first + self.coefficients.shape[1] - 1


class Taylor(Solver):
    """Applies `series` with `A`, which encodes the shifted matrix.

    The terms are chosen by the register `order`, or if `layered` by the one qubit `signal`. That
    needs the coefficients of each source to share their phase.
    """

    method = "taylor"

    def __init__(
        self, oracles: Oracles, A: Encoding, series: KeptTerms, *, layered: bool = False
    ) -> None:
        self.oracles, self.A, self.series, self.layered = oracles, A, series, layered
        self.queries = series.order
        self.scale = float(np.abs(series.coefficients).sum()) / (PEAK if layered else 1)
        self.num_kept_qubits = A.num_system_qubits
        self._lengths = run_lengths(series.coefficients.shape[1])
        self._products = Products(A)
        self._chooser = "signal" if layered else "order"
        runs = [series.order] if layered else [series.first, *self._lengths]
        self.registers = {
            "system": A.num_system_qubits,
            self._chooser: 1 if layered else len(self._lengths),
            "source": len(series.coefficients) - 1,
            "ancilla": self._products.num_ancillas(runs),
        }

    @property
    def drawing_order(self) -> tuple[str, ...]:
        return "ancilla", self._chooser, "source"

    def core_panels(self) -> list[Panel]:
        loaded = ("source",) if self.layered else ("order", "source")
        step = [[Box("$O_A$", "query", ("system", "ancilla"), (self._chooser,))]]
        if self.layered:
            step.append([Box("turn", "phase", ("signal",), ("source",))])
        return [
            Panel([[Box("load", "state", loaded)]]),
            Panel([[Box(oracles_label(self.oracles), "state", ("system",), ("source",))]]),
            Panel(step, self.queries),
            Panel([[Box("unload", "state", loaded)]]),
        ]

    def build_core(self, c: Builder) -> None:
        system, order, source, ancillas = registers(*self.registers.values())
        chosen = source if self.layered else (*order, *source)
        load, unload = selection(self._sums if self.layered else self.series.coefficients)
        _apply(c, load, *chosen)
        self.oracles.apply(c, source[0] if source else None)
        if self.layered:
            c.add(self._layers, *range(c.width))
        elif self.queries:
            runs = [(self.series.first, None), *zip(self._lengths, order, strict=True)]
            powers = Builder(c.width)
            self._products.apply(powers, runs, system, ancillas)
            c.add(powers.block("powers"), *range(c.width))
        _apply(c, unload, *chosen)

    @cached_property
    def _layers(self) -> SeriesLayers:
        return SeriesLayers(self._products, self.series.first, np.abs(self.series.coefficients))

    @property
    def _sums(self) -> np.ndarray:
        return self.series.coefficients.sum(axis=1, keepdims=True)

    def observe(self, kept: np.ndarray) -> np.ndarray:
        return kept[: self.oracles.problem.size]

    def emulate(self, advance: Advance) -> np.ndarray:
        problem, series = self.oracles.problem, self.series
        pairs = (problem.x0, problem.x0_norm), (problem.b, problem.b_norm)
        terms = np.array([states.to_vector(v, problem.size) / norm for v, norm in pairs if norm])
        terms = terms[: len(series.coefficients)].T
        shifted = problem.operator.matrix + series.shift * sparse.eye_array(problem.size)
        block = shifted / (self.A.alpha or 1)
        coefficients = series.coefficients
        if self.layered:
            coefficients = self._sums * self._layers.coefficients() / PEAK
        total = np.zeros(problem.size)
        for order in range(series.order + 1):
            if order:
                terms = block @ terms
                advance(2)
            if order >= series.first:
                total = total + terms @ coefficients[:, order - series.first]
        return total / self.scale

    def read(self, observed: np.ndarray) -> Outcome:
        return Outcome(observed, self.scale)


def series_terms(alpha: float, shift: complex, T: float) -> tuple[np.ndarray, np.ndarray]:
    """gamma_j and beta_j / T, out to where the rest is below 1e-30 of their sums."""
    mean, decay = alpha * T, shift * T
    count = math.ceil(mean + 14 * math.sqrt(mean) + 40)
    orders = np.arange(1, count)
    mode = int(mean)
    # Products that start at the largest term neither overflow nor lose digits.
    lower = np.cumprod(orders[:mode][::-1] / mean)[::-1]
    poisson = np.concatenate([lower, [1.0], np.cumprod(mean / orders[mode:])])
    gamma = np.exp(mean - decay) * poisson / poisson.sum()
    # Integration by parts links neighbouring beta_j. Each direction is stable in its own case.
    if abs(decay) <= mean:
        steps = gamma / np.arange(1, count + 1)
        return gamma, _recurrence(steps[::-1], decay / mean if mean else 0.0)[::-1]
    steps = np.append(-np.expm1(-decay), -gamma[1:]) / decay
    return gamma, _recurrence(steps, mean / decay)


def _recurrence(steps: np.ndarray, ratio: complex) -> np.ndarray:
    """y_j = steps_j + ratio y_{j-1}, by doubling."""
    values, reach = steps.copy(), 1
    while reach < len(values):
        values[reach:] = values[reach:] + ratio * values[:-reach]
        ratio, reach = ratio * ratio, 2 * reach
    return values


def _apply(c: Builder, block: Block, *qubits: int) -> None:
    if qubits:
        c.add(block, *qubits)
    else:
        c.phase += block.body.phase
