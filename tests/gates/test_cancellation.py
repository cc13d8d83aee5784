import numpy as np
from qiskit.quantum_info import Operator

from qode.gates.arithmetic import Increment
from qode.gates.block import Builder
from qode.gates.cancellation import without_inverse_pairs


def test_a_sequence_and_its_inverse_cancel_around_other_qubits():
    c = Builder(4)
    c.ry(0.3, 0)
    c.cx(0, 1)
    c.add(Increment(2), 0, 1, 2)
    opening = list(c.ops)
    c.h(3)
    c.undo(opening)
    assert [op.gate.name for op in without_inverse_pairs(c.ops)] == ["h"]


def test_near_inverses_and_swapped_qubits_are_kept():
    c = Builder(2)
    c.ry(0.3, 0)
    c.ry(-0.3 + 1e-13, 0)
    c.cx(0, 1)
    c.cx(1, 0)
    assert len(without_inverse_pairs(c.ops)) == 4


def test_a_random_sequence_keeps_its_unitary():
    rng, c, shorter = np.random.default_rng(0), Builder(3), Builder(3)
    for _ in range(200):
        first, second = rng.permutation(3)[:2].tolist()
        if rng.random() < 0.5:
            c.cx(first, second)
        else:
            c.ry(rng.choice([-1.0, 1.0]), first)
    shorter.ops = without_inverse_pairs(c.ops)
    assert len(shorter.ops) < 180
    assert Operator(shorter.block("shorter")) == Operator(c.block("whole"))
