"""The sparse-access oracle of Theorem 9 as a block encoding."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from scipy import sparse

from qode.encodings.choice import encode
from qode.errors import InputError
from qode.gates.block import Block, Builder, registers
from qode.gates.cancellation import without_inverse_pairs
from qode.gates.encoding import MAX_SIMULATED_QUBITS, Encoding, as_symmetry, simulated_matrix
from qode.gates.foreign import circuit_block
from qode.gates.inspection import unitary_circuit
from qode.gates.logic import flip_if
from qode.gates.preparation import uniform
from qode.gates.scaling import needs_ancilla, scale
from qode.support import checks
from qode.support.arrays import as_vector, qubits_for


class SparseOracle(Encoding):
    """A as circuits that find and read its entries; alpha = sparsity times max |values|.

    Both circuits start with two registers of `num_system_qubits` qubits, little-endian. Any
    qubits after those named here are work qubits, which must return to 0 on every input.
    The construction is Lemma 48 of Gilyen, Su, Low and Wiebe, arXiv:1806.01838.

    Args:
        positions: Maps |i>|l> to |i>|j>, where for l < `sparsity` the columns j include
            those of all nonzero entries in row i.
        entries: Maps |i>|j>|0> to |i>|j>|z>, where A[i, j] = `values[z]`.
        values: The number that each code z stands for, such as a fixed-point scale.
        sparsity: The most nonzero entries in a row or column.
        num_system_qubits: n, for A of size 2^n.
        column_positions: `positions` for the transpose of A, if its pattern is not symmetric.
        symmetry: "hermitian" or "anti-hermitian", if A is; see `BlockEncoding`.
    """

    kind = "oracle"

    def __init__(
        self,
        positions: QuantumCircuit,
        entries: QuantumCircuit,
        values: Any,
        sparsity: int,
        num_system_qubits: int,
        *,
        column_positions: QuantumCircuit | None = None,
        symmetry: str | None = None,
    ) -> None:
        self.symmetry = as_symmetry(symmetry)
        n = self.num_system_qubits = checks.integer("num_system_qubits", num_system_qubits, 1)
        self.sparsity = checks.integer("sparsity", sparsity, 1, 2**n)
        if not hasattr(values, "__len__") or not len(values):
            raise InputError(f"values must be a non-empty list, got {checks.brief(values)}")
        values = as_vector("values", values, len(values))
        self._code_bits = qubits_for(len(values))
        self._values = np.pad(values, (0, 2**self._code_bits - len(values)))
        self._positions = unitary_circuit("positions", positions)
        self._column_positions = None
        if column_positions is not None:
            self._column_positions = unitary_circuit("column_positions", column_positions)
        self._entries = _oracle("entries", entries, 2 * n + self._code_bits)
        self.alpha = self.sparsity * float(np.abs(values).max())
        self.num_ancillas = n + needs_ancilla(self._values)
        self.has_matrix = self.gate.num_qubits + n <= MAX_SIMULATED_QUBITS

    @staticmethod
    def from_matrix(A: Any) -> Encoding:
        """Sparse access to a matrix that is held in memory.

        The l-th entries of all the columns form a permutation, so the position oracle acts in
        place and the entries are rotations. Alpha is at most sparsity + 1 times the largest.
        """
        return encode(A, "sparse")

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return simulated_matrix(self)

    def matrix(self) -> sparse.csr_array:
        return self._matrix

    def build(self, c: Builder, control: int | None) -> None:
        n = self.num_system_qubits
        system, partner = registers(n, n)
        condition = {} if control is None else {control: 1}
        spread = uniform(self.sparsity, n)
        # With one oracle for rows and columns, its two uses cancel where the control is 0.
        extra = [] if self._column_positions is None else list(condition)
        rows = columns = _oracle("positions", self._positions, 2 * n, controlled=bool(extra))
        if self._column_positions is not None:
            columns = _oracle(
                "column_positions", self._column_positions, 2 * n, controlled=bool(extra)
            )

        c.add(spread, *partner)
        c.inline(columns, *system, *partner, *extra)
        with c.work(self._code_bits) as code:
            c.inline(self._entries, *partner, *system, *code)
            scale(c, self._values, code, 2 * n, control)
            c.inline(self._entries.adjoint, *partner, *system, *code)
        for first, second in zip(system, partner, strict=True):
            c.cx(first, second)
            flip_if(c, first, {second: 1} | condition)
            c.cx(first, second)
        c.inline(rows.adjoint, *system, *partner, *extra)
        c.add(spread.adjoint, *partner)
        c.ops = without_inverse_pairs(c.ops)  # such as the work that `entries` undoes and redoes


def _oracle(name: str, circuit: object, data: int, *, controlled: bool = False) -> Block:
    """A user's circuit as a block on `data` qubits and any control; the rest are work qubits."""
    checked = unitary_circuit(name, circuit)
    if checked.num_qubits < data:
        raise InputError(
            f"{name} must have at least {data} qubits, got {checked.num_qubits}: two "
            "registers of num_system_qubits, and in entries a third that indexes values"
        )
    c = Builder(data + controlled)
    with c.work(checked.num_qubits - data) as work:
        block = circuit_block(name, checked, controlled=controlled)
        c.inline(block, *range(data), *work, *range(data, c.width))
    return c.block(name)
