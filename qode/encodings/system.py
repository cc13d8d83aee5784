"""The block encoding of C, from register arithmetic and one use of A's encoding.

C = I - N, and N has two parts. One moves slot j to j + 1 and applies A; the other sums the slots
of a step into the first slot of the next. Their images are orthogonal, so a qubit can choose
between them for each j and be erased afterwards by asking whether j is 0. That encodes N at its
own norm, and C at 1 + |N|.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from qode.encodings.choice import encode
from qode.encodings.clock import Clock
from qode.gates.arithmetic import Increment
from qode.gates.block import Block, Builder, cheapest, registers
from qode.gates.encoding import Encoding
from qode.gates.logic import below, equals, mark_if, rotate_if, single_control
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.system.scheme import Scheme, assemble, checked_scheme, couple


class SystemEncoding(Encoding):
    """C as a gate on A's system qubits and the clock.

    Values of the clock that no slot uses hold shorter pieces of the same system, which are
    decoupled from the slots and no worse conditioned.
    """

    kind = "system"
    name = "U_C"

    def __init__(self, A: Encoding, clock: Clock) -> None:
        self.A, self.clock, self.scheme = A, clock, clock.scheme
        self.coupling = coupling_norm(self.scheme, A.alpha)
        self.alpha = 1 + self.coupling
        self.num_system_qubits = A.num_system_qubits + clock.num_qubits
        self.num_ancillas = 2 + max(A.num_ancillas, 1)
        self.has_matrix = A.has_matrix and self.num_system_qubits <= 22

    @property
    def indices(self) -> np.ndarray:
        """The basis state for each row of C, so that C is `matrix()[indices][:, indices]`."""
        starts = self.clock.slots[:, None] << self.A.num_system_qubits
        return (starts + np.arange(self.A.size)).ravel()

    def matrix(self) -> sparse.csr_array:
        scheme, clock = self.scheme, self.clock
        size = 2**clock.num_qubits
        early, late = np.arange(size).reshape(2, clock.last_step, -1)
        terms, copies = early[:, : scheme.k + 1], late[:, : scheme.p + 1]
        steps = np.arange(clock.last_step)
        linked = steps[steps & ~(clock.first_step - 1) != 0] if clock.first_step else steps
        ends = (linked[:, None] + 1) << clock.taylor_bits
        sums = couple(size, ends, terms[linked], scheme.carry * scheme.weights)
        padding = couple(size, copies[:, 1:], copies[:, :-1], scheme.gain)
        series = couple(size, terms[:, 1:], terms[:, :-1], scheme.links)
        return assemble(sums + padding, series, self.A.matrix())

    def build(self, c: Builder, control: int | None) -> None:
        clock = self.clock
        system, taylor, step, (active, shift), ancillas = registers(
            self.A.num_system_qubits, clock.taylor_bits, clock.step_bits, 2, self.num_ancillas - 2
        )
        done = step[-1]
        gate = {} if control is None else {control: 1}
        angle = 2 * math.atan(math.sqrt(self.coupling))

        rotate_if(c, "y", angle, active, gate)
        c.inline(self._split(), *taylor, done, active, shift)
        c.cx(shift, active)
        summing = active

        # A sum is dropped, by setting an ancilla, after time T and before the first step.
        mark_if(c, ancillas[0], {summing: 1, done: 1})
        if clock.first_step:
            zeros = {q: 0 for q, bit in equals(step, clock.first_step - 1).items() if not bit}
            mark_if(c, ancillas[0], {summing: 1} | zeros)

        terms = self._terms()
        c.add(terms.adjoint, *taylor[: terms.width - 1], summing)
        c.add(Increment(len(step)), *step, summing)
        self._next_term(c, system, taylor, step, shift, ancillas, summing)

        c.cx(shift, active)
        c.cx(active, shift)
        mark_if(c, shift, {active: 1} | equals(taylor))
        rotate_if(c, "y", angle, active, gate)  # not the inverse: this makes the sign of I - N

    def _next_term(
        self,
        c: Builder,
        system: Sequence[int],
        taylor: Sequence[int],
        step: Sequence[int],
        shift: int,
        ancillas: Sequence[int],
        summing: int,
    ) -> None:
        """Where `shift` is 1, moves on by one slot, and before time T applies A."""
        c.add(self._query(), *system, *ancillas[: self.A.num_ancillas], shift, step[-1])
        c.add(Increment(len(taylor)), *taylor, shift)

    def _query(self) -> Block:
        """A's encoding, where the next qubit is 1 and the one after it is 0."""
        width = self.A.width
        c = Builder(width + 2)
        with single_control(c, {width: 1, width + 1: 0}) as control:
            c.add(self.A.controlled_gate, *range(width), control)
        return c.block("query")

    def _shift_amplitudes(self) -> np.ndarray:
        amplitudes = np.zeros(2 ** self.scheme.k.bit_length())
        amplitudes[: self.scheme.k] = self.scheme.links * self.A.alpha / self.coupling
        return amplitudes

    def _terms(self) -> Block:
        """The state whose overlap with the unshifted part of slot j is carry w_j / |N|."""
        staying = np.sqrt(1 - self._shift_amplitudes() ** 2)
        weights = np.zeros(len(staying))
        weights[: self.scheme.k + 1] = self.scheme.weights
        return prepare(weights / staying, "taylor_sum", control=1)

    def _split(self) -> Block:
        """Where `active` is 1, turns `shift` to the amplitude of the link out of the slot."""
        taylor, (done, active, shift) = registers(self.clock.taylor_bits, 3)
        series = 2 * np.arcsin(self._shift_amplitudes())
        copy = 2 * math.asin(min(1.0, self.scheme.gain / self.coupling))
        low = self.scheme.k.bit_length()

        compared = Builder(shift + 1)
        with single_control(compared, {active: 1, done: 0} | equals(taylor[low:])) as early:
            multiplex(compared, "y", np.append(0 * series, series), shift, [*taylor[:low], early])
        for condition in below(taylor, self.scheme.p):
            rotate_if(compared, "y", copy, shift, condition | {active: 1, done: 1})
        if len(taylor) > low + 3:
            return compared.block("split")

        angles = np.zeros((2, 2, 2 ** len(taylor)))
        angles[1, 0, : len(series)] = series
        angles[1, 1, : self.scheme.p] = copy
        tabled = Builder(shift + 1)
        multiplex(tabled, "y", angles.ravel(), shift, [*taylor, done, active], fresh=True)
        return cheapest(tabled.block("split"), compared.block("split"))


def coupling_norm(scheme: Scheme, alpha: float) -> float:
    """|N| for an A of norm `alpha`. The gain of the copies may be at most this."""
    links = np.append(scheme.links * alpha, 0.0)
    gram = np.diag(links**2) + scheme.carry**2 * np.outer(scheme.weights, scheme.weights)
    return math.sqrt(np.linalg.eigvalsh(gram)[-1])


def encode_system(A: Any, h: float, m: int, k: int, p: int) -> SystemEncoding:
    """The block encoding of the paper's C_{m,k,p}(Ah), for A in any form that a problem takes."""
    return SystemEncoding(encode(A), Clock(checked_scheme(m, k, p, h)))
