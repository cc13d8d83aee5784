"""A binary register that chooses how many times an operation runs."""

from __future__ import annotations

import numpy as np

from qode.gates.block import Block
from qode.gates.preparation import prepare


def run_lengths(count: int) -> list[int]:
    """The repetitions that each qubit controls, so that their sums are 0, ..., count - 1."""
    bits = (count - 1).bit_length()
    lengths = [1 << bit for bit in range(bits - 1)]
    return [*lengths, count - 1 - sum(lengths)] if bits else []


def selection(coefficients: np.ndarray) -> tuple[Block, Block]:
    """PREPARE and UNPREPARE for sum_j coefficients[..., j] (operation)^j over their 1-norm.

    The register is that of `run_lengths`, followed by a qubit for a first axis of length 2.
    """
    count = coefficients.shape[-1]
    size = 1 << (count - 1).bit_length()
    values = np.arange(count)
    values[(size + 1) // 2 :] += size - count
    placed = np.zeros((*coefficients.shape[:-1], size), dtype=coefficients.dtype)
    placed[..., values] = coefficients / np.abs(coefficients).max()
    roots = np.sqrt(np.abs(placed.ravel()))
    right = prepare(placed.ravel() / np.where(roots > 0, roots, 1), "coefficients")
    positive = not np.iscomplexobj(placed) and placed.min() >= 0
    return right, (right if positive else prepare(roots, "magnitudes")).adjoint
