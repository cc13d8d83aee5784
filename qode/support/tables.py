"""Small tables, as text for a terminal and as HTML for a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

from qode.errors import printable

Rows = Sequence[Sequence[str]]


def as_text(rows: Rows, *, numeric: bool = False) -> str:
    """Aligned columns; with `numeric`, all but the first align to the right."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    align = [str.ljust] + [str.rjust if numeric else str.ljust] * (len(widths) - 1)
    lines = (
        "  ".join(f(cell, n) for f, cell, n in zip(align, row, widths, strict=True)) for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def as_html(title: str, rows: Rows, *, numeric: bool = False) -> str:
    """A table under `title`, with every cell escaped."""

    def cell(tag: str, text: str, side: str) -> str:
        return f'<{tag} style="text-align:{side}">{escape(text)}</{tag}>'

    side = "right" if numeric else "left"
    body = "".join(
        f"<tr>{cell('th', name, 'left')}{''.join(cell('td', text, side) for text in rest)}</tr>"
        for name, *rest in rows
    )
    # The classes keep MathJax from reading dollar signs in users' text.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption style="caption-side:top;'
        f'text-align:left"><b>{escape(title)}</b></caption>{body}</table>'
    )


def as_array(values: Any, digits: int) -> str:
    """A number or a vector on one line, with the middle of a long one left out."""
    if not hasattr(values, "__len__"):
        return f"{values:.{digits}g}"
    if len(values) > 16:
        return f"{as_array(values[:4], digits)[:-1]}, ..., {as_array(values[-4:], digits)[1:]}"
    return f"[{', '.join(as_array(value, digits) for value in values)}]"
