import numpy as np
import pytest
from scipy import linalg

from qode.gates.arithmetic import Increment, add_constant, adder_work
from qode.gates.block import Builder
from qode.gates.encoding import simulated_block
from qode.gates.permutation import permute
from qode.gates.simulation import evolve


def controlled_shift(bits, value):
    identity = np.eye(2**bits)
    return linalg.block_diag(identity, np.roll(identity, value, axis=0))


@pytest.mark.parametrize("bits", range(1, 6))
def test_increment(bits):
    gate, expected = Increment(bits), controlled_shift(bits, 1)
    assert np.allclose(simulated_block(gate, bits + 1), expected, atol=1e-14)
    assert np.allclose(simulated_block(gate.adjoint, bits + 1), expected.T, atol=1e-14)
    assert gate.cx == max(7 * bits - 9, 1)


@pytest.mark.parametrize("value", [0, 1, -1, 2, 3, 5, -6, 7, 8, 11, 16, 21])
def test_add_constant(value):
    c = Builder(5)
    add_constant(c, value, range(4), 4)
    assert np.allclose(simulated_block(c.block("add"), 5), controlled_shift(4, value), atol=1e-14)
    assert c.num_work == adder_work(value, 4)


@pytest.mark.parametrize("bits", range(1, 6))
def test_permute_acts_up_to_the_signs_that_it_returns(bits):
    images = np.random.default_rng(bits).permutation(2**bits)
    c = Builder(bits + 1)
    signs = permute(c, images, range(bits), bits)
    identity = np.eye(2**bits)
    expected = linalg.block_diag(identity, identity[:, images] * signs)
    gate = c.block("permute")
    assert np.allclose(simulated_block(gate, bits + 1), expected, atol=1e-13)
    assert gate.cx <= (2 * bits - 1) * 2**bits


@pytest.mark.parametrize("bits", [2, 3, 5])
def test_an_increment_with_a_flag_is_exact_unless_the_flag_and_the_control_are_both_set(bits):
    gate = Increment(bits, flag=True)
    starts = np.arange(3 << (bits - 1))
    images = evolve(gate, np.eye(len(starts), 2**gate.num_qubits))
    assert images[starts, starts + (starts >> bits)] == pytest.approx(1)
    assert gate.cx == Increment(bits).cx - 1
