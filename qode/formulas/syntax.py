"""Text to a checked syntax tree. Python's parser reads it, and nothing is ever evaluated.

Names and numbers are masked before the parser sees them. So a name may be one of Python's
keywords, such as `lambda`, or Greek, and no number is long enough to stall the parser.
"""

from __future__ import annotations

import ast
import cmath
import difflib
import re
from collections.abc import Collection, Mapping

from qode.errors import InputError, printable
from qode.support import checks

MAX_LENGTH = 2000  # characters
MAX_NESTING = 40  # parentheses within parentheses
MAX_DEPTH = 150  # operations within operations; each term of a sum counts as one

CONSTANTS = {"pi": cmath.pi}
ALIASES = {"ln": "log"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}
# How many arguments each function takes; None stands for two or more.
FUNCTIONS: dict[str, int | None] = {"where": 3, "min": None, "max": None} | dict.fromkeys(
    (
        *("abs", "sqrt", "exp", "log", "erf", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech"),
        *("asin", "acos", "atan", "asinh", "acosh", "atanh", *ALIASES),
    ),
    1,
)
OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
}

NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:[jJ](?!\w))?)|(?P<name>{NAME})"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^<>(),])|(?P<other>\S)"
)
_HINTS = {
    ".": "; a formula has no attributes",
    "=": "; to compare, write ==",
    "&": "; for 'and', multiply the comparisons",
    "|": "; write abs(...), or max(..., ...) for 'or'",
    "[": "; use round brackets",
}


def parse(
    text: str,
    names: Collection[str] | None = None,
    calls: Mapping[str, int | None] | None = None,
    *,
    span: tuple[int, int] | None = None,
) -> ast.expr:
    """The tree of `text`, or of its characters in `span`, such as one side of an equation.

    It has only the nodes Constant (a float or complex), Name, UnaryOp, BinOp, Compare and Call.
    `names` are those allowed beside pi; None allows any. `calls` are further functions, each
    with its number of arguments. Every node knows its place in the text, for `error_at`.
    """
    if not isinstance(text, str):
        raise InputError(f"a formula must be text, got {checks.brief(text)}")
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"a formula may have {MAX_LENGTH:,} characters, got {len(text):,}; "
            "name its parts as coefficients"
        )
    start, stop = span or (0, len(text))
    tokens = list(_TOKEN.finditer(text, start, stop))
    if not tokens:
        raise error_in(text, start, "expected a formula")
    _check_tokens(text, tokens)
    # Each token fills three columns of the masked text, so a column names its token.
    masked = "".join(("_" if t.lastgroup != "sign" else t[0]).ljust(3) for t in tokens)
    try:
        tree = ast.parse(masked.replace("^ ", "**"), mode="eval").body
    except SyntaxError as error:
        index = (error.offset - 1) // 3 if error.offset else len(tokens)
        if index >= len(tokens):
            raise error_in(text, tokens[-1].start(), "the formula ends too soon") from None
        raise error_in(text, tokens[index].start(), f"unexpected {tokens[index][0]!r}") from None
    except (RecursionError, MemoryError):
        raise error_in(text, start, _TOO_DEEP) from None
    return _TreeCopier(text, tokens, names, {**FUNCTIONS, **(calls or {})}).read(tree, 0)


def error_in(text: str, column: int, message: str) -> InputError:
    """An error of one line, which quotes the text and marks the place."""
    before, after = text[:column], text[column:]
    before = before if len(before) <= 40 else "..." + before[-37:]
    after = after if len(after) <= 40 else after[:37] + "..."
    return InputError(printable(f'{message}, at column {column + 1} of "{before}>>>{after}"'))


def error_at(node: ast.AST | None, message: str) -> InputError:
    """An error that points at a node of a parsed tree; a node made by hand has no place."""
    text = getattr(node, "text", None)
    return InputError(message) if text is None else error_in(text, vars(node)["column"], message)


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    """The message for a name that is not known, with the nearest one that is."""
    if close := difflib.get_close_matches(name, list(known), 1):
        return f"unknown {kind} {name[:40]!r} (did you mean {close[0]!r}?)"
    hint = {"e": "write exp(1)", "i": "write 1j", "j": "write 1j"}.get(name)
    listed = ", ".join(list(known)[:12]) + (", ..." if len(known) > 12 else "")
    return f"unknown {kind} {name[:40]!r} ({hint or 'known: ' + listed})"


_TOO_DEEP = f"more than {MAX_DEPTH} operations are nested; name some parts as coefficients"


def _check_tokens(text: str, tokens: list[re.Match[str]]) -> None:
    opened: list[int] = []
    for last, token in zip([None, *tokens], tokens, strict=False):
        word, at = token[0], token.start()
        if token.lastgroup == "other":
            raise error_in(text, at, f"{word!r} is not allowed{_HINTS.get(word, '')}")
        follows_value = last is not None and (last.lastgroup != "sign" or last[0] == ")")
        is_call = last is not None and last.lastgroup == "name" and word == "("
        if follows_value and not is_call and (token.lastgroup != "sign" or word == "("):
            hint = {"and": "multiply the comparisons", "or": "use max", "if": "use where"}
            advice = f"instead of {word!r}, {hint[word]}" if word in hint else "a product needs *"
            raise error_in(text, at, f"an operator is missing ({advice})")
        if word == "(":
            opened.append(at)
            if len(opened) > MAX_NESTING:
                raise error_in(text, at, f"more than {MAX_NESTING} parentheses are nested")
        elif word == ")":
            if not opened:
                raise error_in(text, at, "this ')' closes nothing")
            opened.pop()
    if opened:
        raise error_in(text, opened[-1], "this '(' is never closed")


class _TreeCopier:
    """Copies the allowed nodes of a masked tree, with their names, numbers and places."""

    def __init__(
        self,
        text: str,
        tokens: list[re.Match[str]],
        names: Collection[str] | None,
        calls: Mapping[str, int | None],
    ) -> None:
        self.text, self.tokens, self.names, self.calls = text, tokens, names, calls

    def read(self, node: ast.expr, depth: int) -> ast.expr:
        token = self.tokens[node.col_offset // 3]
        if depth > MAX_DEPTH:
            raise error_in(self.text, token.start(), _TOO_DEEP)
        copy = self._copy(node, token, depth + 1)
        vars(copy).update(text=self.text, column=token.start())
        return copy

    def _copy(self, node: ast.expr, token: re.Match[str], depth: int) -> ast.expr:
        word = token[0]
        match node:
            case ast.Name() if token.lastgroup == "number":
                value = complex(word) if word[-1] in "jJ" else float(word)
                if cmath.isfinite(value):
                    return ast.Constant(value)
                problem = "this number is above 1e308"
            case ast.Name():
                if self.names is None or word in self.names or word in CONSTANTS:
                    return ast.Name(word, ast.Load())
                problem = unknown("name", word, [*self.names, *CONSTANTS])
                if word in self.calls:
                    problem = f"{word} is a function; write {word}(...)"
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return ast.UnaryOp(node.op, self.read(node.operand, depth))
            case ast.BinOp() if type(node.op) in OPERATORS:
                return ast.BinOp(self.read(node.left, depth), node.op, self.read(node.right, depth))
            case ast.Compare():
                left, *rest = (self.read(n, depth) for n in (node.left, *node.comparators))
                return ast.Compare(left, node.ops, rest)
            case ast.Call(func=ast.Name(), keywords=[]):
                count, wanted = len(node.args), self.calls.get(word, 0)
                if word not in self.calls:
                    problem = unknown("function", word, self.calls)
                    if word in (self.names or ()):
                        problem = f"{word} is not a function (a product needs *)"
                elif count == wanted or (wanted is None and count >= 2):
                    arguments = [self.read(n, depth) for n in node.args]
                    return ast.Call(ast.Name(ALIASES.get(word, word), ast.Load()), arguments, [])
                else:
                    problem = f"{word} takes {wanted or '2 or more'} argument"
                    problem += f"{'s' * (wanted != 1)}, got {count}"
            case _:
                problem = "expected numbers, names and functions joined by + - * / ** or < >"
        raise error_in(self.text, token.start(), problem)
