import math

import numpy as np
import pytest

from qode.estimation.scheme import estimate_amplitude


def estimate(amplitude, width, risk, rng):
    def measure(runs, shots):
        assert runs % 2
        return rng.binomial(shots, math.sin(runs * math.asin(amplitude)) ** 2)

    interval, stages = estimate_amplitude(measure, lambda _: width, risk)
    assert interval.high - interval.low <= width
    return interval.low <= amplitude <= interval.high, sum(k * n for k, n in stages)


@pytest.mark.parametrize("amplitude", [0, 1e-3, 0.5, math.sqrt(0.5), 0.8123, 1])
def test_intervals_cover_at_the_stated_rate(amplitude):
    rng = np.random.default_rng(0)
    assert np.mean([estimate(amplitude, 1e-3, 0.3, rng)[0] for _ in range(100)]) >= 0.7


def test_the_cost_is_proportional_to_one_over_the_width():
    rng = np.random.default_rng(1)
    for width in (1e-2, 1e-5, 1e-9):
        runs = [estimate(a, width, 0.05, rng)[1] for a in rng.uniform(0, 1, 30)]
        assert np.median(runs) * width < 80
