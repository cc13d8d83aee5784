"""A chain as finite differences on an endless grid: a sum of functions times bands.

A derivative is the difference between the points half a cell to either side. So at a centre it
spans the faces, and on a face it spans the two centres. A field on a face is the mean of those.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from qode.formulas.nodes import Node, make
from qode.formulas.syntax import error_at
from qode.pde.cells import Cells, depends
from qode.pde.chains import Chain

# The weight of the cell at each distance from the row, along one axis.
Bands = dict[int, float]


class Difference(NamedTuple):
    """A placed function, times the field weighted by bands along each axis."""

    coefficient: Node
    bands: dict[str, Bands]


def central(chain: Chain, cells: Cells, at: Mapping[str, int] | None = None) -> list[Difference]:
    """The chain at the centre of a row, or at the offsets `at` from there."""
    at = at or {}
    start = {axis: {at.get(axis, 0): 1.0} for axis in cells.domain}
    found = [Difference(cells.placed(chain.outer, at), start)]  # whose bands count half cells
    for axis, inner in chain.links:
        slopes = [
            Difference(make("/", c, cells.width(axis)), bands | {axis: _spread(bands[axis], -1, 1)})
            for c, bands in found
        ]
        found = [part for slope in slopes for part in _times(*slope, inner, cells)]
    return [
        Difference(c, {a: _on_centres(band) for a, band in bands.items()}) for c, bands in found
    ]


def upwind(chain: Chain, cells: Cells) -> list[Difference]:
    """The term c0 dx(c1 u) of u_t, in which each face takes u from the cell upstream.

    The velocity on a face is -c0 c1, so where c0 c1 is positive the higher cell is upstream.
    """
    ((axis, inner),) = chain.links
    h, still = cells.width(axis), {name: {0: 1.0} for name in cells.domain}
    faces = [{1: 1 / h, -1: -1 / h}] if not depends(inner, axis) else [{1: 1 / h}, {-1: -1 / h}]
    found = []
    for weights in faces:
        on_face = cells.placed(inner, {axis: max(weights)})
        w = make("*", cells.placed(chain.outer), on_face, origin=chain.origin)
        if not w.is_real:
            raise error_at(chain.origin, 'scheme="upwind" needs a real velocity')
        sign = cells.sign(w)
        parts = {sign: w} if sign else {1: make("max", w, 0), -1: make("min", w, 0)}
        for side, part in parts.items():
            band = {(face + side) // 2: weight for face, weight in weights.items()}
            found.append(Difference(part, still | {axis: band}))
    return found


def shifts(bands: Mapping[str, Bands]) -> list[tuple[dict[str, int], float]]:
    """Each cell that the bands reach, as its distance along each axis, with its weight."""
    return [
        (dict(zip(bands, (k for k, _ in cell), strict=True)), math.prod(w for _, w in cell))
        for cell in itertools.product(*(band.items() for band in bands.values()))
    ]


def _times(c: Node, bands: dict[str, Bands], inner: Node, cells: Cells) -> list[Difference]:
    """Where `inner` varies along an axis, each point of that band gets a function of its own."""
    varying = {axis: band for axis, band in bands.items() if depends(inner, axis)}
    return [
        Difference(
            make("*", make("*", weight, c), cells.placed(inner, offsets)),
            bands | {axis: {offset: 1.0} for axis, offset in offsets.items()},
        )
        for offsets, weight in shifts(varying)
    ]


def _spread(band: Bands, low: float, high: float) -> Bands:
    """Each point replaced by those half a cell below and above it, with these weights."""
    found: Bands = {}
    for offset, weight in band.items():
        for side, factor in ((-1, low), (1, high)):
            found[offset + side] = found.get(offset + side, 0.0) + weight * factor
    return {offset: weight for offset, weight in found.items() if weight}


def _on_centres(band: Bands) -> Bands:
    on_faces = any(offset % 2 for offset in band)
    return {k // 2: w for k, w in (_spread(band, 0.5, 0.5) if on_faces else band).items()}
