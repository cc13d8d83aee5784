"""Second-order equations as polynomials in K."""

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

import qode
from tests.support import assert_promise, assert_promise_on_stock_aer, exact, random_complex


def motion(K, u0, v0, T, f):
    A = np.block([[0 * K, np.eye(len(K))], [-K, 0 * K]])
    return exact(A, np.append(u0, v0), T, np.append(0 * f, f))[: len(K)]


def test_a_plucked_string():
    K = -qode.derivative(2, 6, "dirichlet")
    u0 = np.exp(-(((np.arange(1, 65) / 65 - 0.5) / 0.1) ** 2))
    result = qode.solve(qode.SecondOrderODE(K, u0, 0, 0.3), method="auto")
    assert_promise(result, motion(K.to_sparse().toarray(), u0, 0 * u0, 0.3, 0 * u0), 1e-3)
    assert result.plan.method == "chebyshev"
    assert result.plan.queries <= 120


@pytest.mark.parametrize("seed", range(1, 8))
@pytest.mark.parametrize("form", ["indefinite", "paulis"])
def test_each_choice_of_sources(form, seed):
    rng = np.random.default_rng(seed)
    M = random_complex(rng, 4, 4)
    K = M + M.conj().T + 2 * np.eye(4) if form == "indefinite" else M @ M.conj().T
    given = SparsePauliOp.from_operator(K, atol=0) if form == "paulis" else K
    u0, v0, f = random_complex(rng, 3, 4) * (seed >> np.arange(3) & 1)[:, None]
    truth = motion(K, u0, v0, 1.5, f)
    known = {"final_norm": np.linalg.norm(truth) / 1.1} if seed % 2 else {}
    problem = qode.SecondOrderODE(given, u0, v0, 1.5, f=f)
    result = qode.solve(problem, 1e-6, method="chebyshev", backend="emulator", **known)
    assert_promise(result, truth, 1e-6)


def test_three_sources_and_masses_on_stock_aer():
    K, masses = np.array([[3.0, -1, 0], [-1, 2, -1], [0, -1, 1]]), np.array([1, 2, 4])
    u0, v0, f = np.array([[1, 0, 0.2], [0, 0.5, 0], [0.1, 0, -0.3]])
    plan = qode.plan(qode.SecondOrderODE(K, u0, v0, 1, M=masses, f=f), method="chebyshev")
    assert_promise_on_stock_aer(plan, motion(K / masses[:, None], u0, v0, 1, f / masses))
