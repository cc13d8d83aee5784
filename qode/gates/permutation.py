"""Any permutation of the basis states, as 2n - 1 multiplexed flips (a Benes network)."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qode.gates.block import Block, Builder
from qode.gates.multiplexor import diagonal, multiplex


def permutation(images: np.ndarray) -> Block:
    """The block that maps state i to `images[i]`, with no sign."""
    c = Builder(len(images).bit_length() - 1)
    signs = permute(c, images, range(c.width), None)
    diagonal(c, np.pi * (signs[np.argsort(images)] < 0), range(c.width))
    return c.block("permutation")


def permute(
    c: Builder, images: np.ndarray, qubits: Sequence[int], control: int | None
) -> np.ndarray:
    """Map state i to `images[i]` where `control` is 1, up to signs: entry i of the result."""
    states = np.arange(len(images))
    position, signs = states, np.ones(len(images))
    for bit, flips in benes_layers(images):
        angles = np.pi * flips[states >> bit & 1 == 0]
        others = [*qubits[:bit], *qubits[bit + 1 :]]
        if control is not None:
            angles, others = np.append(np.zeros_like(angles), angles), [*others, control]
        multiplex(c, "y", angles, qubits[bit], others)
        moved = flips[position]
        signs[moved & (position >> bit & 1 == 1)] *= -1
        position = position ^ moved.astype(int) << bit
    return signs


def benes_layers(images: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each layer's bit, and the states in which the layer flips that bit."""
    states = np.arange(len(images))
    top = len(images).bit_length() - 2
    opening, closing = [], []
    for bit in range(top):
        # Two states that differ only in `bit`, at the start or at the end, take different lanes.
        mask = 1 << bit
        same_lane = np.argsort(images)[images ^ mask] ^ mask
        graph = sparse.csr_array((np.ones(len(states)), (states, same_lane)))
        cycle = connected_components(graph, directed=False)[1]
        lane = (cycle > cycle[states ^ mask]) * mask
        starts, ends = states & ~mask | lane, images & ~mask | lane
        opening.append((bit, starts != states))
        closing.append((bit, (ends != images)[np.argsort(images)]))
        images = ends[np.argsort(starts)]
    return [*opening, (top, images != states), *reversed(closing)]
