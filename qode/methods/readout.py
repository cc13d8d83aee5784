"""How the user's x is read from the solution y of the problem that a method solves."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qode.gates.block import Block, Builder
from qode.gates.permutation import permutation
from qode.gates.scaling import damp
from qode.problems.base import Problem
from qode.support.arrays import qubits_for
from qode.system.growth import Growth


class Addition(NamedTuple):
    """A rotation of one `qubit` of y, which adds its two halves with the weights cos and sin."""

    qubit: int
    angle: float


@dataclass(frozen=True, eq=False)
class Readout:
    """x = scale * weights * y[:size], with weights in [0, 1].

    The qubits of y above those of x form the register `block`, which must read 0, so any entries
    of y between `size` and the next power of two must be 0. The weights are rotations of one more
    qubit, the register `units`, which must read 0 too. With fewer weights than unknowns, the top
    qubits of x choose among them, as for fields that each fill a power of two.

    Where y holds x - w and a multiple of w, one after the other, `lift` first adds the two. Where
    x lies scattered among zeros, a permutation at last brings entry `places[i]` to i.
    """

    size: int
    scale: float = 1.0
    weights: np.ndarray | None = None
    lift: Addition | None = None
    places: np.ndarray | None = None

    @property
    def num_qubits(self) -> int:
        """Those of x."""
        return qubits_for(self.size if self.places is None else len(self.places))

    @property
    def weighted_qubits(self) -> range:
        """The qubits of x that choose its weight."""
        count = 0 if self.weights is None else qubits_for(len(self.weights))
        return range(qubits_for(self.size) - count, qubits_for(self.size))

    def kept(self, y: np.ndarray) -> np.ndarray:
        """The amplitudes x / scale that are left of y, along its last axis."""
        x = y[..., : self.size]
        if self.lift:
            added = y[..., 2**self.lift.qubit :][..., : self.size]
            x = math.cos(self.lift.angle) * x + math.sin(self.lift.angle) * added
        if self.weights is not None:
            x = x * self._spread(self.weights, qubits_for(self.size))
        return x if self.places is None else x[..., self.places]

    def after(self, units: np.ndarray) -> Readout:
        """The same readout of z, for y = units * z. Fewer units than x has go by top qubits."""
        assert not self.lift, "units come before a lift"
        weights = units[: self.size]
        if self.weights is not None:
            count = qubits_for(max(len(weights), len(self.weights)))
            first, second = self._spread(weights, count), self._spread(self.weights, count)
            weights = first[: len(second)] * second[: len(first)]
        top = float(weights.max())
        uniform = weights.min() >= top * (1 - 1e-15)
        return replace(self, scale=self.scale * top, weights=None if uniform else weights / top)

    def adding(self, qubit: int, ratio: float) -> Readout:
        """The same readout of (y - w, w / ratio), whose halves this `qubit` tells apart."""
        lift = Addition(qubit, math.atan(ratio))
        return replace(self, scale=self.scale * math.hypot(1, ratio), lift=lift)

    @cached_property
    def gate(self) -> Block | None:
        """Applies the weights to the `weighted_qubits`, with the qubit `units` last."""
        if self.weights is None:
            return None
        count = len(self.weighted_qubits)
        c = Builder(count + 1)
        free = np.full(2**count - len(self.weights), np.nan)
        damp(c, np.append(self.weights, free), range(count), count, None)
        return c.block("units")

    @cached_property
    def gathering(self) -> Block | None:
        """The permutation for `places`."""
        if self.places is None:
            return None
        others = np.setdiff1d(np.arange(2 ** qubits_for(self.size)), self.places)
        return permutation(np.argsort(np.append(self.places, others)))

    @property
    def cx(self) -> int:
        return sum(gate.cx for gate in (self.gate, self.gathering) if gate)

    def _spread(self, weights: np.ndarray, count: int) -> np.ndarray:
        """The weight for each value of the top `count` qubits of x."""
        return np.repeat(weights, 2 ** (count - qubits_for(len(weights))))[: self.size]


@dataclass(frozen=True, eq=False, kw_only=True)
class Reduction:
    """The user's problem, and what was spent in reducing it to one that the methods take.

    Attributes:
        errors: The distance from the readout of the exact y(T) to x(T), relative to |x(T)|,
            by source.
        trajectory_error: That distance at any time, in the user's units.
        notes: What the reductions did, as rows for the plan's table.
        scaling: The unit of each unknown, if they were rescaled.
        order: Of the Carleman linearization, if there is one.
        growth: A bound on |exp(At)| for the reduced problem, from the structure of the user's.
        is_solved: Whether a reduction took `final_norm` from a classical solve.
    """

    problem: Problem
    readout: Readout
    errors: dict[str, float] = field(default_factory=dict)
    trajectory_error: float = 0.0
    notes: dict[str, str] = field(default_factory=dict)
    scaling: np.ndarray | None = None
    order: int | None = None
    growth: Growth | None = None
    is_solved: bool = False

    @classmethod
    def of(cls, problem: Problem) -> Reduction:
        """The reduction of solving `problem` as it stands."""
        return cls(problem=problem, readout=Readout(problem.size))

    @property
    def error(self) -> float:
        return sum(self.errors.values())
