"""A matrix that acts on the first half of the unknowns, encoded with one more control.

A lift waits in the second half. A sum of terms would overshoot the spectrum there, and this
encoding does not: after a shift, each half is divided by the larger of the two normalizations.
"""

from __future__ import annotations

import cmath
import math

import numpy as np
from scipy import sparse

from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import phase_if, single_control
from qode.gates.multiplexor import multiplex

AND_CX = 6


class FirstHalf(Encoding):
    """The matrix of `base` where a new top qubit is 0, and the number `other` where it is 1."""

    def __init__(self, base: Encoding, other: complex = 0.0) -> None:
        self.base, self.other = base, other
        self.kind, self.has_matrix, self.tight = base.kind, base.has_matrix, base.tight
        self.alpha = max(base.alpha, abs(other))
        self._is_damped = base.alpha != abs(other)
        self.num_system_qubits = base.num_system_qubits + 1
        self.num_ancillas = base.num_ancillas + self._is_damped

    @property
    def roundoff(self) -> float:
        return self.base.roundoff

    @property
    def center(self) -> complex:
        return self.base.center

    def _shifted(self, s: complex) -> Encoding:
        return FirstHalf(self.base.shifted(s), self.other + s)

    def matrix(self) -> sparse.csr_array:
        first = self.base.matrix()
        second = self.other * sparse.eye_array(first.shape[0])
        return sparse.csr_array(sparse.block_diag([first, second]))

    def cost(self, *, controlled: bool) -> float:
        damping = 2 * (1 + controlled) * self._is_damped
        return self.base.cost(controlled=True) + AND_CX * controlled + damping

    def build(self, c: Builder, control: int | None) -> None:
        top, base = self.base.num_system_qubits, self.base
        active = {} if control is None else {control: 1}
        if base.alpha:
            with single_control(c, {top: 0} | active) as first:
                ancillas = range(top + 1, top + 1 + base.num_ancillas)
                c.inline(base.controlled_gate, *range(top), *ancillas, first)
        phase_if(c, cmath.phase(self.other), {top: 1} | active)
        if self._is_damped:
            angles = [2 * math.acos(size / self.alpha) for size in (base.alpha, abs(self.other))]
            table = np.array([0, 0] * len(active) + angles)
            multiplex(c, "y", table, self.width - 1, [top, *active], fresh=True)
