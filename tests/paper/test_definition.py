"""Definition 1, and the solution of the linear system."""

import math

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

import qode
from qode.system import right_hand_side, system_matrix
from tests.paper import notation


def test_the_printed_system():
    rng = np.random.default_rng(0)
    Ah, x0, b = (notation.gaussian(rng, *shape) for shape in [(3, 3), (3,), (3,)])
    e, o, h = np.eye(3), np.zeros((3, 3)), 0.3
    printed = [
        [e, o, o, o, o, o, o, o, o, o, o],
        [-Ah, e, o, o, o, o, o, o, o, o, o],
        [o, -Ah / 2, e, o, o, o, o, o, o, o, o],
        [o, o, -Ah / 3, e, o, o, o, o, o, o, o],
        [-e, -e, -e, -e, e, o, o, o, o, o, o],
        [o, o, o, o, -Ah, e, o, o, o, o, o],
        [o, o, o, o, o, -Ah / 2, e, o, o, o, o],
        [o, o, o, o, o, o, -Ah / 3, e, o, o, o],
        [o, o, o, o, -e, -e, -e, -e, e, o, o],
        [o, o, o, o, o, o, o, o, -e, e, o],
        [o, o, o, o, o, o, o, o, o, -e, e],
    ]
    column = np.concatenate([x0, h * b, *o, h * b, *[o[0]] * 5])
    np.testing.assert_allclose(system_matrix(Ah, 2, 3, 2).toarray(), np.block(printed), atol=1e-15)
    np.testing.assert_allclose(notation.C(Ah, 2, 3, 2), np.block(printed), atol=1e-15)
    np.testing.assert_allclose(right_hand_side(x0, b, h, 2, 3, 2), column, atol=1e-15)

    encoding = qode.encode_system(Ah / h, h, 2, 3, 2)
    encoded = encoding.matrix().toarray()[np.ix_(encoding.indices, encoding.indices)]
    np.testing.assert_allclose(encoded, np.block(printed), atol=1e-14)


@pytest.mark.parametrize(("m", "k", "p"), [(1, 1, 1), (1, 6, 3), (5, 1, 2), (3, 5, 7)])
def test_definition_1(m, k, p):
    rng = np.random.default_rng([m, k, p])
    Ah, x0, b = (notation.gaussian(rng, *shape) for shape in [(3, 3), (3,), (3,)])
    C, z = system_matrix(Ah, m, k, p), right_hand_side(x0, b, 0.7, m, k, p)
    np.testing.assert_allclose(C.toarray(), notation.C(Ah, m, k, p), atol=1e-15)
    np.testing.assert_allclose(z, notation.z(x0, b, 0.7, m, k, p), atol=1e-15)


def test_the_solution_holds_the_terms_of_each_step_and_then_copies():
    rng = np.random.default_rng(1)
    m, k, p, h = 3, 4, 2, 0.2
    Ah, x, b = (notation.gaussian(rng, *shape) / 2 for shape in [(2, 2), (2,), (2,)])
    solution = spsolve(system_matrix(Ah, m, k, p), right_hand_side(x, b, h, m, k, p))
    slots = []
    for _ in range(m):
        powers = [np.linalg.matrix_power(Ah, j) for j in range(k + 1)]
        slots.append(x)
        for j in range(1, k + 1):
            slots.append((powers[j] @ x + powers[j - 1] @ (h * b)) / math.factorial(j))
        x = sum(slots[-(k + 1) :])
    np.testing.assert_allclose(solution, np.concatenate(slots + [x] * (p + 1)), atol=1e-13)
