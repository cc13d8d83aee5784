import numpy as np
import pytest
import qutip
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

import qode
from tests.support import assert_promise, exact


def test_qutip_operators_and_kets():
    A, x0, b = -1j * qutip.sigmay() - 0.2 * qutip.num(2), qutip.basis(2, 0), 1j * qutip.basis(2, 1)
    result = qode.solve(qode.LinearODE(A, x0, 1, b), backend="emulator")
    assert_promise(result, exact(A.full(), [1, 0], 1, [0, 1j]), 1e-3)


def test_a_large_qobj_stays_sparse():
    problem = qode.LinearODE(qutip.destroy(5000), qutip.basis(5000, 3), 1)
    assert sparse.issparse(problem.A) and problem.A.nnz == 4999 and problem.x0[3] == 1


def test_a_linear_operator():
    A = LinearOperator((5, 5), matvec=lambda x: 1j * np.roll(x, 1) - x, dtype=complex)
    assert np.array_equal(
        qode.LinearODE(A, np.ones(5), 1).A, 1j * np.roll(np.eye(5), 1, 0) - np.eye(5)
    )
    with pytest.raises(qode.LimitError, match="pass a sparse matrix"):
        qode.LinearODE(LinearOperator((5000, 5000), matvec=lambda x: x), np.ones(5000), 1)


@pytest.mark.parametrize(
    ("A", "advice"),
    [
        (lambda t: [[t]], r"qode\.Varying\(\[A0, \(A1, f1\)"),
        (qutip.QobjEvo([[qutip.qeye(1), lambda t: t]]), r"pass qode\.Varying\(A\)"),
    ],
)
def test_a_function_of_time_is_shown_what_to_pass(A, advice):
    with pytest.raises(qode.InputError, match=advice):
        qode.LinearODE(A, [1], 1)
