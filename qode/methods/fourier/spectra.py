"""How much of a vector lies beyond a window of wavenumbers. Only that norm is kept."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qode.methods.fourier.axes import Axis, wavenumbers, window_edge
from qode.methods.polynomials.sources import Source
from qode.problems.states import TrainState

MAX_FORMED_BITS = 20
MAX_SIMULATED_BITS = 12  # of a circuit that is simulated for this alone
MAX_TRAIN_BITS = 13  # of the widest window whose waves are taken from a tensor train
ROUNDING = 1e-13  # of a sum of squares that is near 1


def tails(source: Source, axis: Axis) -> list[float]:
    """For windows of 0, 1, ... bits on `axis`, bounds on the part of the unit vector beyond."""
    state = source.state
    is_held = isinstance(state, np.ndarray | TrainState)
    if source.size <= 2 ** (MAX_FORMED_BITS if is_held else MAX_SIMULATED_BITS):
        k, outside = wavenumbers(axis.ring_bits), 1e-28
        power = _power(source.vector, axis)
    elif isinstance(state, TrainState):
        k = wavenumbers(min(axis.ring_bits, MAX_TRAIN_BITS))
        power = _train_power(state.train.times(1 / state.norm).orthogonal, axis, k)
        outside = max(1 - power.sum(), 0.0) + ROUNDING
    else:
        return [1.0] * axis.ring_bits
    beyond = (power[np.abs(k + 0.5) > window_edge(bits)].sum() for bits in range(axis.ring_bits))
    return [min(1.0, float(np.sqrt(own + outside))) for own in beyond]


def _power(vector: np.ndarray, axis: Axis) -> np.ndarray:
    """The squared norm at each wavenumber of the axis."""
    cells = vector.reshape(-1, 2**axis.bits, 2**axis.low)
    if axis.sign:
        cells = np.concatenate([cells, axis.sign * cells[:, ::-1]], axis=1) / np.sqrt(2)
    twist = np.exp(-0.5j * axis.half * axis.step * np.arange(cells.shape[1]))[:, None]
    return (np.abs(np.fft.fft(cells * twist, axis=1, norm="ortho")) ** 2).sum(axis=(0, 2))


def _train_power(cores: Sequence[np.ndarray], axis: Axis, k: np.ndarray) -> np.ndarray:
    """`_power` for a tensor train, at `k` alone. A wave is a product, taken core by core."""
    top = len(cores) - axis.low - axis.bits
    above: np.ndarray = np.ones((1, 1))
    below = above
    for core in cores[:top]:
        above = np.linalg.qr(np.tensordot(above, core, 1).reshape(-1, core.shape[2])).R
    for core in reversed(cores[top + axis.bits :]):
        below = np.linalg.qr((core @ below).reshape(len(core), -1).T).R.T

    def overlaps(theta: np.ndarray) -> np.ndarray:
        found = above[None]
        for bit, core in zip(reversed(range(axis.bits)), cores[top:], strict=False):
            turn = np.exp(-1j * np.ldexp(theta, bit))[:, None, None]
            found = (found @ core[:, 0] + turn * (found @ core[:, 1])) / np.sqrt(2)
        return found @ below

    theta = axis.angles(k)
    found = overlaps(theta)
    if axis.sign:  # cell j has its image at 2N - 1 - j
        turn = axis.sign * (-1) ** axis.half * np.exp(1j * theta)[:, None, None]
        found = (found + turn * overlaps(-theta)) / 2
    return (np.abs(found) ** 2).sum(axis=(1, 2))
