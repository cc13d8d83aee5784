import numpy as np
import pytest
from qiskit import transpile
from qiskit.quantum_info import Operator
from scipy.linalg import circulant
from scipy.stats import unitary_group

import qode
from qode.encodings.eigenbasis import solver_forms
from tests.support import assert_promise, exact, flagged, random_complex, stock_state


def normal(values):
    W = unitary_group.rvs(len(values), random_state=len(values))
    return (W * values) @ W.conj().T


SYMMETRIC = np.array([[-1, 0.3, 0.1], [0.3, -0.2, 0.5], [0.1, 0.5, 0.4]])
CASES = {
    "symmetric": (SYMMETRIC, "dense"),
    "shifted anti-Hermitian": (1j * SYMMETRIC - 0.2 * np.eye(3), "dense"),
    "complex": (normal([1j, -0.5, 0.3 - 0.2j, -1]), "dense"),
    "degenerate": (normal([1j, 1j, -0.5, -0.5, 0]), "dense"),
    "circulant": (circulant([-1, 0.5j, 0, 0, 0, 0, 0.1, 0.7]), "circulant"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_basis_and_the_diagonal_make_the_matrix(case):
    A, kind = CASES[case]
    (form,) = solver_forms(qode.encode(A, kind))
    shifted = form.shifted(0.3j)
    W = Operator(shifted.basis.definition).data[: len(A)]
    assert qode.verify(shifted) < 1e-12
    assert np.abs(W @ shifted.matrix() @ W.conj().T - A - 0.3j * np.eye(len(A))).max() < 1e-13


def test_a_matrix_that_is_all_but_normal_keeps_its_encoding():
    encoding = qode.encode(SYMMETRIC + 1e-12 * np.eye(3, k=1), "dense")
    assert solver_forms(encoding) == [encoding]


def test_the_rounding_of_a_dense_matrix_is_in_the_bound():
    A = np.diag(np.linspace(-1, 0, 16)) + 0.3 / 16
    x0, upper = np.linalg.eigh(A)[1][:, -1], np.triu(np.ones((16, 16)), 1)
    A += 7.2e-15 * (upper - upper.T)
    problem = qode.LinearODE(qode.encode(A, "dense"), x0, 4)
    with pytest.raises(qode.InputError, match="rounding"):
        qode.plan(problem, 3e-14, method="taylor")
    assert_promise(qode.solve(problem, 1e-12, method="taylor"), exact(A, x0, 4), 1e-12)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("case", "method"),
    [*((case, "taylor") for case in CASES), ("complex", "kernel"), ("symmetric", "qsvt")],
)
def test_the_solution_comes_back_in_the_basis_of_the_problem(case, method):
    A, kind = CASES[case]
    x0, b = random_complex(np.random.default_rng(0), 2, len(A))
    T, epsilon = (1.5, 1e-4) if method == "taylor" else (0.3, 0.1)
    plan = qode.plan(qode.LinearODE(qode.encode(A, kind), x0, T, b), epsilon, method=method)
    circuit, result = plan.circuit(), qode.solve(plan)
    assert circuit.count_ops()["basis"] == 1
    assert_promise(result, exact(A, x0, T, b), epsilon)
    assert np.abs(result.x - qode.solve(plan, backend="emulator").x).max() < 1e-10
    good = flagged(circuit, stock_state(circuit))[0, : len(A)]
    assert abs(np.vdot(good, result.state)) ** 2 == pytest.approx(result.success_probability)
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1)
    assert plan.resources().cx == pytest.approx(lowered.count_ops()["cx"], rel=0.01)
