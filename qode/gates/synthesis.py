"""Dense unitaries as one-qubit gates and CX, exact to rounding and with their global phase.

The recursion is the block-ZXZ decomposition of Krol and Al-Ars. Qiskit's own synthesis rounds
a unitary that is near a cheaper one, which loses up to ten digits.
"""

import math

import numpy as np
from qiskit.circuit.library import CZGate, RXGate, SGate, UGate
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition
from scipy import linalg

from qode.gates.block import Builder
from qode.gates.multiplexor import Multiplexor

ROUNDING = 2e-14  # entries of unitaries that differ by less are taken as equal

_EULER = OneQubitEulerDecomposer("U")
_H = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
_S_DAGGER = np.diag([1, -1j])
_Y_TO_Z = RXGate(math.pi / 2).to_matrix()
_YY = np.fliplr(np.diag([-1, 1, 1, -1]))
_ZZ = np.array([1, -1, -1, 1])


def generic_cx(num_qubits: int) -> int:
    """The CX gates that `synthesize` takes for a unitary with no structure."""
    return (22 * 4**num_qubits - 72 * 2**num_qubits + 80) // 48 if num_qubits > 1 else 0


def synthesize(c: Builder, unitary: np.ndarray) -> None:
    """Apply `unitary` to the lowest qubits of `c`."""
    if len(unitary) == 2:
        _one_qubit(c, unitary, 0)
    else:
        _recurse(c, unitary, np.ones(4), last=True)


def demultiplex(off: np.ndarray, on: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """L, phi and R with off = L exp(i phi) R and on = L exp(-i phi) R, for diagonal phi."""
    ratio = on.conj().T @ off
    if is_diagonal(ratio):
        phases = np.angle(ratio[0, 0]) / 2 + np.angle(ratio.diagonal() / ratio[0, 0]) / 2
        return on * np.exp(1j * phases), phases, np.eye(len(on))
    triangle, left = linalg.schur(off @ on.conj().T, output="complex")
    phases = np.angle(triangle.diagonal()) / 2
    return left, phases, np.exp(1j * phases)[:, None] * (left.conj().T @ on)


def is_diagonal(matrix: np.ndarray) -> bool:
    """Whether a matrix of norm about 1 is diagonal to rounding."""
    return bool(np.abs(matrix - np.diag(matrix.diagonal())).max() < ROUNDING)


def cheapening_phases(unitary: np.ndarray) -> np.ndarray:
    """Unit numbers d for which diag(d) times a two-qubit unitary takes two CX, not three.

    The criterion is that U YY U^T YY has a real trace when det U = 1 (Shende, Markov, Bullock).
    """
    gamma = (unitary @ _YY @ unitary.T @ _YY).diagonal() / np.sqrt(linalg.det(unitary) + 0j)
    imbalance = gamma[0] + gamma[3] - np.conj(gamma[1] + gamma[2])
    if abs(imbalance.imag) < 1e-15:
        return np.ones(4)
    return np.exp(-0.5j * np.angle(imbalance) * _ZZ)


def _recurse(c: Builder, unitary: np.ndarray, owed: np.ndarray, *, last: bool) -> np.ndarray:
    """Apply `unitary` after the diagonal `owed` on qubits 0 and 1; return the diagonal now owed."""
    if len(unitary) == 4:
        unitary = unitary * owed
        phases = np.ones(4) if last else cheapening_phases(unitary)
        _two_qubits(c, phases[:, None] * unitary)
        return phases.conj()
    half = len(unitary) // 2
    top = half.bit_length() - 1
    (u0, u1), theta, (v0, v1) = linalg.cossin(unitary, p=half, q=half, separate=True)
    after_first, first, opening = demultiplex(v0, -1j * v1)
    closing, third, before_third = demultiplex(u0, 1j * u1)
    # The outer multiplexors each leave out a CX, which reaches the middle one as a CZ.
    z = np.repeat([1, -1], half // 2)
    after_second, second, before_second = demultiplex(
        before_third * np.exp(-1j * theta) @ after_first,
        np.outer(z, z) * (before_third * np.exp(1j * theta) @ after_first),
    )
    owed = _recurse(c, opening, owed, last=False)
    c.add(Multiplexor("z", -2 * first, flipped=True), top, *range(top))
    c.h(top)
    owed = _recurse(c, before_second, owed, last=False)
    c.add(Multiplexor("z", -2 * second), top, *range(top))
    owed = _recurse(c, after_second, owed, last=False)
    c.h(top)
    c.add(Multiplexor("z", 2 * third, flipped=True).adjoint, top, *range(top))
    return _recurse(c, closing, owed, last=last)


def _two_qubits(c: Builder, unitary: np.ndarray) -> None:
    """Apply one-qubit gates around exp(i (xx XX + yy YY + zz ZZ)), with the fewest CX."""
    unitary = unitary @ (3 * np.eye(4) - unitary.conj().T @ unitary) / 2  # removes drift
    weyl = TwoQubitWeylDecomposition(unitary, fidelity=None)
    xx, yy, zz = weyl.a, weyl.b, weyl.c  # pi/4 >= xx >= yy >= |zz|
    before, after = np.array([weyl.K2r, weyl.K2l]), np.array([weyl.K1r, weyl.K1l])
    c.phase += weyl.global_phase
    if xx < ROUNDING:
        _each_qubit(c, after @ before)
    elif yy < ROUNDING and math.pi / 4 - xx < ROUNDING:
        _each_qubit(c, _S_DAGGER @ _H @ before)
        c.add(CZGate(), 0, 1)
        _each_qubit(c, after @ _H)
        c.phase += math.pi / 4
    else:
        before = _Y_TO_Z @ before
        three = abs(zz) > ROUNDING
        if three:
            before[1] = _S_DAGGER @ before[1]
        _each_qubit(c, before)
        c.cx(0, 1)
        if three:
            c.add(SGate(), 0)
            c.add(SGate(), 1)
            c.add(RXGate(2 * zz), 0)
            c.add(CZGate(), 0, 1)
        c.add(RXGate(-2 * xx), 0)
        c.rz(-2 * yy, 1)
        c.cx(0, 1)
        _each_qubit(c, after @ _Y_TO_Z.conj().T)


def _each_qubit(c: Builder, unitaries: np.ndarray) -> None:
    for qubit, unitary in enumerate(unitaries):
        _one_qubit(c, unitary, qubit)


def _one_qubit(c: Builder, unitary: np.ndarray, qubit: int) -> None:
    theta, phi, lam, phase = _EULER.angles_and_phase(np.asarray(unitary, dtype=complex))
    if abs(theta) + abs(math.remainder(phi + lam, math.tau)) > 1e-15:
        c.add(UGate(theta, phi, lam), qubit)
    c.phase = math.remainder(c.phase + phase, math.tau)
