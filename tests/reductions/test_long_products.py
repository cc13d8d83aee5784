"""Operators applied to tensor trains on one long axis."""

import numpy as np
import pytest

import qode
from qode.formulas.trains import Train
from qode.operators import as_operator
from qode.operators.diagonals import Entries
from qode.operators.stencil import BOUNDARIES
from qode.reductions import applying

X = np.linspace(0, 1, 64)
U = np.exp(2j * X) + X**2


@pytest.fixture(autouse=True)
def no_matrices(monkeypatch):
    monkeypatch.setattr(applying, "MAX_FACTOR_SIZE", 0)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_a_stencil_and_its_corners_act_as_their_matrix(boundary):
    stencil = as_operator(qode.Stencil({-2: 1j, 0: 3, 1: -2, 3: 0.5}, 6, boundary))
    A = stencil + Entries({(0, 1): 2.0, (63, 63): -1.0}, 64)
    image = applying.applied(A, Train.of(U))
    assert np.linalg.norm(image.vector() - A.matrix @ U) <= image.error < 1e-10


def test_the_energy_is_that_of_the_slopes_and_not_the_norm_of_the_operator():
    D = as_operator(qode.Stencil({0: -64, 1: 64}, 6, "neumann"))
    K = 2 * (D.adjoint() @ qode.diagonal(1 + X / 10) @ D) + Entries({(63, 63): 100.0}, 64)
    exact = np.vdot(U, K.matrix @ U).real
    assert exact <= applying.energy(K, Train.of(U)) <= 1.1 * exact


def test_a_wave_in_strata_has_short_queries_on_a_long_grid():
    problem = qode.example("strata").on_grid({"x": 2**24})
    plan = qode.plan(problem, method="chebyshev", final_norm=500, rounding=False)
    assert "diagonals" in plan.notes["loading"] and plan.resources().cx < 2000 * plan.queries
