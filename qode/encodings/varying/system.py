"""The block encoding of a varying C, from one use of each term's encoding.

Only the part of C that moves slot j on differs from the constant case. An index of term r and
band l is prepared in a state v that the step selects. Then U_r acts, l is added to j, and the
index is projected on a fixed state u. That weights each band of each term by u v.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.encodings.choice import encode
from qode.encodings.system import SystemEncoding
from qode.gates.arithmetic import increment
from qode.gates.block import Block, Builder
from qode.gates.encoding import Encoding, simulated_matrix, where
from qode.gates.logic import below, equals, flip_if, single_control
from qode.gates.preparation import prepare
from qode.operators import Operator
from qode.problems.linear import LinearODE
from qode.system.varying.scheme import VaryingScheme


class TermSelector(Encoding):
    """Term r's encoding where the top ancillas hold r. They must be 0 where the control is."""

    alpha = 1.0

    def __init__(self, operators: Sequence[Operator]) -> None:
        self.operators = operators
        self.terms = terms = [encode(operator) for operator in operators]
        self.kind = " + ".join(dict.fromkeys(term.kind for term in terms))
        self.num_system_qubits = terms[0].num_system_qubits
        self.term_bits = (len(terms) - 1).bit_length()
        self.num_ancillas = max(term.num_ancillas for term in terms) + self.term_bits
        self.has_matrix = all(term.has_matrix for term in terms)

    @property
    def size(self) -> int:
        return self.operators[0].size

    @cached_property
    def blocks(self) -> sparse.csr_array:
        """The blocks U_r of the terms' encodings, side by side."""
        pairs = zip(self.operators, self.terms, strict=True)
        return sparse.hstack([A.matrix / (term.alpha or 1) for A, term in pairs], format="csr")

    @property
    def roundoff(self) -> float:
        return max(term.roundoff for term in self.terms)

    def matrix(self) -> sparse.csr_array:
        return self.terms[0].matrix() / (self.terms[0].alpha or 1)

    def cost(self, *, controlled: bool) -> float:
        choosing = 2 + 6 * len(self.terms) * max(self.term_bits - 1, 0) * 2
        return sum(term.cost(controlled=True) for term in self.terms) + choosing

    def build(self, c: Builder, control: int | None) -> None:
        index = range(self.width - self.term_bits, self.width)
        gate = where(control)
        for r, term in enumerate(self.terms):
            condition = equals(index, r) | ({} if r else gate)
            if len(index) == 1 and not r:  # the index, flipped, is itself that condition
                flip_if(c, index[0], gate)
                term.add_if(c, range(self.width), {index[0]: 1})
                flip_if(c, index[0], gate)
            else:
                term.add_if(c, range(self.width), condition)


class VaryingEncoding(SystemEncoding):
    """C for a `VaryingScheme`. The band's qubits follow the ancillas of the `TermSelector`."""

    A: TermSelector
    scheme: VaryingScheme

    def __init__(self, A: TermSelector, scheme: VaryingScheme) -> None:
        super().__init__(A, scheme)
        u, beta = self.scheme.mixture
        v = self.scheme.bands / np.where(u > 0, beta * u, 1)[:, None]
        slack = 1 - np.linalg.norm(v, axis=(0, 2)) ** 2
        slack[slack < 2.0**-50] = 0
        self.band_bits = (u.shape[1] - 1).bit_length()
        # What v lacks of a unit vector goes to a value of the index where u is 0.
        full = np.count_nonzero(u) == 2 ** (self.band_bits + A.term_bits)
        self.index_bits = A.term_bits + self.band_bits + int(full and slack.any())
        self.num_ancillas = 2 + max(A.num_ancillas - A.term_bits + self.index_bits, 1)
        self._u, self._v = self._indexed(u.T), self._indexed(v.transpose(1, 2, 0))
        self._v[:, self._u.argmin()] += np.sqrt(slack)
        steps = scheme.last_step if np.any(self._v != self._v[0]) else 1
        tables = (2 << self.index_bits) * (steps * (1 + np.iscomplexobj(self._v)) + 1)
        self.table_cx = 6 + tables + 7 * self.band_bits * scheme.taylor_bits

    def operand(self, problem: LinearODE) -> sparse.csr_array:
        return self.A.blocks

    def matrix(self) -> sparse.csr_array:
        return simulated_matrix(self)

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
        """A term that passes slot k sets `summing`, which beside `shift` discards it."""
        *early, done = step
        k, first = self.scheme.k, self.A.num_ancillas
        index = ancillas[first - self.A.term_bits :][: self.index_bits]
        with single_control(c, {shift: 1, done: 0}) as control:
            c.add(self._coefficients(), *index, *early, control)
            c.add(self.A.controlled_gate, *system, *ancillas[:first], control)
            for bit, band in enumerate(ancillas[first:][: self.band_bits]):
                c.add(increment(len(taylor) - bit + 1), *taylor[bit:], summing, band)
            if self.band_bits and k + 1 < 2 ** len(taylor):
                for condition in [{}, *below(taylor, k)]:
                    flip_if(c, summing, condition | {control: 1})
            if index:
                c.add(prepare(self._u, "bands", control=1).adjoint, *index, control)

    def _coefficients(self) -> Block:
        """Prepares v on the index, for the step in the next qubits, under a control."""
        table = np.pad(self._v, ((self.scheme.first_step, 0), (0, 0)))
        return prepare(table.ravel(), "coefficients", control=1, given=self.scheme.step_bits - 1)

    def _indexed(self, values: np.ndarray) -> np.ndarray:
        """The last two axes, l and r, as one over the values of the index."""
        *others, bands, terms = values.shape
        shape = 2 ** (self.index_bits - self.A.term_bits), 2**self.A.term_bits
        table = np.zeros((*others, *shape), dtype=values.dtype)
        table[..., :bands, :terms] = values
        return table.reshape(*others, -1)
