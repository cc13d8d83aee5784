"""The Taylor steps of a varying equation as a linear system.

Within step i, (j + 1) x_{j+1} = sum_l A_l x_{j-l} + b_j, where A_l and b_l are the coefficients
of s^l in h_i A and h_i b. So C gains a band in the Taylor register for each power of s.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from qode.support.arrays import norm
from qode.system.scheme import Scheme, couple
from qode.system.varying.expansion import Expansion


@dataclass(frozen=True)
class VaryingScheme(Scheme):
    """A scheme whose steps follow `expansion`; `h` is their mean length.

    The weights are w_0 = 1 and w_j = lead omega^j / j. They absorb the factor 1 / (j + 1),
    so that slot j feeds slot j + l + 1 by a factor of j times a factor of i and l.
    """

    omega: float = 1.0
    expansion: Expansion = field(kw_only=True)

    has_equal_steps = False

    @property
    def num_bands(self) -> int:  # type: ignore[override]
        return self.expansion.series.shape[2]

    @property
    def times(self) -> np.ndarray:
        return self.expansion.edges

    @cached_property
    def weights(self) -> np.ndarray:
        j = np.arange(1, self.k + 1)
        return np.append(1.0, self.lead * self.omega**j / j)

    @cached_property
    def outflow(self) -> np.ndarray:
        """The factor of j, for j = 0, ..., k - 1."""
        return np.append(1 / self.lead, 1 / np.arange(1, self.k))

    @cached_property
    def bands(self) -> np.ndarray:
        """The factor of i and l for each term r of A, by r, i and l."""
        series = self.expansion.series
        return series / self.omega ** np.arange(1, series.shape[2] + 1)

    @cached_property
    def mixture(self) -> tuple[np.ndarray, float]:
        """A unit vector u over r and l, and the least beta with |bands_i / u| <= beta for all i.

        The bands of a step are then beta u v, entry by entry, for a v no longer than 1. With the
        same bands in every step, either u makes beta the sum of their moduli.
        """
        moduli = np.abs(self.bands)
        found = []
        for shares in (moduli.max(axis=1), np.sqrt((moduli**2).mean(axis=1))):
            u = np.sqrt(shares / (shares.sum() or 1))
            lengths = np.linalg.norm(moduli / np.where(u > 0, u, 1)[:, None], axis=(0, 2))
            found.append((u, float(lengths.max())))
        return min(found, key=lambda pair: pair[1])

    @cached_property
    def links(self) -> np.ndarray:
        """For j = 0, ..., k - 1, the norm at which the links out of slot j are encoded."""
        return self.mixture[1] * self.outflow

    @cached_property
    def drive(self) -> np.ndarray:
        """What b adds to slot l + 1 of step i, by direction, i and l; over `b_norm`."""
        drive = self.expansion.drive
        powers = self.omega ** np.arange(1, drive.shape[2] + 1)
        return drive * np.outer(self.step_weights, 1 / (self.lead * powers))

    def source_norms(self, x0_norm: float, b_norm: float) -> tuple[float, float]:
        return float(self.step_weights[0]) * x0_norm, b_norm * norm(self.drive)

    def _series(self, A: sparse.csr_array, terms: np.ndarray) -> sparse.csr_array:
        """For the blocks U_r side by side in `A`."""
        size = A.shape[0]
        later, slot = np.tril_indices(self.k)
        fed = later - slot < self.num_bands
        later, slot = later[fed], slot[fed]
        total = sparse.csr_array((self.num_slots * size,) * 2)
        for r, bands in enumerate(self.bands):
            values = bands[:, later - slot] * (self.outflow * self.scales[:-1])[slot]
            links = couple(self.num_slots, (terms[:, later + 1], terms[:, slot], values))
            links.eliminate_zeros()
            total = total + sparse.kron(links, A[:, r * size : (r + 1) * size], format="csr")
        return total

    def right_hand_side(self, x0: np.ndarray, b: np.ndarray) -> np.ndarray:
        """z, for the orthonormal directions of b, times `b_norm`, in the rows of `b`."""
        z = np.zeros((self.num_slots, len(x0)), dtype=np.result_type(x0, b, self.drive))
        terms = z[: self.first_copy].reshape(self.m, self.k + 1, -1)
        terms[0, 0] = self.step_weights[0] * x0
        terms[:, 1 : self.drive.shape[2] + 1] = np.tensordot(self.drive, b, (0, 0))
        return z.ravel()


def measured_terms(
    expansion: Expansion, k: int, A: sparse.csr_array, x0: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, float] | None:
    """|x_{i,j}| by i and j, and |x_{m,0}|, for the `A` and `b` of a scheme; None if slow."""
    size, m = len(x0), expansion.m
    count, _, powers = expansion.series.shape
    at_once = size <= 8  # then the matrices of all steps come first
    each = size * count * powers + A.nnz
    if m * k * (each * (size + 2) if at_once else each + 10_000) > 2e8:
        return None
    blocks = A.toarray() if size <= 64 else A

    def terms(x: np.ndarray, steps: slice) -> np.ndarray:
        """From x by entry, step and column. Only the last column is driven by b."""
        series, drive = expansion.series[:, steps], expansion.drive[:, steps]
        found = np.zeros((k + 1, *x.shape), np.result_type(x, series, blocks.dtype, drive, b))
        found[1 : drive.shape[2] + 1, ..., -1] = np.tensordot(drive, b, (0, 0)).transpose(1, 2, 0)
        found[0] = x
        for j in range(k):
            recent = found[j::-1][:powers]
            mixed = np.einsum("ril,lnic->rnic", series[..., : len(recent)], recent)
            found[j + 1] += (blocks @ mixed.reshape(count * size, -1)).reshape(x.shape)
            found[j + 1] /= j + 1
        return found

    x, rows = x0, []
    with np.errstate(all="ignore"):
        if at_once:
            columns = np.eye(size, size + 1)[:, None].repeat(m, axis=1)
            for step in terms(columns, slice(None)).sum(axis=0).swapaxes(0, 1):
                rows.append(x)
                x = step[:, :-1] @ x + step[:, -1]
            found = terms(np.transpose(rows)[..., None], slice(None))
            return np.linalg.norm(found[..., 0], axis=1).T, norm(x)
        for i in range(m):
            found = terms(x[:, None, None], slice(i, i + 1))[..., 0, 0]
            rows.append(np.linalg.norm(found, axis=1))
            x = found.sum(axis=0)
    return np.array(rows), norm(x)
