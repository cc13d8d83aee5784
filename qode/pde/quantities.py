"""A point value, an integral or a flux of a PDE's fields, as a vector or a weight on x.

A point is interpolated linearly between the two nearest places at which the expression lives:
faces for an odd derivative, and otherwise centres or an outer face. An integral adds up the cells,
each with the share of it that lies inside.
"""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from qode.errors import InputError
from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at, error_in, unknown
from qode.operators import Operator
from qode.operators.algebra import kron, summed
from qode.operators.diagonals import Entries
from qode.pde.boundaries import Ghost
from qode.pde.cells import Cells, differentiated, is_zero
from qode.pde.chains import Chain
from qode.pde.differences import Difference, central
from qode.pde.patches import Extension, Patch
from qode.pde.tensors import Box, in_slots, masked, on_boxes, weighted
from qode.pde.text import Vocabulary
from qode.pde.timing import at_time
from qode.problems import states
from qode.problems.quantities import Quantity
from qode.support import checks

MAX_SUMMED_CELLS = 2**20  # beyond which a known function is summed over a coarser grid
MAX_SPECTRAL_CELLS = 2**20  # beyond which differences stand in for a spectral derivative
SNAP = 1e-9  # of a cell: a place that is this near a face or a centre is on it

Place = float | tuple[float, float]


class Sample(NamedTuple):
    """Along one axis, `weight` times the sum over `rows`, each at `offset` half cells from it."""

    rows: range
    weight: float
    offset: int = 0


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
    places = _places(axes, cells)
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
    label = _label(text, axes)
    if any(isinstance(place, tuple) for place in places.values()):
        label = f"{'mean' if mean else 'integral'} of {label}"
    if is_square:
        return Quantity(weight=_weight(pieces, cells, text), constant=constant, label=label)
    parts = {i: on_boxes(_disjoint(own, cells), cells) for i, own in enumerate(pieces.values())}
    vector = in_slots(parts, len(fields))
    vector = states.entries({}, len(fields) * cells.size) if vector is None else vector
    is_real = all(c.is_real for own in pieces.values() for c, _ in own)
    return Quantity(vector, constant, label=label, real=is_real)


def _places(axes: Mapping[str, Any], cells: Cells) -> dict[str, Place]:
    places: dict[str, Place] = {name: axis[:2] for name, axis in cells.domain.items()}
    for name, given in axes.items():
        if name not in places:
            raise InputError(unknown("axis", name, cells.domain))
        is_range = isinstance(given, list | tuple | np.ndarray) and np.shape(given) == (2,)
        if not (is_range or isinstance(given, numbers.Real)):
            raise InputError(f"{name} must be a number or (low, high), got {checks.brief(given)}")
        start, stop, _ = cells.domain[name]
        ends = [checks.real(name, end) for end in (given if is_range else [given])]
        for end in ends:
            if not abs(end - min(max(end, start), stop)) <= 1e-12 * (stop - start):
                raise InputError(
                    f"{name} = {end:.12g} lies outside the domain, where {name} goes from "
                    f"{start:g} to {stop:g}"
                )
        ends = [min(max(end, start), stop) for end in ends]
        if is_range and not ends[0] < ends[1]:
            raise InputError(f"{name} = (low, high) needs low < high, got {checks.brief(given)}")
        places[name] = (ends[0], ends[1]) if is_range else ends[0]
    return places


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


def _samples(place: Place, axis: str, order: int, cells: Cells) -> list[Sample]:
    """How a place is read from an expression with this many derivatives along the axis."""
    (start, _, count), h = cells.domain[axis], cells.width(axis)

    def position(x: float) -> float:  # in cells from the start
        exact = (x - start) / h
        nearest = round(2 * exact) / 2
        return min(nearest if abs(exact - nearest) < max(SNAP, 4e-16 * exact) else exact, count)

    if isinstance(place, tuple):
        low, high = map(position, place)
        if low == high or math.floor(low) == math.ceil(high) - 1:
            row = min(math.floor(low), count - 1)
            return [Sample(range(row, row + 1), place[1] - place[0])]
        first, last = math.ceil(low), math.floor(high)
        found = [Sample(range(first - 1, first), h * (first - low)), Sample(range(first, last), h)]
        found.append(Sample(range(last, last + 1), h * (high - last)))
        return [sample for sample in found if sample.weight and sample.rows]
    # The two places to interpolate between, in half cells from the start; centres are odd.
    p = 2 * position(place)
    if order % 2 and order < 3:
        below = min(2 * math.floor(p / 2), 2 * count - 2)
        above = below + 2
    else:
        below = 2 * math.floor((p - 1) / 2) + 1
        below = min(max(below, 1), max(2 * count - 3, 1)) if order else below
        below, above = max(below, 0), min(below + 2, 2 * count)
    share = (p - below) / (above - below)
    rows = [min(half // 2, count - 1) for half in (below, above)]
    ends = zip(rows, (below, above), (1 - share, share), strict=True)
    return [Sample(range(i, i + 1), weight, half - 2 * i - 1) for i, half, weight in ends if weight]


def _patches(chain: Chain, places: Mapping[str, Place], field: Extension) -> Iterator[Patch]:
    """The chain at T, summed over its samples."""
    cells, field = field.cells, _continued(field)
    choices = [_samples(places[a], a, chain.axes.count(a), cells) for a in cells.domain]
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
    """w |u|^2. On an outer face u is a multiple of one cell or a known value, or else the weight
    would not be diagonal; then the cell beside the face stands in for it, as on a ring's seam."""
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


def _disjoint(pieces: list[tuple[Node, Box]], cells: Cells) -> list[tuple[Node, Box]]:
    """The pieces cut at each other's edges, so that those of a difference cancel as formulas."""
    found = []
    for c, box in pieces:
        parts = []
        for axis, rows in box.items():
            others = [other[axis] for _, other in pieces if len(other.get(axis, ())) > 1]
            cuts = {edge for each in others for edge in (each.start, each.stop) if edge in rows}
            edges = sorted(cuts | {rows.start, rows.stop})
            parts.append([range(a, b) for a, b in itertools.pairwise(edges)])
        for cut in itertools.product(*parts):
            own = dict(zip(box, cut, strict=True))
            pins = {axis: rows[0] for axis, rows in own.items() if len(rows) == 1}
            found.append((cells.pinned(c, pins), own))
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


def _label(text: str, axes: Mapping[str, Any]) -> str:
    """Such as "u at x = 0.5" or "u for 0 < x < 1"."""
    points = [f"{a} = {p:g}" for a, p in axes.items() if isinstance(p, numbers.Real)]
    spans = [f"{p[0]:g} < {a} < {p[1]:g}" for a, p in axes.items() if np.ndim(p)]
    return (
        text + f" at {', '.join(points)}" * bool(points) + f" for {', '.join(spans)}" * bool(spans)
    )
