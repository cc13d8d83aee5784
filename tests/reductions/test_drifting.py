"""Transport that no polynomial of a symmetric matrix serves."""

import numpy as np
import pytest

import qode
from qode.signals import Sinusoid

N = 24
INLET = np.eye(N)[0] * N


def test_a_pipe_with_a_swinging_inlet_costs_about_what_a_steady_one_does():
    A, x0 = N * (np.eye(N, k=-1) - np.eye(N)), np.ones(N)
    steady = qode.plan(qode.LinearODE(A, x0, 0.8, 4 * INLET), method="taylor")
    problem = qode.LinearODE(A, x0, 0.8, qode.Varying([4 * INLET, (INLET, Sinusoid(7))]))
    plan = qode.plan(problem, method="taylor")
    assert plan.queries <= 10 * steady.queries
    exact = problem.reference()
    error = np.linalg.norm(qode.solve(plan, backend="emulator").x - exact)
    assert error <= plan.error_bound * np.linalg.norm(exact)


def test_chebyshev_names_the_range_of_the_units_that_defeats_it():
    A = N * (np.eye(N, k=-1) + 0.01 * np.eye(N, k=1) - 1.01 * np.eye(N))
    with pytest.raises(qode.QodeError, match="units that span a factor of 1e"):
        qode.plan(qode.LinearODE(A, np.ones(N), 0.3), method="chebyshev")
