"""Inversion by a linear combination of Chebyshev polynomials, the paper's own choice.

Childs, Kothari and Somma (arXiv:1511.02306): T_{2j+1} of the block is one query and j steps of a
quantum walk, and an index register holds the coefficients of a series for 1/x.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.source import Oracles
from qode.encodings.system import SystemEncoding
from qode.gates.block import Block, Builder
from qode.gates.logic import equals, phase_if
from qode.gates.stream import repeat
from qode.inversion.polynomials import Filter, chebyshev_coefficients
from qode.inversion.powers import run_lengths, selection
from qode.inversion.sequence import Advance
from qode.methods.diagram import Box, Panel
from qode.methods.history.qsvt import QSVT
from qode.methods.history.solver import (
    BACKWARD,
    FORWARD,
    SystemNorms,
    Tuning,
)


class LCU(QSVT):
    """The polynomial of `QSVT`, divided by the 1-norm of its Chebyshev coefficients."""

    method = "lcu"

    def __init__(self, oracles: Oracles, system: SystemEncoding, tuning: Tuning) -> None:
        super().__init__(oracles, system, tuning)
        del self.registers["signal"]
        self.registers["index"] = len(run_lengths(tuning.filter.n))
        self.is_slow_to_build = self.queries > 20_000  # its index takes a rotation for each term

    @classmethod
    def estimate(cls, norms: SystemNorms, tolerance: float) -> Tuning:
        return QSVT.tune(norms, tolerance)

    @classmethod
    def _divisor(cls, chosen: Filter) -> float:
        return float(np.abs(chebyshev_coefficients(chosen.inverse, 2 * chosen.n - 1)).sum())

    @cached_property
    def _coefficients(self) -> np.ndarray:
        return chebyshev_coefficients(self.polynomial, self.queries)[1::2]

    @property
    def distinct_steps(self) -> int:
        return 0  # the walk repeats a single step

    def core_panels(self) -> list[Panel]:
        reflect = Box("reflect", "phase", ("branch", "ancilla"), ("index",))
        return [
            Panel([[self._source_box, Box("load", "state", ("index",))], [BACKWARD]]),
            Panel([[reflect], [FORWARD], [reflect], [BACKWARD]], self.queries // 2),
            Panel([[Box("unload", "state", ("index",))]]),
        ]

    def build_core(self, c: Builder) -> None:
        encoded = range(self.system.width)
        index = range(self.system.width, c.width)
        load, unload = selection(self._coefficients)
        c.inline(self.oracles.source(self.scheme), *range(self.num_kept_qubits))
        if index:
            c.add(load, *index)
        c.add(self.system.gate.adjoint, *encoded)
        walks = [self._walk()]
        for qubit, length in zip(index, run_lengths(len(self._coefficients)), strict=True):
            repeat(c, walks, length, *encoded, qubit)
        if index:
            c.add(unload, *index)

    def _walk(self) -> Block:
        """A step of the walk. Only its reflections are controlled: without them it cancels."""
        control = self.system.width
        c = Builder(control + 1)
        for gate in (self.system.gate, self.system.gate.adjoint):
            phase_if(c, math.pi, {control: 1} | equals(range(self.num_kept_qubits, control)))
            c.add(gate, *range(control))
        return c.block("walk")

    def emulate(self, advance: Advance) -> np.ndarray:
        block = self._block()
        adjoint = sparse.csr_array(block.conj().T)
        even = self._source()
        odd = adjoint @ even
        total = self._coefficients[0] * odd
        advance(2)
        for coefficient in self._coefficients[1:]:
            even = 2 * (block @ odd) - even
            odd = 2 * (adjoint @ even) - odd
            total += coefficient * odd
            advance(4)
        return total
