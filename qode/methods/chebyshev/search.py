"""The polynomials worth trying for one encoding: the plain series, and ones that stay bounded."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from scipy import sparse

from qode.encodings.hermitian import Rotated
from qode.errors import LimitError
from qode.inversion.amplification import Interval
from qode.inversion.bounded import bounded
from qode.methods.chebyshev.symmetry import Symmetry
from qode.methods.design import Design
from qode.methods.polynomials.candidates import (
    Contribution,
    cut,
    design_for,
    polynomial_error,
    rounding_error,
    tolerances,
)
from qode.methods.polynomials.solver import Branch, Polynomials
from qode.methods.task import Task

MAX_FITTED_DEGREE = 500
DEGREE_RATIO = 1.2
WORTH_FITTING = 1.3  # the amplitude that a bounded polynomial could save
DROPPED_SHARE = 0.05  # of the error, for parts that are too small to apply
MARGIN = 1e-12  # by which the spectrum is widened, in units of alpha


@dataclass(frozen=True)
class Search:
    """Finds the designs for the encoding `form` of a Hermitian M.

    Attributes:
        parts: The functions to apply, of x in [-1, 1] for M = centre + radius x.
        slope: A bound on their derivatives in M, each over its peak.
        spectrum: Bounds on that of M, if the functions may be far larger beyond them.
        rises: Whether they are so above the spectrum, or else below it.
    """

    task: Task
    symmetry: Symmetry
    form: Rotated
    parts: Callable[[float, float], list[Contribution]]
    slope: float
    spectrum: Interval | None
    rises: bool = True

    def designs(self) -> Iterator[Design]:
        parts, degree = self.parts(self.form.offset, self.form.alpha), self.task.options.k
        if not 1e-280 < sum(abs(part.factor) for part in parts) < math.inf:
            return
        parts, dropped = self._needed(parts)
        plain = self._plain(parts, dropped)
        if plain.miss and not degree and self._is_product:
            plain = min(plain, self._plain(parts, dropped, as_product=True), key=lambda d: d.miss)
        yield plain
        if self.spectrum and self.form.alpha:
            yield from self._bounded(self.spectrum, sum(abs(part.factor) for part in parts))

    @property
    def overshoot(self) -> float:
        """The factor by which the functions are larger on the encoded interval than on M's own."""
        if not self.spectrum:
            return 1.0
        low, high = self.spectrum
        intervals = (self.form.offset, self.form.alpha), ((high + low) / 2, (high - low) / 2)
        encoded, own = (sum(abs(p.factor) for p in self.parts(*each)) for each in intervals)
        return min(encoded / own, 1e300) if own else 1.0

    @property
    def _allowed(self) -> float:
        return 0.999 * self.task.budget * self.task.knowledge.answer.low

    @property
    def _is_product(self) -> bool:
        """Whether M is B^dagger B or its negative, in an encoding that stays so when rounded."""
        form, symmetry = self.form, self.symmetry
        ends_at_zero = abs(form.offset) == form.alpha and not (symmetry.turned or symmetry.constant)
        return form.keeps_edge and ends_at_zero and (form.offset < 0) == self.rises

    def _plain(
        self, parts: list[Contribution], dropped: float, *, as_product: bool = False
    ) -> Design:
        """The design for the Chebyshev series of these parts."""
        allowed, degree = self._allowed - dropped, self.task.options.k
        plain = self._design(cut(parts, allowed, degree), dropped, as_product=as_product)
        if not plain.miss or degree:
            return plain
        # Rounding has taken more than its usual share.
        spare = allowed - plain.errors["rounding"] * self.task.knowledge.answer.low
        branches = cut(parts, max(0.9 * spare, allowed / 100), None)
        return self._design(branches, dropped, as_product=as_product)

    def _needed(self, parts: list[Contribution]) -> tuple[list[Contribution], float]:
        """The parts that are worth a branch, and a bound on the sum of the others."""
        sizes = [abs(part.factor) for part in parts]
        least = min(DROPPED_SHARE * self._allowed / len(parts), max(sizes))
        kept = [part for part, size in zip(parts, sizes, strict=True) if size >= least]
        return kept, sum(size for size in sizes if size < least)

    def _bounded(self, spectrum: Interval, plain_peak: float) -> Iterator[Design]:
        """At rising degrees, while the amplitude that they save may pay for them."""
        offset, alpha = self.form.offset, self.form.alpha
        low = max(-1.0, (spectrum.low - offset) / alpha - MARGIN)
        high = min(1.0, (spectrum.high - offset) / alpha + MARGIN)
        parts = self.parts(offset + alpha * (high + low) / 2, alpha * (high - low) / 2)
        parts, dropped = self._needed(parts)
        least = sum(abs(part.factor) for part in parts)
        if not 1e-280 < WORTH_FITTING * least < plain_peak:
            return
        inner, errors = cut(parts, self._allowed / 50, None), tolerances(parts, 0.9 * self._allowed)
        fixed, best = self.task.options.k, math.inf
        degree = fixed or max(2, *(branch.series.degree for branch in inner))
        while degree <= MAX_FITTED_DEGREE and degree * least < best:
            fits = [
                bounded(b.series, low, high, degree, e) for b, e in zip(inner, errors, strict=True)
            ]
            if all(fits):
                branches = [
                    b._replace(series=fit) for b, fit in zip(inner, fits, strict=True) if fit
                ]
                peak = sum(abs(branch.factor) * branch.series.scale for branch in branches)
                best = min(best, degree * peak)
                yield self._design(
                    branches, dropped, notes={"polynomial": "bounded beyond the spectrum"}
                )
            if fixed:
                return
            degree = math.ceil(DEGREE_RATIO * degree)

    def _design(
        self,
        branches: list[Branch],
        dropped: float,
        *,
        notes: dict[str, str] | None = None,
        as_product: bool = False,
    ) -> Design:
        form, notes = self.form, notes or {}
        block = _refuse_emulation if as_product else partial(self.symmetry.block, form)
        solver = Polynomials(form, branches, self.task.knowledge.unit, block)
        slope = self.slope * (form.alpha + abs(self.symmetry.centre(form.offset)))
        if as_product:
            # With M = B^dagger B each function is a mean of cos(k B), and |k| |B| is on average
            # below this. Rounding moves B, and cos(k B) moves by at most |k| times as much.
            slope = 2 * math.sqrt(slope)
            notes["rounding"] = "bounded for A as a product"
        # The slope is relative to each function's bound, which its polynomial may stay far below.
        slope *= max(1.0, sum(abs(branch.factor) for branch in branches) / solver.total)
        if form.basis:
            notes["basis"] = "A is queried in its eigenbasis"
        errors = {
            "truncation": polynomial_error(branches) + dropped,
            "inversion": 0.0,
            "rounding": rounding_error(solver, slope, self.symmetry.defect / (form.alpha or 1)),
        }
        return design_for(self.task, solver, errors, notes)


def _refuse_emulation() -> sparse.csr_array:
    raise LimitError(
        "the emulator rounds the entries of A, which at this |A| T may exceed epsilon, though the "
        "circuit's own rounding does not"
    )
