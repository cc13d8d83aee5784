import numpy as np
import pytest
from qiskit.circuit.library import RYGate, RZGate
from qiskit.quantum_info import Operator
from scipy import linalg

from qode.gates.block import Builder, cx_count
from qode.gates.multiplexor import Multiplexor, diagonal, multiplex, walsh
from qode.gates.scaling import scale

ROTATIONS = {"y": RYGate, "z": RZGate}


def built(width, act):
    c = Builder(width)
    act(c)
    block = c.block("built")
    return Operator(block).data, block.cx


@pytest.mark.parametrize("axis", "yz")
@pytest.mark.parametrize("count", [1, 2, 4])
@pytest.mark.parametrize("flipped", [False, True])
def test_multiplexor(axis, count, flipped):
    angles = np.random.default_rng(count).normal(size=2**count)
    blocks = [ROTATIONS[axis](angle).to_matrix() for angle in angles]
    if flipped:
        blocks[len(blocks) // 2 :] = [block[::-1] for block in blocks[len(blocks) // 2 :]]
    gate = Multiplexor(axis, angles, flipped=flipped)
    assert np.allclose(Operator(gate).data, linalg.block_diag(*blocks), atol=1e-14)
    assert np.allclose(gate.matrices(), blocks, atol=1e-15)
    assert gate.cx == 2**count - flipped


def test_a_large_multiplexor_is_tallied_without_being_built():
    gate = Multiplexor("y", np.random.default_rng(0).normal(size=2**16))
    assert sum(cx_count(inner) * times for inner, times in gate.tally()) == 2**16
    assert "body" not in vars(gate)


def test_free_angles_and_idle_controls_cost_nothing():
    angles = np.array([0.3, 0.9, np.nan, 0.9, 0.3, np.nan, 0.3, 0.9])
    matrix, cx = built(4, lambda c: multiplex(c, "y", angles, 0, [1, 2, 3]))
    pair = linalg.block_diag(RYGate(0.3).to_matrix(), RYGate(0.9).to_matrix())
    assert np.allclose(matrix, np.kron(np.eye(4), pair), atol=1e-15)
    assert cx == 2


def test_a_fresh_target_saves_one_cx():
    angles = np.random.default_rng(0).normal(size=4)
    matrix, cx = built(3, lambda c: multiplex(c, "y", angles, 0, [1, 2], fresh=True))
    expected = linalg.block_diag(*(RYGate(angle).to_matrix() for angle in angles))
    assert np.allclose(matrix[:, ::2], expected[:, ::2], atol=1e-15)
    assert cx == 3


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("free_share", [0, 0.5])
def test_diagonal(count, free_share):
    rng = np.random.default_rng(count)
    phases = rng.uniform(-np.pi, np.pi, 2**count)
    free = rng.random(2**count) < free_share
    matrix, cx = built(count, lambda c: diagonal(c, np.where(free, np.nan, phases), range(count)))
    assert np.allclose(matrix[:, ~free], np.diag(np.exp(1j * phases))[:, ~free], atol=1e-14)
    assert cx <= 2**count - 2


@pytest.mark.parametrize(("half_turns", "count"), [(1, 1), (-1, 1), (2, 0), (3, 1)])
def test_a_coupling_of_pi_is_one_cx(half_turns, count):
    phases = np.array([0.1, 0.3, 0.5, 0.7 + half_turns * np.pi])
    matrix, cx = built(2, lambda c: diagonal(c, phases, [0, 1]))
    assert np.allclose(matrix, np.diag(np.exp(1j * phases)), atol=1e-14)
    assert cx == count


@pytest.mark.parametrize(("imaginary", "count"), [(0, 15), (1j, 24)])
def test_controlled_scaling(imaginary, count):
    rng = np.random.default_rng(0)
    values = rng.normal(size=8) + imaginary * rng.normal(size=8)
    matrix, cx = built(5, lambda c: scale(c, values, range(3), 4, 3))
    expected = np.diag(np.append(np.ones(8), values / np.abs(values).max()))
    assert np.allclose(matrix[:16, :16], expected, atol=1e-14)
    assert cx <= count


def test_walsh():
    values = np.random.default_rng(0).normal(size=(3, 8))
    assert np.allclose(walsh(values), values @ linalg.hadamard(8))
