"""A point value, an integral or a flux of a PDE's fields, as a vector or a weight on x."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at, error_in
from qode.operators import Operator
from qode.operators.algebra import kron, summed
from qode.operators.diagonals import Entries
from qode.pde.boundaries import Ghost
from qode.pde.cells import Cells, differentiated, is_zero
from qode.pde.chains import Chain
from qode.pde.differences import Difference, central
from qode.pde.patches import Extension, Patch
from qode.pde.places import Place, label_of, places_of, shares_of
from qode.pde.tensors import Box, in_slots, masked, on_boxes, weighted
from qode.pde.text import Vocabulary
from qode.pde.timing import at_time
from qode.problems import states
from qode.problems.quantities import Quantity
from qode.support import checks

MAX_SUMMED_CELLS = 2**20  # beyond which a known function is summed over a coarser grid
MAX_SPECTRAL_CELLS = 2**20  # beyond which differences stand in for a spectral derivative


@dataclass(frozen=True, eq=False, repr=False)
class FieldQuantity(Quantity):
    """A quantity that keeps the arguments of `PDE.quantity`, to be asked again on another grid."""

    text: str = ""
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)


def quantity_of(
    text: str,
    axes: Mapping[str, Any],
    words: Vocabulary,
    fields: Mapping[str, Extension],
    *,
    mean: bool,
    real: bool,
) -> Quantity:
    """See `PDE.quantity`; `real` says whether the fields are, so that u**2 is abs(u)**2."""
    if not isinstance(text, str):
        raise InputError(f'a quantity must be text such as "u", got {checks.brief(text)}')
    cells = next(iter(fields.values())).cells
    places = places_of(axes, cells)
    chains = words.expression(text)
    if real:
        chains = [replace(c, modulus=True) if len(c.unknowns) == 2 else c for c in chains]
    is_square = _is_square(chains, text)
    volume = math.prod(p[1] - p[0] for p in places.values() if isinstance(p, tuple))
    scale = 1 / volume if checks.boolean("mean", mean) else 1.0
    pieces: dict[str, list[tuple[Node, Box]]] = {name: [] for name in fields}
    constant = 0j
    for chain in (chain.times(scale) for chain in chains):
        name = chain.unknowns[0][0] if chain.unknowns else next(iter(fields))
        if words.spectral and chain.links and cells.size <= MAX_SPECTRAL_CELLS:
            pieces[name].append((_spectral(chain, places, fields[name]), {}))
            continue
        for patch in _patches(chain, places, fields[name]):
            if patch.reads:
                pieces[name] += _in_columns(patch, cells)
            else:
                constant += _total(patch, cells)
    label = label_of(text, axes)
    if any(isinstance(place, tuple) for place in places.values()):
        label = f"{'mean' if mean else 'integral'} of {label}"
    made = partial(
        FieldQuantity, constant=constant, label=label, text=text, options={**axes, "mean": mean}
    )
    if is_square:
        return made(weight=_weight(pieces, cells, text))
    parts = {i: on_boxes(_disjoint(own), cells) for i, own in enumerate(pieces.values())}
    vector = in_slots(parts, len(fields))
    vector = states.entries({}, len(fields) * cells.size) if vector is None else vector
    is_real = all(c.is_real for own in pieces.values() for c, _ in own)
    return made(vector, real=is_real)


def _is_square(chains: list[Chain], text: str) -> bool:
    """Whether the expression is a weighted square; if not it must be linear."""
    own = [chain for chain in chains if chain.unknowns]
    if not own:
        raise error_in(text, 0, "a quantity must depend on a field")
    is_square = len(own[0].unknowns) == 2
    for chain in own:
        if any(order for _, order in chain.unknowns):
            raise error_at(
                chain.origin, "a quantity is read from the fields at T, and not their rates"
            )
        fits = chain.modulus == is_square and len(chain.unknowns) == 1 + is_square
        if not fits or len(set(chain.unknowns)) > 1:
            u = chain.unknowns[0][0]
            message = f"a quantity must be linear in the fields, or a weight times abs({u})**2"
            raise error_at(chain.origin, message)
    return is_square


def _patches(chain: Chain, places: Mapping[str, Place], field: Extension) -> Iterator[Patch]:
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


def _in_columns(patch: Patch, cells: Cells) -> list[tuple[Node, Box]]:
    """The patch as a function of the cells that it reads."""
    back = {axis: -2 * shift for axis, (rows, shift) in patch.box.items() if len(rows) > 1}
    box = {
        a: range(rows.start + shift, rows.stop + shift) for a, (rows, shift) in patch.box.items()
    }
    return [(cells.placed(patch.coefficient, back), box)]


def _disjoint(pieces: list[tuple[Node, Box]]) -> list[tuple[Node, Box]]:
    """The pieces cut at each other's edges, so that those of a difference cancel as formulas."""
    found: list[tuple[Node, Box]] = []
    for c, box in pieces:
        parts = []
        for axis, rows in box.items():
            others = [other[axis] for _, other in pieces if len(other.get(axis, ())) > 1]
            cuts = {edge for each in others for edge in (each.start, each.stop) if edge in rows}
            edges = sorted(cuts | {rows.start, rows.stop})
            parts.append([range(a, b) for a, b in itertools.pairwise(edges)])
        found += [(c, dict(zip(box, cut, strict=True))) for cut in itertools.product(*parts)]
    return found


def _total(patch: Patch, cells: Cells) -> complex:
    """The sum of a known function over its rows; over very many, the mean of fewer stands in."""
    c, counts = patch.coefficient, [len(rows) for rows, _ in patch.box.values()]
    if c.has_array:
        values = cells.formula(masked(c, {a: r.rows for a, r in patch.box.items()}, cells))
        return complex(values.values().sum())
    most = int(MAX_SUMMED_CELLS ** (1 / (len(c.axes) or 1)))
    domain = {}
    for axis, (rows, _) in patch.box.items():
        start, h = cells.domain[axis][0], cells.width(axis)
        count = min(len(rows), most) if axis in c.axes else 1
        domain[axis] = start + rows.start * h, start + rows.stop * h, count
    return complex(Cells(domain, cells.T).formula(c).values().mean()) * math.prod(counts)


def _weight(pieces: Mapping[str, list[tuple[Node, Box]]], cells: Cells, text: str) -> Operator:
    terms = [0 * kron(np.eye(len(pieces)), weighted(number(1), {}, cells))]
    for slot, own in enumerate(pieces.values()):
        for c, box in own:
            if not c.is_real:
                raise error_in(text, 0, "the weight of a square must be real")
            rows = {axis: each for axis, each in box.items() if len(each) == 1}
            lines = {a: Entries({(r[0], r[0]): 1.0}, cells.count(a)) for a, r in rows.items()}
            inside = masked(number(1), {a: box[a] for a in box if a not in rows}, cells)
            weight = weighted(make("*", c, inside), lines, cells)
            terms.append(kron(np.diag(np.eye(len(pieces))[slot]), weight))
    return summed(terms)


def _spectral(chain: Chain, places: Mapping[str, Place], field: Extension) -> Node:
    """The transposed chain, applied to the weights with which the field itself would be read."""
    cells = field.cells
    patches = _patches(replace(chain, links=()), places, field)
    pieces = [piece for patch in patches if patch.reads for piece in _in_columns(patch, cells)]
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
