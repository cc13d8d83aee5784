"""State preparation from multiplexed rotations, exact to rounding and with its global phase."""

import math
from itertools import pairwise

import numpy as np

from qode.gates.block import Block, Builder, cheapest
from qode.gates.logic import rotate_if
from qode.gates.multiplexor import diagonal, multiplex


def prepare(
    vector: np.ndarray, name: str = "prepare", *, control: int | None = None, given: int = 0
) -> Block:
    """The block that maps 0 to the normalized `vector`, whose length is a power of two.

    With `control` (0 or 1) a last qubit is added, and the block is the identity unless that
    qubit has this value. Real vectors take RY rotations only. The top `given` qubits are
    inputs, which select the part of `vector` that the others take.
    """
    count = len(vector).bit_length() - 1
    qubits = list(range(count + (control is not None)))
    c = Builder(len(qubits))
    amplitudes, phases = split_phases(vector)

    def gated(values: np.ndarray) -> np.ndarray:
        return values if control is None else np.append(np.zeros_like(values), values)

    # The control is the top one of every multiplexor, so `fresh` leaves the identity alone.
    opened = [count] if control == 0 else []
    c.x(*opened)
    levels = []
    for _ in range(count - given):
        even, odd = amplitudes[0::2], amplitudes[1::2]
        amplitudes = np.hypot(even, odd)
        levels.append(np.where(amplitudes > 0, 2 * np.arctan2(odd, even), np.nan))
    for target in reversed(range(count - given)):
        angles = levels[target]
        if np.any(np.abs(angles) > 0):
            multiplex(c, "y", gated(angles), target, qubits[target + 1 :], fresh=True)
    if not levels:
        phases = phases + np.pi * (amplitudes < 0)
    if np.any(np.abs(phases) > 0):
        diagonal(c, gated(phases), qubits)
    c.x(*opened)
    return c.block(name)


class Amplitudes(Block):
    """`prepare` within a user's circuit. It keeps its vector, for an exact and cheap control."""

    def __init__(self, vector: np.ndarray) -> None:
        super().__init__("amplitudes", len(vector).bit_length() - 1)
        self.vector = vector

    def build(self, c: Builder) -> None:
        c.inline(prepare(self.vector), *range(self.width))


def split_phases(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Signed real amplitudes r and phases with vector = r exp(i phase); NaN where r is 0."""
    angle = np.angle(vector)
    flipped = (angle > np.pi / 2) | (angle <= -np.pi / 2)
    phases = np.angle(np.where(flipped, -vector, vector))
    return np.where(flipped, -1, 1) * np.abs(vector), np.where(vector == 0, np.nan, phases)


def uniform(count: int, num_qubits: int, *, controlled: bool = False, ratio: float = 1.0) -> Block:
    """The block that maps 0 to the sum of ratio^v |v> over v = 0, ..., count - 1, normalized.

    It takes O(log count) gates. A control qubit comes last.
    """
    c = Builder(num_qubits + controlled)
    gate = {num_qubits: 1} if controlled else {}

    def norm(length: int) -> float:
        """Of the first `length` terms, up to a constant."""
        return math.sqrt(length if ratio == 1 else abs(math.expm1(2 * length * math.log(ratio))))

    def angle(bit: int, upper: int) -> float:
        """Splits a full range of values below `bit` from the `upper` values that follow it."""
        return 2 * math.atan2(ratio ** (1 << bit) * norm(upper), norm(1 << bit))

    # `count` is a sum of powers of two. From the top down, a qubit at one of its set bits
    # reads 0 for a full range below it, and 1 to follow the digits of `count` further.
    following: dict[int, int] = {}
    ones = [bit for bit in reversed(range(count.bit_length())) if count >> bit & 1]
    for bit in ones[:-1]:
        rotate_if(c, "y", angle(bit, count % (1 << bit)), bit, following or gate)
        following = {bit: 1}
    for bit in range(ones[-1]):
        rotate_if(c, "y", angle(bit, 1 << bit), bit, gate)
    for above, below in reversed(list(pairwise(ones))):
        for bit in range(below, above):
            rotate_if(c, "y", angle(bit, 1 << bit), bit, {above: 0} | gate)
    stepwise = c.block("uniform")
    if num_qubits > 4:
        return stepwise
    vector = np.pad(ratio ** np.arange(count, dtype=float), (0, 2**num_qubits - count))
    return cheapest(prepare(vector, "uniform", control=1 if controlled else None), stepwise)
