"""Sums of Pauli strings, with anticommuting strings paired into single unitaries."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np
from qiskit.circuit.library import (
    CXGate,
    CYGate,
    CZGate,
    HGate,
    RXGate,
    RYGate,
    RZGate,
    SXGate,
)
from qiskit.quantum_info import PauliList, SparsePauliOp
from scipy import sparse

from qode.encodings.combination import Combination, Constant, Summand
from qode.gates.block import Builder
from qode.gates.encoding import Encoding
from qode.gates.logic import phase_if
from qode.gates.multiplexor import walsh
from qode.operators.pauli import PauliOperator
from qode.support.arrays import qubits_for

X, Z, Y = 1, 2, 3  # a letter is x + 2 z, so the product of two letters is their XOR
PARTNERS_TRIED = 2048  # for each string, among those with the next largest coefficients
MAX_EXPANDED_ENTRIES = 2**22  # in the search for the Pauli strings of a matrix

_CONTROLLED = {X: CXGate(), Y: CYGate(), Z: CZGate()}
ROTATION = {X: RXGate, Y: RYGate, Z: RZGate}
_TO_Z = {X: HGate(), Y: SXGate()}


class PauliString(Summand):
    """A multiple of one Pauli string, at one CX a letter."""

    def __init__(self, coefficient: complex, letters: np.ndarray) -> None:
        super().__init__("pauli_string", abs(coefficient), np.flatnonzero(letters).tolist())
        self.angle, self.letters = cmath.phase(coefficient), letters[letters > 0].tolist()

    @property
    def estimate(self) -> float:
        return len(self.letters)

    def build(self, c: Builder) -> None:
        control = self.width - 1
        for qubit, letter in enumerate(self.letters):
            c.add(_CONTROLLED[letter], control, qubit)
        phase_if(c, self.angle, {control: 1})


class PauliPair(Summand):
    """a P + b Q for a real b / a, and strings that anticommute on exactly one qubit.

    It is a unitary times sqrt(|a|^2 + |b|^2). Conjugation by one CX removes each letter that
    only one string has, which leaves a reflection of that qubit times the shared letters.
    """

    def __init__(self, a: complex, b: complex, first: np.ndarray, second: np.ndarray) -> None:
        support = np.flatnonzero(first | second)
        super().__init__("pauli_pair", math.hypot(abs(a), abs(b)), support.tolist())
        self.angle, self.tilt = cmath.phase(a), math.atan((b / a).real)
        self.letters = np.column_stack([first, second])[support].tolist()

    @property
    def estimate(self) -> float:
        return sum(1 if p and q else 2 for p, q in self.letters)

    def build(self, c: Builder) -> None:
        control = self.width - 1
        pivot = next(qubit for qubit, (p, q) in enumerate(self.letters) if p and q and p != q)
        first, second = self.letters[pivot]
        for qubit, (p, q) in enumerate(self.letters):
            if not (p and q):
                couple(c, pivot, second if p else first, qubit, p or q)
        cyclic = (first, second) in ((X, Y), (Y, Z), (Z, X))
        c.add(ROTATION[first ^ second](-self.tilt if cyclic else self.tilt), pivot)
        opening = list(c.ops)
        for qubit, (p, q) in enumerate(self.letters):
            if p and q:
                c.add(_CONTROLLED[p], control, qubit)
        c.undo(opening)
        phase_if(c, self.angle, {control: 1})


class PauliEncoding(Combination):
    """`paulis` + `shift` I; alpha is at most the sum of the moduli of the coefficients."""

    kind = "pauli"

    def __init__(
        self, paulis: SparsePauliOp, shift: complex = 0.0, strings: Sequence[Summand] | None = None
    ) -> None:
        self.paulis, self.shift = paulis, shift
        self.has_matrix = PauliOperator(paulis).has_matrix
        letters = (paulis.paulis.x + 2 * paulis.paulis.z).astype(np.uint8)
        identity = ~letters.any(axis=1)
        constant = complex(paulis.coeffs[identity].sum()) + shift
        self._constant = constant if constant.imag else constant.real
        if strings is None:
            kept = ~identity & (paulis.coeffs != 0)
            strings = list(_paired(paulis.coeffs[kept], letters[kept]))
        self._strings = strings
        super().__init__([Constant(self._constant), *strings], paulis.num_qubits)

    @property
    def center(self) -> complex:
        return self._constant

    def _shifted(self, s: complex) -> Encoding:
        return PauliEncoding(self.paulis, self.shift + s, self._strings)

    def matrix(self) -> sparse.csr_array:
        return PauliOperator(self.paulis).matrix + self.shift * sparse.eye_array(self.size)


def pauli_expansion(matrix: sparse.csr_array, max_strings: int) -> SparsePauliOp | None:
    """The matrix as a sum of at most `max_strings` Pauli strings; None if none is found."""
    n, entries = qubits_for(matrix.shape[0]), matrix.tocoo()
    flips, band = np.unique(entries.row ^ entries.col, return_inverse=True)
    if matrix.shape[0] < 2**n or len(flips) << n > MAX_EXPANDED_ENTRIES:
        return None
    if not len(flips):
        return SparsePauliOp("I" * n, 0)
    table = np.zeros((len(flips), 2**n), dtype=entries.dtype)
    table[band, entries.col] = entries.data / 2**n
    table = walsh(table)  # the coefficients of X^flip Z^sign, in which X Z = -i Y
    band, signs = np.nonzero(np.abs(table) > 4e-16 * np.abs(table).max())
    if len(signs) > max_strings:
        return None
    x, z = ((mask[:, None] >> np.arange(n) & 1).astype(bool) for mask in (flips[band], signs))
    phases = np.array([1, -1j, -1, 1j])[(x & z).sum(axis=1) % 4]
    return SparsePauliOp(PauliList.from_symplectic(z, x), table[band, signs] * phases)


def _paired(coefficients: np.ndarray, letters: np.ndarray) -> Iterator[Summand]:
    """Terms for the strings, each paired with the largest that suits it, from the largest down."""
    order = np.argsort(-np.abs(coefficients), kind="stable")
    coefficients, letters = coefficients[order], letters[order]
    angles = np.angle(coefficients)
    free = np.ones(len(order), dtype=bool)
    for index, string in enumerate(letters):
        if not free[index]:
            continue
        window = slice(index + 1, index + 1 + PARTNERS_TRIED)
        others = letters[window, string > 0]
        clashes = ((others > 0) & (others != string[string > 0])).sum(axis=1)
        aligned = np.abs(np.sin(angles[window] - angles[index])) < 1e-15
        partners = index + 1 + np.flatnonzero(free[window] & aligned & (clashes == 1))
        if len(partners):
            partner = partners[0]
            free[partner] = False
            yield PauliPair(coefficients[index], coefficients[partner], string, letters[partner])
        else:
            yield PauliString(coefficients[index], string)


def couple(c: Builder, qubit: int, axis: int, target: int, letter: int) -> None:
    """Apply `letter` to `target` where the Pauli `axis` of `qubit` is -1."""
    start = len(c.ops)
    if axis != Z:
        c.add(_TO_Z[axis], qubit)
    change = c.ops[start:]
    c.add(_CONTROLLED[letter], qubit, target)
    c.undo(change)
