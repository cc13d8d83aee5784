"""A formula's domain and coefficients, checked, and its syntax tree as a graph of operations."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.formulas import syntax
from qode.formulas.intervals import Axis
from qode.formulas.nodes import Node, make, number
from qode.support import arrays, checks

MAX_CELLS = 2**52  # on one axis: beyond it, floats cannot tell the cells apart
MAX_CHAIN = 20  # of coefficients, each of which uses the next


def as_domain(domain: Any) -> dict[str, Axis]:
    """A mapping from each axis to (start, stop, cells), checked."""
    if not isinstance(domain, Mapping) or not domain:
        raise InputError(
            'domain must map each axis to (start, stop, cells), as in {"x": (0, 1, 64)}, '
            f"got {checks.brief(domain)}"
        )
    checked = {}
    for name, axis in domain.items():
        check_name("an axis", name)
        axis = axis.tolist() if isinstance(axis, np.ndarray) else axis
        if not isinstance(axis, list | tuple) or len(axis) != 3:
            raise InputError(f"axis {name} must be (start, stop, cells), got {checks.brief(axis)}")
        start = checks.real(f"the start of axis {name}", axis[0])
        stop = checks.real(f"the stop of axis {name}", axis[1])
        if not start < stop:
            raise InputError(f"axis {name} must stop after it starts, got {start:g} to {stop:g}")
        if not 1e-290 < stop - start < math.inf:
            raise InputError(
                f"the length of axis {name} is beyond double precision; change its unit"
            )
        cells = int(axis[2]) if isinstance(axis[2], float) and axis[2].is_integer() else axis[2]
        cells = checks.integer(f"the cells of axis {name}", cells, 1, MAX_CELLS)
        checked[name] = start, stop, cells
    return checked


def check_name(kind: str, name: Any) -> None:
    """Refuse what a formula could not use as the name of an axis or a coefficient."""
    if not isinstance(name, str) or not re.fullmatch(syntax.NAME, name):
        raise InputError(
            f"the name of {kind} must be letters, digits and _, got {checks.brief(name)}"
        )


class Scope:
    """The axes and coefficients that a formula may name."""

    def __init__(self, domain: dict[str, Axis], coefficients: Any) -> None:
        if not isinstance(coefficients, Mapping | None):
            raise InputError(
                "coefficients must map names to numbers, formulas or arrays, "
                f"got {checks.brief(coefficients)}"
            )
        self.domain, self.coefficients = domain, dict(coefficients or {})
        for name in self.coefficients:
            check_name("a coefficient", name)
            if name in domain:
                raise InputError(f"{name} is both an axis and a coefficient; rename one of them")
        self._known = {name: Node("axis", value=name) for name in domain}
        self._chain: list[str] = []

    def node(self, name: str, value: Any) -> Node:
        """The graph of a text, a parsed tree, a `Formula`, a number or the cells' values."""
        if isinstance(value, str):
            value = syntax.parse(value)
        if isinstance(value, ast.expr):
            return self._converted(value)
        if isinstance(node := getattr(value, "node", value), Node):
            if missing := node.axes - set(self.domain):
                raise InputError(
                    f"{name} depends on {min(missing)}, which is no axis of the domain"
                )
            for leaf in node.order if node.has_array else ():
                if leaf.op == "array":
                    self._shaped(name, leaf.value)
            return node
        if callable(value) and not hasattr(value, "__array__"):
            raise InputError(
                f'{name} must be a number, text such as "exp(-x**2)" or an array, got a callable; '
                "nothing can be proved of a callable between its samples"
            )
        array = np.asarray(arrays.as_rectangle(name, value))
        if array.ndim:
            array = self._shaped(name, array)
        if np.all(array == array.flat[0]):
            return number(array.flat[0])
        return Node("array", value=array)

    def _shaped(self, name: str, array: np.ndarray) -> np.ndarray:
        shape = tuple(cells for *_, cells in self.domain.values())
        if array.shape not in (shape, (math.prod(shape),)):
            raise InputError(
                f"{name} must have a value for each cell, in the shape {shape}, "
                f"got shape {array.shape}"
            )
        return array.reshape(shape)

    def _named(self, tree: ast.Name) -> Node:
        name = tree.id
        if name in self._known:
            return self._known[name]
        if name not in self.coefficients:
            if name in syntax.CONSTANTS:
                return number(syntax.CONSTANTS[name])
            message = syntax.unknown("name", name, [*self.domain, *self.coefficients, "pi"])
            if name in syntax.FUNCTIONS:
                message = f"{name} is a function; write {name}(...)"
            raise syntax.error_at(tree, message)
        if name in self._chain:
            circle = " uses ".join([*self._chain[self._chain.index(name) :], name])
            raise syntax.error_at(tree, f"a coefficient is defined by itself ({circle})")
        if len(self._chain) >= MAX_CHAIN:
            raise syntax.error_at(tree, f"more than {MAX_CHAIN} coefficients each use the next")
        self._chain.append(name)
        self._known[name] = self.node(f"coefficient {name}", self.coefficients[name])
        self._chain.pop()
        return self._known[name]

    def _converted(self, root: ast.expr) -> Node:
        # Children come before their parents, so that a long sum needs no deep recursion.
        trees = [root]
        for tree in trees:
            trees += _operands(tree)
        nodes: dict[int, Node] = {}
        for tree in reversed(trees):
            nodes[id(tree)] = self._operation(tree, [nodes[id(arg)] for arg in _operands(tree)])
        return nodes[id(root)]

    def _operation(self, tree: ast.expr, args: list[Node]) -> Node:
        match tree:
            case ast.Constant(value=int() | float() | complex() as value):
                return number(value)
            case ast.Name():
                return self._named(tree)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return make("*", -1 if isinstance(tree.op, ast.USub) else 1, *args, origin=tree)
            case ast.BinOp() if type(tree.op) in syntax.OPERATORS:
                return make(syntax.OPERATORS[type(tree.op)], *args, origin=tree)
            case ast.Compare():
                tests = [
                    make(syntax.OPERATORS[type(op)], left, right, origin=tree)
                    for op, left, right in zip(tree.ops, args, args[1:], strict=False)
                ]
                return reduce(lambda a, b: make("*", a, b, origin=tree), tests)
            case ast.Call(func=ast.Name(id="min" | "max" as name)):
                return reduce(lambda a, b: make(name, a, b, origin=tree), args)
            case ast.Call(func=ast.Name(id=name)) if name in syntax.FUNCTIONS:
                return make(name, *args, origin=tree)
        raise syntax.error_at(tree, "this is not allowed in a formula")


def _operands(tree: ast.expr) -> list[ast.expr]:
    if isinstance(tree, ast.Call):
        return tree.args
    return [child for child in ast.iter_child_nodes(tree) if isinstance(child, ast.expr)]
