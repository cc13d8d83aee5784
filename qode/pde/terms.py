"""One linear term of an equation as operators on its field, and as sources from its boundary.

Constant coefficients give a `Stencil` or a `Spectral` on each axis. dx(a dx(u)) is -D† a D with
the fluxes through the two ends as corner entries, so that its encodings have no overshoot.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at
from qode.operators import Operator
from qode.operators.algebra import diagonal
from qode.operators.spectral import Spectral
from qode.pde.cells import SAME, Cells
from qode.pde.chains import ONE, Chain
from qode.pde.differences import Difference, central, upwind
from qode.pde.patches import Extension, MissingCondition, Patch, shifted
from qode.pde.tensors import Box, split_number, weighted
from qode.pde.timing import in_time_and_space


class Discretized:
    """The sum of f(t) times each of `operators`, applied to the field, plus the `sources`."""

    def __init__(self, chain: Chain, field: Extension, scheme: str) -> None:
        self.operators: list[tuple[Node, Operator]] = []
        self.sources: list[tuple[Node, Box]] = []
        self._field, self._cells, self._origin = field, field.cells, chain.origin
        try:
            self._add(chain, scheme)
        except MissingCondition as error:
            raise error_at(chain.origin, str(error)) from None

    def _add(self, chain: Chain, scheme: str) -> None:
        inner = [c.key == ONE.key for _, c in chain.links]
        if scheme == "spectral":
            self._spectral(chain)
        elif scheme == "upwind" and len(chain.links) == 1:
            self._differences(upwind(chain, self._cells))
        elif inner == [False, True] and len(set(chain.axes)) == 1:
            (axis, a), slope = chain.links
            varies = "t" in a.axes
            products = (
                in_time_and_space(self._cells.placed(a), self._origin) if varies else [(ONE, a)]
            )
            for f, g in products:
                scale, g = split_number(g)
                self._diffusion(replace(chain.times(f).times(scale), links=((axis, g), slope)))
        else:
            self._differences(central(chain, self._cells))

    def _differences(self, differences: Iterable[Difference]) -> None:
        for difference in differences:
            lines = {axis: self._field.line(axis, b) for axis, b in difference.bands.items()}
            self._weighted(difference.coefficient, lines)
            self._patches(self._field.patches(difference, whole=False))

    def _diffusion(self, chain: Chain) -> None:
        """c0 dx(a dx(u)), for an a that does not depend on t."""
        cells, (axis, a) = self._cells, chain.links[0]
        weight = _of_one_sign(cells.placed(a, {axis: 1}), cells)
        if weight is None or weight.op == "number" or cells.count(axis) == 1:
            self._differences(central(chain, cells))
            return
        # Row i of D is the slope on the high face of cell i. Off a ring its last row is 0.
        h, outer = cells.width(axis), cells.placed(chain.outer)
        D = replace(self._field, ends={}).line(axis, {0: -1 / h, 1: 1 / h})
        if weight.axes == {axis} and not weight.has_array:
            gram = D.adjoint() @ diagonal(cells.formula(weight, axis)) @ D
            self._weighted(outer, {axis: -gram})
        else:
            D = weighted(ONE, {axis: D}, cells)
            self._weighted(outer, {}, -(D.adjoint() @ diagonal(cells.formula(weight)) @ D))
        if axis in cells.periodic:
            return
        still = {name: {0: 1.0} for name in cells.domain}
        for row, outward in ((0, -1), (cells.count(axis) - 1, 1)):
            c = make("*", outer, cells.placed(a, {axis: outward}))
            flux = Difference(c, still | {axis: {outward: 1 / h**2, 0: -1 / h**2}})
            self._patches(self._field.patches(flux, {axis: range(row, row + 1)}, whole=True))

    def _spectral(self, chain: Chain) -> None:
        """Derivatives with no coefficient between them are one, which may keep the highest wave."""
        cells = self._cells
        for axis in set(chain.axes) - cells.periodic:
            message = f'scheme="spectral" needs periodic axes, and {axis} is not one'
            raise error_at(chain.origin, message)
        if chain.is_plain:
            self._weighted(chain.outer, self._derivatives(chain.axes))
            return
        cut = next(i for i, (_, c) in enumerate(chain.links, 1) if c.key != ONE.key)
        rest = replace(chain, outer=chain.links[cut - 1][1], links=chain.links[cut:])
        D = weighted(ONE, self._derivatives(chain.axes[:cut]), cells)
        for f, inner in Discretized(rest, self._field, "spectral").operators:
            self._weighted(make("*", f, chain.outer), {}, D @ inner)

    def _derivatives(self, axes: Iterable[str]) -> dict[str, Operator]:
        cells = self._cells
        return {
            axis: Spectral(order, cells.count(axis), cells.domain[axis][1] - cells.domain[axis][0])
            for axis, order in Counter(axes).items()
        }

    def _weighted(self, c: Node, lines: dict[str, Operator], then: Operator | None = None) -> None:
        for f, g in in_time_and_space(c, self._origin):
            A = weighted(g, lines, self._cells)
            self.operators.append((f, A if then is None else A @ then))

    def _patches(self, patches: Iterable[Patch]) -> None:
        boxes: dict[object, Patch] = {}
        for patch in patches:
            if not patch.reads:
                self.sources.append((patch.coefficient, {a: r.rows for a, r in patch.box.items()}))
            elif earlier := boxes.get(key := tuple(patch.box.values())):
                boxes[key] = patch._replace(coefficient=make("+", earlier[0], patch[0]))
            else:
                boxes[key] = patch
        for c, box, _ in boxes.values():
            self._weighted(c, {a: shifted(a, self._cells.count(a), r) for a, r in box.items()})


def _of_one_sign(a: Node, cells: Cells) -> Node | None:
    """A real function that keeps its sign, without what rounding puts on the other side of 0."""
    if not a.is_real:
        return None
    low, high = cells.formula(a).bounds
    if not low < 0 < high:
        return a
    if min(-low, high) > 2.0**-10 * SAME * max(-low, high):
        return None
    return make("max" if high > -low else "min", a, number(0))
