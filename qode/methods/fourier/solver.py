"""x(T) from multipliers between Fourier transforms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qode.gates.block import Adjoint, Block, Builder, Op, registers
from qode.gates.preparation import prepare
from qode.gates.stream import repeat
from qode.inversion.sequence import Advance
from qode.methods.diagram import Box, Panel
from qode.methods.fourier.gates import Counted, DiagonalGate, SeriesGate, WaveTransform
from qode.methods.fourier.grid import WaveGrid
from qode.methods.fourier.series import spread
from qode.methods.polynomials.sources import Source, prepare_sources
from qode.methods.solver import Outcome, Solver


class Passage(NamedTuple):
    """Transforms and diagonal gates, applied `times` times. An op leaves out its gate's ancilla."""

    ops: list[Op]
    times: int = 1


class FourierSolver(Solver):
    """Prepares `sources[j]` with the amplitude sqrt(`shares[j]`), runs the passages, and sums.

    Each gate that damps needs an ancilla in 0. A few get one each. More share one, and a counter
    keeps how often it was left in 1, so that success is a count of 0.
    """

    method = "fourier"
    queries = 0
    encoding = "fourier"
    basis = None

    def __init__(
        self,
        grid: WaveGrid,
        sources: Sequence[Source],
        shares: Sequence[float],
        passages: Sequence[Passage],
        phase: float,
        scale: float,
    ) -> None:
        self.grid, self.sources, self.passages = grid, list(sources), passages
        self.phase, self.scale, self.num_kept_qubits = phase, scale, grid.num_qubits
        choice = (len(sources) - 1).bit_length()
        self.shares = np.pad(shares, (0, 2**choice - len(shares)))
        self.dampings = sum(times * sum(map(_damps, ops)) for ops, times in passages)
        self.registers = {
            "system": grid.num_qubits,
            "mirror": len(grid.mirrors),
            "source": choice,
            "ancilla": min(self.dampings, 1 + self.dampings.bit_length()),
        }

    @property
    def distinct_steps(self) -> int:
        gates = {id(op.gate): op.gate for ops, _ in self.passages for op in ops}
        return 1 + sum(gate.cx for gate in gates.values()) // self.width

    @property
    def noise_acceptance(self) -> float:
        """About the probability that the dampings keep a random state."""
        gates = {id(op.gate): op.gate for ops, _ in self.passages for op in ops if _damps(op)}
        return math.prod(gate.mean_square for gate in gates.values())

    @cached_property
    def evolution(self) -> Block:
        """The passages, as one gate."""
        c = Builder(self.width)
        ancillas = list(range(self.width - self.registers["ancilla"], self.width))
        shared = len(ancillas) < self.dampings
        counted = Counted(len(ancillas) - 1) if shared else None
        for ops, times in self.passages:
            if not shared and any(map(_damps, ops)):
                ops, times = ops * times, 1
            own = Builder(self.width) if times > 1 else c
            for op in ops if times else []:
                spare = [ancillas[0] if shared else ancillas.pop(0)] if _damps(op) else []
                own.add(op.gate, *op.qubits, *spare)
                if counted and spare:
                    own.add(counted, *ancillas[1:], *spare)
            if times > 1:
                repeat(c, [own.block("split_step")], times, *range(self.width))
        c.phase += self.phase
        return c.block("evolve")

    def build_core(self, c: Builder) -> None:
        _, _, choice, _ = registers(*self.registers.values())
        weights = prepare(np.sqrt(self.shares), "weights") if choice else None
        if weights:
            c.add(weights, *choice)
        prepare_sources(c, [*self.sources, *self.sources[-1:]][: len(self.shares)], choice)
        c.add(self.evolution, *range(self.width))
        if weights:
            c.add(weights.adjoint, *choice)

    def core_panels(self) -> list[Panel]:
        names = ", ".join(dict.fromkeys(f"${source.name}$" for source in self.sources))
        weights = Panel([[Box("$R_y$", "state", ("source",))]])
        panels = [weights, Panel([[Box(names, "state", ("system",), ("source",))]])]
        for ops, times in self.passages:
            boxes = [_box(op) for op in ops]
            merged = [box for i, box in enumerate(boxes) if not i or box != boxes[i - 1]]
            panels.append(Panel([[box] for box in merged], times))
        return [*panels, weights]

    def observe(self, kept: np.ndarray) -> np.ndarray:
        return kept

    def read(self, observed: np.ndarray) -> Outcome:
        return Outcome(observed, self.scale)

    def emulate(self, advance: Advance) -> np.ndarray:
        """The amplitudes with the ancillas 0, as an array with one axis for each other qubit."""
        among = range(self.width - self.registers["ancilla"])
        weights, size = np.sqrt(self.shares), 2**self.grid.num_qubits
        state = np.zeros((len(weights), 2**self.grid.width), complex)
        for row, source, weight in zip(state, self.sources, weights, strict=False):
            row[:size] = weight * source.vector
        state = state.reshape([2] * len(among))
        for ops, times in self.passages:
            tables = [
                spread(op.gate.diagonal, op.qubits, among)
                if isinstance(op.gate, DiagonalGate)
                else None
                for op in ops
            ]
            for _ in range(times):
                for op, table in zip(ops, tables, strict=True):
                    state = _transformed(state, op) if table is None else state * table
                advance(2 * _passes(ops))
        return np.exp(1j * self.phase) * weights @ state.reshape(len(weights), -1)[:, :size]

    @property
    def emulation_size(self) -> int:
        return len(self.shares) << len(self.grid.mirrors)

    @property
    def emulation_entries(self) -> float:
        return self.emulation_size * 2.0**self.grid.num_qubits

    @property
    def emulation_passes(self) -> int:
        return sum(times * _passes(ops) for ops, times in self.passages)


def _damps(op: Op) -> bool:
    return isinstance(op.gate, DiagonalGate) and op.gate.damps


def _passes(ops: list[Op]) -> int:
    return sum(1 if isinstance(op.gate, DiagonalGate) else len(op.qubits) for op in ops)


def _box(op: Op) -> Box:
    if not isinstance(op.gate, DiagonalGate):
        label = r"QFT$^\dagger$" if isinstance(op.gate, Adjoint) else "QFT"
        return Box(label, "query", ("system", "mirror"))
    if op.gate.damps:
        label = "damp" if isinstance(op.gate, SeriesGate) else "low $k$"
        return Box(label, "step", ("system", "mirror", "source", "ancilla"))
    return Box("phases", "phase", ("system", "mirror", "source"))


def _transformed(state: np.ndarray, op: Op) -> np.ndarray:
    inverse = isinstance(op.gate, Adjoint)
    gate: WaveTransform = op.gate.inverse() if inverse else op.gate
    axes = [state.ndim - 1 - qubit for qubit in reversed(op.qubits)]
    order = [*axes, *(axis for axis in range(state.ndim) if axis not in axes)]
    columns = gate.act(state.transpose(order).reshape(2 ** len(axes), -1), inverse=inverse)
    return columns.reshape(state.shape).transpose(np.argsort(order))
