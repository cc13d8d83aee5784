import numpy as np
import pytest
from scipy import linalg, sparse

import qode
from qode.encodings.walks.conductances import ConductanceEncoding
from qode.methods.options import Options
from qode.methods.readout import Reduction
from qode.reductions.simplifying import _slopes, simplified
from tests.encodings.walks.test_smoothing import graded
from tests.encodings.walks.test_walks import walk
from tests.reductions.test_symmetrizing import drift_and_diffusion
from tests.support import assert_promise, exact

CELLS = (np.arange(512) + 0.5) / 512
BUMP = np.exp(-(((CELLS - 0.4) / 0.1) ** 2))


@pytest.mark.parametrize(
    ("boundary", "size", "stated"), [("cold", 500, True), ("ring", 512, False)]
)
def test_smooth_conductances_take_a_short_table(boundary, size, stated):
    A = sparse.csr_array(graded(size, boundary) - 1e-4 * np.eye(size))
    problem = qode.LinearODE(A, BUMP[:size], 400, 1e-4 * CELLS[:size])
    truth = problem.reference()
    known = {"final_norm": 0.95 * np.linalg.norm(truth)} if stated else {}
    result = qode.solve(problem, method="chebyshev", backend="emulator", **known)
    assert 1e-4 < result.plan.errors["smoothing"] < 3e-4
    assert result.plan.resources().cx < size * result.plan.queries
    assert_promise(result, truth, 1e-3)


def test_a_smoothed_wave_keeps_its_promise_on_aer():
    K, u0 = sparse.csr_array(-graded(256, "insulated")), 1 + np.cos(np.pi * CELLS[::2])
    problem = qode.SecondOrderODE(K, u0, 0.003 * BUMP[::2], 40)
    result = qode.solve(problem, 0.01, method="chebyshev")
    assert result.plan.errors["smoothing"] > 0
    assert_promise(result, problem.reference(), 0.01)


def test_the_bound_on_a_change_of_conductances_is_nearly_tight():
    """Scaling them all by 1 + eta moves a mode by eta / e when it has decayed by e."""
    A, eta = graded(16, "insulated"), 1e-4
    rates, modes = linalg.eigh(A)
    T, mode = -1 / rates[5], modes[:, 5]
    for growth in (0, 3 / T):
        grown = A + growth * np.eye(16)
        slope, _ = _slopes(qode.LinearODE(grown, mode, T), walk(grown, ConductanceEncoding))
        moved = np.linalg.norm(exact(grown + eta * A, mode, T) - exact(grown, mode, T))
        assert 0.7 * slope * eta < moved <= slope * eta
    slope, _ = _slopes(qode.LinearODE(A, 0 * mode, 2 * T, mode), walk(A, ConductanceEncoding))
    moved = exact(A + eta * A, 0 * mode, 2 * T, mode) - exact(A, 0 * mode, 2 * T, mode)
    assert 0.5 * slope * eta < np.linalg.norm(moved) <= slope * eta


@pytest.mark.parametrize(("source", "turns"), [("u0", 2.5), ("v0", 3), ("f", 1.2)])
def test_the_bound_for_waves_needs_each_of_its_terms(source, turns):
    K, eta = -graded(16, "cold"), 1e-4
    squares, modes = linalg.eigh(K)
    data = {"u0": None, "v0": None, "T": np.pi * turns / squares[5] ** 0.5, source: modes[:, 5]}
    problem = qode.SecondOrderODE(K, **data)
    slope, _ = _slopes(problem, walk(K, ConductanceEncoding))
    moved = qode.SecondOrderODE(K + eta * K, **data).reference() - problem.reference()
    assert 0.3 * slope * eta < np.linalg.norm(moved) <= slope * eta


@pytest.mark.parametrize("conserving", [True, False])
def test_tails_that_the_units_would_magnify_are_dropped(conserving):
    A = drift_and_diffusion(np.full(99, 1.0), 0.02)  # its units span ten orders of magnitude
    x0 = np.exp(-(((np.arange(100) - 99) / 8) ** 2)) + 1e-6
    problem = qode.LinearODE(A, x0, 0.2) if conserving else qode.LinearODE(A.T, x0[::-1], 0.01)
    result = qode.solve(problem, method="chebyshev", backend="emulator")
    assert result.plan.rounds < 10
    assert 0 < result.plan.errors["trimming"] < 3e-4
    assert_promise(result, problem.reference(), 1e-3)


def test_the_dropped_tail_may_gather_in_one_cell():
    """So its sum bounds the error, and its norm does not."""
    A = sparse.diags_array([np.full(29, 10.0), np.full(29, 0.1)], offsets=[-1, 1])
    A = A - sparse.diags_array(A.sum(axis=0))
    problem = qode.LinearODE(A, np.append(np.full(29, 1e-5), 1), 10)
    nearby, reduction = simplified(problem, Options(method="auto"), Reduction.of(problem))
    moved = np.linalg.norm(nearby.reference() - problem.reference())
    assert 0.95 * reduction.trajectory_error < moved <= reduction.trajectory_error
