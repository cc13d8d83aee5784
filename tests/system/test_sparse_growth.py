"""Bounds on exp(At) past the sizes that get a dense analysis, against SciPy's exponential."""

import numpy as np
import pytest
from scipy import linalg, sparse

import qode
from qode.system import sparse_growth
from qode.system.sparse_growth import certified_norm, sparse_growths
from tests.support import random_complex
from tests.system.cases import a_priori


def transient(size, seed=0):
    """Coupled pairs that each grow fourfold before they decay."""
    rng = np.random.default_rng(seed)
    pairs = sparse.kron(sparse.eye_array(size // 2), [[-1, 10], [0, -1]])
    links = sparse.diags_array(0.02 * rng.normal(size=size - 2), offsets=2)
    return sparse.csr_array(pairs + links)


def norms_and_bounds(A, T):
    times = T * np.concatenate([[0, 1], np.random.default_rng(1).uniform(0, 1, 40) ** 2])
    norms = linalg.norm(linalg.expm(np.multiply.outer(times, A.toarray())), 2, axis=(1, 2))
    growths = sparse_growths(A, T, a_priori(A.toarray()))
    return norms, np.array([[growth.at(t) for t in times] for growth in growths]), growths


@pytest.mark.parametrize("T", [0.7, 3, 40])
@pytest.mark.parametrize("shift", [0, 1.5, -2 + 3j])
def test_every_bound_holds_at_all_times(T, shift):
    norms, bounds, growths = norms_and_bounds(transient(40) + shift * sparse.eye_array(40), T)
    assert len(growths) > 1
    assert (norms <= bounds * (1 + 1e-10)).all()


def test_the_best_bound_is_near_the_peak():
    norms, _, growths = norms_and_bounds(transient(40), 3)
    assert growths[0].at(3) > 1e4 * norms.max()
    assert min(max(growth.at(0), growth.at(3)) for growth in growths) < 3 * norms.max()


def test_the_known_bound_covers_the_gaps_between_grid_points(monkeypatch):
    monkeypatch.setattr(sparse_growth, "MAX_GRIDS", 1)
    omega = 2 * np.pi * 12  # exp(At) is the identity at each point of the grid
    A = sparse.csr_array([[0, 1.3 * omega], [-omega / 1.3, 0]])
    norms, bounds, growths = norms_and_bounds(A, 1)
    assert len(growths) > 1 and norms.max() > 1.25
    assert (norms <= bounds).all()


@pytest.mark.parametrize("steps", [1, 24])
def test_a_norm_is_certified_even_where_its_estimate_falls_short(monkeypatch, steps):
    monkeypatch.setattr(sparse_growth, "LANCZOS_STEPS", steps)
    E = random_complex(np.random.default_rng(2), 60, 60)
    for form in (E, sparse.csr_array(E)):
        assert 1 <= certified_norm(form) / linalg.norm(E, 2) <= (1.02 if steps > 1 else 2)


def test_there_is_no_cliff_past_256_unknowns():
    small, large = (qode.LinearODE(transient(n), np.ones(n), 2) for n in (240, 260))
    assert qode.plan(large, rescale=False).queries < 1.5 * qode.plan(small, rescale=False).queries
