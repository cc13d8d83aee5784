"""Input whose entries alone would give a traceback, or a wrong answer with no warning."""

import numpy as np
import pytest

import qode


def test_entries_near_the_largest_number_get_a_clear_error():
    with pytest.raises(qode.InputError, match="double precision"):
        qode.encode(1e308 * np.array([[-1, 1], [1, -1]]))
    with pytest.raises(qode.InputError, match="overflows"):
        qode.solve(qode.LinearODE([[0, 1], [-1, 0]], [1, 1], 1, [1e308] * 2), backend="emulator")


def test_qutips_objects_must_act_on_one_space():
    qutip = pytest.importorskip("qutip")
    A = -1j * (qutip.num(3) & qutip.sigmax())
    right, wrong = qutip.basis([3, 2], [1, 0]), qutip.basis([2, 3], [0, 1])
    assert qode.LinearODE(A, right, 1, right).size == 6
    rho = qutip.operator_to_vector(right.proj())
    assert qode.LinearODE(qutip.liouvillian(1j * A), rho, 1).size == 36
    for x0, b in ((wrong, None), (right, qode.Varying([(wrong, np.cos)]))):
        with pytest.raises(qode.InputError, match=r"A has dims \[3, 2\] and \w+ has dims"):
            qode.LinearODE(A, x0, 1, b)
    with pytest.raises(qode.InputError, match="one space"):
        qode.QuadraticODE(A, 0.1, wrong, 1)
