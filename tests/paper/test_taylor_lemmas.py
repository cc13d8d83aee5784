"""Lemmas 10 to 12."""

import math

import numpy as np
import pytest

from tests.paper.notation import S, T, half_disc

POINTS = np.append(half_disc(np.random.default_rng(10), 2000), [1j, -1j, -1])


@pytest.mark.parametrize("k", range(1, 12))
def test_lemma_10(k):
    assert np.abs(T(k, POINTS) - np.exp(POINTS)).max() <= 1 / math.factorial(k + 1)
    assert np.abs(T(k, POINTS)).max() <= 1 + 1 / math.factorial(k + 1)


@pytest.mark.parametrize("k", range(5, 12))
def test_lemma_11(k):
    # Equality holds at k = 5, b = 4, z = i, so the last bit is left to rounding.
    assert max(np.abs(T(k, POINTS, b)).max() for b in range(k + 1)) <= math.sqrt(1.04) + 1e-15


@pytest.mark.parametrize("k", range(1, 12))
def test_lemma_12_in_the_left_half_plane(k):
    assert np.abs(S(k, POINTS) - np.expm1(POINTS) / POINTS).max() <= 1 / math.factorial(k + 1)


@pytest.mark.parametrize("k", range(1, 12))
def test_lemma_12_is_false_as_stated(k):
    assert abs(S(k, 1) - (math.e - 1)) > 1.05 / math.factorial(k + 1)


def test_the_counterexample_that_the_manual_quotes():
    assert (f"{math.e - 1 - S(5, 1):.2e}", f"{1 / math.factorial(6):.2e}") == (
        "1.62e-03",
        "1.39e-03",
    )
