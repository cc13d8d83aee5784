"""The gates of a circuit in Fourier space. Each also acts on amplitudes, for the emulator."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, RZGate

from qode.gates.block import Block, Builder, Op
from qode.gates.fourier import FourierTransform
from qode.gates.logic import equals, flip_if, mark_if, phase_if
from qode.gates.postponed import Postponed
from qode.methods.fourier.series import WalshSeries

MAX_LISTED_TERMS = 64  # a longer series is counted without building its gates
MAX_LISTED_BITS = 16


class DiagonalGate(Block):
    """Multiplies each basis state by an entry of `diagonal`.

    One that `damps` has an ancilla as its last qubit, and does so where that is 0 before and after.
    """

    damps = False

    @property
    def diagonal(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def mean_square(self) -> float:
        """Of the entries, if they are few enough to list, and else the most that it can be."""
        return float(np.mean(np.abs(self.diagonal) ** 2)) if self.width <= MAX_LISTED_BITS else 1.0


class SeriesGate(DiagonalGate):
    """exp(i f) for a Walsh series f, or cos(f) if it `damps`.

    A term is an RZ gate on a qubit that CX gates have given its parity. The terms that share a
    qubit are taken in Gray order, so that neighbours differ in few CX. The cosine is the mean of
    exp(i f Z) for an ancilla in the state +, on which the first and last CX would do nothing.
    """

    def __init__(self, series: WalshSeries, *, damps: bool) -> None:
        super().__init__("damping" if damps else "phases", len(series.qubits) + damps)
        self.series, self.damps = series, damps

    @cached_property
    def diagonal(self) -> np.ndarray:
        values = self.series.table()
        return np.cos(values) if self.damps else np.exp(1j * values)

    @cached_property
    def _walks(self) -> list[tuple[int, np.ndarray, np.ndarray]]:
        """Each target qubit, the weights of its terms, and the masks of the CX around them."""
        masks = self.series.masks | (self.damps << len(self.series.qubits))
        ranks = masks.copy()
        for shift in (1, 2, 4, 8, 16, 32):
            ranks ^= ranks >> shift
        walks = []
        for target in range(self.width):
            (own,) = np.nonzero(masks >> target == 1)
            own = own[np.argsort(ranks[own])]
            if len(own):
                path = masks[own]
                ends = (path[:1], path[-1:]) if self.damps else ([1 << target],) * 2
                path = np.concatenate([ends[0], path, ends[1]])
                walks.append((target, self.series.weights[own], path[:-1] ^ path[1:]))
        return walks

    def build(self, c: Builder) -> None:
        if self.damps:
            c.h(self.width - 1)
        else:
            c.phase += float(self.series.weights[self.series.masks == 0].sum())
        for target, weights, toggles in self._walks:
            for weight, toggle in zip([*weights.tolist(), 0.0], toggles.tolist(), strict=True):
                for bit in range(toggle.bit_length()):
                    if toggle >> bit & 1:
                        c.cx(bit, target)
                c.rz(-2 * weight, target)
        if self.damps:
            c.h(self.width - 1)

    @cached_property
    def cx(self) -> int:
        return sum(int(np.bitwise_count(toggles).sum()) for _, _, toggles in self._walks)

    def tally(self) -> Iterable[tuple[Gate, int]]:
        terms = len(self.series.masks)
        if terms <= MAX_LISTED_TERMS:
            return super().tally()
        return (RZGate(1.0), terms), (CXGate(), self.cx)


def series_op(series: WalshSeries, *, damps: bool) -> Op:
    """The gate on the qubits that the series uses, with the commonest first in Gray order."""
    uses = {q: int((series.masks >> bit & 1).sum()) for bit, q in enumerate(series.qubits)}
    qubits = tuple(sorted((q for q in uses if uses[q]), key=lambda q: -uses[q]))
    return Op(SeriesGate(series.on(qubits), damps=damps), qubits)


class WindowTest(DiagonalGate):
    """Discards the waves beyond a window, which leave its first `count` qubits other than 0.

    It does so only where the qubits after them hold the values of `selector`.
    """

    damps = True

    def __init__(self, count: int, selector: Sequence[int]) -> None:
        c, selected = Builder(count + len(selector) + 1), dict(enumerate(selector, count))
        mark_if(c, c.width - 1, equals(range(count)) | selected)
        flip_if(c, c.width - 1, selected)
        super().__init__("window", c.width, c.num_work)
        self.body, self.count, self.selector = c, count, selector

    @cached_property
    def diagonal(self) -> np.ndarray:
        kept = np.ones((2 ** len(self.selector), 2**self.count))
        kept[sum(value << bit for bit, value in enumerate(self.selector)), 1:] = 0
        return kept.ravel()


class NyquistPhase(DiagonalGate):
    """The phase `angle` on the one wavenumber that has only its top bit set."""

    def __init__(self, count: int, angle: float) -> None:
        c = Builder(count)
        phase_if(c, angle, equals(range(count), 1 << count - 1))
        super().__init__("nyquist", c.width, c.num_work)
        self.body, self.angle = c, angle

    @cached_property
    def diagonal(self) -> np.ndarray:
        return np.exp(1j * self.angle * np.eye(1, 2**self.width, 1 << self.width - 1)[0])


class WaveTransform(Block):
    """From the cells of an axis to its waves.

    Between two faces, the top qubit is an ancilla in 0. It first joins the cells to their mirror
    image, with `sign`, into a ring of twice the size. The transform of that ring is a cosine or
    a sine transform of the cells, and its inverse returns the ancilla to 0.
    """

    def __init__(self, ring: FourierTransform, sign: int | None) -> None:
        super().__init__("to_waves", ring.width)
        self.ring, self.sign = ring, sign

    def build(self, c: Builder) -> None:
        top = self.width - 1
        if self.sign:
            c.ry(self.sign * math.pi / 2, top)
            for qubit in range(top):
                c.cx(top, qubit)
        c.inline(self.ring, *range(self.width))

    def act(self, columns: np.ndarray, *, inverse: bool = False) -> np.ndarray:
        """The unitary, or its inverse, times `columns`."""
        if not self.sign:
            return self.ring.act(columns, inverse=inverse)
        if inverse:
            own, image = np.split(self.ring.act(columns, inverse=True) / math.sqrt(2), 2)
            return np.vstack([own + self.sign * image[::-1], image[::-1] - self.sign * own])
        zero, one = np.split(columns / math.sqrt(2), 2)
        return self.ring.act(np.vstack([zero - self.sign * one, (self.sign * zero + one)[::-1]]))


class Counted(Postponed):
    """Adds 1 to a counter of `bits` qubits if the last qubit is 1, by phases between Hadamards.

    The counter is read only for being 0, and never overflows. The Hadamard gates of two such
    blocks cancel, so it stays in the Fourier basis, where an addition needs no work qubits.
    Success needs a count of 0, so a simulator may project the last qubit on 0 here instead.
    """

    def __init__(self, bits: int) -> None:
        Block.__init__(self, "count", bits + 1)  # its gates are not those of `Postponed`

    def build(self, c: Builder) -> None:
        ancilla = self.width - 1
        for qubit in range(ancilla):
            c.h(qubit)
            phase_if(c, math.ldexp(math.pi, -qubit), {qubit: 1, ancilla: 1})
            c.h(qubit)
