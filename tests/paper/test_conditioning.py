"""Lemmas 2 to 4 and Theorem 5."""

import math

import numpy as np
import pytest
from scipy import linalg, special

from qode.system import condition_bound
from tests.paper import notation


def draws(seed, count=25):
    """A generator with m, k and p such that k >= 5 and (k+1)! >= 2m."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield rng, *(int(rng.integers(*ends)) for ends in [(1, 7), (5, 9), (1, 9)])


def test_lemma_2():
    assert special.i0(2) < 2.28
    for rng, m, k, p in draws(2):
        for value in [0, 1j, -1, *notation.half_disc(rng, 3)]:
            inverse = linalg.inv(notation.C(value, m, k, p))
            longest = linalg.norm(inverse, axis=0).max()
            assert longest <= math.sqrt(1.04 * math.e * special.i0(2) * (m + p))
            assert np.abs(inverse).max() <= math.sqrt(1.04 * math.e)


def test_lemma_3():
    for rng, m, k, p in draws(3):
        A, kappa_V = notation.stable_matrix(rng)
        inverse_norm = 1 / linalg.svdvals(notation.C(A, m, k, p))[-1]
        assert inverse_norm <= 3 * kappa_V * math.sqrt(k) * (m + p)


def test_lemma_4():
    for rng, m, k, p in draws(4):
        A = notation.gaussian(rng, 3, 3)
        C = notation.C(A / linalg.norm(A, 2), m, k, p)
        assert linalg.norm(C, 2) <= math.sqrt(k + 1) + 2 <= 2 * math.sqrt(k)


def test_theorem_5():
    for rng, m, k, p in draws(5):
        A, kappa_V = notation.stable_matrix(rng)
        bound = condition_bound(A, m, k, p)
        assert bound == pytest.approx(6 * kappa_V * k * (m + p))
        assert np.linalg.cond(notation.C(A, m, k, p)) <= bound
