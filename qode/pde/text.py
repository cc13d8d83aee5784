"""Reading equations: the names of fields and of their derivatives, on top of a formula's names."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Sequence
from typing import Any

from qode.errors import InputError
from qode.formulas import syntax
from qode.formulas.nodes import Node, make, number
from qode.formulas.reading import Scope
from qode.pde.cells import Cells, depends, differentiated
from qode.pde.chains import Chain, Unknown, chains_of
from qode.pde.timing import in_time_and_space
from qode.support import checks

MAX_DERIVATIVES = 8  # nested in one term
_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")


class Vocabulary(Scope):
    """The axes, t, the coefficients, the fields, and derivatives such as `u_xx` and `dx(F)`."""

    def __init__(self, cells: Cells, coefficients: Any, *, spectral: bool) -> None:
        super().__init__(cells.domain, coefficients)
        if "t" in self.domain or "t" in self.coefficients:
            raise InputError("t is the time, so no axis or coefficient may have that name")
        self.cells, self.spectral = cells, spectral
        self.fields: list[str] = []
        self._known["t"] = Node("axis", value="t")
        self._calls = {f"d{axis}": 1 for axis in self.domain} | {"laplace": 1}

    def declare(self, equations: Sequence[Any]) -> list[Unknown]:
        """Add the field of each equation, and return the time derivative that it gives.

        The velocity of a field of second order is an unknown, and may stand in any equation.
        """
        written = [self._time_derivatives(equation) for equation in equations]
        velocities = {(name, 1) for found in written for name, order in found if order == 2}
        return [
            self._declared(
                text, {u: tree for u, tree in found.items() if u not in velocities} or found
            )
            for text, found in zip(equations, written, strict=True)
        ]

    def equation(self, text: Any, span: tuple[int, int] | None = None) -> list[Chain]:
        """The chains whose sum is zero."""
        left, right = (self.node("an equation", side) for side in self._sides(text, span))
        return self.expression(make("-", left, right))

    def expression(self, value: str | Node) -> list[Chain]:
        """The chains whose sum it is."""
        return chains_of(self.node("an expression", value), self._slope)

    def function(self, name: str, value: Any) -> Node:
        """A function of the axes and of t, which must hold no field."""
        node = self.node(name, value)
        for part in node.order:
            if part.op == "field":
                raise syntax.error_at(part.origin, f"{name} must not depend on a field")
        return node

    def node(self, name: str, value: Any) -> Node:
        if isinstance(value, Node):
            return value
        if isinstance(value, str):
            value = syntax.parse(value, None, self._calls)
        return super().node(name, value)

    def _time_derivatives(self, equation: Any) -> dict[Unknown, ast.Name]:
        found: dict[Unknown, ast.Name] = {}
        for tree in (part for side in self._sides(equation) for part in ast.walk(side)):
            if not isinstance(tree, ast.Name) or tree.id in self.coefficients:
                continue
            if match := re.fullmatch(r"(.+)_(t+)", tree.id):
                found.setdefault((match[1], len(match[2])), tree)
        return found

    def _declared(self, equation: str, found: dict[Unknown, ast.Name]) -> Unknown:
        if not found:
            raise syntax.error_in(equation, 0, "an equation needs a time derivative, such as u_t")
        (name, order), *others = sorted(found, key=lambda unknown: -unknown[1])
        tree = found[name, order]
        if order > 2:
            raise syntax.error_at(tree, "an equation may be of first or second order in time")
        if others and others[0][1] == order:
            message = f"an equation has one time derivative, and this has {tree.id} already"
            raise syntax.error_at(found[others[0]], message)
        if name in self.fields:
            raise syntax.error_at(tree, f"{name} has an equation already")
        if name in self._known or name in self.coefficients:
            kind = "a coefficient" if name in self.coefficients else "an axis"
            raise syntax.error_at(tree, f"{name} is both a field and {kind}; rename one of them")
        self.fields.append(name)
        return name, order

    def _sides(self, text: Any, span: tuple[int, int] | None = None) -> list[ast.expr]:
        if not isinstance(text, str):
            raise InputError(
                f'an equation must be text such as "u_t = u_xx", got {checks.brief(text)}'
            )
        start, stop = span or (0, len(text))
        signs = [sign.start() for sign in _EQUALS.finditer(text, start, stop)]
        if not signs and (doubled := text.find("==", start, stop)) >= 0:
            raise syntax.error_in(text, doubled, "an equation needs one '=', not '=='")
        if len(signs) != 1:
            column = signs[1] if signs else start
            raise syntax.error_in(text, column, f"an equation needs one '=', got {len(signs)}")
        spans = (start, signs[0]), (signs[0] + 1, stop)
        return [syntax.parse(text, None, self._calls, span=side) for side in spans]

    def _named(self, tree: ast.Name) -> Node:
        name = tree.id
        if name in self.fields:
            return Node("field", value=(name, 0), origin=tree)
        if name in self._known or name in self.coefficients:
            return super()._named(tree)
        for base in sorted([*self.fields, *self.coefficients], key=len, reverse=True):
            letters = [*self.domain, *(["t"] if base in self.fields else [])]
            axes = _spelled(name.removeprefix(f"{base}_"), letters)
            if name.startswith(f"{base}_") and axes:
                return self._subscripted(base, axes, tree)
        if name in syntax.CONSTANTS or name in syntax.FUNCTIONS:
            return super()._named(tree)
        base, _, subscript = name.rpartition("_")
        message = syntax.unknown(
            "name", name, [*self.fields, *self.domain, *self.coefficients, "t"]
        )
        if base in self.fields and subscript:
            message = f"unknown name {name[:40]!r} (the axes are {', '.join(self.domain)})"
        raise syntax.error_at(tree, message)

    def _subscripted(self, base: str, axes: Sequence[str], tree: ast.Name) -> Node:
        if base in self.fields:
            node = Node("field", value=(base, axes.count("t")), origin=tree)
        else:
            node = self._named(ast.Name(base))
        for axis in axes:
            node = node if axis == "t" else self._derivative(node, axis, tree)
        return node

    def _operation(self, tree: ast.expr, args: list[Node]) -> Node:
        match tree:
            case ast.Call(func=ast.Name(id="laplace")):
                total = make("*", 0, args[0])
                for axis in self.domain:
                    second = self._derivative(self._derivative(args[0], axis, tree), axis, tree)
                    total = make("+", total, second, origin=tree)
                return total
            case ast.Call(func=ast.Name(id=name)) if name in self._calls:
                return self._derivative(args[0], name[1:], tree)
        return super()._operation(tree, args)

    def _derivative(self, node: Node, axis: str, tree: ast.expr) -> Node:
        depth: int = node.fold(lambda part, args: (part.op == "d") + max(args, default=0))
        if depth >= MAX_DERIVATIVES:
            raise syntax.error_at(tree, f"more than {MAX_DERIVATIVES} derivatives are nested")
        if any(part.op == "field" for part in node.order):
            return Node("d", (node,), axis, tree)
        return self._slope(node, axis)

    def _slope(self, function: Node, axis: str) -> Node:
        """The derivative of a function that holds no field; `Cells.placed` writes out a "d"."""
        if not depends(function, axis):
            return number(0)
        if not self.spectral:
            return Node("d", (function,), axis)
        (start, stop, _), index, total = self.domain[axis], list(self.domain).index(axis), number(0)
        for f, g in in_time_and_space(function):
            values = self.cells.formula(g).values().reshape(self.cells.shape)
            slope = self.cells.array(differentiated(values, index, stop - start))
            total = make("+", total, make("*", f, slope))
        return total


def _spelled(subscript: str, names: Collection[str]) -> list[str] | None:
    """The names that, joined, make the subscript; longer ones are tried first."""
    spellings: dict[int, list[str]] = {0: []}
    for start in range(len(subscript)):
        for name in sorted(names, key=len, reverse=True) if start in spellings else ():
            if subscript.startswith(name, start):
                spellings.setdefault(start + len(name), [*spellings[start], name])
    return spellings.get(len(subscript))
