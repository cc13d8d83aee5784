"""A point value, an integral or a flux of a PDE's fields, as a vector or a weight on x."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Mapping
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
from qode.pde.cells import Cells
from qode.pde.chains import Chain
from qode.pde.patches import Extension, Patch
from qode.pde.places import label_of, places_of
from qode.pde.probes import in_columns, patches_at, spectral_weights
from qode.pde.tensors import Box, in_slots, masked, on_boxes, weighted
from qode.pde.text import Vocabulary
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
            pieces[name].append((spectral_weights(chain, places, fields[name]), {}))
            continue
        for patch in patches_at(chain, places, fields[name]):
            if patch.reads:
                pieces[name] += in_columns(patch, cells)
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
