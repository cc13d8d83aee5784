"""Iterative amplitude estimation, with a confidence interval that holds at any sample size.

An event of amplitude sin(theta) has probability sin^2(K theta) after (K - 1) / 2 Grover steps.
Each stage takes an odd K for which that is monotonic on the interval known to hold theta, draws
fresh shots, and narrows the interval by their Clopper-Pearson bounds (Grinko et al.,
arXiv:1912.05559). Given the earlier stages, a stage errs with at most its own risk, and the risks
add up to less than the whole. Late stages cost most and so take most of it, which makes the cost
proportional to 1 / width (Fukuzawa et al., arXiv:2208.14612).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from qode.inversion.amplification import Interval

QUARTER = math.pi / 2
NARROWING = 0.45  # the width in K theta that a stage aims for; the next K is then 2 or 3 times K
MIN_SHOTS = 16
LEAST_SHARE, MOST_SHARE = 0.01, 0.7  # of the risk that is left, for one stage

Measure = Callable[[int, int], int]  # how often the event occurs, for K and a number of shots
Allowed = Callable[[Interval], float]  # the width that suffices, for an interval of amplitudes


class ShotBatch(NamedTuple):
    """`shots` shots of the circuit with `runs` = K runs."""

    runs: int
    shots: int


def estimate_amplitude(
    measure: Measure, allowed: Allowed, risk: float, known: Interval | None = None
) -> tuple[Interval, list[ShotBatch]]:
    """An interval of an allowed width, which misses the amplitude with probability below `risk`.

    It goes on from an interval that earlier shots have made `known`, and takes that to hold.
    """
    angles, stages = Interval(*map(math.asin, known or (0.0, 1.0))), list[ShotBatch]()
    while True:
        amplitudes = Interval(*map(math.sin, angles))
        enough = allowed(amplitudes)
        if amplitudes.high - amplitudes.low <= enough:
            return amplitudes, stages
        wanted = 0.9 * enough / math.cos(angles.low)
        share = float(np.clip(3 * wanted / (angles.high - angles.low), LEAST_SHARE, MOST_SHARE))
        stage = _next_stage(angles, wanted, share * risk, stages[-1] if stages else None)
        angles = _narrowed(angles, stage, measure(*stage), share * risk)
        stages.append(stage)
        risk *= 1 - share


def _next_stage(angles: Interval, wanted: float, risk: float, last: ShotBatch | None) -> ShotBatch:
    """n shots leave K theta in a width of about z / sqrt(n), whatever the probability."""
    z = -float(special.ndtri(risk / 2))
    most = QUARTER / (angles.high - angles.low)
    if wanted:
        most = min(most, z / (wanted * math.sqrt(MIN_SHOTS)))
    runs = _largest_monotonic(angles, most)
    # Finishing now is worth more shots, unless a further stage would have a much larger K.
    width = runs * wanted if runs * wanted > NARROWING / 2 else NARROWING
    shots = max(MIN_SHOTS, math.ceil((z / width) ** 2 + 2 * z / width))
    if last and runs < 1.5 * last.runs and width == NARROWING:  # theta sits by a turning point
        shots = max(shots, 2 * last.shots)
    return ShotBatch(runs, shots)


def _largest_monotonic(angles: Interval, most: float) -> int:
    """About the largest odd K <= `most` that keeps K theta within one quarter turn."""
    tried = np.unique((most * np.linspace(0, 1, 97) - 1) // 2)
    odd = np.maximum(2 * np.concatenate([tried, tried - 1, tried - 2]) + 1, 1)
    fits = odd * angles.high <= (np.floor(odd * angles.low / QUARTER) + 1) * QUARTER
    return int(odd[fits].max(initial=1))


def _narrowed(angles: Interval, stage: ShotBatch, hits: int, risk: float) -> Interval:
    runs, shots = stage
    least = special.betaincinv(hits, shots - hits + 1, risk / 2) if hits else 0.0
    most = 1 - special.betaincinv(shots - hits, hits + 1, risk / 2) if hits < shots else 1.0
    quarter = math.floor(runs * (angles.low + angles.high) / 2 / QUARTER)
    turns = [math.asin(math.sqrt(probability)) for probability in (least, most)]
    if quarter % 2:
        turns = [QUARTER - turn for turn in reversed(turns)]
    low, high = ((quarter * QUARTER + turn) / runs for turn in turns)
    if low >= angles.high or high <= angles.low:  # one of the two has erred, within its risk
        return Interval(low, high)
    return Interval(max(low, angles.low), min(high, angles.high))
