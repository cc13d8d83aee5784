"""Real functions of position: potentials, rates of reaction, and the speeds of a flow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from qode.errors import LimitError
from qode.formulas.formula import Formula
from qode.formulas.pieces import equal_pieces
from qode.gates.logic import equals
from qode.methods.fourier.series import MAX_TABLE_BITS

MAX_UNSEPARATED_BITS = 12  # a formula on more qubits is taken apart by axis, where it can be


class Stretches(NamedTuple):
    """A smooth function at some places in each of many equal stretches, one row for each.

    Attributes:
        slope: Bounds on its derivative in each stretch, which is the unit of length.
        bend: Bounds on its second derivative.
        error: How far the function that is meant may be from it.
    """

    values: np.ndarray
    slope: np.ndarray
    bend: np.ndarray
    error: np.ndarray | float


@dataclass(frozen=True, eq=False)
class Profile:
    """The function that is `values[i]` where `qubits` hold i."""

    qubits: tuple[int, ...]
    values: np.ndarray | Formula

    @property
    def has_table(self) -> bool:
        return len(self.qubits) <= MAX_TABLE_BITS or not isinstance(self.values, Formula)

    @cached_property
    def table(self) -> np.ndarray:
        return np.asarray(self.values, dtype=float)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        if isinstance(self.values, Formula) and not self.has_table:
            return self.values.bounds
        return float(self.table.min()), float(self.table.max())

    @property
    def condition(self) -> dict[int, int]:
        """The values of its qubits at the one entry that is not 0; none if there are more."""
        if not self.has_table or np.count_nonzero(self.table) != 1:
            return {}
        return equals(self.qubits, int(np.abs(self.table).argmax()))

    @cached_property
    def products(self) -> list[list[Profile]]:
        """The profile as a sum of products of others, each on one axis if its formula allows."""
        formula = self.values
        if not isinstance(formula, Formula) or len(formula.domain) == 1:
            return [[self]]
        own = _qubits_by_axis(formula, self.qubits)
        found = [
            [Profile(own[name], f) for name, f in zip(own, term, strict=True)]
            for term in formula.terms() or []
        ]
        return [[each.reduced() for each in term] for term in found] or [[self]]

    def pieces(self, tolerance: float) -> tuple[np.ndarray, float]:
        """Polynomials on equal blocks in place of a table, and the most by which they miss."""
        if not (isinstance(self.values, Formula) and len(self.values.domain) == 1):
            raise LimitError(
                f'method="fourier" needs the {2 ** len(self.qubits):,} values of a coefficient '
                "that is no sum of products of functions of one axis; use fewer cells"
            )
        return equal_pieces(self.values, tolerance)

    def samples(self, bits: int, places: list[float], tolerance: float) -> Stretches:
        """The values of `pieces` at `places` in each of 2^bits stretches, or of more pieces."""
        rows, error = self.pieces(tolerance)
        count = max(2**bits // len(rows), 1)
        t = 2 * (np.arange(count)[:, None] + places) / count - 1
        slope, bend = (
            np.abs(polynomial.polyder(rows, order, 2 / count, axis=1)).sum(axis=1).repeat(count)
            for order in (1, 2)
        )
        return Stretches(polynomial.polyval(t, rows.T).reshape(-1, len(places)), slope, bend, error)

    def reduced(self) -> Profile:
        """The same function, without the qubits that it does not depend on."""
        formula = self.values
        if isinstance(formula, Formula) and formula.constant is not None:
            return Profile((), np.array([formula.constant], dtype=float))
        if isinstance(formula, Formula) and len(self.qubits) > MAX_UNSEPARATED_BITS:
            if len(formula.axes) == len(formula.domain):
                return self
            own = _qubits_by_axis(formula, self.qubits)
            qubits = tuple(q for name in reversed(formula.axes) for q in own[name])
            return Profile(qubits, formula.on({n: formula.domain[n] for n in formula.axes}))
        table, kept = self.table, list(self.qubits)
        for bit in reversed(range(len(kept))):
            pairs = table.reshape(-1, 2, 1 << bit)
            if (pairs[:, 0] == pairs[:, 1]).all():
                table = pairs[:, 0].ravel()
                del kept[bit]
        return Profile(tuple(kept), table)


def profiles_of(values: np.ndarray | Formula, qubits: tuple[int, ...]) -> Iterator[Profile]:
    """Profiles that add up to a real diagonal: one for each axis, if it is a sum of such."""
    whole = Profile(qubits, values).reduced()
    if not all(sum(bool(each.qubits) for each in term) <= 1 for term in whole.products):
        yield whole
        return
    for term in whole.products:
        *numbers, varying = sorted(term, key=lambda each: len(each.qubits))
        number = float(np.prod([each.table[0] for each in numbers]))
        yield varying if number == 1 else Profile(varying.qubits, number * varying.values)


def _qubits_by_axis(formula: Formula, qubits: tuple[int, ...]) -> dict[str, tuple[int, ...]]:
    """The last axis runs fastest, and so has the lowest qubits."""
    found, top = {}, len(qubits)
    for name, cells in zip(formula.domain, formula.shape, strict=True):
        bits = cells.bit_length() - 1
        found[name], top = qubits[top - bits : top], top - bits
    return found
