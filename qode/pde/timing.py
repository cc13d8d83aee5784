"""Dependence on t: a function as a sum of products f(t) g(x), and each f as signals."""

from __future__ import annotations

import ast
import cmath
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from qode.formulas.formula import Formula
from qode.formulas.nodes import Node, make, number
from qode.formulas.syntax import error_at
from qode.pde.cells import is_zero
from qode.pde.chains import ONE
from qode.problems import signals

MAX_PRODUCTS = 32
MAX_DEGREE = 12

# A list of (f, g) stands for the sum of f(t) g(x).
Products = list[tuple[Node, Node]]
# A mapping from rates r to coefficients c stands for the sum of exp(r t) (c[0] + c[1] t + ...).
Modes = dict[complex, np.ndarray]


def in_time_and_space(node: Node, origin: ast.AST | None = None) -> Products:
    """The products whose sum is a placed function; each f is 1 or depends on t."""

    def step(part: Node, args: list[Products]) -> Products:
        if "t" not in part.axes:
            return [] if is_zero(part) else [(ONE, part)]
        if part.axes == {"t"} and not part.has_array:
            return [(part, ONE)]
        found = _products(part, args)
        if found is None or len(found := _collected(found)) > MAX_PRODUCTS:
            message = "dependence on t must be a sum of products f(t) g(x), and this is none"
            raise error_at(part.origin or origin, message)
        return found

    return node.fold(step)


def at_time(node: Node, t: float) -> Node:
    """A placed function at one time."""

    def step(part: Node, args: list[Node]) -> Node:
        if "t" not in part.axes:
            return part
        return make(part.op, *args, origin=part.origin) if args else number(t)

    return node.fold(step)


def signals_of(f: Node, T: float) -> list[tuple[complex, signals.Signal | None]]:
    """f(t) as a sum of numbers times signals, in which None is the constant 1.

    Polynomials, exponentials and sinusoids become the shapes of that name, which methods can use.
    """
    if "t" not in f.axes or not T:
        return [(at_time(f, 0.0).value, None)]
    for t in (0.0, T):
        at_time(f, t)  # This and the next line refuse a function that is not finite.
    Formula(f, {"t": (0, T, 1024)})
    with np.errstate(all="ignore"):
        modes = f.fold(_modes)
    if modes is None or any(len(c) > 1 for rate, c in modes.items() if rate):
        return [(1, Written(f))]
    if not all(np.isfinite(c).all() and abs(rate.real) * T < 30 for rate, c in modes.items()):
        return [(1, Written(f))]  # as exponentials from t = 0, its parts could cancel or overflow
    found: list[tuple[complex, signals.Signal | None]] = []
    for rate, (value, *higher) in modes.items():
        mirror = modes.get(rate.conjugate(), [np.nan])[0]
        if not rate:
            found.append((value, None))
            found += [(1, signals.Polynomial((0, *higher)))] if any(higher) else []
        elif rate.real or not cmath.isclose(mirror, np.conj(value), rel_tol=1e-14):
            found.append((value, signals.Exponential(rate)))
        elif rate.imag > 0:  # c exp(iwt) and its conjugate add up to 2 |c| sin(wt + arg(ic))
            phase = cmath.phase(1j * value)
            found.append((2 * abs(value), signals.Sinusoid(rate.imag, phase=phase)))
    return [(number(value).value, signal) for value, signal in found if value]


class Written(signals.Function):
    """A signal given as a formula of t. It knows where its comparisons make it jump."""

    def __init__(self, node: Node) -> None:
        self.node, self.breaks = node, tuple(sorted(_crossings(node)))

    def with_breaks(self, breaks: tuple[float, ...]) -> signals.Signal:
        return signals.Function(self, self.breaks).with_breaks(breaks) if breaks else self  # type: ignore[arg-type]

    def __call__(self, t: Any) -> np.ndarray:
        return self.node.at({"t": np.asarray(t, float)})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Written) and self.node.key == other.node.key

    def __hash__(self) -> int:
        return hash(self.node.key)

    def __str__(self) -> str:
        return "a formula of t"


def _products(node: Node, args: list[Products]) -> Products | None:
    first, last, end = args[0], args[-1], node.args[-1]
    match node.op:
        case "+":
            return first + last
        case "-":
            return first + [(f, make("*", -1, g)) for f, g in last]
        case "*":
            return _times(first, last)
        case "/" if len(last) == 1:
            ((p, q),) = last
            return [(make("/", f, p), make("/", g, q, origin=node.origin)) for f, g in first]
        case "**" if end.op == "number" and end.value in range(-8, 9):
            if len(first) == 1:
                return [(make("**", first[0][0], end), make("**", first[0][1], end))]
            power = first
            for _ in range(int(end.value) - 1):
                power = _collected(_times(power, first))
            return power if end.value > 0 else None
        case "where" if len(first) == 1:
            ((f, g),) = first
            test = [(make("where", f, 1, 0), make("where", g, 1, 0))]
            return last + _times(test, args[1] + [(p, make("*", -1, q)) for p, q in last])
        case "max" | "min" if len(first) == 1 and not last:
            # The positive part of f g is f+ g+ + f- g-, and the negative part is f+ g- + f- g+.
            ((f, g),), other = first, "min" if node.op == "max" else "max"
            return [
                (make("max", f, 0), make(node.op, g, 0)),
                (make("min", f, 0), make(other, g, 0)),
            ]
        case "abs" if len(first) == 1:
            return [(make("abs", first[0][0]), make("abs", first[0][1]))]
        case "exp" | "sin" | "cos" | "sinh" | "cosh" if (shares := _shares(first)) is not None:
            f, g = shares
            if node.op == "exp":
                return [(make("exp", f), make("exp", g))]
            sin, cos = ("sinh", "cosh") if node.op.endswith("h") else ("sin", "cos")
            if node.op == sin:
                return [(make(sin, f), make(cos, g)), (make(cos, f), make(sin, g))]
            crossed = make("*", -1 if sin == "sin" else 1, make(sin, g))
            return [(make(cos, f), make(cos, g)), (make(sin, f), crossed)]
    return None


def _times(first: Products, second: Products) -> Products:
    return [(make("*", f, p), make("*", g, q)) for f, g in first for p, q in second]


def _collected(products: Products) -> Products:
    found: dict[bytes, tuple[Node, Node]] = {}
    for f, g in products:
        if f.op == "number":
            f, g = ONE, make("*", f, g)
        found[f.key] = f, make("+", found[f.key][1], g) if f.key in found else g
    return [(f, g) for f, g in found.values() if not is_zero(g)]


def _shares(products: Products) -> tuple[Node, Node] | None:
    """The f and g of a sum that is f(t) + g(x)."""
    in_time = in_space = number(0)
    for f, g in products:
        if f.op == "number":
            in_space = make("+", in_space, g)
        elif g.op == "number":
            in_time = make("+", in_time, make("*", g, f))
        else:
            return None
    return in_time, in_space


def _modes(node: Node, found: list[Modes | None]) -> Modes | None:
    """The node as polynomials times exponentials, if it is built from those."""
    if not node.args:
        return {0j: np.array([node.value] if node.op == "number" else [0.0, 1.0])}
    args = [modes for modes in found if modes is not None]
    if len(args) < len(found):
        return None
    first, last, end = args[0], args[-1], node.args[-1]
    terms: list[tuple[complex, Any]]
    match node.op:
        case "+" | "-":
            terms = [*first.items(), *((r, c if node.op == "+" else -c) for r, c in last.items())]
        case "*":
            terms = [(r + s, np.convolve(c, d)) for r, c in first.items() for s, d in last.items()]
        case "/" if [len(d) for d in last.values()] == [1]:
            terms = [(r - s, c / d[0]) for r, c in first.items() for s, d in last.items()]
        case "**" if end.op == "number" and end.value in range(1, MAX_DEGREE + 1):
            power: Modes | None = first
            for _ in range(int(end.value) - 1):
                power = _modes(make("*", node, node), [power, first])
            return power
        case "exp" | "sin" | "cos" | "sinh" | "cosh" if (line := _line(first)) is not None:
            turn = 1 if node.op == "exp" or node.op.endswith("h") else 1j
            weights = {"exp": (1,), "sin": (0.5 / turn, -0.5 / turn), "cos": (0.5, 0.5)}[
                node.op[:3]
            ]
            signs = zip((turn, -turn), weights, strict=False)
            terms = [(s * line[1], [w * np.exp(s * line[0])]) for s, w in signs]
        case _:
            return None
    total: Modes = {}
    for rate, c in terms:
        total[complex(rate)] = polynomial.polyadd(total.get(rate, [0.0]), c)
    return total if len(total) <= 8 and max(map(len, total.values())) <= MAX_DEGREE + 1 else None


def _line(modes: Modes | None) -> tuple[complex, complex] | None:
    """The a and b of a function a + b t."""
    if modes is None or list(modes) != [0] or len(modes[0]) > 2:
        return None
    return modes[0][0], np.append(modes[0], 0)[1]


def _crossings(node: Node) -> set[float]:
    """The times at which a comparison between linear functions of t changes."""
    lines = [_line(make("-", *part.args).fold(_modes)) for part in node.order if part.op == "<"]
    return {float(np.real(-line[0] / line[1])) for line in lines if line and line[1]}
