"""The block encoding of C, from register arithmetic and one use of A's encoding.

C = I - N, and N has two parts. One moves slot j to j + 1 and applies A; the other sums the slots
of a step into the first slot of the next. Two qubits, `shift` and `summing`, choose among the three
for each j. The images of the two parts of N are orthogonal, so the choice between them can be
erased afterwards, and N is encoded at its own norm. The sum is gathered at the last value of j, so
that one increment serves both parts, and its carry does the erasing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from scipy import sparse

from qode.encodings.choice import encode
from qode.gates.arithmetic import increment
from qode.gates.block import Block, Builder, cheapest, registers
from qode.gates.encoding import Encoding
from qode.gates.logic import below, equals, mark_if, rotate_if, single_control
from qode.gates.multiplexor import multiplex
from qode.gates.preparation import prepare
from qode.problems.linear import LinearODE
from qode.system.definition import checked_scheme
from qode.system.scheme import Scheme, couple, shifted


class SystemEncoding(Encoding):
    """C as a gate on A's system qubits and the registers `taylor` and `step`.

    Values of those registers that no slot uses hold shorter pieces of the same system, which are
    decoupled from the slots.

    Attributes:
        registers: The size of each of the three, which together are the system qubits of C.
    """

    kind = "system"
    name = "U_C"
    table_cx = 0.0  # about what a query spends on coefficients that depend on the step

    def __init__(self, A: Encoding, scheme: Scheme) -> None:
        self.A, self.scheme, self.alpha = A, scheme, scheme.alpha
        self.registers = {
            "system": A.num_system_qubits,
            "taylor": scheme.taylor_bits,
            "step": scheme.step_bits,
        }
        self.num_system_qubits = sum(self.registers.values())
        self.num_ancillas = 2 + max(A.num_ancillas, 1)
        self.has_matrix = A.has_matrix and self.num_system_qubits <= 22

    @property
    def indices(self) -> np.ndarray:
        """The basis state for each row of C, so that C is `matrix()[indices][:, indices]`."""
        starts = self.scheme.addresses[:, None] << self.A.num_system_qubits
        return (starts + np.arange(self.A.size)).ravel()

    @property
    def circuit(self) -> QuantumCircuit:
        """The encoding as a circuit on the registers `system`, `taylor`, `step` and `ancilla`."""
        return on_registers(self, self.registers)

    def operand(self, problem: LinearODE) -> sparse.csr_array:
        """What `Scheme.matrix` takes for A, in the basis of the problem."""
        return shifted(problem.operator.matrix, self.scheme.shift)

    def matrix(self) -> sparse.csr_array:
        scheme = self.scheme
        size = 2 ** (scheme.taylor_bits + scheme.step_bits)
        early, late = np.arange(size).reshape(2, scheme.last_step, -1)
        terms, copies = early[:, : scheme.k + 1], late[:, : scheme.num_copies]
        steps = np.arange(scheme.last_step)
        linked = steps[steps & ~(scheme.first_step - 1) != 0] if scheme.first_step else steps
        ends = (linked[:, None] + 1) << scheme.taylor_bits
        sums = ends, terms[linked], scheme.carry * scheme.weights
        plain = sparse.eye_array(size) - couple(size, sums, (copies[:, 1:], copies[:, :-1], 1.0))
        series = couple(size, (terms[:, 1:], terms[:, :-1], scheme.links))
        scales = np.ones((2, *early.shape))
        scales[0, :, : scheme.k + 1] = scheme.scales
        scales[1] *= scheme.late_scales[0] / scheme.scales[0] * scales[0]
        columns, A = sparse.diags_array(scales.ravel()), self.A.matrix()
        identity = sparse.eye_array(A.shape[0])
        whole = sparse.kron(plain @ columns, identity) - sparse.kron(series @ columns, A)
        return sparse.csr_array(whole)

    def build(self, c: Builder, control: int | None) -> None:
        scheme = self.scheme
        system, taylor, step, (summing, shift), ancillas = registers(
            *self.registers.values(), 2, self.num_ancillas - 2
        )
        done, gate = step[-1], [] if control is None else [control]

        choose = self._choose_weighted if scheme.is_weighted else self._choose_plain
        choose(c, taylor, done, summing, shift, ancillas[0], gate)
        self._apply_series(c, system, taylor, step, summing, shift, ancillas)

        # A sum is dropped, by setting an ancilla, before the first step. Those after time T are
        # gone already, and in the paper's C this must not bring them back.
        if scheme.first_step:
            tested = equals(step[: -1 if scheme.is_weighted else None], scheme.first_step - 1)
            mark_if(c, ancillas[0], {summing: 1} | {q: 0 for q, bit in tested.items() if not bit})
        c.add(self._spread_sum().adjoint, *taylor, summing)
        c.add(increment(len(step), flag=True), *step, summing)

        c.cx(summing, shift)  # which is now 1 in both parts of N
        c.add(increment(len(taylor) + 1, flag=True), *taylor, summing, shift)
        lean = scheme.lean if scheme.is_weighted else math.sqrt(scheme.coupling)
        rotate_if(c, "y", 2 * math.atan(lean), shift, dict.fromkeys(gate, 1))  # the sign of I - N

    def _choose_weighted(
        self,
        c: Builder,
        taylor: Sequence[int],
        done: int,
        summing: int,
        shift: int,
        ancilla: int,
        gate: list[int],
    ) -> None:
        """Turns `shift` by an angle for each j, and where it is 0 turns `summing` by a fixed one.

        The cosine of the first is the scale d_j of the column. After time T nothing is summed, a
        shift is discarded by setting both qubits, and an ancilla shortens the whole column.
        """
        scheme = self.scheme
        links = np.zeros(2 ** len(taylor))
        links[: scheme.k] = scheme.links * scheme.size
        sums = math.atan2(scheme.carry * math.hypot(*scheme.weights), scheme.lean)
        kept = min(1.0, scheme.late_scales[0] / scheme.scales[0] * scheme.lean / scheme.coupling)
        for target, controls, angles in (
            (shift, taylor, np.arctan2(links, scheme.coupling)),
            (summing, [shift, done], [sums, 0, 0, math.pi / 2]),
            (ancilla, [done], [0, math.acos(kept)]),
        ):
            gated = np.pad(angles, (len(angles) * len(gate), 0))
            multiplex(c, "y", 2 * gated, target, [*controls, *gate], fresh=True)

    def _choose_plain(
        self,
        c: Builder,
        taylor: Sequence[int],
        done: int,
        summing: int,
        shift: int,
        ancilla: int,
        gate: list[int],
    ) -> None:
        """Chooses N by a fixed angle, which keeps the diagonal of C at 1, and then a part of N.

        After time T a shift makes the next copy, and an ancilla drops the sum.
        """
        angle = 2 * math.atan(math.sqrt(self.scheme.coupling))
        rotate_if(c, "y", angle, summing, dict.fromkeys(gate, 1))
        c.inline(self._split(), *taylor, done, summing, shift)
        c.cx(shift, summing)
        mark_if(c, ancilla, {summing: 1, done: 1})

    def _apply_series(
        self,
        c: Builder,
        system: Sequence[int],
        taylor: Sequence[int],
        step: Sequence[int],
        summing: int,
        shift: int,
        ancillas: Sequence[int],
    ) -> None:
        """Applies A where `shift` is 1, unless that is a copy."""
        condition = {shift: 1} if self.scheme.is_weighted else {shift: 1, step[-1]: 0}
        with single_control(c, condition) as control:
            c.add(self.A.controlled_gate, *system, *ancillas[: self.A.num_ancillas], control)

    def _spread_sum(self) -> Block:
        """Under a control, takes the last value of `taylor` to the state of the sum's weights."""
        scheme, low = self.scheme, self.scheme.k.bit_length()
        state = np.pad(scheme.weights, (0, 2**low - scheme.k - 1))
        if not scheme.is_weighted:  # where the sum has only what the shift leaves of slot j
            state = state / np.sqrt(1 - self._shift_amplitudes() ** 2)
        control = scheme.taylor_bits
        c = Builder(control + 1)
        c.x(*range(low))
        c.inline(prepare(state[::-1], control=1), *range(low), control)
        c.x(*range(low))
        for qubit in range(low, control):
            c.cx(control, qubit)
        return c.block("taylor_sum")

    def _shift_amplitudes(self) -> np.ndarray:
        scheme = self.scheme
        amplitudes = np.zeros(2 ** scheme.k.bit_length())
        amplitudes[: scheme.k] = scheme.links * scheme.size / scheme.coupling
        return amplitudes

    def _split(self) -> Block:
        """Where `active` is 1, turns `shift` to the amplitude of the link out of the slot."""
        taylor, (done, active, shift) = registers(self.scheme.taylor_bits, 3)
        series = 2 * np.arcsin(self._shift_amplitudes())
        copy = 2 * math.asin(1 / self.scheme.coupling)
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


def encode_system(A: Any, h: float, m: int, k: int, p: int) -> SystemEncoding:
    """The block encoding of the paper's C_{m,k,p}(Ah), for A in any form that a problem takes."""
    scheme, encoding = checked_scheme(m, k, p, h), encode(A)
    return SystemEncoding(encoding, replace(scheme, size=encoding.alpha))


def on_registers(encoding: Encoding, sizes: dict[str, int]) -> QuantumCircuit:
    """An encoding as a circuit whose system qubits form these registers, and the rest `ancilla`."""
    sizes = sizes | {"ancilla": encoding.gate.num_qubits - encoding.num_system_qubits}
    named = (QuantumRegister(size, name) for name, size in sizes.items())
    return encoding.gate.body.fill(QuantumCircuit(*named, name=encoding.name))
