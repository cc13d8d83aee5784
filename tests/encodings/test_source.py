import math

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qode
from qode.encodings.source import Oracles
from qode.system.scheme import Scheme
from tests.support import random_complex


def problem_with(sources):
    x0, b = random_complex(np.random.default_rng(0), 2, 3)
    return qode.LinearODE(np.eye(3), x0 * ("x" in sources), 1, b if "b" in sources else None)


def prepared(problem, scheme, marker=0.0):
    block = Oracles(problem).source(scheme, marker)
    return Statevector(block.definition).data[: 2**block.width]


@pytest.mark.parametrize("sources", ["x", "b", "xb"])
@pytest.mark.parametrize(("m", "k", "p"), [(1, 1, 1), (3, 5, 2), (4, 2, 5)])
@pytest.mark.parametrize("ratio", [1, 0.6])
def test_the_right_hand_side_is_prepared(sources, m, k, p, ratio):
    problem, scheme = problem_with(sources), Scheme(m, k, p, 0.7, ratio=ratio)
    expected = np.zeros((2 ** (scheme.taylor_bits + scheme.step_bits), 4), dtype=complex)
    expected[scheme.addresses[0], :3] = problem.x0
    if "b" in sources:
        expected[scheme.addresses[1 : m * (k + 1) : k + 1], :3] = np.outer(
            0.7 * ratio ** np.arange(m), problem.b
        )
    expected = expected.ravel() / np.linalg.norm(expected)
    assert np.abs(prepared(problem, scheme) - expected).max() < 1e-13


@pytest.mark.parametrize("sources", ["x", "b", "xb"])
@pytest.mark.parametrize(("p", "omega"), [(1, None), (2, None), (3, None), (6, None), (6, 0.5)])
def test_the_marker_lies_outside_the_slots(sources, p, omega):
    problem, scheme = problem_with(sources), Scheme(3, 2, p, 0.7, omega, spare=True)
    plain, marker = prepared(problem, scheme), prepared(problem, scheme, math.inf)
    assert np.abs(marker.reshape(-1, 4)[scheme.addresses]).max() < 1e-13
    assert np.abs(prepared(problem, scheme, 2.0) - (plain + 2 * marker) / 5**0.5).max() < 1e-13
    late = marker.reshape(2, scheme.last_step, -1, 4)[1, :, scheme.spare_slot, :3]
    assert np.abs(late - Oracles(problem).spare_state(scheme)).max() < 1e-13


def test_the_oracles_are_named_gates_used_once():
    block = Oracles(problem_with("xb")).source(Scheme(3, 2, 1, 0.7))
    names = block.definition.count_ops()
    assert names["O_x"] == names["O_b"] == 1
