"""A formula as a graph of operations, in which a part that occurs twice is held once."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import special

from qode.formulas.syntax import error_at

MAX_DEPTH = 300  # of operations, once the coefficients are put in

T = TypeVar("T")

NUMPY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")},
    **{name: getattr(np, name) for name in ("asinh", "acosh", "atanh")},
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power},
    **{"min": np.minimum, "max": np.maximum, "erf": special.erf},
    # An undefined side leaves a comparison undefined, as it does any other operation.
    "<": lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, a < b),
    "where": lambda test, a, b: np.where(np.isnan(test), np.nan, np.where(test != 0, a, b)),
}
_REAL_ONLY = {"<", "min", "max", "erf", "asin", "acos", "atan", "asinh", "acosh", "atanh"}


class Node:
    """An operation of `NUMPY` on `args`, or a leaf: a "number", an "axis" or an "array".

    Nodes that compute the same in the same way have the same `key`.
    """

    def __init__(
        self, op: str, args: tuple[Node, ...] = (), value: Any = None, origin: ast.AST | None = None
    ) -> None:
        self.op, self.args, self.value, self.origin = op, args, value, origin
        own = value.tobytes() if op == "array" else repr(value).encode()
        parts = [op.encode(), own, *(arg.key for arg in args)]
        self.key: bytes = hashlib.blake2b(b" ".join(parts), digest_size=16).digest()
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        self.is_real: bool = all(arg.is_real for arg in args) and not np.iscomplexobj(value)
        self.has_array: bool = op == "array" or any(arg.has_array for arg in args)
        self.axes: frozenset[str] = frozenset([value] if op == "axis" else []).union(
            *(arg.axes for arg in args)
        )

    @cached_property
    def order(self) -> list[Node]:
        """The distinct nodes of the graph, each after its arguments."""
        done: dict[bytes, Node] = {}
        pending = [self]
        while pending:
            if missing := [arg for arg in pending[-1].args if arg.key not in done]:
                pending += reversed(missing)
            else:
                node = pending.pop()
                done.setdefault(node.key, node)
        return list(done.values())

    def fold(self, step: Callable[[Node, list[T]], T]) -> T:
        """The result of `step` on this node, given its results on the arguments."""
        results: dict[bytes, T] = {}
        for node in self.order:
            results[node.key] = step(node, [results[arg.key] for arg in node.args])
        return results[self.key]

    def at(self, points: Mapping[str, Any]) -> np.ndarray:
        """The values at these coordinates, which broadcast; NaN where there is none."""

        def step(node: Node, args: list[Any]) -> Any:
            if node.args:
                return NUMPY[node.op](*args)
            return points[node.value] if node.op == "axis" else node.value

        with np.errstate(all="ignore"):
            return np.asarray(self.fold(step))


def number(value: complex) -> Node:
    """A constant, which is real unless it has an imaginary part."""
    return Node("number", value=complex(value) if value.imag else float(value.real) + 0.0)


def make(op: str, *operands: Node | complex, origin: ast.AST | None = None) -> Node:
    """The node of an operation, with constants worked out and trivial operations left out."""
    args = tuple(arg if isinstance(arg, Node) else number(arg) for arg in operands)
    known = [arg.value if arg.op == "number" else None for arg in args]
    if op in _DERIVED:
        return _DERIVED[op](lambda *parts: make(*parts, origin=origin), *args)
    if op == "where" and not args[0].is_real:
        raise error_at(origin, "the condition of where must be real")
    if None not in known and (op not in ("<", "min", "max") or all(arg.is_real for arg in args)):
        with np.errstate(all="ignore"):
            value = complex(NUMPY[op](*known))
        if not np.isfinite(value):
            raise error_at(origin, "this is not a finite number")
        return number(value)
    if op in _REAL_ONLY and not all(arg.is_real for arg in args):
        name = "a comparison" if op == "<" else op
        raise error_at(origin, f"{name} needs real arguments, got a complex one")
    if op == "abs" and not args[0].is_real:
        return modulus(args[0])
    match op, known:
        case ("+" | "-", [_, 0]) | ("*" | "/" | "**", [_, 1]) | ("*", [0, _]):
            return args[0]
        case ("+", [0, _]) | ("*", [1, _] | [_, 0]):
            return args[1]
        case "**", [_, 0]:
            return number(1)
        case "-", _ if args[0].key == args[1].key:
            return number(0)
        case "where", [float(test), _, _]:
            return args[1 if test else 2]
    node = Node(op, args, origin=origin)
    if node.depth > MAX_DEPTH:
        raise error_at(origin, f"with its coefficients this nests over {MAX_DEPTH} operations")
    return node


_DERIVED: dict[str, Callable[..., Node]] = {
    ">": lambda f, a, b: f("<", b, a),
    "<=": lambda f, a, b: f("-", 1, f("<", b, a)),
    ">=": lambda f, a, b: f("-", 1, f("<", a, b)),
    "!=": lambda f, a, b: f("+", f("<", a, b), f("<", b, a)),
    "==": lambda f, a, b: f("-", 1, f("!=", a, b)),
    # This form does not overflow far from the peak, as 1 / cosh does.
    "sech": lambda f, a: (
        f("/", f("*", 2, e := f("exp", f("*", -1, f("abs", a)))), f("+", 1, f("**", e, 2)))
        if a.is_real
        else f("/", 1, f("cosh", a))
    ),
}

Pair = tuple[Node, Node]


def parts(node: Node) -> Pair:
    """The real and imaginary parts, as real nodes."""
    return node.fold(_parts)


def modulus(node: Node) -> Node:
    """The absolute value, in a form that drops factors of modulus 1."""
    if node.is_real or node.op == "number":
        return make("abs", node)
    if node.op == "exp":
        return make("exp", parts(node.args[0])[0])
    if node.op in ("*", "/") and node.depth < 12:
        return make(node.op, *map(modulus, node.args))
    return make("sqrt", _square(parts(node)))


def _parts(node: Node, args: list[Pair]) -> Pair:
    if node.is_real:
        return node, number(0)
    if node.op == "number":
        return number(node.value.real), number(node.value.imag)
    if node.op == "array":
        return Node("array", value=node.value.real), Node("array", value=node.value.imag)
    (a, b), (c, d) = args[0], args[-1]
    match node.op:
        case "+" | "-":
            return make(node.op, a, c), make(node.op, b, d)
        case "*":
            return _times(*args)
        case "/":
            return _over(*args)
        case "where":
            return make("where", a, args[1][0], c), make("where", a, args[1][1], d)
        case "exp":
            return _exp((a, b))
        case "log":
            return _log((a, b))
        case "sqrt":
            return _exp(_times(_log((a, b)), (number(0.5), number(0))))
        case "**" if c.op == d.op == "number" and not d.value and c.value in range(-64, 65):
            power = one = number(1), number(0)
            for bit in bin(abs(int(c.value)))[2:]:
                power = _times(_times(power, power), (a, b) if bit == "1" else one)
            return power if c.value > 0 else _over(one, power)
        case "**":
            return _exp(_times(_log((a, b)), (c, d)))
    # What remains is a sine, cosine or tangent, circular or hyperbolic.
    own, other, sign = ("h", "", 1) if node.op.endswith("h") else ("", "h", -1)
    s, k = make(f"sin{own}", a), make(f"cos{own}", a)
    t, u = make(f"sin{other}", b), make(f"cos{other}", b)
    sine = make("*", s, u), make("*", k, t)
    cosine = make("*", k, u), make("*", sign, make("*", s, t))
    return {"sin": sine, "cos": cosine}.get(node.op[:3]) or _over(sine, cosine)


def _square(z: Pair) -> Node:
    return make("+", make("**", z[0], 2), make("**", z[1], 2))


def _times(z: Pair, w: Pair) -> Pair:
    (a, b), (c, d) = z, w
    return make("-", make("*", a, c), make("*", b, d)), make("+", make("*", a, d), make("*", b, c))


def _over(z: Pair, w: Pair) -> Pair:
    a, b = _times(z, (w[0], make("*", -1, w[1])))
    return make("/", a, _square(w)), make("/", b, _square(w))


def _exp(z: Pair) -> Pair:
    size = make("exp", z[0])
    return make("*", size, make("cos", z[1])), make("*", size, make("sin", z[1]))


def _log(z: Pair) -> Pair:
    size = make("sqrt", _square(z))
    # This is the angle from the nearer half of the real axis, which keeps its digits there.
    turn = make("*", 2, make("atan", make("/", z[1], make("+", size, make("abs", z[0])))))
    half = make("where", make("<", z[1], 0), -np.pi, np.pi)
    return make("log", size), make("where", make("<", z[0], 0), make("-", half, turn), turn)


def substituted(root: Node, values: Mapping[str, float]) -> Node:
    """The node with numbers in place of some axes."""

    def step(node: Node, args: list[Node]) -> Node:
        if node.op == "axis" and node.value in values:
            return number(values[node.value])
        return Node(node.op, tuple(args), node.value, node.origin)

    return root.fold(step)
