"""The cells that one term of a quantity reads at its places, and the weight of each."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at
from qode.pde.boundaries import Ghost
from qode.pde.cells import Cells, differentiated, is_zero
from qode.pde.chains import Chain
from qode.pde.differences import Difference, central
from qode.pde.patches import Extension, Patch
from qode.pde.places import Place, shares_of
from qode.pde.tensors import Box, on_boxes
from qode.pde.timing import at_time
from qode.problems import states


def patches_at(chain: Chain, places: Mapping[str, Place], field: Extension) -> Iterator[Patch]:
    """The chain at T, summed over its samples."""
    cells, field = field.cells, _continued(field)
    choices = [shares_of(places[a], a, chain.axes.count(a), cells) for a in cells.domain]
    for chosen in itertools.product(*choices):
        samples = dict(zip(cells.domain, chosen, strict=True))
        rows = {axis: sample.rows for axis, sample in samples.items()}
        at = {axis: sample.offset for axis, sample in samples.items()}
        own = chain.times(math.prod(sample.weight for sample in chosen))
        if not chain.unknowns:
            still = Difference(cells.placed(own.outer, at), {axis: {0: 1.0} for axis in rows})
            found = [p._replace(reads=False) for p in field.patches(still, rows, whole=True)]
        elif chain.modulus:
            found = _squared(own, at, rows, field)
        else:
            found = [p for d in central(own, cells, at) for p in field.patches(d, rows, whole=True)]
        yield from (p._replace(coefficient=at_time(p.coefficient, cells.T)) for p in found)


def _squared(chain: Chain, at: dict[str, int], rows: Box, field: Extension) -> list[Patch]:
    """w |u|^2 as a diagonal weight.

    On an outer face that is exact if u is a multiple of one cell, or a known value. If it is a sum
    of both, the cell stands in for the face. Where a ring closes, its two cells have half each.
    """
    cells = field.cells
    w = cells.placed(chain.outer, at)
    (mean,) = central(Chain(number(1), unknowns=chain.unknowns[:1]), cells, at)
    if not any(at.values()) or any(at[axis] for axis in cells.periodic):
        return list(field.patches(mean._replace(coefficient=w), rows, whole=True))
    merged: dict[object, Patch] = {}
    for patch in field.patches(mean, rows, whole=True):
        key = patch.reads, *patch.box.values()
        earlier = merged[key].coefficient if key in merged else 0
        merged[key] = patch._replace(coefficient=make("+", earlier, patch.coefficient))
    parts = [patch for patch in merged.values() if not is_zero(patch.coefficient)]
    if len(parts) > 1:
        still = Difference(w, {axis: {0: 1.0} for axis in rows})
        return list(field.patches(still, rows, whole=True))
    w = cells.pinned(w, {axis: own[0] for axis, own in rows.items() if len(own) == 1})
    return [p._replace(coefficient=make("*", w, make("**", make("abs", p[0]), 2))) for p in parts]


def _continued(field: Extension) -> Extension:
    """The field with a polynomial through its last cells, wherever a ghost cell has no equation."""
    cells, ends = field.cells, dict(field.ends)
    for axis, side in itertools.product(cells.domain.keys() - cells.periodic, (0, 1)):
        known = range(min(3, cells.count(axis)))
        ghosts = list(ends.get((field.field, axis, side), []))
        for x in range(-1 - len(ghosts), -6, -1):
            shares = {j: math.prod((x - k) / (j - k) for k in known if k != j) for j in known}
            ghosts.append(Ghost({j: number(share) for j, share in shares.items()}, number(0)))
        ends[field.field, axis, side] = ghosts
    return replace(field, ends=ends)


def in_columns(patch: Patch, cells: Cells) -> list[tuple[Node, Box]]:
    """The patch as a function of the cells that it reads."""
    back = {axis: -2 * shift for axis, (rows, shift) in patch.box.items() if len(rows) > 1}
    box = {
        a: range(rows.start + shift, rows.stop + shift) for a, (rows, shift) in patch.box.items()
    }
    return [(cells.placed(patch.coefficient, back), box)]


def spectral_weights(chain: Chain, places: Mapping[str, Place], field: Extension) -> Node:
    """The transposed chain, applied to the weights with which the field itself would be read."""
    cells = field.cells
    patches = patches_at(replace(chain, links=()), places, field)
    pieces = [piece for patch in patches if patch.reads for piece in in_columns(patch, cells)]
    values = states.to_vector(on_boxes(pieces, cells), cells.size).reshape(cells.shape)
    orders = dict.fromkeys(cells.domain, 0)
    for depth, (axis, inner) in enumerate(chain.links, 1):
        if axis not in cells.periodic:
            raise error_at(chain.origin, f"a spectral derivative needs {axis} to be periodic")
        orders[axis] += 1
        if inner.op == "number" and depth < len(chain.links):
            continue
        for index, (name, (start, stop, _)) in enumerate(cells.domain.items()):
            if order := orders[name]:
                values = (-1) ** order * differentiated(values, index, stop - start, order)
        orders = dict.fromkeys(cells.domain, 0)
        values = values * cells.formula(at_time(inner, cells.T)).values().reshape(cells.shape)
    return cells.array(values)
