"""A function of one axis as a sum of slow envelopes times fast waves."""

from __future__ import annotations

from qode.formulas.nodes import Node, make, number


def waves_of(root: Node, least: float) -> dict[float, Node]:
    """The node as a sum of envelopes times exp(ikx), by k, for the waves with |k| above `least`."""

    def step(node: Node, args: list[dict[float, Node]]) -> dict[float, Node]:
        terms: list[tuple[float, Node]] = []
        if node.op in ("exp", "sin", "cos"):
            slope, rest = _slope(node.args[0])
            if node.op == "exp" and abs(slope.imag) > least:
                line = make("*", slope.real, Node("axis", value=min(node.axes)))
                terms = [(slope.imag, make("exp", make("+", rest, line)))]
            elif node.op != "exp" and not slope.imag and abs(slope) > least:
                for sign in (1, -1):
                    half = 0.5 if node.op == "cos" else -0.5j * sign
                    wave = make("*", half, make("exp", make("*", 1j * sign, rest)))
                    terms.append((sign * slope.real, wave))
        elif any(k for arg in args for k in arg):
            a, b = args[0].items(), args[-1].items()
            if node.op in ("+", "-"):
                terms = [*a, *((k, make(node.op, 0, g)) for k, g in b)]
            elif node.op == "*" or (node.op == "/" and len(b) == 1):
                sign = 1 if node.op == "*" else -1
                terms = [(j + sign * k, make(node.op, g, h)) for j, g in a for k, h in b]
        found: dict[float, Node] = {}
        for k, envelope in terms if 0 < len(terms) <= 16 else [(0.0, node)]:
            found[k] = make("+", found.get(k, 0), envelope)
        return found

    return root.fold(step)


def _slope(root: Node) -> tuple[complex, Node]:
    """The s and the rest r for which the node is s x + r."""

    def step(node: Node, args: list[tuple[complex, Node]]) -> tuple[complex, Node]:
        match node.op, args, [arg.value if arg.op == "number" else None for arg in node.args]:
            case "axis", _, _:
                return 1, number(0)
            case "+" | "-", [(s, r), (t, q)], _:
                return s + t if node.op == "+" else s - t, make(node.op, r, q)
            case ("*", [_, (s, r)], [c, None]) | ("*", [(s, r), _], [None, c]) if c is not None:
                return c * s, make("*", c, r)
            case "/", [(s, r), _], [None, c] if c:
                return s / c, make("/", r, c)
        return 0, node

    return root.fold(step)
