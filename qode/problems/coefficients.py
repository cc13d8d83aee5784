"""Checks of the coefficients of equations: further matrices, the mass, and optional vectors."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from scipy import linalg, sparse

from qode.errors import InputError, LimitError
from qode.operators import diagonal_or_operator
from qode.problems import states
from qode.problems.states import State
from qode.problems.varying import Term, Varying, is_function, refuse_function, terms_of

MAX_INVERTED_SIZE = 2048
MAX_CONDITION = 1e12
SINGULAR = "M must be invertible, but it is singular; eliminate the massless unknowns"


def operator_terms(
    name: str, value: Any, size: int | None = None, matrix: str = "K"
) -> tuple[Term, ...]:
    """Each term of a matrix as an `Operator` with its signal.

    Where the `size` is known, a number or a vector stands for a diagonal matrix.
    """
    refuse_function(name, value)
    terms = terms_of(value) or (Term(value),)
    checked = [Term(diagonal_or_operator(name, each, size), signal) for each, signal in terms]
    size = size or checked[0].value.size
    for operator, _ in checked:
        if operator.size != size:
            raise InputError(
                f"{name} must be {size:,} x {size:,} to match {matrix}, got size {operator.size:,}"
            )
    return tuple(checked)


def joined(terms: list[Term]) -> Any:
    """None, a constant or a `Varying`: the inverse of `terms_of`."""
    if len(terms) == 1 and not terms[0].signal:
        return terms[0].value
    return Varying(terms) if terms else None


def inverse_mass(M: Any, size: int, matrix: str = "K") -> tuple[Any, complex | sparse.csr_array]:
    """The checked M, which is None for the identity, and its inverse."""
    if isinstance(M, Varying) or is_function(M):
        raise InputError(
            f"M must not depend on time; {matrix} and the other terms may, as qode.Varying"
        )
    mass = None if M is None else operator_terms("M", M, size, matrix)[0].value
    if mass is None or mass.scalar == 1:
        return None, 1.0
    if mass.scalar:
        scalar = mass.scalar if mass.scalar.imag else mass.scalar.real
        return scalar, 1 / scalar
    if mass.scalar == 0:
        raise InputError(SINGULAR)
    if not mass.has_matrix:
        raise LimitError(
            f"an M that is not a number is formed classically, and this one (N = {size:,}) is too "
            f"large; divide {matrix} and the other terms by it yourself"
        )
    if mass.matrix.nnz == np.count_nonzero(diagonal := mass.matrix.diagonal()):
        if diagonal.all():
            return diagonal, sparse.diags_array(1 / diagonal, format="csr")
    elif size > MAX_INVERTED_SIZE:
        raise LimitError(
            f"an M that is not diagonal is inverted classically, up to size {MAX_INVERTED_SIZE:,}, "
            f"and this has size {size:,}; lump the mass, and pass its diagonal"
        )
    elif np.linalg.cond(dense := mass.matrix.toarray()) < MAX_CONDITION:
        return mass.value, sparse.csr_array(linalg.inv(dense))
    raise InputError(SINGULAR)


def optional_state(name: str, value: Any, size: int, matrix: str = "K") -> State | None:
    """Check a vector; None stands for zero, which may be given as the number at any size."""
    if value is None or (isinstance(value, numbers.Number) and value == 0):
        return None
    try:
        state = states.as_state(name, value, size)
    except InputError as error:
        raise InputError(str(error).replace("to match A", f"to match {matrix}")) from None
    return state if states.norm(state) else None
