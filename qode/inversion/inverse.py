"""The inverse of any encoded matrix, by the quantum singular value transformation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from scipy import sparse

from qode.encodings.system import SystemEncoding, on_registers
from qode.errors import InputError
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.inversion.polynomials import HEADROOM, Filter
from qode.inversion.sequence import Transformation
from qode.support import checks


@dataclass(frozen=True)
class ScaledInverse:
    """The filter's polynomial for 1/x, over `divisor`."""

    filter: Filter
    divisor: float

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self.filter.inverse(x) / self.divisor


class InverseEncoding(Encoding):
    """The encoding of an approximate inverse; see `invert`."""

    kind = "inverse"
    name = "inverse"

    def __init__(self, base: Encoding, chosen: Filter) -> None:
        self.base, self.degree = base, 2 * chosen.n - 1
        self._polynomial = ScaledInverse(chosen, chosen.inverse_peak / HEADROOM)
        self.alpha = self._polynomial.divisor / base.alpha
        self.num_system_qubits, self.has_matrix = base.num_system_qubits, base.has_matrix
        self.num_ancillas = base.num_ancillas + 1

    @property
    def size(self) -> int:
        return self.base.size

    @property
    def circuit(self) -> QuantumCircuit:
        """With the registers of the circuit of M, where those are the ones of C."""
        if isinstance(self.base, SystemEncoding):
            return on_registers(self, self.base.registers)
        return super().circuit

    def matrix(self) -> sparse.csr_array:
        left, values, right = np.linalg.svd(self.base.matrix().toarray() / self.base.alpha)
        values = self.alpha * self._polynomial(np.minimum(values, 1))
        return sparse.csr_array((right.conj().T * values) @ left.conj().T)

    def build(self, c: Builder, control: int | None) -> None:
        sequence = Transformation(
            self.base,
            self._polynomial,
            self.degree,
            of_adjoint=True,
            controlled=control is not None,
        )
        c.add(sequence, *range(sequence.width))


def invert(encoding: Encoding, kappa: float, epsilon: float) -> InverseEncoding:
    """An encoding of M^-1 from any encoding of M, with one more ancilla.

    Args:
        encoding: Such as a `BlockEncoding`, or what `qode.encode` returns.
        kappa: A bound on `encoding.alpha` over the least singular value of M.
        epsilon: The matrix that is encoded gives every M^-1 v to this relative error.
    """
    if not isinstance(encoding, Encoding) or not encoding.alpha:
        raise InputError("invert needs the block encoding of a nonzero matrix; see qode.encode")
    if checks.real("kappa", kappa) < 1:
        raise InputError(f"kappa must be at least 1, got {kappa:g}")
    chosen = Filter.for_error(max(kappa, 1.001), checks.positive("epsilon", epsilon))
    return InverseEncoding(encoding, chosen)
