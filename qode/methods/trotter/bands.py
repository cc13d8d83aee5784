"""Stencils, split into bands that link disjoint pairs of points.

The entries (i, i + d) for d = 2^v times an odd number link points that differ in bit v. Those
whose first point has a given value of that bit are disjoint pairs, so in their `Frame` they are
X and Y on qubit v, times a projector on the edge where pairs that wrap round are dropped.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from qode.encodings.pauli import X, Y, Z
from qode.methods.trotter.frames import Frame
from qode.methods.trotter.splitting import CommutingStrings, Splitting, split
from qode.operators.stencil import MIRRORS, Stencil, StencilSum


def has_bands(stencils: Stencil | StencilSum) -> bool:
    """Whether it splits into bands: the ends must mirror onto the diagonal alone."""
    return all(
        stencil.boundary not in MIRRORS or max(map(abs, stencil.coefficients)) <= 1
        for stencil, _ in stencils.terms
    )


def band_splitting(stencils: Stencil | StencilSum, T: complex) -> Splitting:
    """The splitting of -T `stencils`, in which like parts of different axes share a group."""
    n, constant = stencils.num_qubits, 0j
    groups: defaultdict[tuple[int, ...], list[CommutingStrings]] = defaultdict(list)
    layers: defaultdict[int, set[int]] = defaultdict(set)  # of stencils on disjoint qubits
    for stencil, low in stencils.terms:
        qubits = set(range(low, low + stencil.num_qubits))
        layer = next(i for i in range(len(layers) + 1) if not layers[i] & qubits)
        layers[layer] |= qubits
        bands = {offset: -T * value for offset, value in stencil.bands.items()}
        constant += bands.pop(0, 0)
        for d in sorted({abs(offset) for offset in bands}):
            for bit in (0, 1):
                pair = bands.get(d, 0), bands.get(-d, 0)
                for letter, part in _pairs(stencil, low, n, d, bit, *pair):
                    groups[layer, d, bit, letter].append(part)
    return split("stencil", n, map(tuple, groups.values()), constant)


def _pairs(
    stencil: Stencil, low: int, n: int, d: int, bit: int, above: complex, below: complex
) -> Iterator[tuple[int, CommutingStrings]]:
    """By letter, the entries `above` at (i, i + d) and `below` at (i + d, i), for i with `bit`."""
    v = (d & -d).bit_length() - 1
    size = stencil.num_qubits - v - 1
    shift = ((d >> v) + 1) // 2 if bit else -((d >> v) // 2)
    marks = bool(shift) and stencil.boundary != "periodic"
    frame = Frame(low + v, size, shift, marks) if marks or shift % 2**size else None
    even, odd = (above + below) / 2, (above - below) / 2

    def part(*terms: tuple[int, complex], on_edge: bool = False) -> CommutingStrings:
        letters = np.zeros((len(terms), n + 1), dtype=np.uint8)
        letters[:, low + v], values = (
            [t[0] for t in terms],
            np.array([t[1] for t in terms], complex),
        )
        if marks:  # the projector (I +- Z) / 2 on the edge
            letters = np.vstack([letters, letters | Z * np.eye(1, n + 1, n, dtype=np.uint8)])
            values = np.append(values, -values if on_edge else values) / 2
        return CommutingStrings(letters, values, frame)

    if not (marks and abs(shift) >> size):  # or else every pair wraps
        yield X, part((X, even))
        yield Y, part((Y, -1j * odd if bit else 1j * odd))
    if marks and stencil.boundary in MIRRORS:
        first, last = MIRRORS[stencil.boundary][0] * below, MIRRORS[stencil.boundary][1] * above
        yield Z, part((0, (first + last) / 2), (Z, (first - last) / 2), on_edge=True)
