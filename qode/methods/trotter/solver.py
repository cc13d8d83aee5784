"""x(T) as a weighted sum of evolutions, each a product formula."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from qode.encodings.source import Oracles
from qode.gates.block import Builder, registers
from qode.inversion.sequence import Advance
from qode.methods.diagram import Box, Panel, oracles_label
from qode.methods.evolutions.forcing import Span
from qode.methods.evolutions.weights import Weights
from qode.methods.solver import Outcome, Solver
from qode.methods.trotter.action import Propagation
from qode.methods.trotter.evolution import Evolution
from qode.problems import states

MAX_COUNTED_GATES = 6000  # of a step; a longer one is ranked by formula
MAX_POWERED_SIZE = 256


class Trotter(Solver):
    """Loads `weights` on the register `index`, applies `evolution`, and unloads them.

    With b, the qubit `source` tells x from the constant unknowns that drive it. `unit` is that of
    the span's gain.
    """

    method = "trotter"
    queries = 0
    basis = None

    def __init__(
        self, oracles: Oracles, span: Span, weights: Weights, evolution: Evolution, unit: float
    ) -> None:
        self.oracles, self.span, self.weights, self.evolution = oracles, span, weights, evolution
        self.unit, self.splitting = unit, evolution.network.splitting
        self.num_kept_qubits = oracles.problem.num_qubits
        self.registers = {
            "system": self.num_kept_qubits,
            "source": int(bool(span.coupling)),
            "index": weights.grid.num_qubits,
        }
        self.is_slow_to_build = sum(evolution.counts) > MAX_COUNTED_GATES * evolution.steps

    @property
    def encoding(self) -> str:
        return self.splitting.kind

    @cached_property
    def scale(self) -> float:  # type: ignore[override]
        return self.unit * self.span.gain * self.weights.total

    @property
    def distinct_steps(self) -> int:
        return self.evolution.distinct_gates // self.width + self.weights.grid.size

    @property
    def offset(self) -> float:
        """The multiple of the identity in the shifted L, which the weights apply."""
        return self.splitting.constant.real - self.span.floor * self.oracles.problem.T

    def core_panels(self) -> list[Panel]:
        source = [Box("$R_y$", "state", ("source",)), Box("load", "state", ("index",))]
        step = f"$S_{self.evolution.formula.order}$"
        return [
            Panel([source]),
            Panel([[Box(oracles_label(self.oracles), "state", ("system",), ("source",))]]),
            Panel([[Box(step, "step", ("system", "source"), ("index",))]], self.evolution.steps),
            Panel([[Box("unload", "state", ("index",))]]),
        ]

    def build_core(self, c: Builder) -> None:
        _, source, index = registers(*self.registers.values())
        if source:
            c.ry(self.span.angle, *source)
        self.oracles.apply(c, source[0] if source else None)
        if index:
            c.add(self.weights.load(self.offset), *index)
        c.add(self.evolution.gate, *range(c.width))
        if index:
            c.add(self.weights.unload, *index)
        c.phase -= self.splitting.constant.imag

    def observe(self, kept: np.ndarray) -> np.ndarray:
        return kept[: self.oracles.problem.size]

    def emulate(self, advance: Advance) -> np.ndarray:
        action, nodes = Propagation(self.splitting), self.weights.grid.nodes
        formula, steps = self.evolution.formula, self.evolution.steps
        if self._powers:
            evolved = action.power(formula, steps, nodes) @ self._start()
            advance(2 * self.emulation_passes)
        else:
            evolved = np.tile(self._start(), (len(nodes), 1, 1))
            factors = formula.factors(len(self.splitting.groups))
            for _ in range(steps):
                evolved = action.apply(factors, 1 / steps, nodes, evolved)
                advance(2 * self._step_passes)
        summed = self.weights.phased(self.offset) @ self.observe(evolved[..., 0].T).T
        return np.exp(-1j * self.splitting.constant.imag) * summed / self.weights.total

    def read(self, observed: np.ndarray) -> Outcome:
        return Outcome(observed, self.scale)

    @property
    def emulation_size(self) -> int:
        rows = self.weights.grid.size << self.registers["source"]
        return rows << self.splitting.num_qubits if self._powers else rows

    @property
    def emulation_entries(self) -> float:
        return (4.0 * self.emulation_size + len(self.splitting.parts)) * self.oracles.problem.size

    @property
    def emulation_passes(self) -> int:
        steps = self.evolution.steps
        return (
            self._step_passes * (1 if self._powers else steps) + steps.bit_length() * self._powers
        )

    @property
    def _step_passes(self) -> int:
        return 2 * self.evolution.formula.cycles * len(self.splitting.values)

    @property
    def _powers(self) -> bool:
        """Whether the emulator squares the matrix of a step, rather than take every step."""
        return 2**self.splitting.num_qubits < min(self.evolution.steps, MAX_POWERED_SIZE + 1)

    def _start(self) -> np.ndarray:
        """The state after the oracles, as a column."""
        problem, half = self.oracles.problem, self.span.angle / 2
        sources = (
            (problem.x0, problem.x0_norm, np.cos(half)),
            (problem.b, problem.b_norm, np.sin(half)),
        )
        start = np.zeros((1 + self.registers["source"], 2**problem.num_qubits), dtype=complex)
        for row, (state, norm, share) in zip(start, sources, strict=False):
            if norm:
                row[: problem.size] = share * (states.to_vector(state, problem.size) / norm)
        return start.reshape(-1, 1)
