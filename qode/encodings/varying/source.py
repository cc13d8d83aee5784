"""The right-hand side of a varying system, whose part with b is a table over step and slot."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg

from qode.encodings.source import Oracles
from qode.gates.block import Block, Builder, registers
from qode.gates.logic import equals, phase_if, single_control
from qode.gates.preparation import prepare
from qode.problems import states
from qode.problems.linear import LinearODE
from qode.problems.states import State
from qode.problems.varying import terms_of
from qode.support.arrays import norm
from qode.system.scheme import Scheme
from qode.system.varying.scheme import VaryingScheme


class Directions:
    """Orthonormal q_0, q_1, ... that span the terms of b.

    Attributes:
        terms: The terms of b that are not zero.
        sources: Column r holds term r in that basis.
        first: A multiple of q_0, in the form of the term if there is only one.
    """

    first: State | None

    def __init__(self, problem: LinearODE) -> None:
        self.problem = problem
        self.terms = [term for term in terms_of(problem.b) if states.norm(term.value)]
        self.terms *= bool(problem.b_norm)
        self._mirrors: list[tuple[np.ndarray, complex]] = []
        if len(self.terms) < 2:
            self.first = self.terms[0].value if self.terms else None
            self.sources = np.eye(len(self.terms)) * states.norm(self.first)
            return
        columns = np.transpose([states.to_vector(b, problem.size) for b, _ in self.terms])
        span = linalg.orth(columns / [norm(column) for column in columns.T], rcond=2.0**-50)
        if span.shape[1] == problem.size > 1:
            span = np.eye(problem.size)
        elif span.shape[1] > 1:
            (packed, factors), triangle = linalg.qr(span, mode="raw")
            span = span / triangle.diagonal()  # what the reflections make of the basis states
            normals = np.tril(packed, -1) + np.eye(*packed.shape)
            self._mirrors = list(zip(normals.T, factors, strict=True))
        self.vectors, self.first, self.sources = span.T, span[:, 0], span.conj().T @ columns

    @property
    def count(self) -> int:
        return len(self.sources)

    @cached_property
    def vectors(self) -> np.ndarray:
        """A row for each direction."""
        vector = states.to_vector(self.first, self.problem.size)
        return vector[None][: self.count] / (states.norm(self.first) or 1)

    def gate(self, *, controlled: bool) -> Block:
        """Takes basis state r to q_r, by Householder's reflections I - tau v v^dagger."""
        system = range(self.problem.num_qubits)
        c = Builder(len(system) + controlled)
        for v, tau in reversed(self._mirrors):
            normal = prepare(np.pad(v, (0, 2 ** len(system) - len(v))))
            c.add(normal.adjoint, *system)
            condition = equals(system) | ({len(system): 1} if controlled else {})
            phase_if(c, cmath.phase(1 - tau * norm(v) ** 2), condition)
            c.add(normal, *system)
        return c.block("O_b")


@dataclass(frozen=True)
class VaryingOracles(Oracles):
    """O_x, and an O_b that takes basis state r to direction r of b."""

    directions: Directions = field(kw_only=True)

    @cached_property
    def gates(self) -> list[Block]:
        problem, directions = self.problem, self.directions
        constant = LinearODE(problem.A_terms[0].value, problem.x0, problem.T, directions.first)
        gates = Oracles(constant).gates
        return (
            gates if directions.count < 2 else [*gates[:-1], directions.gate(controlled=self.both)]
        )

    @cached_property
    def vectors(self) -> tuple[np.ndarray, np.ndarray]:
        problem = self.problem
        return states.to_vector(problem.x0, problem.size), problem.b_norm * self.directions.vectors

    def source(self, scheme: VaryingScheme, marker: float = 0.0) -> Block:  # type: ignore[override]
        problem = self.problem
        system, taylor, step = registers(problem.num_qubits, scheme.taylor_bits, scheme.step_bits)
        count, _, powers = scheme.drive.shape
        direction = system[: max(count - 1, 0).bit_length()]
        low = taylor[: (powers if count else 0).bit_length()]
        shape = 2 * scheme.last_step, 2 ** len(low), 2 ** len(direction)
        table = np.zeros(shape, scheme.drive.dtype)
        if marker < math.inf:
            steps = table[scheme.first_step : scheme.last_step]
            steps[0, 0, 0] = scheme.step_weights[0] * problem.x0_norm
            if count:
                steps[:, 1 : powers + 1, :count] = problem.b_norm * scheme.drive.transpose(1, 2, 0)
            table /= norm(table)
        table[scheme.last_step, 0, 0] = marker if marker < math.inf else 1

        c = Builder(step[-1] + 1)
        c.add(prepare(table.ravel(), "table"), *direction, *low, *step)
        if self.both:
            with single_control(c, equals(low)) as driven:
                c.x(driven)
                self.apply(c, driven)
                c.x(driven)
        else:
            self.apply(c, None)
        if marker:
            c.cx(step[-1], taylor[0])
        return c.block("source")

    def source_cx(self, scheme: VaryingScheme) -> float:  # type: ignore[override]
        """The table takes one for each angle."""
        count, _, powers = scheme.drive.shape
        bits = (count - 1).bit_length() + powers.bit_length() + scheme.step_bits
        table = 2.0**bits * (1 + np.iscomplexobj(scheme.drive)) if count else scheme.step_bits
        return self.cx + table

    def spare_state(self, scheme: Scheme) -> np.ndarray:
        """The step is that of time T, and the system is what the oracles make of all zeros."""
        x0 = self.vectors[0]
        system = x0 / norm(x0) if self.problem.x0_norm else self.directions.vectors[0]
        return np.pad(system[None], ((0, scheme.last_step - 1), (0, 0)))
