"""A PDE as a problem file or flags state it: the arguments of `qode.PDE`, and its quantities."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scipy import sparse

from qode.errors import InputError
from qode.files import limits, objects, shapes
from qode.files.fields import Field
from qode.files.reading import located
from qode.formulas.reading import Scope, as_domain
from qode.pde.problem import PDE
from qode.problems.quantities import Quantity
from qode.support import checks

REQUIRED = ("equations", "domain", "initial", "T")
OPTIONAL = ("boundary", "coefficients", "scheme")

# A formula has no such ending, so this tells the name of a file of numbers from one.
_FILE = re.compile(r".+\.(csv|tsv|txt|dat|npy|npz|mtx|mat|xls[xm])(:[^:/\\]+)?", re.IGNORECASE)


def read_pde(fields: Mapping[str, Field], description: str) -> PDE:
    """The PDE with these fields."""
    given = {name: _stated(fields[name]) for name in (*REQUIRED, *OPTIONAL) if name in fields}
    given["domain"] = domain = as_domain(_with_numbers(given["domain"]))
    cells = [count for *_, count in domain.values()]
    for name in {"initial", "coefficients"} & set(given):
        field, value = fields[name], given[name]
        if isinstance(value, Mapping):
            limits.require_at_most(len(value), limits.MAX_TERMS, name)
            with located(name):
                given[name] = {
                    k: _function(Field(k, v, field.folder), cells) for k, v in value.items()
                }
        else:
            given[name] = _function(replace(field, value=value), cells)
    given |= {"T": fields["T"].time(), "description": description}
    if "expected" in fields:
        count = len(given["equations"]) if isinstance(given["equations"], list) else 1
        given["expected"] = fields["expected"].array(shapes.vector(count * math.prod(cells)))
    return PDE(**given)


def read_quantity(problem: PDE, value: Any) -> Quantity:
    """Text such as "u", or an object such as {"of": "u", "x": [0, 0.5], "mean": true}."""
    if isinstance(value, str) and objects.is_object(value):
        value = objects.parse_json(value)
    given = dict(value) if isinstance(value, Mapping) else {"of": value}
    if "of" not in given:
        example = '{"of": "u", "x": 0.5}'
        raise InputError(f'a quantity needs "of", as in {example}, got {checks.brief(value)}')
    text, mean, label = given.pop("of"), given.pop("mean", False), given.pop("label", None)
    quantity = problem.quantity(text, mean=mean, **_with_numbers(given))
    return quantity if label is None else replace(quantity, label=str(label))


def _stated(field: Field) -> Any:
    """The value, of which a flag gives a mapping or a list as JSON."""
    with located(field.name):
        value = field.value
        is_json = isinstance(value, str) and value.lstrip().startswith(("{", "["))
        return objects.parse_json(value) if is_json else value


def _with_numbers(value: Any) -> Any:
    """Numbers in place of texts such as "2*pi", for the ends of axes and of intervals."""
    if isinstance(value, Mapping):
        return {name: _with_numbers(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_numbers(each) for each in value]
    return Scope({}, None).node("a number", value).value if isinstance(value, str) else value


def _function(field: Field, cells: list[int]) -> Any:
    """A formula as it is, and the cells' values from a list or from a file."""
    value = field.value
    if not (isinstance(value, list) or (isinstance(value, str) and _FILE.fullmatch(value.strip()))):
        return value
    size = math.prod(cells)
    array = field.array(
        shapes.either(shapes.vector(size), shapes.matrix(cells[0], size // cells[0]))
    )
    array = array.toarray() if sparse.issparse(array) else array
    return array.ravel() if array.shape in ((size, 1), (1, size)) else array
