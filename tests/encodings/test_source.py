import math

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import qode
from qode.encodings.clock import Clock
from qode.encodings.source import Oracles, prepare_source
from qode.system.scheme import Scheme
from tests.support import random_complex


def problem_with(sources):
    x0, b = random_complex(np.random.default_rng(0), 2, 3)
    return qode.LinearODE(np.eye(3), x0 * ("x" in sources), 1, b if "b" in sources else None)


def prepared(problem, clock, marker=0.0):
    block = prepare_source(Oracles(problem), clock, marker)
    return Statevector(block.definition).data[: 2**block.width]


@pytest.mark.parametrize("sources", ["x", "b", "xb"])
@pytest.mark.parametrize(("m", "k", "p"), [(1, 1, 1), (3, 5, 2), (4, 2, 5)])
@pytest.mark.parametrize("ratio", [1, 0.6])
def test_the_right_hand_side_is_prepared(sources, m, k, p, ratio):
    problem, clock = problem_with(sources), Clock(Scheme(m, k, p, 0.7, ratio=ratio))
    expected = np.zeros((2**clock.num_qubits, 4), dtype=complex)
    expected[clock.slots[0], :3] = problem.x0
    if "b" in sources:
        expected[clock.slots[1 : m * (k + 1) : k + 1], :3] = np.outer(
            0.7 * ratio ** np.arange(m), problem.b
        )
    expected = expected.ravel() / np.linalg.norm(expected)
    assert np.abs(prepared(problem, clock) - expected).max() < 1e-13


@pytest.mark.parametrize("sources", ["x", "b", "xb"])
@pytest.mark.parametrize("p", [1, 2, 3, 6])
def test_the_marker_lies_outside_the_slots(sources, p):
    problem, clock = problem_with(sources), Clock(Scheme(3, 2, p, 0.7, 0.5), spare=True)
    plain, marker = prepared(problem, clock), prepared(problem, clock, math.inf)
    assert np.abs(marker.reshape(-1, 4)[clock.slots]).max() < 1e-13
    assert np.abs(prepared(problem, clock, 2.0) - (plain + 2 * marker) / 5**0.5).max() < 1e-13


def test_the_oracles_are_named_gates_used_once():
    block = prepare_source(Oracles(problem_with("xb")), Clock(Scheme(3, 2, 1, 0.7)))
    names = block.definition.count_ops()
    assert names["O_x"] == names["O_b"] == 1
