"""The check, by simulation, that an encoding's gates hold its matrix."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qode.encodings.system import SystemEncoding
from qode.errors import InputError, LimitError, QodeError
from qode.gates.block import Block
from qode.gates.encoding import Encoding
from qode.gates.simulation import evolve
from qode.operators import as_operator
from qode.support import checks

MAX_QUBITS = 24
MAX_WORK = 2e10  # CX gates times amplitudes, for one probe
EXHAUSTIVE_AMPLITUDES = 2**16  # with more than this in all columns, random probes stand in
PROBES = 2


def verify(
    encoding: Encoding, matrix: Any = None, *, tolerance: float = 1e-10, seed: int = 0
) -> float:
    """Simulate an encoding's gate, its controlled form and their adjoints against its matrix.

    Small gates are run on every basis state of the system and larger ones on random states.
    Work qubits must return to 0, and any padding must be decoupled from the matrix.

    Args:
        encoding: From `encode`, or a `BlockEncoding`, a `SparseOracle` or an encoding of C.
        matrix: What it should encode, in any form that A takes. Without it, an encoding made
            from your own circuits can only be checked against itself. An encoding of C takes
            `qode.system.system_matrix`, whose rows are its `indices`.
        tolerance: The largest error to accept, relative to alpha.
        seed: For the random states.

    Returns:
        The largest error found, relative to alpha.

    Raises:
        QodeError: If that error is above `tolerance`.
    """
    if not isinstance(encoding, Encoding):
        raise InputError(
            f"verify needs an encoding, such as qode.encode(A), got {type(encoding).__name__}"
        )
    tolerance = checks.positive("tolerance", tolerance)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    _require_simulable(encoding)
    worst = 0.0
    for fault, error in _errors(encoding, matrix, rng):
        if not error <= tolerance:
            raise QodeError(
                f"the {encoding.kind} encoding fails verification: {fault} "
                f"(error {error:.3g} relative to alpha, tolerance {tolerance:g})"
            )
        worst = max(worst, error)
    return worst


def _require_simulable(encoding: Encoding) -> None:
    qubits = encoding.width + 1
    if qubits <= MAX_QUBITS and encoding.cost(controlled=True) * 2**qubits <= MAX_WORK:
        qubits = encoding.controlled_gate.num_qubits
    if qubits > MAX_QUBITS or encoding.cost(controlled=True) * 2**qubits > MAX_WORK:
        raise LimitError(
            f"the encoding is too large to verify: it has {qubits} or more qubits and "
            f"{encoding.cost(controlled=True):,.0f} CX, and the limits are {MAX_QUBITS} qubits and "
            f"{MAX_WORK:.0e} for CX times 2^qubits; verify a smaller operator of the same form"
        )


def _errors(
    encoding: Encoding, given: Any, rng: np.random.Generator
) -> Iterator[tuple[str, float]]:
    """Each way in which the encoding could be wrong, with the error measured."""
    scale = encoding.alpha or 1.0
    rows, expected = _given_matrix(encoding, given)
    expected = None if expected is None else expected / scale
    if expected is None or encoding.has_matrix:
        stated = sparse.csr_array(encoding.matrix() / scale)
        padding = np.setdiff1d(np.arange(stated.shape[0]), rows)
        coupling = _largest(stated[rows][:, padding]), _largest(stated[padding][:, rows])
        yield "its padding is coupled to the matrix", max(coupling)
        if expected is not None:
            difference = stated[rows][:, rows] - expected
            yield "alpha times its block differs from the given matrix", _largest(difference)
        rows, expected = np.arange(stated.shape[0]), stated
    gates = ("gate", encoding.gate), ("controlled gate", encoding.controlled_gate)
    for label, gate in gates:
        for name, block, M in (
            (label, gate, expected),
            (f"{label}'s adjoint", gate.adjoint, expected.conj().T),
        ):
            yield (
                f"the block of its {name} is not the matrix",
                _block_error(encoding, block, M, rows, rng),
            )
        if gate.num_work:
            yield f"its {label} leaves work qubits out of 0", _leakage(gate, rng)


def _given_matrix(encoding: Encoding, given: Any) -> tuple[np.ndarray, sparse.csr_array | None]:
    """The basis states that hold the rows of the matrix, and the matrix if one is given."""
    choices = [np.arange(encoding.size)]
    if given is None:
        return choices[0], None
    if isinstance(encoding, SystemEncoding):
        choices.insert(0, encoding.indices)
    operator = as_operator(given)
    for rows in choices:
        if len(rows) == operator.size:
            return rows, operator.matrix
    raise InputError(
        f"matrix must have the size of the encoding, {len(choices[0])}, got {operator.size}"
    )


def _block_error(
    encoding: Encoding, gate: Block, M: sparse.csr_array, rows: np.ndarray, rng: np.random.Generator
) -> float:
    """The distance of the block on `rows` from M, and from the identity where a control is 0."""
    size = M.shape[0]
    exhaustive = size << gate.num_qubits <= EXHAUSTIVE_AMPLITUDES
    probes = np.eye(size) if exhaustive else _random_states(rng, PROBES, size)
    branches = {0: (M @ probes.T).T}
    if gate.width > encoding.width:
        branches = {0: probes, 2**encoding.width: branches[0]}
    states = np.zeros((len(probes), 2**gate.num_qubits), dtype=complex)
    for start in branches:
        states[:, start + rows] = probes
    states = evolve(gate, states)
    if not encoding.alpha:  # any block will do, but a control in 0 must still switch it off
        branches.popitem()
    misses = (states[:, start + rows] - image for start, image in branches.items())
    return max((float(np.linalg.norm(miss, axis=1).max()) for miss in misses), default=0.0)


def _leakage(gate: Block, rng: np.random.Generator) -> float:
    """The amplitude left in work qubits, from a random state of all the others."""
    state = np.zeros((1, 2**gate.num_qubits), dtype=complex)
    state[:, : 2**gate.width] = _random_states(rng, 1, 2**gate.width)
    return float(np.linalg.norm(evolve(gate, state)[:, 2**gate.width :]))


def _random_states(rng: np.random.Generator, count: int, size: int) -> np.ndarray:
    states = rng.normal(size=(count, size)) + 1j * rng.normal(size=(count, size))
    return states / np.linalg.norm(states, axis=1, keepdims=True)


def _largest(matrix: sparse.csr_array) -> float:
    return float(np.abs(matrix.data).max(initial=0))
