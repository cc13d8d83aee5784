import numpy as np
import pytest
from qiskit import transpile
from qiskit.circuit.library import RYGate, RZGate
from qiskit.quantum_info import Operator

from qode.gates.block import Builder
from qode.gates.encoding import simulated_block
from qode.gates.logic import (
    AND,
    below,
    equals,
    flip_if,
    mark_if,
    phase_if,
    rotate_if,
    single_control,
)

FLIP = np.array([[0, 1], [1, 0]])
COUNTS = range(7)


def conditional(count, act):
    """The block that `act` builds for target 0, and the value of the controls that fires it."""
    value = 0b101101 % 2**count
    c = Builder(count + 1)
    act(c, equals(range(1, count + 1), value))
    return c.block("conditional"), value


def expected(count, value, gate):
    matrix = np.eye(2 << count, dtype=complex)
    matrix[2 * value : 2 * value + 2, 2 * value : 2 * value + 2] = gate
    return matrix


def check(count, act, gate):
    block, value = conditional(count, act)
    matrix = expected(count, value, gate)
    assert np.allclose(simulated_block(block, count + 1), matrix, atol=1e-14)
    assert np.allclose(simulated_block(block.adjoint, count + 1), matrix.conj().T, atol=1e-14)
    flat = transpile(block.definition, basis_gates=["u", "cx"], optimization_level=1)
    assert block.cx == flat.count_ops().get("cx", 0) <= 6 * count


def test_and_is_a_toffoli_but_for_one_sign():
    matrix = np.diag([1, 1, 1, -1, 1, 1, 1, 1])[[0, 1, 2, 3, 4, 5, 7, 6]]
    assert np.allclose(Operator(AND).data, matrix, atol=1e-15)
    assert AND.cx == 3


@pytest.mark.parametrize("count", COUNTS)
def test_flip_if(count):
    check(count, lambda c, condition: flip_if(c, 0, condition), FLIP)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize(("axis", "gate"), [("y", RYGate(0.7)), ("z", RZGate(0.7))])
def test_rotate_if(count, axis, gate):
    check(count, lambda c, condition: rotate_if(c, axis, 0.7, 0, condition), gate.to_matrix())


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize(("angle", "value"), [(0.7, 0), (np.pi, 1)])
def test_phase_if(count, angle, value):
    gate = np.diag(np.exp(1j * angle * (np.arange(2) == value)))
    check(count, lambda c, condition: phase_if(c, angle, {0: value} | condition), gate)


@pytest.mark.parametrize("count", COUNTS)
def test_mark_if_is_exact_where_the_target_is_0_or_the_condition_holds(count):
    block, value = conditional(count, lambda c, condition: mark_if(c, 0, condition))
    allowed = [*range(0, 2 << count, 2), 2 * value + 1]
    actual = simulated_block(block, count + 1)
    assert np.allclose(actual[:, allowed], expected(count, value, FLIP)[:, allowed], atol=1e-14)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_single_control(count):
    def act(c, condition):
        with single_control(c, condition) as control:
            c.cx(control, 0)

    block, value = conditional(count, act)
    assert np.allclose(simulated_block(block, count + 1), expected(count, value, FLIP), atol=1e-14)


@pytest.mark.parametrize("bound", range(10))
def test_exactly_one_condition_holds_below_the_bound(bound):
    for value in range(8):
        held = [equals(range(3), value).items() >= part.items() for part in below(range(3), bound)]
        assert sum(held) == (value < bound)


@pytest.mark.parametrize("count", [3, 4, 7])
def test_cx_under_many_controls(count):
    acts = [
        (lambda c, condition: flip_if(c, 0, condition), 6),
        (lambda c, condition: mark_if(c, 0, condition), 10),
        (lambda c, condition: rotate_if(c, "z", 0.7, 0, condition), 10),
        (lambda c, condition: phase_if(c, 0.7, {0: 1} | condition), 6),
    ]
    for act, saved in acts:
        assert conditional(count, act)[0].cx == 6 * count - saved
