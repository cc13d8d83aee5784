"""Builds sums, products and Kronecker products of operators, and simplifies as it builds.

Numbers move to the front, like forms merge, terms that are multiples of each other are collected,
and B^dagger W B is recognized. So a Hermitian expression less its adjoint cancels to zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from qiskit.quantum_info import SparsePauliOp

from qode.errors import InputError
from qode.formulas.formula import Formula
from qode.operators import as_operator, expressions
from qode.operators.arithmetic import as_factor
from qode.operators.base import ROUNDING, Operator
from qode.operators.diagonals import Diagonal, Identity
from qode.operators.grid import GridOperator
from qode.operators.pauli import MAX_EXPANDED, PauliOperator
from qode.support.arrays import qubits_for


def operator(A: Any) -> Operator:
    """Any form of A as an object with `+`, `-`, `@`, multiples and `adjoint()`.

    The other operand may be any form too, and the result is itself a form of A.
    """
    return as_operator(A, "an operator")


def diagonal(f: Any) -> Operator:
    """The diagonal matrix of a vector, or of the values of a `Formula`."""
    if isinstance(f, Formula) and not f.is_real:  # two real terms show the Hermitian parts
        return Diagonal(f.real) + 1j * Diagonal(f.imag)
    return Diagonal(f)


def kron(*factors: Any) -> Operator:
    """The Kronecker product of any forms of A, as `numpy.kron` orders it."""
    if not factors:
        raise InputError("kron needs at least one factor")
    given = [operator(each) for each in factors]
    number, found = _flattened(given, expressions.Kron)
    number *= math.prod(each.matrix[0, 0] for each in found if each.size == 1)
    found = [each for each in found if each.size > 1]
    if not number or all(isinstance(each, Identity) for each in found):
        return multiple(number, Identity(math.prod(each.size for each in given)))
    return multiple(number, _kron(found))


def multiple(factor: Any, A: Operator) -> Operator:
    """A number times A."""
    if not (number := as_factor(factor)):
        return expressions.Scaled(0.0, Identity(A.size))
    return A if number == 1 else A.scaled(number)


def summed(terms: Iterable[Any]) -> Operator:
    """The sum of one or more forms of A."""
    given = _of_one_size("sum", terms)
    size = given[0].size
    found = [t for A in given for t in (A.terms if isinstance(A, expressions.Sum) else [A])]
    # Multiples cancel first, since a merged term would no longer be recognized.
    for merge in (_collected, _merged):
        found = _pairwise(found, merge)
    if len(found) > 1:
        return expressions.Sum(found)
    return found[0] if found else multiple(0, Identity(size))


def product(factors: Iterable[Any]) -> Operator:
    """The product of one or more forms of A, of which the last acts first."""
    given = _of_one_size("product", factors)
    number, waiting = _flattened(given, expressions.Product)
    found: list[Operator] = []
    while waiting:  # a factor may merge with the one or two before it; the result is then tried too
        if not isinstance(last := waiting.pop(0), Identity):
            found.append(last)
        for count, merge in ((2, lambda A, B: A.times(B)), (2, _gram), (3, _gram)):
            if len(found) >= count and (merged := merge(*found[-count:])):
                factor, opened = _flattened([merged], expressions.Product)
                number, found, waiting = number * factor, found[:-count], opened + waiting
                break
    if len(found) > 1:
        return multiple(number, expressions.Product(found))
    return multiple(number, found[0] if found else Identity(given[0].size))


def padded(A: Operator) -> Operator:
    """A at the size of its register, for a block of a larger matrix; see `Padded`."""
    size = 2 ** qubits_for(A.size)
    if A.scalar is not None:
        return multiple(A.scalar, Identity(size))
    return A if A.size == size else expressions.Padded(A)


def ratio(A: Operator, B: Operator) -> complex | None:
    """The c with A = c B, if their structure shows one."""
    if A.size != B.size:
        return None
    (a, A), (b, B) = unscaled(A), unscaled(B)
    c = 1.0 if A is B or (isinstance(A, Identity) and isinstance(B, Identity)) else A.ratio(B)
    return None if c is None or not b else a * c / b


def unscaled(A: Operator) -> tuple[complex, Operator]:
    """A number and an operator whose product is A, and which is not `Scaled`."""
    if A.scalar is not None:
        return A.scalar, Identity(A.size)
    return (A.factor, A.base) if isinstance(A, expressions.Scaled) else (1.0, A)


def _of_one_size(operation: str, operands: Iterable[Any]) -> list[Operator]:
    found = [operator(each) for each in operands]
    for other in found[1:]:
        if other.size != found[0].size:
            raise InputError(
                f"the operators of a {operation} must have the same size, got {found[0].size:,} "
                f"and {other.size:,}; use qode.kron to let one act on a part of the unknowns"
            )
    return found


def _flattened(factors: Sequence[Operator], kind: type[Operator]) -> tuple[complex, list[Operator]]:
    """The numbers taken out of the factors, and the factors with those of `kind` opened."""
    numbers, bases = zip(*map(unscaled, factors), strict=True)
    opened = [f for base in bases for f in (base.children if isinstance(base, kind) else [base])]
    return math.prod(numbers), opened


def _kron(factors: list[Operator]) -> Operator:
    """One stencil among identities is a stencil, and Pauli sums among identities are one."""
    if len(factors) == 1:
        return factors[0]
    acting = [each for each in factors if not isinstance(each, Identity)]
    qubits = [each.size.bit_length() - 1 for each in factors]
    if all(each.size == 2**n for each, n in zip(factors, qubits, strict=True)):
        if len(acting) == 1 and isinstance(acting[0], GridOperator):
            low = sum(qubits[factors.index(acting[0]) + 1 :])
            return GridOperator(acting[0].value.placed(low, sum(qubits)))
        paulis = all(isinstance(each, PauliOperator) for each in acting)
        if paulis and (len(acting) == 1 or math.prod(len(P.value) for P in acting) <= MAX_EXPANDED):
            sums = [
                each.value if each in acting else SparsePauliOp("I" * n)
                for each, n in zip(factors, qubits, strict=True)
            ]
            return PauliOperator(reduce(SparsePauliOp.tensor, sums))
    return expressions.Kron(factors)


def _pairwise(
    terms: Sequence[Operator], merge: Callable[[Operator, Operator], Operator | None]
) -> list[Operator]:
    """The terms that are not zero, with any two that `merge` joins replaced by their sum."""
    kept: list[Operator] = []
    for term in terms:
        for index, earlier in enumerate(kept):
            if (merged := merge(earlier, term)) is not None:
                kept[index : index + 1] = [] if merged.is_zero else [merged]
                break
        else:
            kept += [] if term.is_zero else [term]
    return kept


def _collected(A: Operator, B: Operator) -> Operator | None:
    if (c := ratio(B, A)) is None:
        return None
    return multiple(0 if abs(1 + c) <= 2 * ROUNDING else 1 + c, A)


def _merged(A: Operator, B: Operator) -> Operator | None:
    """Like forms add up, and P (x) Q + P (x) R is P (x) (Q + R)."""
    if merged := A.plus(B) or B.plus(A):
        return merged
    (a, A), (b, B) = unscaled(A), unscaled(B)
    if isinstance(A, Diagonal) and isinstance(B, Diagonal) and not (b / a).imag:
        inner = A.plus(Diagonal((b / a).real * B.values))
        return inner and a * inner
    if not (isinstance(A, expressions.Kron) and isinstance(B, expressions.Kron)):
        return None
    if [each.size for each in A.factors] != [each.size for each in B.factors]:
        return None
    ratios = [ratio(Q, P) for P, Q in zip(A.factors, B.factors, strict=True)]
    if ratios.count(None) != 1:
        return None
    i = ratios.index(None)
    inner = a * A.factors[i] + b * np.prod([c for c in ratios if c is not None]) * B.factors[i]
    return kron(*A.factors[:i], inner, *A.factors[i + 1 :])


def _gram(left: Operator, *others: Operator) -> Operator | None:
    """`left` @ W @ B as a multiple of a `Gram`, where W may be missing."""
    *middle, B = others
    c = ratio(left, B.adjoint())
    if c is None and (inverse := ratio(B, left.adjoint())):
        c = 1 / inverse.conjugate()
    if c is None:
        return None
    if not middle:
        return c * ((isinstance(B, GridOperator) and B.insulated_gram()) or expressions.Gram(B))
    (W,) = middle
    if not W.is_hermitian or W.spectrum[0] < 0 < W.spectrum[1]:
        return None
    return c * expressions.Gram(B, W) if W.spectrum[0] >= 0 else -c * expressions.Gram(B, -W)
