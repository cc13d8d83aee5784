"""The kinds of problem that files and flags state: their keys, and how each is built."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qode.errors import InputError
from qode.files import pde, shapes, state_space
from qode.files.fields import Field
from qode.operators import as_operator
from qode.operators.quadratic import Pointwise
from qode.problems import states
from qode.problems.base import Problem
from qode.problems.lindblad import lindblad
from qode.problems.linear import LinearODE
from qode.problems.quadratic import QuadraticODE
from qode.problems.second_order import SecondOrderODE
from qode.problems.varying import Varying, terms_of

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
    A, size = read_matrix(fields["A"])
    x0, b = fields["x0"].state(size), _source(fields.get("b"), size)
    known = {"description": description, "expected": _expected(fields, size)}
    known |= {"M": _coefficient(fields.get("M"), size), "lift": _source(fields.get("lift"), size)}
    return LinearODE(A, x0, fields["T"].time(), b, **known)


def _second_order(fields: Fields, description: str) -> Problem:
    K, size = read_matrix(fields["K"])
    u0, v0, f = (_source(fields.get(name), size) for name in ("u0", "v0", "f"))
    M, C = (_coefficient(fields.get(name), size) for name in "MC")
    known = {"description": description, "expected": _expected(fields, size)}
    return SecondOrderODE(K, u0, v0, fields["T"].time(), M, C, f, **known)


def _quadratic(fields: Fields, description: str) -> Problem:
    F1, size = read_matrix(fields["F1"])
    if found := fields["F2"].object_with("pointwise"):
        F2 = Pointwise(replace(fields["F2"], value=found["pointwise"]).matrix())
    else:
        shape = shapes.either(shapes.matrix(size, size**2), shapes.vector(size), shapes.vector(1))
        F2 = _flat(fields["F2"].matrix(shape))
    x0, F0 = fields["x0"].state(size), _source(fields.get("F0"), size)
    known = {"description": description, "expected": _expected(fields, size)}
    known["order"] = fields["order"].whole() if "order" in fields else None
    return QuadraticODE(F1, F2, x0, fields["T"].time(), F0, **known)


def _lindblad(fields: Fields, description: str) -> Problem:
    H, size = read_matrix(fields["H"])
    jumps = fields["jumps"].matrices() if "jumps" in fields else []
    shape = shapes.either(shapes.matrix(size, size), shapes.vector(size))
    known = {"description": description, "expected": _expected(fields, size**2)}
    return lindblad(H, jumps, fields["rho0"].state(size, shape), fields["T"].time(), **known)


def read_matrix(field: Field) -> tuple[Any, int]:
    """A matrix that may depend on time, and its size."""
    value = field.varying(lambda term: as_operator(term.matrix(), field.name))
    return value, as_operator(terms_of(value)[0].value).size


def _source(field: Field | None, size: int) -> Any:
    """An optional vector that may depend on time; None for zero."""
    if field is None:
        return None
    source = field.varying(lambda term: states.as_state(term.name, term.state(size), size))
    return source if isinstance(source, Varying) or states.norm(source) else None


def _coefficient(field: Field | None, size: int) -> Any:
    """An optional matrix, diagonal or number that may depend on time."""
    shape = shapes.either(shapes.matrix(size, size), shapes.vector(size), shapes.vector(1))
    return None if field is None else field.varying(lambda term: _flat(term.matrix(shape)))


def _flat(value: Any) -> Any:
    """One row or column of a file as a vector; anything else as it is."""
    is_line = isinstance(value, np.ndarray) and value.ndim == 2 and 1 in value.shape
    return value.ravel() if is_line else value


def _expected(fields: Fields, size: int) -> Any:
    return fields["expected"].array(shapes.vector(size)) if "expected" in fields else None


KINDS = (
    Kind("linear", ("A", "x0", "T"), ("b", "M", "lift"), _linear),
    Kind("second-order", ("K", "u0", "T"), ("v0", "M", "C", "f"), _second_order),
    Kind("quadratic", ("F1", "F2", "x0", "T"), ("F0", "order"), _quadratic),
    Kind("Lindblad", ("H", "rho0", "T"), ("jumps",), _lindblad),
    Kind("PDE", pde.REQUIRED, pde.OPTIONAL, pde.read_pde),
    Kind("state-space", state_space.REQUIRED, state_space.OPTIONAL, state_space.read_state_space),
)
KEYS = tuple(dict.fromkeys(key for kind in KINDS for key in kind.keys))
