"""The singular value transformation of any block encoding, as gates and as its classical action."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from scipy import sparse

from qode.gates.block import Builder, Op
from qode.gates.encoding import Encoding
from qode.gates.logic import equals, rotate_if
from qode.gates.stream import Stream
from qode.inversion.phases import phase_factors
from qode.inversion.polynomials import chebyshev_coefficients

Advance = Callable[[int], object]


class Transformation(Stream):
    """Applies `polynomial` to the singular values of the block M / alpha, or of its adjoint.

    The qubits are the encoding's, then one that takes the real part of the response, then the
    control if there is one.
    """

    def __init__(
        self,
        encoding: Encoding,
        polynomial: Callable[[np.ndarray], np.ndarray],
        degree: int,
        *,
        of_adjoint: bool = False,
        controlled: bool = False,
    ) -> None:
        self.encoding, self.polynomial, self.degree = encoding, polynomial, degree
        self.of_adjoint = of_adjoint
        self._control = {encoding.width + 1: 1} if controlled else {}
        c = Builder(encoding.width + 1 + controlled)
        self._query(c, 0, 1.0)
        super().__init__("qsvt", c.width, c.num_work)

    @cached_property
    def phases(self) -> np.ndarray:
        return find_phases(self.polynomial, self.degree)

    @property
    def num_steps(self) -> int:
        return self.degree

    def build_step(self, c: Builder, index: int) -> None:
        if index == 0:
            c.h(self.encoding.width)
        if index < self.degree - 1:
            self._query(c, index, float(self.phases[index]))
        else:
            self._finish(c, _collected(self.phases))

    def period(self) -> tuple[list[Op], int]:
        c = Builder(self.width)
        for index in range(2):
            self._query(c, index, 1.0)
        return c.ops, self.degree // 2

    def tally(self) -> Iterable[tuple[Gate, int]]:
        for index, times in enumerate((self.degree // 2, (self.degree - 1) // 2)):
            c = Builder(self.width)
            self._query(c, index, 1.0)
            yield from ((op.gate, times) for op in c.ops)
        c = Builder(self.width)
        c.h(0)
        self._finish(c, 1.0)
        yield from ((op.gate, 1) for op in c.ops)

    def _finish(self, c: Builder, phase: float) -> None:
        self._query(c, self.degree - 1, 0.0)
        rotate_if(c, "z", -2 * phase, self.encoding.width, self._control)
        c.h(self.encoding.width)

    def _query(self, c: Builder, index: int, phase: float) -> None:
        """One use of the encoding, then exp(+-2i phase) on the subspace of its block."""
        gate = self.encoding.controlled_gate if self._control else self.encoding.gate
        signal = self.encoding.width
        ancillas = range(self.encoding.num_system_qubits, signal)
        c.add(
            gate if index % 2 == self.of_adjoint else gate.adjoint, *range(signal), *self._control
        )
        rotate_if(c, "z", -4 * phase, signal, equals(ancillas) | self._control)


def find_phases(polynomial: Callable[[np.ndarray], np.ndarray], degree: int) -> np.ndarray:
    return phase_factors(chebyshev_coefficients(polynomial, degree))


def transform(
    block: sparse.csr_array, phases: np.ndarray, state: np.ndarray, advance: Advance
) -> np.ndarray:
    """What a `Transformation` with these phases leaves of `state` where all ancillas are 0."""
    real = not any(map(np.iscomplexobj, (block.data, state)))
    total = np.zeros(len(state), dtype=complex)
    for sign in (1,) if real else (1, -1):  # for a real problem the two branches are conjugate
        seen = alternate(block, 2 * sign * phases[:-1], state, lambda _: advance(1 + real))
        total += np.exp(1j * sign * _collected(phases)) * seen
    return total.real if real else total / 2


def alternate(
    block: sparse.csr_array,
    angles: np.ndarray,
    state: np.ndarray,
    advance: Advance,
    excluded: np.ndarray | None = None,
) -> np.ndarray:
    """The block of U, U^dagger, U, ... on `state`, with a phase on the block's subspace between.

    The circuit's state is always u + U^dagger v, with u and v in the subspaces before and after
    the block. A phase changes only one of the two, so a query is one sparse product. The unit
    vector `excluded` does not belong to the second.
    """
    matrices = block.astype(complex), sparse.csr_array(block.conj().T, dtype=complex)
    excluded = np.zeros(0) if excluded is None else excluded
    where = np.flatnonzero(excluded)
    unwanted = excluded[where].astype(complex)
    parts = [np.zeros(len(state), dtype=complex), state.astype(complex)]
    for index, kick in enumerate([*np.expm1(1j * angles).tolist(), None]):
        side = index & 1
        seen = matrices[side] @ parts[1 - side]
        seen += parts[side]
        if len(where) and not side:
            entries = seen[where]
            seen[where] = entries - np.vdot(unwanted, entries) * unwanted
        if kick is not None:
            seen *= kick
            parts[side] += seen
        advance(2)
    return seen


def _collected(phases: np.ndarray) -> float:
    """exp(i phi (2 Pi - 1)) is exp(2i phi Pi) times a phase; this is the sum of those phases."""
    return math.fsum([*-phases[:-1], phases[-1]])
