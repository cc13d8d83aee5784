"""How the user's x is read from the solution y of the problem that a method solves."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qode.gates.block import Block, Builder
from qode.gates.scaling import damp
from qode.problems.base import Problem
from qode.support.arrays import qubits_for
from qode.system.growth import Growth


@dataclass(frozen=True, eq=False)
class Readout:
    """x = scale * weights * y[:size], with weights in [0, 1].

    The qubits of y above those of x form the register `block`, which must read 0, so any entries
    of y between `size` and the next power of two must be 0. The weights are rotations of one more
    qubit, the register `units`, which must read 0 too.
    """

    size: int
    scale: float = 1.0
    weights: np.ndarray | None = None

    @property
    def num_qubits(self) -> int:
        return qubits_for(self.size)

    def kept(self, y: np.ndarray) -> np.ndarray:
        """The amplitudes x / scale that are left of y, along its last axis."""
        return y[..., : self.size] * (1.0 if self.weights is None else self.weights)

    def after(self, units: np.ndarray) -> Readout:
        """The same readout of z, for y = units * z."""
        weights = self.kept(units)
        top = float(weights.max())
        uniform = weights.min() >= top * (1 - 1e-15)
        return Readout(self.size, self.scale * top, None if uniform else weights / top)

    @cached_property
    def gate(self) -> Block | None:
        """Applies the weights to the qubits of x, with the qubit `units` last."""
        if self.weights is None:
            return None
        count = self.num_qubits
        c = Builder(count + 1)
        free = np.full(2**count - self.size, np.nan)
        damp(c, np.append(self.weights, free), range(count), count, None)
        return c.block("units")

    @property
    def cx(self) -> int:
        return self.gate.cx if self.gate else 0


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
