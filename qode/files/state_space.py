"""A state-space model as a problem file, a workspace or flags state it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.files import limits, numerals, objects, shapes
from qode.files.fields import Field
from qode.files.reading import located
from qode.files.shapes import ArrayShape
from qode.files.signals import read_signal
from qode.operators import as_operator
from qode.problems.base import Problem
from qode.problems.state_space import state_space
from qode.problems.varying import terms_of

REQUIRED = ("A", "B", "u", "T")
OPTIONAL = ("x0", "C", "D", "E")


def respelled(fields: dict[str, Field], names: Collection[str]) -> dict[str, Field]:
    """Keys ignore their case, so "B" is the input matrix if `names` has u, and otherwise b."""
    wrong, right = ("b", "B") if "u" in names else ("B", "b")
    if wrong in fields and right in fields:
        cause = "a model with u has the input matrix B and no b" if "u" in names else "B needs u"
        raise InputError(f"both b and B are given, but {cause}")
    moved = {right: replace(fields[wrong], name=right)} if wrong in fields else {}
    return {name: field for name, field in fields.items() if name != wrong} | moved


def read_state_space(fields: Mapping[str, Field], description: str) -> Problem:
    """The model with these fields. Without x0 it starts at rest; without C it has no outputs."""
    A = fields["A"].varying(lambda term: as_operator(term.matrix()))
    size = as_operator(terms_of(A)[0].value).size

    def read(name: str, shape: ArrayShape) -> Any:
        return _dense(fields[name].array(shape)) if name in fields else None

    line, square = shapes.vector(size), shapes.matrix(size, size)
    tall = ArrayShape(f"a matrix of {size} rows", lambda height, _: height == size, is_open=True)
    wide = ArrayShape(f"a matrix of {size} columns", lambda _, width: width == size, is_open=True)
    B, C = read("B", _or_line(tall, line)), read("C", _or_line(wide, line))
    B = B.T if np.shape(B) == (1, size) else B  # a row of text, or a vector that MATLAB saved
    C = C.T if np.shape(C) == (size, 1) else C
    inputs = np.size(B) // size
    outputs = 0 if C is None else np.size(C) // size
    whole = shapes.matrix(outputs, inputs)
    D = read("D", shapes.either(whole, shapes.vector(outputs * inputs), shapes.vector(1)))
    D = D.ravel() if 1 in (outputs, inputs) and isinstance(D, np.ndarray) else D
    E = None
    if "E" in fields:
        E = fields["E"].matrix(shapes.either(square, line, shapes.vector(1)))
        E = E.ravel() if isinstance(E, np.ndarray) and 1 in E.shape else E
    return state_space(
        (A, B, C, D, E),
        _inputs(fields["u"], inputs),
        fields["x0"].state(size) if "x0" in fields else None,
        fields["T"].time(),
        description=description,
        expected=read("expected", line),
    )


def _inputs(field: Field, count: int) -> Any:
    """Numbers, signals as JSON objects, or a table with a column of times before the inputs'."""
    value = field.value
    with located(field.name):
        if isinstance(value, str) and '{"' in value.replace(" ", ""):
            value = objects.parse_json(value)
        listed = [value] if isinstance(value, dict) else value
        if isinstance(listed, list) and any(isinstance(each, dict) for each in listed):
            limits.require_at_most(len(listed), limits.MAX_TERMS, "inputs")
            return [
                read_signal(each, field.folder) if isinstance(each, dict) else numerals.number(each)
                for each in listed
            ]
    table = ArrayShape(
        f"{count + 1} columns, of times and of each input's values",
        lambda height, width: width == count + 1 and height > 1,
        is_open=True,
    )
    numbers = shapes.either(shapes.vector(count), shapes.vector(1))
    found = _dense(field.array(_or_line(table, numbers)._replace(has_times=True)))
    if not isinstance(found, np.ndarray):
        return found
    if found.ndim == 2 and table.fits(*found.shape):
        return np.real_if_close(found[:, 0]), found[:, 1:]
    if found.size not in (1, count) or found.ndim > 2:
        raise InputError(
            f"u must be a number for each of the {count} input(s), or {table.text}; "
            f"got shape {found.shape}"
        )
    return found.item() if found.size == 1 else found.ravel()


def _or_line(shape: ArrayShape, line: ArrayShape) -> ArrayShape:
    return shapes.either(shape, line)._replace(is_open=True)


def _dense(array: Any) -> Any:
    return array.toarray() if sparse.issparse(array) else array
