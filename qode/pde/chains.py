"""An expression in the fields as a sum of chains c0 * d(c1 * d(... ck * u)).

Each d is a derivative along one axis, and each c is a function of the axes and of t. A factor that
is constant along an axis is moved out of the derivative along it, so constant coefficients leave
only c0.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at
from qode.pde.cells import depends, factors_of, is_zero, product_of

MAX_CHAINS = 256
ONE = number(1)

# A field's name, and how often it is differentiated in time.
Unknown = tuple[str, int]
# The derivative along an axis of a function that holds no field.
Derivative = Callable[[Node, str], Node]


@dataclass(frozen=True)
class Chain:
    """outer * d(c1 * d(c2 * ... * the product of the unknowns)).

    Attributes:
        links: The axis of each derivative with the coefficient inside it, the outermost first.
        unknowns: None for a source, one for a linear term, or two for a quadratic one.
        modulus: Whether the unknowns are taken in absolute value.
        origin: A place in the text, for errors.
    """

    outer: Node
    links: tuple[tuple[str, Node], ...] = ()
    unknowns: tuple[Unknown, ...] = ()
    modulus: bool = False
    origin: ast.AST | None = field(default=None, compare=False)

    @property
    def axes(self) -> tuple[str, ...]:
        """The axis of each derivative."""
        return tuple(axis for axis, _ in self.links)

    @property
    def coefficients(self) -> list[Node]:
        """The outer function and the inner ones."""
        return [self.outer, *(inner for _, inner in self.links)]

    @property
    def is_plain(self) -> bool:
        """Whether no coefficient stands inside a derivative."""
        return all(inner.key == ONE.key for _, inner in self.links)

    def times(self, factor: Node | complex, op: str = "*", origin: ast.AST | None = None) -> Chain:
        """The chain multiplied by a function, or with "/" divided by it."""
        return replace(self, outer=make(op, self.outer, factor, origin=origin or self.origin))


def chains_of(node: Node, derivative: Derivative) -> list[Chain]:
    """The chains whose sum is the expression, with like ones collected."""
    found = node.fold(partial(_chains, derivative))
    return _collected([Chain(node, origin=node.origin)]) if found is None else found


def _chains(
    derivative: Derivative, node: Node, args: list[list[Chain] | None]
) -> list[Chain] | None:
    """The chains of a node from those of its arguments; None if it holds no field."""
    origin = node.origin
    if node.op == "field":
        return [Chain(ONE, unknowns=(node.value,), origin=origin)]
    if all(arg is None for arg in args):
        return None
    pairs = zip(node.args, args, strict=True)
    sums = [[Chain(arg, origin=origin)] if found is None else found for arg, found in pairs]
    first, last, end = sums[0], sums[-1], node.args[-1]
    match node.op:
        case "+":
            found = first + last
        case "-":
            found = first + [chain.times(-1) for chain in last]
        case "*":
            found = [_product(a, b, origin) for a in first for b in last]
        case "/" if args[1] is None:
            found = [chain.times(end, "/", origin) for chain in first]
        case "**" if end.op == "number" and end.value == 2:
            found = [_product(a, b, origin) for a in first for b in first]
        case "where" if args[0] is None:
            masks = make("where", node.args[0], 1, 0), make("where", node.args[0], 0, 1)
            found = [c.times(m) for m, chains in zip(masks, sums[1:], strict=True) for c in chains]
        case "abs" if len(first) == 1 and not first[0].links:
            outer = make("abs", first[0].outer)
            found = [replace(first[0], outer=outer, modulus=True, origin=origin)]
        case "d":
            found = [
                _derivative(chain, node.value, origin)
                if chain.unknowns
                else replace(chain, outer=derivative(chain.outer, node.value))
                for chain in first
            ]
        case _:
            what = {"/": "a division by", "**": "this power of", "<": "a comparison with"}
            raise not_quadratic(origin, f"{what.get(node.op, node.op + ' of')} a field")
    found = _collected(found)
    if len(found) > MAX_CHAINS:
        raise error_at(origin, f"this expands to more than {MAX_CHAINS} terms")
    return found


def not_quadratic(origin: ast.AST | None, what: str) -> Exception:
    """The error for a term that no ODE of qode's can hold."""
    return error_at(
        origin, f"a term must be linear in the fields or pointwise quadratic, got {what}"
    )


def _product(a: Chain, b: Chain, origin: ast.AST | None) -> Chain:
    if not (a.unknowns and b.unknowns):
        return a.times(b.outer, origin=origin) if a.unknowns else b.times(a.outer, origin=origin)
    unknowns = tuple(sorted(a.unknowns + b.unknowns))
    if len(unknowns) > 2:
        raise not_quadratic(origin, "a product of three fields")
    if a.links or b.links:
        raise not_quadratic(origin, "a product of a field and a derivative")
    if a.modulus != b.modulus:
        raise not_quadratic(origin, "abs of a field")
    return Chain(make("*", a.outer, b.outer, origin=origin), (), unknowns, a.modulus, origin)


def _derivative(chain: Chain, axis: str, origin: ast.AST | None) -> Chain:
    if len(chain.unknowns) > 1 or chain.modulus:
        raise not_quadratic(origin, "the derivative of a nonlinear term")
    factors = factors_of(chain.outer)
    outer = product_of([factor for factor in factors if not depends(factor, axis)])
    inner = product_of([factor for factor in factors if depends(factor, axis)])
    return replace(chain, outer=outer, links=((axis, inner), *chain.links), origin=origin)


def _collected(chains: Sequence[Chain]) -> list[Chain]:
    found: dict[object, Chain] = {}
    for chain in chains:
        key = tuple((axis, inner.key) for axis, inner in chain.links), chain.unknowns, chain.modulus
        found[key] = found[key].times(chain.outer, "+") if key in found else chain
    return [chain for chain in found.values() if not is_zero(chain.outer)]
