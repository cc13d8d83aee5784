"""An equation solved for its time derivative, and checked for what no grid could solve."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at, error_in
from qode.pde.cells import SAME, Cells, depends, factors_of, product_of
from qode.pde.chains import ONE, Chain, Unknown, not_quadratic
from qode.pde.timing import in_time_and_space


def name_of(unknown: Unknown) -> str:
    """A field or its time derivative as it is written, such as "u" or "u_tt"."""
    name, order = unknown
    return f"{name}_{'t' * order}" if order else name


def solved_for(
    rate: Unknown, chains: Sequence[Chain], text: str, rates: Collection[Unknown], cells: Cells
) -> list[Chain]:
    """The chains whose sum is `rate`, from those of an equation whose sum is zero."""
    leading = [chain for chain in chains if chain.unknowns == (rate,) and not chain.links]
    others = [chain for chain in chains if chain not in leading]
    orders = dict(rates)
    for chain in others:
        if chain.modulus:
            raise not_quadratic(chain.origin, "abs of a field")
        for unknown in (u for u in chain.unknowns if u[1] >= orders[u[0]]):
            rule = "take a factor, but no field or derivative in space"
            rule = rule if unknown == rate else f"not stand in the equation for {name_of(rate)}"
            raise error_at(chain.origin, f"{name_of(unknown)} may {rule}")
    if not leading:
        raise error_in(text, 0, f"{name_of(rate)} cancels from this equation, or its factor is 0")
    if leading[0].modulus:
        raise not_quadratic(leading[0].origin, "abs of a field")
    for chain in chains:
        _require_finite(chain, cells)
    mass = cells.placed(leading[0].outer)
    if not np.abs(cells.samples(mass)).min() or (mass.is_real and not cells.sign(mass)):
        raise error_at(leading[0].origin, f"the factor of {name_of(rate)} must nowhere be 0")
    found = [chain.times(-1).times(leading[0].outer, "/") for chain in others]
    for axis in cells.domain:
        _require_well_posed(rate, found, axis, cells)
    return found


def with_mass(chains: Sequence[Chain], cells: Cells) -> tuple[Node, list[Chain]]:
    """A positive function m, and the chains times m, in which second derivatives are symmetric.

    c(x) dx(a dx(u)) is symmetric once the factors of c that vary along x are gone.
    """
    gone = {
        factor.key: factor
        for chain in chains
        if len(chain.links) > 1 and len(set(chain.axes)) == 1
        for factor in factors_of(chain.outer)
        if depends(factor, chain.axes[0])
    }
    inverse = cells.placed(product_of(list(gone.values())))
    is_fit = gone and inverse.is_real and "t" not in inverse.axes
    if not (is_fit and (least := cells.formula(inverse).bounds[0]) > 0):
        return ONE, list(chains)
    found = []
    for chain in chains:
        kept, left = [], dict(gone)
        for factor in factors_of(chain.outer):
            kept += [] if left.pop(factor.key, None) else [factor]
        outer = make("/", product_of([number(least), *kept]), product_of(list(left.values())))
        found.append(replace(chain, outer=outer))
    return make("/", least, inverse), found


def _require_finite(chain: Chain, cells: Cells) -> None:
    """Each function on its own, so that an error names the point as the user's formula has it."""
    for depth, c in enumerate(chain.coefficients):
        for _, g in in_time_and_space(cells.placed(c), chain.origin) if depth else ():
            cells.formula(g)
        for axis, count in Counter(chain.axes[:depth]).items():
            for side, end in zip((-count, count), cells.domain[axis], strict=False):
                if not np.isfinite(cells.samples(cells.placed(c, {axis: side}))).all():
                    x = end + np.sign(side) * (count - 1) * cells.width(axis) / 2
                    message = f"this needs the formula at {axis} = {x:.6g}, where it is not finite"
                    raise error_at(c.origin or chain.origin, message)


def _require_well_posed(rate: Unknown, chains: Sequence[Chain], axis: str, cells: Cells) -> None:
    """The highest derivative along an axis must not make short waves grow.

    A derivative of even order n multiplies the wave exp(ikx) by (-1)^(n/2) k^n.
    """
    along = [chain for chain in chains if set(chain.axes) == {axis}]
    order = max((len(chain.links) for chain in along), default=1)
    highest = [chain for chain in along if len(chain.links) == order]
    if order % 2 or any(chain.unknowns != ((rate[0], 0),) for chain in highest):
        return  # Where other fields take part, the sign of one term does not decide.
    terms = [cells.placed(product_of(chain.coefficients)) for chain in highest]
    total: Node = number(0)
    for term in terms:
        total = make("+", total, term)
    growth = (-1) ** (order // 2) * cells.samples(total)
    if growth.real.max() > SAME * np.abs(growth).max():
        worst = np.argmax([((-1) ** (order // 2) * cells.samples(c)).real.max() for c in terms])
        what = "diffusion backward in time" if rate[1] == 1 else "a wave of imaginary speed"
        sign = "negative" if order % 4 else "positive"
        raise error_at(
            highest[worst].origin,
            f"this is {what}, which has no stable solution: in {name_of(rate)}, the factor of "
            f"{rate[0]}_{axis * order} must nowhere be {sign}",
        )
