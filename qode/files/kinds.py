"""The kinds of problem that files and flags state: their keys, and how each is built."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from qode.errors import InputError
from qode.files import shapes
from qode.files.fields import Field
from qode.operators import as_operator
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.linear import LinearODE

Fields = Mapping[str, Field]


@dataclass(frozen=True)
class Kind:
    """A kind of problem. `build` makes one from its fields and its description."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    build: Callable[[Fields, str], Problem]

    @property
    def keys(self) -> tuple[str, ...]:
        """All its fields."""
        return self.required + self.optional

    def __str__(self) -> str:
        return f"a {self.name} problem ({', '.join(self.keys)})"


def kinds_with(names: Collection[str]) -> list[Kind]:
    """The kinds that have each of the fields `names`; there must be one."""
    if kinds := [kind for kind in KINDS if set(names) <= set(kind.keys)]:
        return kinds
    closest = max(KINDS, key=lambda kind: len(set(names) & set(kind.keys)))
    stray = next(name for name in names if name not in closest.keys)
    owner = next(kind for kind in KINDS if stray in kind.keys)
    raise InputError(f"{stray} belongs to {owner}, but the rest to {closest}")


def _linear(fields: Fields, description: str) -> Problem:
    A = as_operator(fields["A"].matrix())
    x0, b = fields["x0"].state(A.size), _source(fields.get("b"), A.size)
    expected = _expected(fields, A.size)
    return LinearODE(A, x0, fields["T"].time(), b, description=description, expected=expected)


def _source(field: Field | None, size: int) -> Any:
    """An optional vector; None for zero."""
    if field is None:
        return None
    source = states.as_state(field.name, field.state(size), size)
    return source if states.norm(source) else None


def _expected(fields: Fields, size: int) -> Any:
    return fields["expected"].array(shapes.vector(size)) if "expected" in fields else None


KINDS = (Kind("linear", ("A", "x0", "T"), ("b",), _linear),)
KEYS = tuple(dict.fromkeys(key for kind in KINDS for key in kind.keys))
