"""Short Fourier series that fit the samples of a block, by least squares.

The block is only a part of a period, so the function need not join up at its ends.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache

import numpy as np

DEGREES = (0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 16)
# Over a block, the angle of a series runs from minus one of these to plus it.
REACHES = np.pi * np.array([1, 0.8, 0.62, 0.45, 0.3, 0.15])
SAMPLES = np.cos(np.pi * (np.arange(64) + 0.5) / 64)
_WIDTH = 2 * DEGREES[-1] + 1


def shortest_series(samples: np.ndarray, allowed: float) -> list[np.ndarray | None]:
    """For each reach, the shortest series that is within `allowed` of the samples and below 1."""
    if np.ptp(samples) <= 2 * allowed:
        return [np.array([samples.min() + np.ptp(samples) / 2], complex)] * len(REACHES)
    found: list[np.ndarray | None] = [None] * len(REACHES)
    solvers = _solvers(round(math.log10(2 * allowed / np.ptp(samples))))
    for i, weights in enumerate(np.tensordot(solvers, samples - samples.mean(), 1)):
        weights[:, 0] += samples.mean()
        good = np.abs(weights @ _basis(REACHES[i]).T - samples).max(axis=1) <= allowed
        series = weights[good, 0::2] - 1j * np.pad(weights[good, 1::2], ((0, 0), (1, 0)))
        if len(series := series[:8][_peaks(series[:8]) < 1]):
            found[i] = np.trim_zeros(series[0], "b")
    return found


def _peaks(series: np.ndarray) -> np.ndarray:
    """For each row, a number just above |F| on the whole circle.

    At its peak F has no slope, and its curvature is at most the sum of k^2 |c_k|.
    """
    curvature = np.abs(series) @ np.arange(series.shape[-1]) ** 2
    values = np.fft.irfft(series, 512) * 256 + series[..., :1].real / 2
    return (np.abs(values).max(axis=-1) + curvature * (np.pi / 512) ** 2 / 2) + 1e-13


def _waves(theta: np.ndarray) -> np.ndarray:
    """The columns 1, sin(theta), cos(theta), sin(2 theta), and so on."""
    orders = np.arange(1, _WIDTH + 1) // 2
    return np.cos(np.outer(theta, orders) - np.pi / 2 * (np.arange(_WIDTH) % 2))


@cache
def _basis(reach: float) -> np.ndarray:
    return _waves(reach * SAMPLES)


@cache
def _factored(reach: float, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.linalg.svd(_basis(reach)[:, :count], full_matrices=False)


@lru_cache(maxsize=12)
def _solvers(digits: int) -> np.ndarray:
    """By reach, and then by rising degree, the matrices from samples to a series.

    A penalty on the series' size keeps it tame outside the block, where it must stay below 1.
    """
    penalties = 10.0 ** (digits + np.array([-1, 0, 1]))
    found = np.zeros((len(REACHES), len(DEGREES), len(penalties), _WIDTH, len(SAMPLES)))
    for i, j in np.ndindex(found.shape[:2]):
        count = 2 * DEGREES[j] + 1
        left, values, right = _factored(REACHES[i], count)
        damped = values / (values**2 + penalties[:, None] ** 2)
        found[i, j, :, :count] = right.T * damped[:, None] @ left.T
    return found.reshape(len(REACHES), -1, _WIDTH, len(SAMPLES))
