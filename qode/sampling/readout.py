"""Undoing readout errors that strike each qubit independently."""

from collections.abc import Iterable

import numpy as np

from qode.errors import QodeError
from qode.sampling.experiment import Counts

MIN_CONTRAST = 0.1  # of P(read 1 | 1) - P(read 1 | 0); correction divides by it


def bits_of(outcomes: Iterable[int], width: int) -> np.ndarray:
    """One row of `width` bits for each outcome, lowest first."""
    length = -(-width // 8)
    packed = b"".join(outcome.to_bytes(length, "little") for outcome in outcomes)
    rows = np.frombuffer(packed, dtype=np.uint8).reshape(-1, length)
    return np.unpackbits(rows, axis=1, count=width, bitorder="little")


def no_correction(width: int) -> np.ndarray:
    """The correction that takes every bit as it was read."""
    return np.tile(np.eye(2), (width, 1, 1))


def correction(zeros: Counts, ones: Counts, width: int) -> np.ndarray:
    """The inverse of each qubit's matrix P(read | true), indexed [qubit, true, read].

    `zeros` and `ones` are what was read after preparing all qubits in 0, and all in 1.
    """
    reads_one = np.array(
        [np.average(bits_of(c, width), axis=0, weights=list(c.values())) for c in (zeros, ones)]
    ).T
    contrast = reads_one[:, 1] - reads_one[:, 0]
    if contrast.min() < MIN_CONTRAST:
        raise QodeError(
            f"readout cannot be mitigated: qubit {contrast.argmin()} of the circuit reads nearly "
            "the same for 0 and 1; use more shots or another backend"
        )
    return np.linalg.inv(np.stack([1 - reads_one, reads_one], axis=1))


def apply(matrices: np.ndarray, histogram: np.ndarray) -> np.ndarray:
    """The Kronecker product of one 2 x 2 matrix a qubit, times `histogram`."""
    for qubit, matrix in enumerate(matrices):
        if not np.array_equal(matrix, np.eye(2)):
            histogram = (matrix @ histogram.reshape(-1, 2, 2**qubit)).ravel()
    return histogram


def corrected(counts: Counts, matrices: np.ndarray) -> dict[int, float]:
    """`counts` as they would have been read without errors; some may be negative."""
    histogram = np.zeros(2 ** len(matrices))
    histogram[list(counts)] = list(counts.values())
    histogram = apply(matrices, histogram)
    return {int(outcome): float(histogram[outcome]) for outcome in np.flatnonzero(histogram)}
