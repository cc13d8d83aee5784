"""A function of several axes as a sum of products of functions of one axis."""

from __future__ import annotations

from functools import reduce

from qode.formulas.nodes import Node, make, number

MAX_TERMS = 16

# A product holds a factor for each axis in it, and under "" a constant.
Factors = dict[str, Node]


def separated(node: Node) -> list[Factors] | None:
    """The terms of the sum, or None if the rules of exponents and angles do not find it."""
    return None if node.has_array else node.fold(_separated)


def _separated(node: Node, args: list[list[Factors] | None]) -> list[Factors] | None:
    if len(node.axes) <= 1:
        return [{"".join(node.axes): node}]
    known = [arg for arg in args if arg is not None]
    if len(known) < len(args):
        return None
    first, last, end = known[0], known[-1], node.args[-1]
    terms: list[Factors] | None = None
    match node.op:
        case "+":
            terms = first + last
        case "-":
            terms = first + _product([{"": number(-1)}], last)
        case "*":
            terms = _product(first, last)
        case "/" if len(last) == 1:
            terms = _product(first, [{axis: make("/", 1, f) for axis, f in last[0].items()}])
        case "abs" if len(first) == 1:
            terms = [{axis: make("abs", f) for axis, f in first[0].items()}]
        case "**" if end.op == "number" and end.is_real and end.value == round(end.value):
            if len(first) == 1:
                terms = [{axis: make("**", f, end) for axis, f in first[0].items()}]
            elif end.value > 0 and len(first) ** min(end.value, 8) <= MAX_TERMS:
                terms = reduce(_product, [first] * int(end.value))
        case "where" if node.args[0].op == "*" and _is_test(node.args[0]):
            terms = _product(first, known[1] + _product([{"": number(-1)}], last)) + last
        case "where" if len(node.args[0].axes) == 1:
            (axis,), test = node.args[0].axes, node.args[0]
            terms = _product([{axis: make("where", test, 1, 0)}], known[1])
            terms += _product([{axis: make("where", test, 0, 1)}], last)
        case "exp" if (shares := _shares(first)) is not None:
            terms = [{axis: make("exp", share) for axis, share in shares.items()}]
        case "sin" | "cos" if (shares := _shares(first)) is not None:
            sine: list[Factors] = []
            cosine: list[Factors] = [{}]
            for axis, share in shares.items():
                s, c = [{axis: make("sin", share)}], [{axis: make("cos", share)}]
                minus = _product([{"": number(-1)}], _product(sine, s))
                sine, cosine = _product(sine, c) + _product(cosine, s), _product(cosine, c) + minus
            terms = sine if node.op == "sin" else cosine
    return terms if terms is not None and len(terms) <= MAX_TERMS else None


def _is_test(node: Node) -> bool:
    """Whether the node is 0 or 1 everywhere: a comparison, its opposite, or a product of such."""
    if node.op == "-":
        return node.args[0].value == 1 and _is_test(node.args[1])
    return node.op == "<" or (node.op == "*" and node.depth < 16 and all(map(_is_test, node.args)))


def _product(first: list[Factors], second: list[Factors]) -> list[Factors]:
    terms = [
        {axis: make("*", f.get(axis, 1), g.get(axis, 1)) for axis in f | g}
        for f in first
        for g in second
    ]
    return [
        term for term in terms if not any(f.op == "number" and not f.value for f in term.values())
    ]


def _shares(terms: list[Factors]) -> Factors | None:
    """A sum whose terms have one axis each, as one share for each axis."""
    shares: Factors = {}
    for term in terms:
        axes = [axis for axis in term if axis]
        if len(axes) > 1:
            return None
        share = reduce(lambda f, g: make("*", f, g), term.values())
        shares["".join(axes)] = make("+", shares.get("".join(axes), 0), share)
    if "" in shares and len(shares) > 1:  # alone, the constant's exponential might overflow
        constant, axis = shares.pop(""), next(iter(shares))
        shares[axis] = make("+", shares[axis], constant)
    return shares
