"""Block encodings: a unitary whose top-left block is a matrix divided by alpha."""

from __future__ import annotations

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit, QuantumRegister
from scipy import sparse

from qode.errors import InputError, LimitError
from qode.gates.block import Block, Builder
from qode.gates.foreign import circuit_block
from qode.gates.inspection import unitary_circuit
from qode.gates.logic import Condition, phase_if, single_control
from qode.gates.multiplexor import multiplex
from qode.gates.simulation import evolve
from qode.support import checks

SYMMETRIES = ("hermitian", "anti-hermitian")
MAX_SIMULATED_QUBITS = 22  # system qubits count twice, since every column is simulated


class Encoding(ABC):
    """A matrix M as a gate: with every ancilla 0 before and after, the gate acts as M / alpha.

    The gate's qubits are the system, the ancillas, the control if there is one, and work
    qubits. Circuits, resource counts, the emulator and `verify` all read this one description.
    """

    kind: str
    alpha: float
    num_system_qubits: int
    num_ancillas: int
    name = "O_A"
    has_matrix = True
    tight = False  # whether alpha is the spectral norm, after any shift
    has_exact_control = False  # whether the two gates agree beyond their block
    keeps_edge = False  # whether, once centred, rounded angles cannot move the end nearest to 0
    symmetry: str | None = None  # one of SYMMETRIES, if the user has declared it of M
    basis: Block | None = None  # a W for which the problem's A is W M W^dagger

    @abstractmethod
    def matrix(self) -> sparse.csr_array:
        """M, of size 2^num_system_qubits."""

    @abstractmethod
    def build(self, c: Builder, control: int | None) -> None:
        """Add the gate to `c`; where `control` is 0, its block must be the identity."""

    @property
    def size(self) -> int:
        """The size of M before padding."""
        return 2**self.num_system_qubits

    @property
    def width(self) -> int:
        """System qubits and ancillas together."""
        return self.num_system_qubits + self.num_ancillas

    @property
    def roundoff(self) -> float:
        """The error that dense linear algebra may leave in the block, relative to alpha."""
        return 2.0**-50 * self.size if self.kind == "dense" and self.size > 2 else 0.0

    @property
    def known_bounds(self) -> tuple[float, tuple[float, float]] | None:
        """Bounds on |M| and on the spectrum of its Hermitian part, if its structure gives any."""
        return None

    @property
    def center(self) -> complex:
        """The c for which M - cI has about the least alpha."""
        return 0.0

    def shifted(self, s: complex) -> Encoding:
        """An encoding of the same family for M + sI."""
        return self._shifted(s if s.imag else s.real) if s else self

    def _shifted(self, s: complex) -> Encoding:
        return Shifted(self, s)

    @cached_property
    def gate(self) -> Block:
        """The encoding as a gate."""
        c = Builder(self.width)
        self.build(c, None)
        return c.block(self.name)

    @cached_property
    def controlled_gate(self) -> Block:
        """The gate whose block is M / alpha if the control is 1, and the identity if it is 0."""
        c = Builder(self.width + 1)
        self.build(c, self.width)
        return c.block(self.name)

    def add_if(self, c: Builder, qubits: Iterable[int], condition: Condition) -> None:
        """Add the gate to `c` on the first `width` of `qubits`, where `condition` holds."""
        own = list(qubits)[: self.width]
        if not condition:
            c.inline(self.gate, *own)
            return
        with single_control(c, condition) as control:
            c.inline(self.controlled_gate, *own, control)

    def cost(self, *, controlled: bool) -> float:
        """CX gates a use; an estimate where building the gate would be slow."""
        return (self.controlled_gate if controlled else self.gate).cx

    @property
    def circuit(self) -> QuantumCircuit:
        """The encoding as a circuit on the registers `system` and `ancilla`."""
        spare = self.gate.num_qubits - self.num_system_qubits
        circuit = QuantumCircuit(QuantumRegister(self.num_system_qubits, "system"), name=self.name)
        if spare:
            circuit.add_register(QuantumRegister(spare, "ancilla"))
        return self.gate.body.fill(circuit)

    def __repr__(self) -> str:
        return (
            f"<{self.kind} encoding: alpha={self.alpha:.6g}, "
            f"{self.num_system_qubits} system qubits, {self.num_ancillas} ancillas>"
        )


class Shifted(Encoding):
    """M + sI as a combination of the identity and any encoding of M, with one more ancilla."""

    def __init__(self, base: Encoding, s: complex) -> None:
        self.base, self.s = base, s
        self.kind, self.has_matrix = base.kind, base.has_matrix
        self.alpha = base.alpha + abs(s)
        self.num_system_qubits = base.num_system_qubits
        self.num_ancillas = base.num_ancillas + 1

    @property
    def size(self) -> int:
        return self.base.size

    @property
    def roundoff(self) -> float:
        return self.base.roundoff * self.base.alpha / self.alpha

    @property
    def center(self) -> complex:
        return self.s

    def _shifted(self, s: complex) -> Encoding:
        return self.base.shifted(self.s + s)

    def matrix(self) -> sparse.csr_array:
        identity = sparse.eye_array(2**self.num_system_qubits)
        return sparse.csr_array(self.base.matrix() + self.s * identity)

    def cost(self, *, controlled: bool) -> float:
        return self.base.cost(controlled=True) + 2 * controlled

    def build(self, c: Builder, control: int | None) -> None:
        choice, phase = self.base.width, cmath.phase(self.s)
        angle = 2 * math.atan2(math.sqrt(self.base.alpha), math.sqrt(abs(self.s)))
        if control is None:
            c.ry(angle, choice)
        else:
            multiplex(c, "y", np.array([0, angle]), choice, [control], fresh=True)
        preparation = list(c.ops)
        c.inline(self.base.controlled_gate, *range(self.width))
        phase_if(c, -phase, {choice: 1})
        c.undo(preparation)
        phase_if(c, phase, {} if control is None else {control: 1})


class BlockEncoding(Encoding):
    """Your own encoding of A: with all but the first qubits in 0, `circuit` acts as A / alpha.

    The circuit may be any unitary; it need not be Hermitian. If A itself is "hermitian" or
    "anti-hermitian", say so as `symmetry`, which lets `method="chebyshev"` take it at any size.
    """

    kind = "custom"
    has_exact_control = True

    def __init__(
        self,
        circuit: QuantumCircuit,
        alpha: float,
        num_system_qubits: int,
        *,
        symmetry: str | None = None,
    ) -> None:
        self.symmetry = as_symmetry(symmetry)
        self._circuit = unitary_circuit("a block encoding's circuit", circuit)
        self.alpha = checks.positive("alpha", alpha)
        self.num_system_qubits = checks.integer("num_system_qubits", num_system_qubits, 1)
        self.num_ancillas = self._circuit.num_qubits - self.num_system_qubits
        if self.num_ancillas < 0:
            raise InputError(
                f"num_system_qubits is {num_system_qubits}, "
                f"but the circuit has only {self._circuit.num_qubits} qubits"
            )
        self.has_matrix = self.width + self.num_system_qubits <= MAX_SIMULATED_QUBITS

    @property
    def circuit(self) -> QuantumCircuit:
        return self._circuit

    def build(self, c: Builder, control: int | None) -> None:
        block = circuit_block(self.name, self._circuit, controlled=control is not None)
        c.inline(block, *range(block.width))

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return simulated_matrix(self)

    def matrix(self) -> sparse.csr_array:
        return self._matrix


def where(control: int | None) -> dict[int, int]:
    """The condition that the `control` of `Encoding.build` stands for."""
    return {} if control is None else {control: 1}


def as_symmetry(value: object) -> str | None:
    """Check the `symmetry` that a user declares of an encoded matrix."""
    return None if value is None else checks.choice("symmetry", value, SYMMETRIES)


def simulated_matrix(encoding: Encoding) -> sparse.csr_array:
    """Alpha times the block of an encoding's gate, without rounding noise in its zeros."""
    block = simulated_block(encoding.gate, encoding.num_system_qubits)
    for part in (block.real, block.imag):
        part[np.abs(part) < 4e-15] = 0
    return sparse.csr_array(encoding.alpha * block)


def simulated_block(gate: Block, num_system_qubits: int) -> np.ndarray:
    """The block of `gate` between states whose other qubits are 0, by simulation."""
    if gate.num_qubits + num_system_qubits > MAX_SIMULATED_QUBITS:
        raise LimitError(
            f"a block of {num_system_qubits} qubits in a gate of {gate.num_qubits} is too large "
            f"to simulate; their sum may be at most {MAX_SIMULATED_QUBITS}"
        )
    size = 2**num_system_qubits
    return evolve(gate, np.eye(size, 2**gate.num_qubits))[:, :size].T.copy()
