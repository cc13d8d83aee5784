"""Lemmas 13 to 15."""

import numpy as np
from scipy.linalg import norm

from tests.paper.notation import gaussian, unit


def nearby_states(seed):
    """The parts of two unit vectors where a qubit is 0, and their distance delta < alpha."""
    rng, found = np.random.default_rng(seed), []
    while len(found) < 500:
        psi = unit(gaussian(rng, 2, rng.integers(1, 5)) * [[10 ** rng.uniform(-2, 1)], [1]])
        phi = unit(psi + 10 ** rng.uniform(-3, 0) * gaussian(rng, *psi.shape))
        if norm(psi - phi) < norm(psi[0]):
            found.append((psi[0], phi[0], norm(psi - phi)))
    return found


def test_lemma_13():
    rng = np.random.default_rng(13)
    for _ in range(500):
        psi, change = gaussian(rng, 2, rng.integers(1, 5)) * 10 ** rng.uniform(-2, 2, (2, 1))
        assert norm(unit(psi) - unit(psi + change)) <= 2 * norm(change) / norm(psi)


def test_lemma_14():
    for psi, phi, delta in nearby_states(14):
        assert norm(unit(phi) - unit(psi)) <= 2 * delta / (norm(psi) - delta)


def test_lemma_15():
    for psi, phi, delta in nearby_states(15):
        assert norm(phi) >= norm(psi) - delta
