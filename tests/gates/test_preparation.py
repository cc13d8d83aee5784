import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from qode.gates.encoding import simulated_block
from qode.gates.preparation import prepare, uniform


def vectors(size):
    rng = np.random.default_rng(size)
    real, imaginary = rng.normal(size=(2, size))
    mixed = real + 1j * imaginary
    gaps = np.arange(size) % 3 == 0
    return [real, mixed, mixed * gaps, -np.eye(size)[-1], 1j * real, 1e-200 * mixed, 1e200 * real]


def unit(vector):
    vector = vector / np.abs(vector).max()
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_a_state_is_prepared_with_its_phase(count):
    for vector in vectors(2**count):
        assert np.allclose(Statevector(prepare(vector)).data, unit(vector), rtol=0, atol=1e-14)


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize("control", [0, 1])
def test_controlled_preparation_leaves_0_alone_when_off(count, control):
    size = 2**count
    for vector in vectors(size):
        matrix = simulated_block(prepare(vector, control=control), count + 1)
        on, off = np.eye(2)[control], np.eye(2)[1 - control]
        zero = np.eye(size)[0]
        assert np.allclose(matrix @ np.kron(on, zero), np.kron(on, unit(vector)), atol=1e-14)
        idle = np.kron(off[:, None], np.eye(size))
        assert np.allclose(matrix @ idle, idle, atol=1e-14)


def test_a_gaussian_on_512_points():
    gaussian = np.exp(-(np.linspace(-6, 6, 512) ** 2))
    assert np.linalg.norm(Statevector(prepare(gaussian)).data - unit(gaussian)) < 1e-12


def test_a_real_state_takes_no_rz():
    gate = prepare(np.random.default_rng(0).normal(size=16))
    assert set(gate.definition.decompose("mux_ry").count_ops()) == {"ry", "cx"}
    assert gate.cx == 16 - 4 - 1


@pytest.mark.parametrize(
    ("count", "qubits"), [*((count, 3) for count in range(1, 9)), (1, 5), (21, 5), (27, 5), (32, 5)]
)
@pytest.mark.parametrize("ratio", [1, 0.8, 1.3])
def test_uniform(count, qubits, ratio):
    size = 2**qubits
    expected = (np.arange(size) < count) * ratio ** np.arange(size)
    expected = expected / np.linalg.norm(expected)
    plain = simulated_block(uniform(count, qubits, ratio=ratio), qubits)
    assert np.allclose(plain[:, 0], expected, atol=1e-14)
    controlled = simulated_block(uniform(count, qubits, controlled=True, ratio=ratio), qubits + 1)
    assert np.allclose(controlled[size:, size], expected, atol=1e-14)
    assert np.allclose(controlled[:, 0], np.eye(2 * size)[0], atol=1e-14)


@pytest.mark.parametrize("control", [0, 1])
def test_a_control_about_doubles_the_cx(control):
    assert prepare(np.random.default_rng(0).normal(size=8), control=control).cx == 1 + 3 + 7
