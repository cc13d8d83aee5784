"""The quantities that a problem file or flags ask of any kind of problem."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qode.errors import InputError
from qode.files import limits, numerals, objects, shapes
from qode.files.fields import Field
from qode.files.pde import read_quantity
from qode.files.reading import located
from qode.operators import is_flat
from qode.operators.algebra import diagonal
from qode.pde.problem import PDE
from qode.problems.base import Problem
from qode.problems.quantities import Quantity, as_quantities
from qode.support import checks
from qode.support.arrays import as_vector

# A named state, or a file's ending, which no formula has.
_NAMED_VECTOR = re.compile(r"uniform|basis\s*:.*|.+\.[a-z]{3,4}(:[^:/\\]+)?", re.IGNORECASE)


def read_quantities(field: Field, problem: Problem) -> list[Quantity]:
    """One entry or a list of them.

    An entry is a vector in any form of x0, or a matrix with one in each row. As an object it is
    {"of": vector} or {"weight": vector}, perhaps with a "constant" and a "label". For a PDE, text
    and objects are those of `qode.files.pde.read_quantity`.
    """
    value = field.value
    is_list = isinstance(value, list | tuple) and not (problem.size > 1 and _are_numbers(value))
    listed = value if is_list else [value]
    limits.require_at_most(len(listed), limits.MAX_TERMS, field.name)
    entries = (Field(f"quantity {i}", each, field.folder) for i, each in enumerate(listed))
    return [quantity for entry in entries for quantity in _entry(entry, problem)]


def _entry(field: Field, problem: Problem) -> tuple[Quantity, ...]:
    value, size = field.value, problem.size
    if isinstance(problem, PDE) and _is_expression(field):
        with located(field.name):
            return (read_quantity(problem, value),)
    others = "constant", "label"
    found = field.object_with("of", *others) or field.object_with("weight", *others)
    if found is None:
        return _vectors(field, size)
    label = found.get("label", "")
    if not isinstance(label, str):
        raise InputError(f"the label of {field.name} must be text, got {checks.brief(label)}")
    with located(f"the constant of {field.name}"):
        constant = numerals.number(found.get("constant", 0))
    if "of" in found:
        read = _vectors(replace(field, value=found["of"]), size)
    else:
        weights = replace(field, value=found["weight"]).array(shapes.vector(size))
        read = as_quantities(
            diagonal(as_vector(f"the weight of {field.name}", weights, size)), size
        )
    return tuple(replace(each, constant=constant, label=label) for each in read)


def _vectors(field: Field, size: int) -> tuple[Quantity, ...]:
    rows = shapes.ArrayShape(f"rows of length {size}", lambda _, width: width == size)
    value = field.state(size, shapes.either(shapes.vector(size), rows)._replace(is_open=True))
    is_array = isinstance(value, np.ndarray) or sparse.issparse(value) or is_flat(value)
    with located(field.name):
        return as_quantities(value if is_array else [value], size, "it")


def _is_expression(field: Field) -> bool:
    """Whether a PDE's entry speaks of its fields, and is no vector."""
    value = field.value
    if isinstance(value, str) and objects.is_object(value):
        with located(field.name):
            value = objects.parse_json(value)
    if isinstance(value, dict):
        return not {"state", "weight"} & value.keys() and not isinstance(value.get("of"), list)
    if not isinstance(value, str) or _NAMED_VECTOR.fullmatch(value.strip()):
        return False
    return not _are_numbers(_words(value))


def _words(text: str) -> list[str]:
    return text.translate(str.maketrans("[](),;", " " * 6)).split()


def _are_numbers(values: Any) -> bool:
    texts = [each for each in values if isinstance(each, str)]
    others = [each for each in values if not isinstance(each, str)]
    return bool(values) and is_flat(others) and None not in map(numerals.parse, texts)
