import numpy as np
import pytest
from qiskit import transpile

import qode
from qode.counting.tally import count_resources
from qode.gates.block import Builder
from qode.gates.logic import AND


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (qode.example("growing"), "taylor"),
        (qode.example("swing"), "kernel"),
        (qode.LinearODE(np.zeros((2, 2)), [1, 0], 1, [0, 1]), "lcu"),
        (qode.LinearODE(np.diag([-1, -2, -0.5, 1j]), np.ones(4), 0.5), "qsvt"),
    ],
)
def test_gates_that_cancel_between_blocks_are_not_counted(problem, method):
    plan = qode.plan(problem, 1e-3 if method == "taylor" else 0.1, method=method)
    counted = plan.resources()
    lowered = transpile(plan.circuit(), basis_gates=["u", "cx"], optimization_level=1)
    assert counted.cx == pytest.approx(lowered.count_ops()["cx"], rel=0.01)
    assert min(part.cx for part in counted.components.values()) >= 0


def test_the_t_count_follows_its_model():
    c = Builder(3)
    c.add(AND, 0, 1, 2)
    c.rz(np.pi / 4, 0)
    c.rz(np.pi / 2, 1)
    c.ry(0.3, 2)
    counted = count_resources(c.block("run"), synthesis_error=1 / 1024)
    assert (counted.cx, counted.toffoli, counted.rotations) == (3, 1, 1)
    assert counted.t_count == 4 + 1 + 3 * 10


@pytest.mark.parametrize("method", ["chebyshev", "lchs", "taylor", "trotter"])
def test_the_count_of_a_small_circuit_is_exact(method):
    for problem in (qode.LinearODE(-1, 1, 1, b=2), qode.example("ising")):
        plan = qode.plan(problem, 0.02, method=method)
        lowered = transpile(plan.circuit(), basis_gates=["u", "cx"], optimization_level=1)
        assert plan.resources().cx == lowered.count_ops()["cx"]
